"""Commands that run a job while you wait."""

from __future__ import annotations

import gc
import warnings
from pathlib import Path
from typing import Annotated

import typer

import obligor
from obligor.cli.printing import print_findings, print_table

commands = typer.Typer()

JobFile = Annotated[Path, typer.Argument(metavar="JOB", help="A job file (TOML).")]
Formats = Annotated[
    list[str] | None,
    typer.Option(
        "--format",
        help="Also write pdf, workbook, excel, parquet or stata. parquet-only writes large tables "
        "as Parquet and not as CSV. May be repeated.",
    ),
]


def format_names(formats: list[str] | None) -> list[str]:
    return [name for listed in formats or () for name in listed.split(",")]


@commands.command()
def run(
    job: JobFile,
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("out"),
    engine: Annotated[
        str, typer.Option(help="local, tcp://... (Dask) or redis://... (Celery).")
    ] = "local",
    partitions: Annotated[
        int | None, typer.Option(help="Parts to split the data into. It changes no result.")
    ] = None,
    formats: Formats = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Compute everything anew, reusing no stored output.")
    ] = False,
    bundle: Annotated[
        bool, typer.Option("--bundle", help="Add the inputs and a job file, for `obligor rerun`.")
    ] = False,
) -> None:
    """Run a job to its end."""
    from obligor_scheduler import settings
    from obligor_workers.base.storage import FolderStorage, open_storage
    from obligor_workers.jobs.input_files import hash_ahead

    # A client of S3 imports as it goes, which is not safe beside the imports that follow here.
    if isinstance(storage := open_storage(settings.storage_url()), FolderStorage):
        hash_ahead(job, storage)
    # A run makes about this many objects, so to search them for cycles would only delay its end.
    gc.set_threshold(1_000_000)
    wanted = format_names(formats)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    undelivered = None
    try:
        result = obligor.run(
            job,
            out=out,
            formats=wanted,
            engine=engine,
            partitions=partitions,
            fresh=fresh,
            bundle=bundle,
        )
    except obligor.DeliveryError as error:
        result, undelivered = error.result, error
    print_findings(result)
    typer.echo(f"Report: {out / 'report.html'}")
    if undelivered:
        raise undelivered


@commands.command()
def studies() -> None:
    """List the studies on this machine, and why any installed one cannot be used."""
    from obligor_workers.studies import built_in_names, installed, load_study

    rows = [(name, "built in", load_study(name).title) for name in built_in_names()]
    rows += [
        (each.name, each.version, each.study.title if each.study else f"Unusable. {each.error}")
        for each in installed()
    ]
    print_table(("Study", "From", "Title"), rows, if_empty="")


@commands.command()
def demo(
    study: Annotated[
        str | None, typer.Argument(help="One study, or 'pipeline'; by default all.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the examples.")] = Path("demo"),
) -> None:
    """Run the bundled examples, and leave their job files and inputs to copy from."""
    from obligor_workers.jobs.pipeline_demo import PIPELINE
    from obligor_workers.jobs.results.export import check_destination
    from obligor_workers.studies import built_in_names, load_study

    check_destination(out, ())
    names = [study] if study else [*built_in_names(), PIPELINE.name]
    for name in names:
        for example in [PIPELINE] if name == PIPELINE.name else load_study(name).demos:
            folder = out / example.name
            folder.mkdir(parents=True, exist_ok=True)
            example.write(folder)
            obligor.run(folder / "job.toml", out=folder)
            typer.echo(f"{example.title}\n  {folder / 'report.html'}")
