"""The loop that takes jobs from the store and sees them through on an engine.

It holds nothing that the store and the storage do not, so it may die at any moment.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

from sqlalchemy import Connection

from obligor_scheduler.dispatcher import Dispatcher
from obligor_scheduler.engines.choice import LOCAL, open_engine
from obligor_scheduler.errors import Unavailable
from obligor_scheduler.execution import Execution
from obligor_scheduler.run import Run
from obligor_scheduler.service import Service
from obligor_scheduler.store import leases, ledger
from obligor_scheduler.store.overview import LEASE
from obligor_workers.jobs.resolved import ResolvedJob, resolve
from obligor_workers.tasks.execute import failure
from obligor_workers.tasks.plan import Plan

SYNC_SECONDS = 0.2
RENEW_SECONDS = 2
TICK_SECONDS = 1

log = logging.getLogger(__name__)


class Coordinator:
    """Runs jobs and fires schedules in threads of its own, for the length of a `with` block."""

    def __init__(self, service: Service, engine: Any = LOCAL) -> None:
        self._service = service
        self._engine = open_engine(engine, service.storage, isolated=True)
        self._dispatcher = Dispatcher(self._engine)
        self._lease = leases.Lease()
        self._runs: dict[int, Run] = {}
        self._recorded: dict[int, object] = {}
        """What the store was last told of each job."""
        self._told_health = self._dispatcher.health
        self._synced = self._renewed = -math.inf
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._repeat, args=work, name=f"obligor-{name}", daemon=True)
            for name, work in {
                "coordinator": (self._turn, 0),
                "schedules": (service.schedules.fire_due, TICK_SECONDS),
            }.items()
        ]

    def __enter__(self) -> Self:
        if not self._service.storage.exists(marker := self._service.marker()):
            self._service.storage.write(marker, self._service.database.name.encode())
        with self._service.database.writing() as connection:
            self._lease.renew(connection, self._dispatcher.health)
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """Hand the jobs back, so that the next coordinator need not wait out the lease."""
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        try:
            with suppress(Unavailable), self._service.database.writing() as connection:
                self._record(connection)
                self._lease.give_up(connection)
        finally:
            self._engine.close()

    def _repeat(self, work: Callable[[], None], pause: float) -> None:
        outage = None
        while not self._stopping.wait(pause):
            try:
                work()
                outage = None
            except Unavailable as error:
                if str(error) != outage:
                    log.error("%s", outage := str(error))
                self._stopping.wait(1)
            except Exception:
                log.exception("The coordinator met a defect, and goes on.")
                self._stopping.wait(1)

    def _turn(self) -> None:
        if time.monotonic() - self._renewed > LEASE.total_seconds():
            # Another coordinator may have these jobs by now. If not, they are taken up afresh.
            for job_id in list(self._runs):
                self._drop(job_id)
        self._dispatcher.step(timeout=SYNC_SECONDS / 2)
        due = time.monotonic() - self._synced > SYNC_SECONDS
        if due or any(run.over for run in self._runs.values()):
            self._sync()

    def _sync(self) -> None:
        self._synced = began = time.monotonic()
        if not self._has_business():
            return
        health = self._dispatcher.health
        with self._service.database.writing() as connection:
            self._lease.renew(connection, health)
            recorded = self._record(connection)
            held = self._lease.held(connection)
            fresh = [] if health.outage else self._lease.claimable(connection)
            taken = {
                job_id: self._take(connection, job_id)
                for job_id in (*(held - self._runs.keys()), *fresh)
            }
        # Only now is it certain that the store has all this.
        if health.problem != self._told_health.problem:
            log.info("%s", health.problem or f"The engine has {health.slots} slots.")
        self._renewed, self._told_health = began, health
        for job_id, state in recorded.items():
            self._recorded[job_id] = state
            self._runs[job_id].attempts.clear()
        for job_id in self._runs.keys() - held:
            self._drop(job_id)
        # The dispatcher serves the last one added first.
        for job_id, run in reversed(taken.items()):
            if run:
                self._runs[job_id] = run
                self._dispatcher.add(run)
                log.info("job=%s taken up", job_id)

    def _has_business(self) -> bool:
        """Looking is cheap, and writing holds up every other writer."""
        health = self._dispatcher.health
        if time.monotonic() - self._renewed > RENEW_SECONDS or health != self._told_health:
            return True
        if any(self._state(run) != self._recorded.get(key) for key, run in self._runs.items()):
            return True
        with self._service.database.reading() as connection:
            has_room = not health.outage and self._lease.claimable(connection)
            return bool(has_room) or self._lease.held(connection) != self._runs.keys()

    def _state(self, run: Run) -> tuple[object, ...]:
        last_attempt = run.attempts[-1].ended_at if run.attempts else None
        return run.progress(), run.started, run.over, self._waiting(run), last_attempt

    def _waiting(self, run: Run) -> str | None:
        return self._dispatcher.health.problem or run.waiting()

    def _record(self, connection: Connection) -> dict[int, object]:
        recorded: dict[int, object] = {}
        for job_id in self._lease.held(connection) & self._runs.keys():
            run = self._runs[job_id]
            if (state := self._state(run)) != self._recorded.get(job_id):
                leases.record(connection, job_id, run, self._waiting(run))
                recorded[job_id] = (*state[:-1], None)
        return recorded

    def _take(self, connection: Connection, job_id: int) -> Run | None:
        claim = self._lease.claim(connection, job_id)
        try:
            job = ResolvedJob.model_validate_json(claim.job)
            # An earlier release may have accepted it, and known fewer options.
            plan = Plan(
                resolve(
                    job.study, job.inputs, job.options, name=job.name, partitions=job.partitions
                )
            )
        except Exception as error:
            log.error("job=%s cannot be planned: %s", job_id, error)
            leases.fail(connection, job_id, failure(error))
            return None
        ledger.hold(connection, job_id, plan)
        run = Run(Execution(plan, self._service.storage), str(job_id), claim.priority)
        run.tries.update(claim.tries)
        return run

    def _drop(self, job_id: int) -> None:
        run = self._runs.pop(job_id)
        self._recorded.pop(job_id, None)
        self._dispatcher.remove(run)
        if run.failure:
            log.warning("job=%s failed: %s", job_id, run.failure.error)
        else:
            log.info("job=%s %s", job_id, "succeeded" if run.over else "was cancelled or handed on")
