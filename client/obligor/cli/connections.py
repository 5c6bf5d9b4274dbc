"""The command that shows the databases which jobs can read."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def connections(
    name: Annotated[str | None, typer.Argument(help="One connection, to list its tables.")] = None,
) -> None:
    """List the database connections that are named on this machine, or the tables of one."""
    from obligor_scheduler.databases.catalogue import connection_names, find_connection
    from obligor_scheduler.databases.tables import table_names

    if name:
        typer.echo("\n".join(table_names(find_connection(name))) or "It has no tables.")
        return
    if not (names := connection_names()):
        typer.echo("There are none. Name one in OBLIGOR_CONNECTION_NAME or in connections.toml.")
    for found in map(find_connection, names):
        marks = {found.backend: True, "writable": found.writable, "admins only": found.admin_only}
        typer.echo(f"{found.name}: {', '.join(mark for mark, holds in marks.items() if holds)}")
