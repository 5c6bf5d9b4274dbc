"""The loop that takes jobs from the store and sees them through on an engine.

It holds nothing that the store and the storage do not, so it may die at any moment.
"""

import logging
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import Any, Self

from sqlalchemy import Connection

from obligor_scheduler.engines.base import LOCAL
from obligor_scheduler.engines.choice import open_engine
from obligor_scheduler.errors import Unavailable
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import resolved_again
from obligor_scheduler.repeating import repeating
from obligor_scheduler.running.active_job import ActiveJob
from obligor_scheduler.running.dispatcher import Dispatcher
from obligor_scheduler.running.remaining_work import RemainingWork, used_keys
from obligor_scheduler.server.delivering import delivering
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import leases, ledger
from obligor_scheduler.store.chains import advance_chains
from obligor_scheduler.store.overview import LEASE
from obligor_workers.base.errors import StorageError
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.plan import Plan
from obligor_workers.jobs.task_runner import Outcome, failure

SYNC_SECONDS = 0.2
RENEW_SECONDS = 2
TICK_SECONDS = 1
HUNG_SECONDS = 600

log = logging.getLogger(__name__)


class Coordinator:
    """It runs jobs, fires schedules and delivers results, for the length of a `with` block."""

    def __init__(self, service: Service, engine: Any = LOCAL) -> None:
        self._service = service
        self._engine = open_engine(engine, service.storage, isolated=True)
        self._dispatcher = Dispatcher(self._engine)
        self._lease = leases.Lease()
        self._active_jobs: dict[int, ActiveJob] = {}
        self._recorded: dict[int, object] = {}
        """What the store was last told of each job."""
        self._told_health = self._dispatcher.health
        self._synced = time.monotonic()
        self._chores = ExitStack()

    def __enter__(self) -> Self:
        self._mark_storage()
        self._renew()
        chores = {
            "coordinator": (self._turn, 0.0),
            "lease": (self._renew, RENEW_SECONDS),
            "schedules": (self._service.schedules.start_due, TICK_SECONDS),
            "chains": (self._advance_chains, SYNC_SECONDS * 2),
            **delivering(self._service),
        }
        self._chores.enter_context(repeating(chores))
        return self

    def __exit__(self, *error: object) -> None:
        """Hand the jobs back, so that the next coordinator need not wait out the lease."""
        self._chores.close()
        try:
            results = leases.read_results(self._active_jobs)
            with suppress(Unavailable), self._service.database.writing() as connection:
                self._record(connection, results)
                self._lease.give_up(connection)
        finally:
            self._engine.close()

    def _advance_chains(self) -> None:
        advance_chains(self._service.database, self._service.storage)

    def _mark_storage(self) -> None:
        if not self._service.storage.exists(marker := self._service.marker()):
            self._service.storage.write(marker, self._service.database.name.encode())

    def _renew(self) -> None:
        """Apart from the loop, which may wait long for the storage, but not if that hangs."""
        if time.monotonic() - self._synced < HUNG_SECONDS:
            with self._service.database.writing() as connection:
                self._lease.renew(connection, self._dispatcher.health)

    def _turn(self) -> None:
        # Out of touch for long, start nothing: the jobs may have gone to another coordinator.
        if time.monotonic() - self._synced < LEASE.total_seconds() / 2:
            self._dispatcher.step(timeout=SYNC_SECONDS / 2)
        began = time.monotonic()
        if began - self._synced > SYNC_SECONDS or any(
            active.over for active in self._active_jobs.values()
        ):
            if self._has_business():
                self._sync()
            self._synced = began

    def _sync(self) -> None:
        health, results = self._dispatcher.health, leases.read_results(self._active_jobs)
        with self._service.database.writing() as connection:
            self._lease.renew(connection, health)
            recorded = self._record(connection, results)
            held = self._lease.held(connection)
            wanted = *(held - self._active_jobs.keys()), *self._claimable(connection)
            claims = [self._lease.claim(connection, job_id) for job_id in wanted]
        # Only now is it certain that the store has all this.
        if health.problem != self._told_health.problem:
            log.info("%s", health.problem or "The engine is ready.")
        self._told_health = health
        for job_id, state in recorded.items():
            self._recorded[job_id] = state
            self._active_jobs[job_id].attempts.clear()
        for job_id in self._active_jobs.keys() - held:
            self._drop(job_id)
        if claims:
            self._take_up(claims)

    def _has_business(self) -> bool:
        """Looking is cheap, and writing holds up every other writer."""
        if self._dispatcher.health != self._told_health or any(
            map(self._has_news, self._active_jobs)
        ):
            return True
        with self._service.database.reading() as connection:
            held = self._lease.held(connection)
            return held != self._active_jobs.keys() or bool(self._claimable(connection))

    def _claimable(self, connection: Connection) -> list[int]:
        return [] if self._dispatcher.health.outage else self._lease.claimable(connection)

    def _has_news(self, job_id: int) -> bool:
        active = self._active_jobs[job_id]
        return bool(active.attempts) or self._state(active) != self._recorded.get(job_id)

    def _state(self, active: ActiveJob) -> object:
        return active.progress(), active.started, active.over, self._dispatcher.waiting(active)

    def _record(
        self, connection: Connection, results: Mapping[int, RunResult]
    ) -> dict[int, object]:
        recorded: dict[int, object] = {}
        for job_id in filter(
            self._has_news, self._lease.held(connection) & self._active_jobs.keys()
        ):
            active = self._active_jobs[job_id]
            waiting = self._dispatcher.waiting(active)
            leases.record(connection, job_id, active, waiting, results.get(job_id))
            recorded[job_id] = self._state(active)
        return recorded

    def _take_up(self, claims: Sequence[leases.Claim]) -> None:
        with suppress(StorageError):  # The jobs will tell of it.
            self._mark_storage()  # Again, as it may have been emptied.
        # Between transactions, since a large sweep takes seconds to plan.
        plans = {claim.job_id: _planned(claim) for claim in claims}
        with self._service.database.writing() as connection:
            held = self._lease.held(connection)
            for job_id in held & plans.keys():
                if isinstance(plan := plans[job_id], Plan):
                    ledger.hold(connection, job_id, used_keys(plan))
                else:
                    leases.fail(connection, job_id, plan)
        # The dispatcher serves the last one added first.
        for claim in reversed(claims):
            if claim.job_id in held and isinstance(plan := plans[claim.job_id], Plan):
                active = ActiveJob(
                    RemainingWork(plan, self._service.storage), str(claim.job_id), claim.priority
                )
                active.tries.update(claim.tries)
                self._active_jobs[claim.job_id] = active
                self._dispatcher.add(active)
                log.info("job=%s taken up", claim.job_id)

    def _drop(self, job_id: int) -> None:
        active = self._active_jobs.pop(job_id)
        self._recorded.pop(job_id, None)
        self._dispatcher.remove(active)
        if active.failure:
            log.warning("job=%s failed: %s", job_id, active.failure.error)
        else:
            log.info(
                "job=%s %s", job_id, "succeeded" if active.over else "was cancelled or handed on"
            )


def _planned(claim: leases.Claim) -> Plan | Outcome:
    try:
        return Plan(resolved_again(ResolvedJob.model_validate_json(claim.job)))
    except Exception as error:
        log.error("job=%s cannot be planned: %s", claim.job_id, error)
        return failure(error)
