"""Results that must stay, and running them again."""

import logging
import uuid

import sqlalchemy as sa

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.intake.submission import Submission, resolved_again
from obligor_scheduler.records import Job, Reproduction
from obligor_scheduler.reproduction import reproduction
from obligor_scheduler.store import ledger
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.dependencies import needed_jobs
from obligor_scheduler.store.jobs import Jobs, read_job
from obligor_scheduler.store.queries import row_by_id
from obligor_scheduler.store.schema import jobs
from obligor_workers.base.errors import StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.resolving import with_inputs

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
        """A new job with the same inputs and options, which reuses nothing and replaces nothing.

        The jobs whose tables it read are run again before it. A query's stored rows are used.
        """
        original = self._jobs.get(job_id)
        if not original.locked:
            raise Conflict(
                f"Job {job_id} is not locked. Lock it first, so that it stays to be compared with."
            )
        again = self._again(job_id, uuid.uuid4().hex, {})
        with ledger.accepting(self._database, again, self._storage) as connection:
            rerun_id = ledger.accept(connection, again, by, f"A rerun of job {job_id}.", priority=0)
            return read_job(connection, rerun_id)

    def _again(self, job_id: int, salt: str, known: dict[int, Submission]) -> Submission:
        """The rerun of a job, which waits for reruns of the jobs that it was made from."""
        if job_id not in known:
            job = resolved_again(self._jobs.get(job_id).job).model_copy(update={"salt": salt})
            earlier, waiting = {}, {}
            for name, source in job.inputs.items():
                if source.origin and isinstance(source.origin.job, int):
                    earlier[name] = self._again(source.origin.job, salt, known)
                    waiting[name] = source.model_copy(update={"files": ()})
            known[job_id] = Submission(with_inputs(job, waiting), earlier, rerun_of=job_id)
        return known[job_id]

    def reproduction(self, rerun_id: int) -> Reproduction:
        """Compare a rerun, and those before it in its chain, with their originals, just once."""
        with self._database.reading() as connection:
            row = row_by_id(connection, jobs, rerun_id)
            earlier = needed_jobs(connection, rerun_id)
        if row["rerun_of"] is None:
            raise NotFound(f"Job {rerun_id} is not a rerun of another.")
        if row["reproduction"]:
            return Reproduction(**row["reproduction"])
        rerun = self._jobs.result(rerun_id)
        found = reproduction(row["rerun_of"], self._jobs.result(row["rerun_of"]), rerun)
        for earlier_id, other in earlier.items():
            found = _with_earlier(found, other["rerun_of"], self.reproduction(earlier_id))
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


def _with_earlier(found: Reproduction, original_id: int, earlier: Reproduction) -> Reproduction:
    """A chain is reproduced only if each of its jobs is."""
    place = f"job {original_id}"
    verdict = "the same too" if found.same else "the same"
    return Reproduction(
        same=found.same and earlier.same,
        statement=f"{found.statement} It was made from {place}, whose rerun came out "
        f"{verdict if earlier.same else 'different'}.",
        differences=found.differences
        | {f"{place}: {k}": v for k, v in earlier.differences.items()},
    )
