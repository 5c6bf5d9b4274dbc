"""The dispatcher feeds an engine with the tasks of one job or of many.

The engine gets hardly more tasks than it can start. So the order is decided here, at the last
moment, and little is lost when the engine forgets what it was given.
"""

import itertools
import math
import time
import uuid
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from obligor_scheduler import settings
from obligor_scheduler.engines.base import Engine
from obligor_scheduler.engines.health import EngineHealth
from obligor_scheduler.running.active_job import ActiveJob, Output, VersionedStudy
from obligor_workers.jobs.task_runner import Message, Outcome

HEALTH_SECONDS = 1.0
HEALTH_SECONDS_WITH_PROBLEM = 0.2
PATIENCE = timedelta(seconds=5)
"""A task that no worker has started by then waits behind others."""


@dataclass(frozen=True)
class Flight:
    active: ActiveJob
    message: Message
    submitted_at: datetime


class Dispatcher:
    def __init__(self, engine: Engine) -> None:
        self.health = EngineHealth(kind=engine.kind, address=engine.address)
        self._engine = engine
        self._active_jobs: list[ActiveJob] = []
        """The one that was served longest ago comes first."""
        self._flights: dict[str, Flight] = {}
        self._started: dict[str, float] = {}
        """The time limit counts from when each flight was first seen running."""
        self._limit = settings.task_seconds()
        self._checked = -math.inf
        self._tickets = map(f"{uuid.uuid4().hex[:12]}-{{}}".format, itertools.count())

    def add(self, active: ActiveJob) -> None:
        self._active_jobs.insert(0, active)

    def remove(self, active: ActiveJob) -> None:
        """Stop working on a job, and call off its tasks."""
        self._active_jobs.remove(active)
        tickets = [ticket for ticket, flight in self._flights.items() if flight.active is active]
        for ticket in tickets:
            del self._flights[ticket]
        self._engine.cancel(tickets)

    def step(self, timeout: float) -> None:
        """Start what can be started, then wait up to `timeout` for something to end."""
        self.check_health()
        for active in self._active_jobs:
            active.advance()
        if not self.health.outage:
            self._fill()
        is_pressed = any(active.over or active.can_advance for active in self._active_jobs)
        ended = self._engine.poll(0 if is_pressed else timeout)
        for ticket, outcome in ended.items():
            if flight := self._flights.pop(ticket, None):
                self._land(flight, outcome)
        for active in {flight.active for flight in self._flights.values()}:
            active.started |= not self.problem(active)

    def problem(self, active: ActiveJob) -> str | None:
        """Say why the engine can run none of a job's tasks, if it cannot."""
        return self.health.problem_for(*active.study)

    def waiting(self, active: ActiveJob) -> str | None:
        """Say why a job makes no progress, if it makes none."""
        if reason := self.problem(active) or active.waiting():
            return reason
        own = {
            ticket: flight for ticket, flight in self._flights.items() if flight.active is active
        }
        if own and own.keys().isdisjoint(self._started):
            latest = max(flight.submitted_at for flight in own.values())
            if datetime.now(UTC) - latest > PATIENCE:
                return "The workers are busy with other jobs."
        return None

    def check_health(self) -> None:
        interval = HEALTH_SECONDS_WITH_PROBLEM if self.health.problem else HEALTH_SECONDS
        if time.monotonic() - self._checked >= interval:
            self.health = self._engine.health()
            self._checked = time.monotonic()
            self._stop_overdue()

    def _stop_overdue(self) -> None:
        now, running = time.monotonic(), self._flights.keys() & self._engine.started
        self._started = {ticket: self._started.get(ticket, now) for ticket in running}
        for ticket, since in self._started.items():
            if now - since > self._limit:
                self._engine.cancel([ticket])
                error = (
                    f"It ran past the time limit of {self._limit:,g} s, and was stopped. If it "
                    "needs longer, give the job more partitions or raise OBLIGOR_TASK_TIMEOUT."
                )
                self._land(self._flights.pop(ticket), Outcome(fault="machinery", error=error))

    def _land(self, flight: Flight, outcome: Outcome) -> None:
        active, message = flight.active, flight.message
        if outcome.fault == "machinery" and not outcome.damaged and active.is_stored(message):
            outcome = Outcome(worker=outcome.worker)  # Only the word of its success was lost.
        active.running[active.heading(message)] -= 1
        active.settle(message, outcome, flight.submitted_at)
        if not outcome.fault:
            for other in self._active_jobs:
                other.done(active.output(message), reused=outcome.reused)

    def _fill(self) -> None:
        if self.health.workers and not self.health.slots:
            return
        under_way = {flight.active.output(flight.message) for flight in self._flights.values()}
        batch = {}
        while flight := self._next(under_way):
            ticket = next(self._tickets)
            self._flights[ticket], batch[ticket] = flight, flight.message
            under_way.add(flight.active.output(flight.message))
            flight.active.running[flight.active.heading(flight.message)] += 1
            flight.active.started |= not self.health.problem
        if batch:
            self._engine.submit(batch)

    def _next(self, under_way: set[Output]) -> Flight | None:
        """Take a task of the highest priority, and among equals of the job with the fewest out."""
        # Suspects go one at a time, so that a task which died beside a killer is cleared.
        alone = not any(
            flight.active.is_suspect(flight.message) for flight in self._flights.values()
        )
        with_room = self._studies_with_room()
        waiting = (active for active in self._active_jobs if active.study in with_room)
        for active in sorted(waiting, key=lambda each: (-each.priority, each.running.total())):
            if message := active.take(under_way, suspect_allowed=alone):
                self._active_jobs.remove(active)
                self._active_jobs.append(active)
                return Flight(active, message, datetime.now(UTC))
        return None

    def _studies_with_room(self) -> set[VersionedStudy]:
        """Tasks that wait for the few workers with some study must not keep the others idle."""
        studies = {active.study for active in self._active_jobs}
        slots = {study: self.health.slots_for(*study) for study in studies}
        served = {
            (name, version) for name, version in studies if slots[name, version] or not version
        }
        out = Counter(flight.active.study for flight in self._flights.values())
        if sum(out[study] for study in served) >= _window(self.health.slots):
            return set()
        return {study for study in served if out[study] < _window(slots[study])}


def _window(slots: int) -> int:
    """A few spare tasks keep workers from idling, and make an adaptive cluster grow."""
    return slots + slots // 4 + 1
