"""The `obligor` command. Each command imports what it needs when it runs, so help is instant."""

import os
import sys
from typing import Annotated

import typer

from obligor import InputError, ObligorError, __version__
from obligor.cli import check, cluster, local, remote, serve

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (local, check, serve, cluster, remote):
    app.add_typer(group.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"obligor {__version__}")
        raise typer.Exit


@app.callback()
def _obligor(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Credit-risk estimation on large panels."""


def main() -> None:
    """Exit with 0, with 2 for a fault in the job or its inputs, and else with 1."""
    # Tasks fill the cores already. This has to be set before NumPy loads.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    try:
        app(prog_name="obligor")
    except ObligorError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
