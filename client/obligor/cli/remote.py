"""Commands that talk to a server."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import obligor
from obligor.cli import schedules
from obligor.cli.local import Formats, JobFile, format_names
from obligor.cli.printing import print_findings, print_table
from obligor.cli.remote_options import (
    JobId,
    Name,
    Out,
    Priority,
    Token,
    Upload,
    Url,
    Wait,
    show_job,
)
from obligor_workers.reports.plain_text import printable

if TYPE_CHECKING:
    from obligor import Job

commands = typer.Typer()
commands.add_typer(schedules.commands, name="schedule")


@commands.command()
def submit(
    job: JobFile,
    wait: Wait = False,
    out: Out = None,
    formats: Formats = None,
    name: Name = None,
    priority: Priority = 0,
    partitions: Annotated[int | None, typer.Option(help="Parts to split the data into.")] = None,
    upload: Upload = True,
    idempotency_key: Annotated[
        str | None, typer.Option(help="The same job under the same key is submitted once.")
    ] = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Send a job to a server."""
    wanted = _checked_formats(out, formats)
    accepted = obligor.Client(url, token).submit(
        job,
        name=name,
        priority=priority,
        partitions=partitions,
        upload=upload,
        idempotency_key=idempotency_key,
    )
    _follow(accepted, wait, out, wanted)


