"""A coordinator's dealings with the store. It can change only the jobs that it still holds."""

import logging
import os
import socket
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.engines.health import EngineHealth
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.records import UNFINISHED
from obligor_scheduler.running.active_job import ActiveJob, Tries
from obligor_scheduler.store import ledger
from obligor_scheduler.store.database import now
from obligor_scheduler.store.overview import LEASE
from obligor_scheduler.store.queries import storable
from obligor_scheduler.store.schema import Moment, attempts, coordinators, jobs, tasks
from obligor_workers.base.errors import ObligorError
from obligor_workers.base.version import code_version
from obligor_workers.jobs.plan import REPORT
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.task_runner import Outcome

MAX_JOBS = 16
"""How many jobs a coordinator works on at once. One that outranks them joins all the same."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Claim:
    job_id: int
    job: str
    priority: int
    tries: Mapping[tuple[str, int], Tries]


class Lease:
    def __init__(self) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}:{uuid.uuid4().hex[:6]}"

    def renew(self, connection: Connection, engine: EngineHealth) -> None:
        """Also end the leases that have run out, which frees their jobs."""
        at = now(connection)
        row = {"version": code_version(), "seen_at": at, "engine": engine.model_dump_json()}
        own = sa.update(coordinators).where(coordinators.c.name == self.name)
        if not connection.execute(own, row).rowcount:
            connection.execute(sa.insert(coordinators), {"name": self.name, **row})
        connection.execute(sa.delete(coordinators).where(coordinators.c.seen_at < at - LEASE))

    def give_up(self, connection: Connection) -> None:
        connection.execute(sa.delete(coordinators).where(coordinators.c.name == self.name))

    def held(self, connection: Connection) -> set[int]:
        return set(connection.scalars(sa.select(jobs.c.id).where(jobs.c.coordinator == self.name)))

    def claimable(self, connection: Connection) -> list[int]:
        own = sa.select(jobs.c.priority).where(jobs.c.coordinator == self.name)
        priorities = list(connection.scalars(own))
        free = (
            sa.select(jobs.c.id, jobs.c.priority)
            .where(jobs.c.state.in_(UNFINISHED), jobs.c.coordinator.is_(None), ~jobs.c.awaiting)
            .order_by(jobs.c.priority.desc(), jobs.c.id)
            .limit(MAX_JOBS)
        )
        chosen = []
        for job_id, priority in connection.execute(free).all():
            if sum(other >= priority for other in priorities) < MAX_JOBS:
                chosen.append(job_id)
                priorities.append(priority)
        return chosen

    def claim(self, connection: Connection, job_id: int) -> Claim:
        taking = sa.update(jobs).where(jobs.c.id == job_id).values(coordinator=self.name)
        job = connection.execute(taking.returning(jobs.c.job, jobs.c.priority, jobs.c.state)).one()
        if job.state == "running":
            text = "Resumed where it was, as the server that ran it had stopped."
            ledger.note(connection, job_id, "resumed", text)
        tried = connection.execute(sa.select(tasks).where(tasks.c.job_id == job_id))
        tries = {(task.step, task.part): Tries(task.attempts, task.faults) for task in tried}
        return Claim(job_id, job.job, job.priority, tries)


def read_results(active_jobs: Mapping[int, ActiveJob]) -> dict[int, RunResult]:
    """Read the manifests of the jobs that have just succeeded. No transaction may be open."""
    found = {}
    for job_id, active in active_jobs.items():
        if active.over and not active.failure:
            result = StoredResult(active.work.storage, active.work.plan.steps[REPORT].key)
            try:
                found[job_id] = RunResult.of(result.manifest)
            except (ObligorError, OSError, ValueError) as error:
                log.warning("job=%s has no headline numbers: %s", job_id, error)
    return found


def record(
    connection: Connection,
    job_id: int,
    active: ActiveJob,
    waiting: str | None,
    result: RunResult | None = None,
) -> None:
    """Write down where a job stands, and what happened since the last time."""
    if active.started or active.over:
        starting = sa.update(jobs).where(jobs.c.id == job_id, jobs.c.state == "queued")
        at = min([now(connection), *(attempt.started_at for attempt in active.attempts)])
        since = sa.case((jobs.c.queued_at > at, jobs.c.queued_at), else_=sa.literal(at, Moment))
        if connection.execute(starting.values(state="running", started_at=since)).rowcount:
            ledger.note(connection, job_id, "started", "Started.")
    if active.attempts:
        _record_attempts(connection, job_id, active)
    ledger.set_stages(connection, job_id, active.progress())
    if active.failure:
        fail(connection, job_id, active.failure)
    elif active.over:
        result = result or RunResult()
        kept = {"result_key": active.work.plan.steps[REPORT].key, "headline": result.headline}
        ledger.end(connection, job_id, "succeeded", result, **kept)
        ledger.note(connection, job_id, "succeeded", "Succeeded.")
    else:
        ledger.change(connection, job_id, waiting=waiting, seconds_left=active.seconds_left())


def fail(connection: Connection, job_id: int, failure: Outcome) -> None:
    error = storable(_without_traceback(failure))
    field = storable(failure.field) if failure.field else None
    fault = {"fault": failure.fault, "error": error, "error_field": field}
    problems = [problem.to_json() for problem in failure.problems]
    ledger.end(connection, job_id, "failed", None, problems=problems, **fault)
    ledger.note(connection, job_id, "failed", f"Failed. {error}")


def _without_traceback(failure: Outcome) -> str:
    """That stays with the attempt, and in the log."""
    lines = str(failure.error).strip().splitlines()
    return f"{lines[0]} {lines[-1]}" if failure.fault == "defect" else str(failure.error)


def _record_attempts(connection: Connection, job_id: int, active: ActiveJob) -> None:
    rows = [
        {**vars(attempt), "job_id": job_id, "error": attempt.error and storable(attempt.error)}
        for attempt in active.attempts
    ]
    connection.execute(sa.insert(attempts), rows)
    faulty = [attempt for attempt in active.attempts if attempt.fault == "machinery"]
    for attempt in faulty:
        task_name = f"part {attempt.part + 1} of {attempt.step}"
        text = f"Attempt {attempt.number} at {task_name} failed. {attempt.error}"
        ledger.note(connection, job_id, "fault", text)
    for step, part in {(attempt.step, attempt.part) for attempt in faulty}:
        task, tries = {"job_id": job_id, "step": step, "part": part}, active.tries[step, part]
        connection.execute(sa.delete(tasks).filter_by(**task))
        connection.execute(
            sa.insert(tasks), {**task, "attempts": tries.attempts, "faults": tries.faults}
        )
