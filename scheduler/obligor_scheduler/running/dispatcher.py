"""Feeding an engine with the tasks of one job or of many.

The engine gets hardly more tasks than it can start. So the order is decided here, at the last
moment, and little is lost when the engine forgets what it was given.
"""

import itertools
import math
import time
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from obligor_scheduler import settings
from obligor_scheduler.engines.base import Engine
from obligor_scheduler.engines.health import EngineHealth
from obligor_scheduler.running.active_job import ActiveJob, Output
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
        """The one served longest ago first."""
        self._flights: dict[str, Flight] = {}
        self._started: dict[str, float] = {}
        """When each flight was first seen running. The time limit leaves out its wait."""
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
            active.started |= not self.health.problem

    def waiting(self, active: ActiveJob) -> str | None:
        """Why a job makes no progress."""
        if reason := self.health.problem or active.waiting():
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
            for sharer in self._active_jobs:
                sharer.done(active.output(message), reused=outcome.reused)

    def _fill(self) -> None:
        # A few spare tasks keep workers from idling, and make an adaptive cluster grow.
        window = self.health.slots + self.health.slots // 4 + 1
        if self.health.workers and not self.health.slots:
            return
        under_way = {flight.active.output(flight.message) for flight in self._flights.values()}
        batch = {}
        while len(self._flights) < window and (flight := self._next(under_way)):
            ticket = next(self._tickets)
            self._flights[ticket], batch[ticket] = flight, flight.message
            under_way.add(flight.active.output(flight.message))
            flight.active.running[flight.active.heading(flight.message)] += 1
            flight.active.started |= not self.health.problem
        if batch:
            self._engine.submit(batch)

    def _next(self, under_way: set[Output]) -> Flight | None:
        """From the highest priority; among equals, from the job with the fewest tasks out."""
        # Suspects go one at a time, so that a task which shared a killer's worker is cleared.
        alone = not any(
            flight.active.is_suspect(flight.message) for flight in self._flights.values()
        )
        for active in sorted(
            self._active_jobs, key=lambda active: (-active.priority, active.running.total())
        ):
            if message := active.take(under_way, suspect_allowed=alone):
                self._active_jobs.remove(active)
                self._active_jobs.append(active)
                return Flight(active, message, datetime.now(UTC))
        return None