@commands.command()
def jobs(
    job_id: Annotated[int | None, typer.Argument(metavar="[ID]", help="Show one job.")] = None,
    search: Annotated[str | None, typer.Option(help="Words of the name or files.")] = None,
    state: Annotated[
        str | None, typer.Option(help="queued, running, succeeded, failed or cancelled.")
    ] = None,
    study: Annotated[str | None, typer.Option(help="Only jobs of this study.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="The most jobs to list.")] = 50,
    wait: Wait = False,
    out: Out = None,
    formats: Formats = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """List a server's jobs, or follow one and fetch its results.

    Asking succeeds whatever the job's state. With --wait or --out, the exit status is the job's.
    """
    wanted = _checked_formats(out, formats)
    client = obligor.Client(url, token)
    if job_id is not None:
        _follow(client.job(job_id), wait, out, wanted)
        return
    if wait or out:
        raise obligor.InputError("--wait and --out are for one job. Give its number.")
    records = [job.record for job in client.jobs(search, state=state, study=study, limit=limit)]
    rows = [
        (r["id"], r["state"], r["study"], _local(r["submitted_at"]), r["submitted_by"], r["name"])
        for r in records
    ]
    print_table(("ID", "STATE", "STUDY", "SUBMITTED", "BY", "NAME"), rows, "No jobs.")


@commands.command()
def cancel(job_id: JobId, url: Url = None, token: Token = None) -> None:
    """Cancel a queued or running job."""
    show_job(obligor.Client(url, token).cancel(job_id))


@commands.command()
def retry(
    job_id: JobId,
    wait: Wait = False,
    out: Out = None,
    formats: Formats = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Queue a failed or cancelled job again. Its finished tasks are not repeated."""
    wanted = _checked_formats(out, formats)
    _follow(obligor.Client(url, token).retry(job_id), wait, out, wanted)


@commands.command()
def deliver(
    job_id: JobId,
    number: Annotated[int | None, typer.Option(help="Only this one of them, from 1.")] = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Send a job's failed deliveries again, or all if none has failed, and wait for them."""
    _await_deliveries(obligor.Client(url, token).job(job_id).deliver(number))


@commands.command()
def delete(job_id: JobId, url: Url = None, token: Token = None) -> None:
    """Delete a job that has ended, and its result."""
    obligor.Client(url, token).job(job_id).delete()
    typer.echo(f"Job {job_id} is deleted.")


@commands.command()
def lock(
    job_id: JobId,
    reason: Annotated[str, typer.Option(help="For the audit log.")] = "",
    url: Url = None,
    token: Token = None,
) -> None:
    """Keep a job's result and inputs from deleting, cleaning and retention."""
    obligor.Client(url, token).job(job_id).lock(reason)
    typer.echo(f"Job {job_id} is locked.")


@commands.command()
def unlock(job_id: JobId, url: Url = None, token: Token = None) -> None:
    """Let a locked job be deleted again. For admins."""
    obligor.Client(url, token).job(job_id).unlock()
    typer.echo(f"Job {job_id} is unlocked.")


@commands.command()
def rerun(
    job_id: Annotated[
        str,
        typer.Argument(metavar="ID|FOLDER", help="A locked job's number, or a bundle's folder."),
    ],
    url: Url = None,
    token: Token = None,
) -> None:
    """Compute a locked job or a bundle afresh, and say whether its tables are the same.

    If they are not, exit with 1. Digits alone mean a job, so write ./2024 for such a folder.
    """
    if job_id.isdecimal():
        again = obligor.Client(url, token).job(int(job_id)).rerun()
        show_job(again)
        found = again.reproduction()
    else:
        found = obligor.rerun(job_id)
    typer.echo(printable(found["statement"]))
    for table, difference in found["differences"].items():
        typer.echo(printable(f"  {table}: {difference}"))
    raise typer.Exit(0 if found["same"] else 1)


@commands.command()
def audit(
    job: Annotated[int | None, typer.Option(help="Only what was done to this job.")] = None,
    by: Annotated[str | None, typer.Option(help="Only what this user did.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="The most entries to list.")] = 50,
    url: Url = None,
    token: Token = None,
) -> None:
    """List who did what on a server, the newest first."""
    entries = obligor.Client(url, token).audit_log(actor=by, job_id=job, limit=limit)
    rows = [
        (
            _local(e["at"]),
            e["actor"],
            "{action} {subject} {subject_id}".format(**e),
            e["name"],
            e["detail"],
        )
        for e in entries
    ]
    print_table(("WHEN", "WHO", "WHAT", "NAME", "DETAIL"), rows, "No entries.")


@commands.command()
def storage(url: Url = None, token: Token = None) -> None:
    """Show what a server's storage holds."""
    from obligor_webui.settings import show_size

    held = obligor.Client(url, token).storage()
    kinds = ("locked", "uploads", "jobs", "unused", "total")
    print_table(("HELD FOR", "SIZE"), [(kind, show_size(held[kind])) for kind in kinds], "")
    rows = [
        (job["id"], show_size(job["size"]), job["locked"] and "yes", job["name"])
        for job in held["largest"]
    ]
    typer.echo()
    print_table(("JOB", "ITS OWN", "LOCKED", "NAME"), rows, "No job has files of its own.")


def _checked_formats(out: Path | None, formats: list[str] | None) -> list[str]:
    from obligor_workers.jobs.results.export import check_destination

    wanted = format_names(formats)
    if out:
        check_destination(out, wanted)
    elif wanted:
        raise obligor.InputError("--format is for results that are saved. Add --out FOLDER.")
    return wanted


def _follow(job: Job, wait: bool, out: Path | None, formats: list[str]) -> None:
    show_job(job)
    if wait or out:
        result = job.result()
        typer.echo()
        print_findings(result)
        typer.echo(f"Report: {result.save(out, formats) if out else job.url}")
        _await_deliveries(job)


def _await_deliveries(job: Job) -> None:
    deliveries = job.deliveries()
    for each in deliveries:
        if each["state"] == "delivered":
            typer.echo(printable(f"Delivered to {each['place']}."))
    if failed := [each for each in deliveries if each["state"] == "failed"]:
        lines = [f"The delivery to {each['place']} failed. {each['error']}" for each in failed]
        advice = f"The result stands. To send it again, run: obligor deliver {job.id}"
        raise obligor.ObligorError("\n".join(map(printable, [*lines, advice])))


def _local(time: str) -> str:
    return f"{datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M}"
