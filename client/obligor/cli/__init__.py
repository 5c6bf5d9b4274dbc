"""The `obligor` command. Each command imports what it needs when it runs, so help is instant."""

import gc
import os
import sys
from typing import Annotated

import typer

from obligor import InputError, ObligorError, __version__
from obligor.cli import check, cluster, compare, local, remote, serve

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (local, check, compare, serve, cluster, remote):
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
    _tune_process()
    try:
        app(prog_name="obligor")
    except ObligorError as error:
        text = error.worded("toml", "\n  ") if isinstance(error, InputError) else error
        typer.echo(f"Error: {text}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # Spares the exit a search through every library's objects.


def _tune_process() -> None:
    """Settings that a library must not make, and that must come before NumPy and Polars load."""
    # Tasks fill the cores already.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Polars would hand memory back after half a second, only to fault it in for the next task.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:10000")
    # Imports make many objects and little garbage.
    gc.set_threshold(100_000)
    # A thread that comes back from Polars or a hash leaves a core idle while it waits for the GIL.
    sys.setswitchinterval(0.0005)
