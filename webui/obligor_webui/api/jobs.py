"""Jobs and their results."""

import json
from typing import Any

from flask import Response, g, request

from obligor_scheduler.errors import NotFound
from obligor_scheduler.intake.submission import EarlierJob, JobRequest
from obligor_webui.access import granted_priority
from obligor_webui.api.answers import Event, Job, JobDetail, Manifest, Page, Reproduction
from obligor_webui.api.paging import paged, sliced
from obligor_webui.api.requests import (
    DeliveryQuery,
    FileQuery,
    JobsQuery,
    LockQuery,
    NewInput,
    NewJob,
    Paging,
    RowsQuery,
)
from obligor_webui.api.routing import route
from obligor_webui.downloads import MEDIA_TYPES, send_archive, send_result_file
from obligor_webui.result_tables import TableView
from obligor_webui.row_filters import parse_filters
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.chains import about_input
from obligor_workers.jobs.results.bundle import Bundle
from obligor_workers.jobs.spec import InputSpec, validated
from obligor_workers.tables.declared.source import ReadSettings, Source

IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": {"type": "string"},
    "description": "The same request under the same key gives the first one's job.",
}


@route("POST", "/jobs", 201, allow="analyst", parameters=[IDEMPOTENCY_KEY])
def submit_job(body: NewJob) -> Job:
    """Submit a job. Once this answers, the job and its inputs are safe."""
    job = service().jobs.submit(
        job_request(body),
        priority=granted_priority(body.priority),
        submitted_by=g.user,
        idempotency_key=request.headers.get("Idempotency-Key"),
    )
    return Job.model_validate(job)


@route("GET", "/jobs", allow="viewer")
def list_jobs(query: JobsQuery) -> Page[Job]:
    """List jobs, the newest first."""
    found = service().jobs.find(**query.model_dump())
    return paged(Page[Job], found.items, found.total, query)


@route("GET", "/jobs/<int:job_id>", allow="viewer")
def get_job(job_id: int) -> JobDetail:
    """Describe a job and its progress."""
    job = service().jobs.get(job_id)
    summary = dict(Job.model_validate(job))
    summary["deliveries"] = service().deliveries.of_job(job_id)
    return JobDetail.model_validate({**dict(job.job), **dict(job), **summary})


@route("DELETE", "/jobs/<int:job_id>", 204, allow="owner")
def delete_job(job_id: int) -> None:
    """Delete a job that has ended and is not locked."""
    service().jobs.delete(job_id, by=g.user)


@route("POST", "/jobs/<int:job_id>/cancel", allow="owner")
def cancel_job(job_id: int) -> Job:
    """Cancel a queued or running job. Cancelling twice is harmless."""
    return Job.model_validate(service().jobs.cancel(job_id, by=g.user))


@route("POST", "/jobs/<int:job_id>/retry", allow="owner")
def retry_job(job_id: int) -> Job:
    """Queue a failed or cancelled job again. Its finished tasks are not repeated."""
    return Job.model_validate(service().jobs.retry(job_id, by=g.user))


@route("POST", "/jobs/<int:job_id>/deliver", allow="owner")
def deliver_job(job_id: int, query: DeliveryQuery) -> JobDetail:
    """Send a job's deliveries again. A table or a folder is left with one copy."""
    service().deliveries.send_again(job_id, query.number, by=g.user)
    return get_job(job_id)


@route("POST", "/jobs/<int:job_id>/lock", allow="owner")
def lock_job(job_id: int, query: LockQuery) -> Job:
    """Lock a result, so that neither deleting nor cleaning removes it or its inputs."""
    return Job.model_validate(service().locks.lock(job_id, by=g.user, reason=query.reason))


@route("POST", "/jobs/<int:job_id>/unlock", allow="admin")
def unlock_job(job_id: int) -> Job:
    """Let a locked job be deleted again."""
    return Job.model_validate(service().locks.unlock(job_id, by=g.user))


