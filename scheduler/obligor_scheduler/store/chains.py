"""Jobs that wait for the tables of other jobs.

Such a job is queued with `awaiting` set, and no coordinator claims it. All that it waits for is in
the store, so any server can release it, also after a restart.
"""

import logging

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.submission import Submission, awaited
from obligor_scheduler.running.remaining_work import used_keys
from obligor_scheduler.store import leases, ledger
from obligor_scheduler.store.database import Database
from obligor_scheduler.store.dependencies import needed_jobs
from obligor_scheduler.store.queries import count
from obligor_scheduler.store.schema import jobs
from obligor_workers.base.checksums import Damaged
from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.chains import about_input
from obligor_workers.jobs.resolving import with_inputs
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.snapshots import result_table
from obligor_workers.jobs.task_runner import Outcome, failure
from obligor_workers.studies import load_study

IS_WAITING = jobs.c.awaiting & (jobs.c.state == "queued")

log = logging.getLogger(__name__)


def advance_chains(database: Database, storage: Storage) -> None:
    """Release each waiting job whose earlier jobs have succeeded, or fail it if one has not."""
    with database.reading() as connection:
        waiting = connection.scalars(sa.select(jobs.c.id).where(IS_WAITING).order_by(jobs.c.id))
        needs = {job_id: needed_jobs(connection, job_id) for job_id in waiting.all()}
    for job_id, needed in needs.items():
        states = {row["state"] for row in needed.values()}
        if states & {"failed", "cancelled"}:
            with database.writing() as connection:
                _pass_on_failure(connection, job_id)
        elif states <= {"succeeded"}:
            try:
                _release(database, storage, job_id, needed)
            except Exception as error:
                _record_mishap(database, job_id, error)


def _release(
    database: Database, storage: Storage, job_id: int, needed: dict[int, sa.RowMapping]
) -> None:
    with database.reading() as connection:
        if not (job := _waiting_job(connection, job_id)):
            return
    study, tables = load_study(job.study), {}
    for name, origin in awaited(job).items():
        with about_input(name):
            result = StoredResult(storage, needed[int(origin.job or 0)]["result_key"])
            tables[name] = result_table(
                result, origin, study.input(name), job.inputs[name].settings
            )
    ready = Submission(with_inputs(job, tables))
    with ledger.accepting(database, ready, storage) as connection:
        if _waiting_job(connection, job_id):
            columns = {"job": ready.job.model_dump_json(), "awaiting": False, "waiting": None}
            ledger.change(connection, job_id, **columns)
            ledger.hold(connection, job_id, used_keys(ready.plan))
            ledger.note(connection, job_id, "released", "The jobs that it waited for succeeded.")


def _record_mishap(database: Database, job_id: int, error: Exception) -> None:
    """A storage that is full or away may recover, so the job goes on waiting for it."""
    is_passing = isinstance(error, StorageError) and not isinstance(error, Damaged)
    if not isinstance(error, InputError | StorageError):
        log.error("job=%s cannot be given its inputs: %s", job_id, error)
    with database.writing() as connection:
        if not count(connection, jobs, jobs.c.id == job_id, IS_WAITING):
            return
        if is_passing:
            ledger.change(connection, job_id, waiting=str(error))
        else:
            leases.fail(connection, job_id, failure(error))


def _pass_on_failure(connection: Connection, job_id: int) -> None:
    """The states are read again, as the earlier job may just have been retried."""
    job, needed = _waiting_job(connection, job_id), needed_jobs(connection, job_id)
    for name, origin in awaited(job).items() if job else ():
        other = needed[int(origin.job or 0)]
        if other["state"] in ("failed", "cancelled"):
            lead = f"inputs.{name}: Job {other['id']}, which this job needs,"
            fate = f"failed: {other['error']}" if other["error"] else "was cancelled."
            outcome = failure(InputError(f"{lead} {fate}", field=f"inputs.{name}"))
            if other["fault"] not in (None, "input"):
                # Of a defect's message, the store keeps the first line and the last.
                joint = "\n" if other["fault"] == "defect" else " "
                outcome = Outcome(fault=other["fault"], error=joint.join([lead, fate]))
            leases.fail(connection, job_id, outcome)
            return


def _waiting_job(connection: Connection, job_id: int) -> ResolvedJob | None:
    stored = connection.scalar(sa.select(jobs.c.job).where(jobs.c.id == job_id, IS_WAITING))
    return ResolvedJob.model_validate_json(stored) if stored else None
