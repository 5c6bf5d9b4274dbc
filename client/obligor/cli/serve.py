"""The command that runs a server."""

import signal
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from obligor.cli import tokens

commands = typer.Typer()
commands.add_typer(tokens.commands, name="token")

WATCH_SECONDS = 2
RETENTION_SECONDS = 600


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
    public_url: Annotated[
        str | None,
        typer.Option(
            envvar="OBLIGOR_PUBLIC_URL",
            help="Where users reach the server through a proxy. It implies --require-tokens.",
        ),
    ] = None,
    notify: Annotated[
        list[str] | None,
        typer.Option(
            envvar="OBLIGOR_NOTIFY",
            metavar="[NAME=]URL",
            help="An Apprise URL for alerts, or with a name for deliveries. May be repeated.",
        ),
    ] = None,
    writable_folder: Annotated[
        list[Path] | None,
        typer.Option(
            exists=True,
            file_okay=False,
            help="A folder inside which jobs may deliver to folders. May be repeated.",
        ),
    ] = None,
    stall_minutes: Annotated[
        float,
        typer.Option(
            min=0,
            max=10**6,
            envvar="OBLIGOR_STALL_MINUTES",
            help="Alert when jobs have had no worker for so long.",
        ),
    ] = 10,
    keep_runs: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=10**6,
            envvar="OBLIGOR_KEEP_RUNS",
            help="Delete a schedule's runs but for so many.",
        ),
    ] = None,
    keep_days: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=10**5,
            envvar="OBLIGOR_KEEP_DAYS",
            help="Delete unlocked jobs so many days after they end.",
        ),
    ] = None,
) -> None:
    """Run the web pages, the API, the coordinator and the schedules."""
    from obligor_scheduler.delivery.destinations import read_destinations
    from obligor_scheduler.delivery.outlets import Outlets
    from obligor_scheduler.logs import log_to_stderr
    from obligor_scheduler.maintenance.retention import apply_retention
    from obligor_scheduler.repeating import Chore, repeating
    from obligor_scheduler.server.coordinator import Coordinator
    from obligor_scheduler.server.notifying import notifying
    from obligor_scheduler.server.service import Service
    from obligor_scheduler.settings import writable_folders
    from obligor_webui.server import Server
    from obligor_webui.settings import Settings, parse_size

    limit = parse_size(max_upload)
    settings = Settings(host, port, require_tokens, limit, public_url, keep_runs, keep_days)
    log_to_stderr()
    # Leaving as on Ctrl-C hands the running jobs over at once.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folders = [folder.resolve() for folder in writable_folder or ()] or writable_folders()
    outlets = Outlets(folders, read_destinations(notify or ()), public_url)
    with Service(allowed_folders=allow or (), outlets=outlets) as service:
        server = Server(service, settings)
        patience = timedelta(minutes=stall_minutes)
        chores: dict[str, Chore] = {
            "stalls": (partial(service.alerts.watch_workers, patience), WATCH_SECONDS),
            "reruns": (service.locks.compare_reruns, WATCH_SECONDS),
        }
        if keep_runs or keep_days:
            retention = partial(apply_retention, service, keep_runs, keep_days)
            chores["retention"] = retention, RETENTION_SECONDS
        chores |= notifying(service, outlets)
        # In this order, the jobs are handed over before a slow destination is waited for.
        with repeating(chores), Coordinator(service, engine=engine):
            typer.echo(f"Obligor is serving at {server.url} (Ctrl-C stops it)")
            server.run()