@route("POST", "/jobs/<int:job_id>/rerun", 201, allow="analyst")
def rerun_job(job_id: int) -> Job:
    """Compute a locked job afresh, as a new job with the same inputs and options."""
    return Job.model_validate(service().locks.rerun(job_id, by=g.user))


@route("GET", "/jobs/<int:job_id>/reproduction", allow="viewer")
def get_reproduction(job_id: int) -> Reproduction:
    """Tell whether a finished rerun's tables came out the same as its original's."""
    return Reproduction.model_validate(service().locks.reproduction(job_id))


@route("GET", "/jobs/<int:job_id>/events", allow="viewer")
def list_job_events(job_id: int, query: Paging) -> Page[Event]:
    """List what happened to a job, the earliest first."""
    return sliced(Page[Event], service().jobs.events(job_id), query)


@route("GET", "/jobs/<int:job_id>/result", allow="viewer")
def get_result(job_id: int) -> Manifest:
    """Get the findings and warnings of a finished job, and the names of its tables and files."""
    return Manifest.model_validate(service().jobs.result(job_id).manifest)


@route("GET", "/jobs/<int:job_id>/tables/<table>", allow="viewer")
def list_table_rows(job_id: int, table: str, query: RowsQuery) -> Page[dict[str, Any]]:
    """Page through a result table. Numbers that are not finite come as null."""
    result = service().jobs.result(job_id)
    view = TableView(
        result, table, query.sort, query.descending, query.search, parse_filters(query.filter)
    )
    rows, total = view.page(query.offset, query.limit)
    return paged(Page[dict[str, Any]], json.loads(rows.write_json()), total, query)


@route(
    "GET", "/jobs/<int:job_id>/files/<path:name>", allow="viewer", media=tuple(MEDIA_TYPES.values())
)
def download_file(job_id: int, name: str, query: FileQuery) -> Response:
    """Download a file of the manifest, or `tables/TABLE.csv`, `.parquet`, `.xlsx` or `.dta`."""
    choice = query.model_dump(exclude={"filter"}) | {"filters": parse_filters(query.filter)}
    return send_result_file(service().jobs.result(job_id), name, **choice)


@route("GET", "/jobs/<int:job_id>/archive", allow="viewer", media=(MEDIA_TYPES[".zip"],))
def download_archive(job_id: int) -> Response:
    """Download the report, tables, figures and manifest as one zip file."""
    return send_archive(service().jobs.result(job_id))


@route("GET", "/jobs/<int:job_id>/bundle", allow="owner", media=(MEDIA_TYPES[".zip"],))
def download_bundle(job_id: int) -> Response:
    """Download the archive with the inputs and a job file. It holds the real, unmasked names."""
    jobs = service().jobs
    return send_archive(jobs.result(job_id), Bundle(jobs.get(job_id).job, service().storage))


def job_request(body: NewJob) -> JobRequest:
    return JobRequest(
        study=body.study,
        name=body.name,
        inputs={name: _source(name, given) for name, given in body.inputs.items()},
        options=body.options,
        sweep=body.sweep,
        deliver=body.deliver,
        partitions=body.partitions,
        by_admin=g.role == "admin",
    )


def _source(name: str, given: NewInput) -> Source | InputSpec | EarlierJob:
    settings = ReadSettings(**given.model_dump(include=set(ReadSettings.model_fields)))
    if isinstance(given.job, NewJob):
        with about_input(name):
            return EarlierJob(job=job_request(given.job), table=str(given.table), settings=settings)
    if not given.datasets:
        stated = given.model_dump(exclude={"datasets"}, exclude_none=True)
        return validated(InputSpec, stated, "inputs", name)
    try:
        files = tuple(service().datasets.get(each).file for each in given.datasets)
    except NotFound as error:
        raise InputError(f"inputs.{name}: {error} Upload it.", field=f"inputs.{name}") from None
    return Source(files=files, settings=settings)
