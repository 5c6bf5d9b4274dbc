"""The command that tells what differs between two results."""

from pathlib import Path
from typing import Annotated

import typer

import obligor
from obligor.cli.remote_options import Token, Url

commands = typer.Typer()

_HELP = "A folder with a result, or the number of a job on the server."


@commands.command()
def compare(
    a: Annotated[str, typer.Argument(metavar="A", help=_HELP)],
    b: Annotated[str, typer.Argument(metavar="B", help=_HELP)],
    table: Annotated[str | None, typer.Option(help="By default the firms that moved.")] = None,
    column: Annotated[str | None, typer.Option(help="By default its leading number.")] = None,
    rows: Annotated[int, typer.Option(min=0, help="The most rows of each kind to list.")] = 10,
    url: Url = None,
    token: Token = None,
) -> None:
    """Show what differs between two results of one study."""
    sides = (
        obligor.Client(url, token).job(int(side))
        if side.isdecimal() and not Path(side).is_dir()
        else side
        for side in (a, b)
    )
    typer.echo(obligor.compare(*sides).text(table, column, rows))
