"""The command that shows how a job's inputs are read."""

import typer

from obligor.cli.local import JobFile

commands = typer.Typer()


@commands.command()
def check(job: JobFile) -> None:
    """Show how each input is read, and what looks wrong, without estimating."""
    from obligor._check import show_check

    show_check(job, None, None, None, typer.echo, "toml")
