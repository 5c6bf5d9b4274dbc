"""Commands for those who run a server."""

import typer

commands = typer.Typer()
