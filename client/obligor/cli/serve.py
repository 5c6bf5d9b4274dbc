"""Commands for those who run a server."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from obligor.cli.printing import print_table

commands = typer.Typer()
token = typer.Typer(no_args_is_help=True, help="Manage the tokens that sign in to a server.")
commands.add_typer(token, name="token")

TokenName = Annotated[str, typer.Argument(help="Whose it is. Their jobs are recorded under it.")]


@commands.command()
def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, users need tokens.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="With 0, any free port.")] = 8000,
    engine: Annotated[
        str,
        typer.Option(
            envvar="OBLIGOR_ENGINE", help="local, tcp://... (Dask) or redis://... (Celery)."
        ),
    ] = "local",
    allow: Annotated[
        list[Path] | None,
        typer.Option(
            exists=True,
            file_okay=False,
            help="A folder that jobs and schedules may name paths in. May be repeated.",
        ),
    ] = None,
    max_upload: Annotated[str, typer.Option(help="The largest file to accept.")] = "10GB",
    require_tokens: Annotated[
        bool,
        typer.Option(
            "--require-tokens", help="Also on loopback, as behind a proxy or on a shared machine."
        ),
    ] = False,
) -> None:
    """Run the web pages, the API, the coordinator and the schedules."""
    from obligor_scheduler.coordinator import Coordinator
    from obligor_scheduler.logs import log_to_stderr
    from obligor_scheduler.service import Service
    from obligor_webui.server import Server
    from obligor_webui.settings import Settings, parse_size

    settings = Settings(host, port, require_tokens, parse_size(max_upload))
    log_to_stderr()
    # Leaving as on Ctrl-C hands the running jobs over at once.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Service(allowed_folders=allow or ()) as service:
        server = Server(service, settings)
        with Coordinator(service, engine=engine):
            typer.echo(f"Obligor is serving at {server.url} (Ctrl-C stops it)")
            server.run()


@token.command()
def create(name: TokenName) -> None:
    """Make a token and print it. Only its hash is kept, so it cannot be shown again."""
    from obligor_scheduler.service import Service

    with Service() as service:
        typer.echo(service.tokens.create(name))


@token.command("list")
def list_tokens() -> None:
    """List the tokens' names."""
    from obligor_scheduler.service import Service

    with Service() as service:
        rows = [
            (each.created_at.date(), each.revoked_at and each.revoked_at.date(), each.name)
            for each in service.tokens.all()
        ]
    print_table(("CREATED", "REVOKED", "NAME"), rows, "No tokens.")


@token.command()
def revoke(name: TokenName) -> None:
    """Revoke a token. It stops working at once, in browsers too."""
    from obligor_scheduler.service import Service

    with Service() as service:
        service.tokens.revoke(name)
    typer.echo(f"The token of {name} is revoked.")
