"""Which jobs read the tables of which. A job stays for as long as another depends on it."""

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Conflict
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.store.queries import count, has_id
from obligor_scheduler.store.schema import dependencies, jobs, schedules
from obligor_workers.base.errors import InputError
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.reports.formats import listing


def record_dependencies(connection: Connection, job_id: int, job: ResolvedJob) -> None:
    origins = (source.origin for source in job.inputs.values() if source.origin)
    for needed_id in {origin.job for origin in origins if isinstance(origin.job, int)}:
        if not count(connection, jobs, has_id(jobs.c.id, needed_id)):
            raise InputError(f"Job {needed_id}, which this job needs, has just been deleted.")
        connection.execute(sa.insert(dependencies), {"job_id": job_id, "needed_id": needed_id})


def needed_jobs(connection: Connection, job_id: int) -> dict[int, sa.RowMapping]:
    """How each job stands whose tables this one reads, by its id."""
    columns = jobs.c["id", "state", "fault", "error", "result_key", "submitted_by", "rerun_of"]
    query = sa.select(*columns).join(dependencies, dependencies.c.needed_id == jobs.c.id)
    rows = connection.execute(query.where(dependencies.c.job_id == job_id).order_by(jobs.c.id))
    return {row["id"]: row for row in rows.mappings()}


def dependent_jobs(connection: Connection, job_id: int) -> list[int]:
    query = sa.select(dependencies.c.job_id).where(dependencies.c.needed_id == job_id)
    return list(connection.scalars(query.order_by(dependencies.c.job_id)))


def is_unneeded(connection: Connection) -> sa.ColumnElement[bool]:
    """A condition on jobs: that no job and no schedule reads their tables."""
    by_jobs = jobs.c.id.in_(sa.select(dependencies.c.needed_id))
    return ~(by_jobs | jobs.c.id.in_(_named_by_schedules(connection).keys()))


def check_unneeded(connection: Connection, job_id: int) -> None:
    readers = [f"job {each}" for each in dependent_jobs(connection, job_id)]
    if schedule_id := _named_by_schedules(connection).get(job_id):
        readers.append(f"schedule {schedule_id}")
    if readers:
        raise Conflict(
            f"Job {job_id} stays, as its tables are read by {listing(readers)}. Delete "
            f"{'that' if len(readers) == 1 else 'those'} first."
        )


def _named_by_schedules(connection: Connection) -> dict[int, int]:
    """For each job that a schedule's inputs name by its id, one such schedule."""
    return {
        job_id: schedule_id
        for schedule_id, request in connection.execute(
            sa.select(schedules.c.id, schedules.c.request)
        )
        for job_id in JobRequest.model_validate_json(request).job_ids
    }
