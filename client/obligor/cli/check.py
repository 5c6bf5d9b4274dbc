"""The command that shows how a job's inputs are read."""

import typer

from obligor.cli.local import JobFile

commands = typer.Typer()


@commands.command()
def check(job: JobFile) -> None:
    """Show how each input is read, and what looks wrong, without estimating."""
    from obligor._check import check_job_file

    check_job_file(job, typer.echo)
