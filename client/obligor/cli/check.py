"""The command that shows how a job's inputs are read."""

import typer

commands = typer.Typer()
