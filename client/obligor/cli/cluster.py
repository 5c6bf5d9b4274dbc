"""Commands for those who run a cluster."""

from typing import Annotated

import typer

from obligor import InputError

commands = typer.Typer()


@commands.command()
def worker(
    engine: Annotated[
        str,
        typer.Option(envvar="OBLIGOR_ENGINE", help="redis://... (Celery) or tcp://... (Dask)."),
    ],
    processes: Annotated[
        int | None,
        typer.Option(
            min=1, envvar="OBLIGOR_PROCESSES", help="Tasks to run at once; by default one per core."
        ),
    ] = None,
) -> None:
    """Join a cluster, and run its tasks until stopped."""
    from dask.system import CPU_COUNT

    from obligor_scheduler.engines.base import LOCAL
    from obligor_scheduler.engines.choice import CELERY_SCHEMES, check_engine
    from obligor_scheduler.logs import log_to_stderr

    check_engine(engine)
    if engine == LOCAL:
        raise InputError("The local engine starts its own workers. Give a cluster's address.")
    log_to_stderr()
    if engine.startswith(CELERY_SCHEMES):
        from obligor_scheduler.engines import celery_worker

        raise typer.Exit(celery_worker.work(engine, processes or CPU_COUNT))
    from obligor_scheduler.engines import dask_worker

    dask_worker.work(engine, processes or CPU_COUNT)


@commands.command()
def clean(
    keep_hours: Annotated[
        float, typer.Option(min=0, help="Spare what `obligor run` used within so many hours.")
    ] = 24,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
) -> None:
    """Free the storage that no job, upload or schedule uses."""
    from rich.filesize import decimal

    from obligor_scheduler import settings
    from obligor_scheduler.maintenance.cleaning import clean_installation
    from obligor_workers.base.storage import FolderStorage, is_full, open_storage

    cleaned = clean_installation(keep_hours * 3600, dry_run=dry_run)
    storage = open_storage(settings.storage_url())
    typer.echo(
        f"{'Would free' if dry_run else 'Freed'} {decimal(cleaned.freed_bytes)} in {storage.url}. "
        f"Jobs, uploads, schedules and runs of the last {keep_hours:g} hours use "
        f"{decimal(cleaned.kept_bytes)}."
    )
    if cleaned.held_bytes:
        typer.echo(
            f"{decimal(cleaned.held_bytes)} of that goes once its jobs and uploads are deleted. "
            "`obligor storage` lists the largest."
        )
    if cleaned.recent_bytes:
        remedy = "`--keep-hours 0` frees that." if keep_hours else "Clean again in ten minutes."
        typer.echo(f"Recent runs and files take {decimal(cleaned.recent_bytes)}. {remedy}")
    if isinstance(storage, FolderStorage) and is_full(storage.root) and not dry_run:
        typer.echo("The disk is still full. The rest of what fills it lies elsewhere.", err=True)
        raise typer.Exit(1)


@commands.command()
def verify(
    repair: Annotated[
        bool, typer.Option("--repair", help="Remove damaged files that jobs can make again.")
    ] = False,
) -> None:
    """Check every stored file against its hash. Exit with 1 if any is damaged."""
    from rich.filesize import decimal

    from obligor_scheduler.maintenance import verification
    from obligor_scheduler.server.service import Service
    from obligor_workers.reports.formats import plural

    with Service() as service:
        verified = verification.verify(service, repair=repair)
    for found in verified.findings:
        removed = " Removed." if repair and found.is_cache else ""
        typer.echo(f"{found.key} {found.flaw}. {found.consequence}{removed}")
    cached = sum(found.is_cache for found in verified.findings)
    left = len(verified.findings) - (cached if repair else 0)
    state = f"{left:,} damaged or missing" if left else "all are sound"
    typer.echo(
        f"Checked {plural(verified.files, 'file')} ({decimal(verified.size)}) in "
        f"{service.storage.url}: {state}."
    )
    if verified.unchecked:
        typer.echo(
            f"{verified.unchecked:,} of them were stored before outputs had checksums. Of those, "
            "only a table that cannot be opened is found out."
        )
    if cached and not repair:
        typer.echo(f"`obligor verify --repair` removes the {cached:,} that jobs can make again.")
    raise typer.Exit(1 if left else 0)
