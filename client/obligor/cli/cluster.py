"""Commands for those who run a cluster."""

import typer

commands = typer.Typer()
