"""What users do with jobs."""

import re
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Conflict
from obligor_scheduler.intake.submission import (
    JobRequest,
    Submission,
    check_priority,
    resolved_again,
)
from obligor_scheduler.records import UNFINISHED, Event, Job, JobDetail, Page, Stage, State
from obligor_scheduler.running.active_job import Attempt
from obligor_scheduler.store import ledger
from obligor_scheduler.store.database import now
from obligor_scheduler.store.dependencies import check_unneeded, dependent_jobs, needed_jobs
from obligor_scheduler.store.overview import why_waiting
from obligor_scheduler.store.preparing import Preparer
from obligor_scheduler.store.queries import (
    as_record,
    count,
    has_id,
    has_text,
    has_words,
    page,
    row_by_id,
)
from obligor_scheduler.store.schema import attempts, events, jobs, schedule_runs, stages, tasks
from obligor_workers.base.errors import StorageError
from obligor_workers.base.frozen import digest
from obligor_workers.cache.outputs import receipt_key
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.results.stored import StoredResult

NAMED_BY_NUMBER = re.compile(r"(?:job\s*#?|#)(\d{1,9})", re.IGNORECASE)


class Jobs:
    def __init__(self, preparer: Preparer) -> None:
        self._database = preparer.database
        self._storage = preparer.storage
        self.preparer = preparer

    def submit(
        self,
        job: JobRequest | ResolvedJob,
        *,
        priority: int = 0,
        submitted_by: str | None = None,
        idempotency_key: str | None = None,
        copy_of: int | None = None,
    ) -> Job:
        """Accept a job. When this returns, the job and its inputs are safe.

        The same request under the same key, from the same user, returns the first one's job.
        """
        check_priority(priority)
        key = digest([submitted_by, idempotency_key]) if idempotency_key else None
        fingerprint = digest([job.model_dump(mode="json"), priority])
        with self._database.reading() as connection:
            earlier = _submitted_under(connection, key)
        if earlier and earlier["fingerprint"] == fingerprint:
            return as_record(Job, earlier)
        submission = self.preparer.prepare(job) if isinstance(job, JobRequest) else Submission(job)
        with ledger.accepting(self._database, submission, self._storage) as connection:
            if not (earlier := _submitted_under(connection, key)):
                columns: dict[str, Any] = {"idempotency_key": key, "fingerprint": fingerprint}
                job_id = ledger.accept(
                    connection,
                    submission,
                    submitted_by,
                    None,
                    priority=priority,
                    copy_of=copy_of,
                    **columns,
                )
                return read_job(connection, job_id)
        if earlier["fingerprint"] != fingerprint and not _is_the_same(
            earlier, submission, priority
        ):
            raise Conflict(
                f"This idempotency key made job {earlier['id']} from another request. "
                "Use a new key."
            )
        return as_record(Job, earlier)

    def get(self, job_id: int) -> JobDetail:
        with self._database.reading() as connection:
            row = row_by_id(connection, jobs, job_id)
            progress = connection.execute(
                sa.select(stages).where(stages.c.job_id == job_id).order_by(stages.c.position)
            )
            failed = attempts.c.job_id == job_id, attempts.c.fault.is_not(None)
            of_run = sa.select(schedule_runs.c.troubles).where(schedule_runs.c.job_id == job_id)
            return as_record(
                JobDetail,
                row,
                job=ResolvedJob.model_validate_json(row["job"]),
                request=_request_of(row),
                troubles=connection.scalar(of_run),
                stages=[as_record(Stage, stage) for stage in progress.mappings()],
                waiting=why_waiting(connection, row),
                failed_attempts=count(connection, attempts, *failed),
            )

    def find(
        self,
        *,
        search: str = "",
        state: State | None = None,
        study: str | None = None,
        submitted_by: str | None = None,
        schedule_id: int | None = None,
        rerun_of: int | None = None,
        locked: bool | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> Page[Job]:
        """List jobs, the newest first.

        `search` looks at the number, name, study, submitter, input files and changed options.
        """
        query = sa.select(*jobs.c[tuple(Job.model_fields)]).order_by(jobs.c.id.desc())
        if named := NAMED_BY_NUMBER.fullmatch(search := search.strip()):
            query = query.where(has_id(jobs.c.id, int(named[1])))
        elif search:
            number = int(search) if search.isdecimal() and len(search) < 10 else 0
            query = query.where(has_words(jobs.c.search_text, search) | has_id(jobs.c.id, number))
        for name, value in {"state": state, "study": study, "submitted_by": submitted_by}.items():
            if value:
                query = query.where(has_text(jobs.c[name], value))
        for name, other_id in {"schedule_id": schedule_id, "rerun_of": rerun_of}.items():
            if other_id is not None:
                query = query.where(has_id(jobs.c[name], other_id))
        if locked is not None:
            query = query.where(jobs.c.locked_at.is_not(None) == locked)
        with self._database.reading() as connection:
            return page(connection, Job, query, limit, offset)

    def attempts(
        self, job_id: int, *, failed_only: bool = False, limit: int = 50, offset: int = 0
    ) -> Page[Attempt]:
        """Newest first."""
        query = sa.select(attempts).where(attempts.c.job_id == job_id)
        if failed_only:
            query = query.where(attempts.c.fault.is_not(None))
        with self._database.reading() as connection:
            row_by_id(connection, jobs, job_id)
            return page(connection, Attempt, query.order_by(attempts.c.id.desc()), limit, offset)

    def events(self, job_id: int) -> list[Event]:
        """Oldest first."""
        query = sa.select(events).where(events.c.job_id == job_id).order_by(events.c.id)
        with self._database.reading() as connection:
            row_by_id(connection, jobs, job_id)
            return [as_record(Event, row) for row in connection.execute(query).mappings()]

    def dependents(self, job_id: int) -> list[Job]:
        """The jobs that read this one's tables, the oldest first."""
        with self._database.reading() as connection:
            return [read_job(connection, each) for each in dependent_jobs(connection, job_id)]

    def result(self, job_id: int) -> StoredResult:
        with self._database.reading() as connection:
            row = row_by_id(connection, jobs, job_id)
        if row["state"] != "succeeded":
            raise Conflict(f"Job {job_id} has no result: it {_standing(row['state'])}.")
        if not self._storage.exists(receipt_key(row["result_key"], 0)):
            raise StorageError(
                f"The result of job {job_id} is not in the storage {self._storage.url}. Check "
                "OBLIGOR_STORAGE, or submit the job again."
            )
        return StoredResult(self._storage, row["result_key"])

    def cancel(self, job_id: int, *, by: str | None = None) -> Job:
        """Cancelling twice is harmless."""
        with self._database.writing() as connection:
            state = read_job(connection, job_id).state
            if state in UNFINISHED:
                ledger.end(connection, job_id, "cancelled")
                ledger.act(connection, job_id, by, "cancelled")
            elif state != "cancelled":
                raise Conflict(f"Job {job_id} cannot be cancelled: it {_standing(state)}.")
            return read_job(connection, job_id)

    def retry(self, job_id: int, *, by: str | None = None) -> Job:
        """Queue a failed or cancelled job again. The tasks that it finished are not repeated.

        So are the jobs of the same user that it waited for in vain.
        """
        with self._database.writing() as connection:
            state = read_job(connection, job_id).state
            if state not in {"failed", "cancelled"}:
                raise Conflict(
                    f"Job {job_id} {_standing(state)}. Only a failed or cancelled job can be "
                    "retried."
                )
            _queue_again(connection, job_id, by)
            return read_job(connection, job_id)

    def delete(self, job_id: int, *, by: str | None = None) -> None:
        """Forget a finished job. Cleaning then frees the files that no other job uses."""
        with self._database.writing() as connection:
            if not (job := read_job(connection, job_id)).finished:
                raise Conflict(f"Job {job_id} {_standing(job.state)}. Cancel it first.")
            if job.locked:
                raise Conflict(f"Job {job_id} is locked. An admin must unlock it first.")
            check_unneeded(connection, job_id)
            ledger.delete(connection, job_id, by)


def read_job(connection: Connection, job_id: int) -> Job:
    return as_record(Job, row_by_id(connection, jobs, job_id))


def _queue_again(connection: Connection, job_id: int, by: str | None) -> None:
    owner = read_job(connection, job_id).submitted_by
    for needed_id in needed_jobs(connection, job_id):
        needed = read_job(connection, needed_id)
        if needed.state in {"failed", "cancelled"} and needed.submitted_by == owner:
            _queue_again(connection, needed_id, by)
    afresh = dict.fromkeys(("started_at", "ended_at", "fault", "error", "error_field"))
    afresh |= {"state": "queued", "queued_at": now(connection), "problems": []}
    ledger.change(connection, job_id, **afresh)
    connection.execute(sa.delete(tasks).where(tasks.c.job_id == job_id))
    ledger.act(connection, job_id, by, "retried")


def _submitted_under(connection: Connection, key: str | None) -> sa.RowMapping | None:
    query = sa.select(jobs).where(jobs.c.idempotency_key == key)
    return connection.execute(query).mappings().first() if key else None


def _is_the_same(earlier: sa.RowMapping, submission: Submission, priority: int) -> bool:
    """A request's fingerprint changes whenever a release adds a setting."""
    stored = resolved_again(ResolvedJob.model_validate_json(earlier["job"]))
    requests = _request_of(earlier), submission.request
    before, asked = (request.deliver if request else [] for request in requests)
    return (stored, earlier["priority"], before) == (submission.job, priority, asked)


def _request_of(job: sa.RowMapping) -> JobRequest | None:
    return JobRequest.model_validate_json(job["request"]) if job["request"] else None


def _standing(state: State) -> str:
    return f"has {state}" if state in {"succeeded", "failed"} else f"is {state}"
