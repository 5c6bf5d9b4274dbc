"""The `obligor` command. Each command imports what it needs when it runs, so help is instant."""

import gc
import sys
from typing import Annotated

import typer

from obligor import InputError, ObligorError, __version__
from obligor.cli import check, cluster, compare, connections, local, remote, serve
from obligor_scheduler.tuning import tune_process

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (local, check, compare, connections, serve, cluster, remote):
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
    tune_process()
    try:
        app(prog_name="obligor")
    except ObligorError as error:
        text = error.worded("toml", "\n  ") if isinstance(error, InputError) else error
        typer.echo(f"Error: {text}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # Spares the exit a search through every library's objects.
