"""Commands that talk to a server."""

import typer

commands = typer.Typer()
