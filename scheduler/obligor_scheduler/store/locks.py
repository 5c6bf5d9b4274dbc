"""Results that must stay, and running them again."""

import logging
import uuid

import sqlalchemy as sa

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.intake.submission import resolved_again
from obligor_scheduler.records import Job, Reproduction
from obligor_scheduler.reproduction import reproduction
from obligor_scheduler.store import ledger
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.jobs import Jobs, read_job
from obligor_scheduler.store.queries import row_by_id
from obligor_scheduler.store.schema import jobs
from obligor_workers.base.errors import StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.plan import Plan

log = logging.getLogger(__name__)


class Locks:
    def __init__(self, database: Database, storage: Storage, jobs: Jobs) -> None:
        self._database = database
        self._storage = storage
        self._jobs = jobs
        self._unreadable: set[int] = set()

    def lock(self, job_id: int, *, by: str | None = None, reason: str | None = None) -> Job:
        """A locked job cannot be deleted, and so cleaning leaves its result and its inputs."""
        self._jobs.result(job_id)
        with self._database.writing() as connection:
            if not read_job(connection, job_id).locked:
                ledger.change(connection, job_id, locked_at=now(connection), locked_by=by)
                ledger.act(connection, job_id, by, "locked", reason)
            return read_job(connection, job_id)

    def unlock(self, job_id: int, *, by: str | None = None) -> Job:
        with self._database.writing() as connection:
            if read_job(connection, job_id).locked:
                ledger.change(connection, job_id, locked_at=None, locked_by=None)
                ledger.act(connection, job_id, by, "unlocked")
            return read_job(connection, job_id)

    def rerun(self, job_id: int, *, by: str | None = None) -> Job:
        """A new job with the same inputs and options, which reuses nothing and replaces nothing."""
        original = self._jobs.get(job_id)
        if not original.locked:
            raise Conflict(
                f"Job {job_id} is not locked. Lock it first, so that it stays to be compared with."
            )
        plan = Plan(resolved_again(original.job).model_copy(update={"salt": uuid.uuid4().hex}))
        with ledger.accepting(self._database, plan, self._storage) as connection:
            detail = f"A rerun of job {job_id}."
            rerun_id = ledger.accept(connection, plan, by, detail, priority=0, rerun_of=job_id)
            return read_job(connection, rerun_id)

    def reproduction(self, rerun_id: int) -> Reproduction:
        """Worked out when it is first asked for, and kept."""
        with self._database.reading() as connection:
            row = row_by_id(connection, jobs, rerun_id)
        if row["rerun_of"] is None:
            raise NotFound(f"Job {rerun_id} is not a rerun of another.")
        if row["reproduction"]:
            return Reproduction(**row["reproduction"])
        rerun = self._jobs.result(rerun_id)
        found = reproduction(row["rerun_of"], self._jobs.result(row["rerun_of"]), rerun)
        with self._database.writing() as connection:
            if not row_by_id(connection, jobs, rerun_id)["reproduction"]:
                ledger.change(connection, rerun_id, reproduction=found.model_dump())
                ledger.act(connection, rerun_id, None, "compared", found.statement)
        return found

    def compare_reruns(self) -> None:
        """So that each statement is in the audit log, though nobody asks for it."""
        originals = jobs.alias()
        pending = (
            sa.select(jobs.c.id)
            .join(originals, originals.c.id == jobs.c.rerun_of)
            .where(jobs.c.state == "succeeded", jobs.c.reproduction.is_(None))
        )
        with self._database.reading() as connection:
            rerun_ids = sorted(set(connection.scalars(pending)) - self._unreadable)
        for rerun_id in rerun_ids:
            try:
                self.reproduction(rerun_id)
            except (NotFound, StorageError, OSError) as error:
                self._unreadable.add(rerun_id)
                log.warning("job=%s cannot be compared with its original: %s", rerun_id, error)
