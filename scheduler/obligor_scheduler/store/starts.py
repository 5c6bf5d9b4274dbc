"""The start of one of a schedule's runs, as the store records it."""

import logging
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile
from typing import Any, Literal

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.cron import ticks
from obligor_scheduler.intake.submission import Submission
from obligor_scheduler.records import Cause, Schedule
from obligor_scheduler.store import ledger, runs
from obligor_scheduler.store.database import now
from obligor_scheduler.store.queries import count, row_by_id, storable
from obligor_scheduler.store.reviewing import review
from obligor_scheduler.store.schedule_rows import change_schedule
from obligor_scheduler.store.schema import schedule_runs, schedules
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest

CAUSES: dict[Cause, str] = {
    "clock": "by the clock",
    "hand": "by hand",
    "change": "on a change of its files",
    "after": "after another schedule's good run",
}
MARKS = {"clock": "next_at", "change": "files_seen", "after": "after_seen"}
"""For each cause, the column of the schedule that changes once a run has answered it."""

log = logging.getLogger(__name__)


@dataclass
class Start:
    schedule: Schedule
    """As it was when the run fell due."""
    cause: Cause
    at: datetime
    by: str | None = None
    seen: dict[str, Any] = field(default_factory=dict)
    """New values for the schedule's marks."""

    def is_due(self, connection: Connection) -> bool:
        """False if another server has started it, or the schedule was since paused or removed."""
        conditions = [schedules.c.id == self.schedule.id]
        if mark := MARKS.get(self.cause):
            conditions += [~schedules.c.paused, schedules.c[mark] == getattr(self.schedule, mark)]
        return bool(count(connection, schedules, *conditions))

    def submit(self, connection: Connection, submission: Submission) -> int:
        """Accept the run's job, and return its id."""
        schedule = self.schedule
        row_by_id(connection, schedules, schedule.id)
        inputs = _inputs_digest(submission)
        last = runs.newest_row(connection, schedule.id, schedule_runs.c.outcome == "submitted")
        is_same = last is not None and last["inputs"] == inputs
        notes = ["Its inputs are the same as the last run's."] if is_same else []
        job_id = ledger.accept(
            connection,
            submission,
            self.by,
            " ".join([f"Schedule {schedule.id}, {CAUSES[self.cause]}.", *notes]),
            owner=schedule.created_by,
            priority=schedule.priority,
            schedule_id=schedule.id,
        )
        self._record(connection, "submitted", notes, job_id=job_id, inputs=inputs)
        return job_id

    def pass_over(
        self, connection: Connection, outcome: Literal["skipped", "refused"], why: str
    ) -> None:
        """Record a run that has no job, and raise its alert."""
        self._record(connection, outcome, [why])

    def _record(self, connection: Connection, outcome: str, notes: list[str], **run: Any) -> None:
        schedule_id, at = self.schedule.id, now(connection)
        due_at, remarks = self._advance_clock(connection) if self.cause == "clock" else (at, [])
        note = storable(" ".join(notes + remarks))
        if outcome != "submitted":
            why = f"The run due at {due_at:%Y-%m-%d %H:%M} UTC was {outcome}. {note}"
            run |= {"ended_at": at, "troubles": {outcome: why}}
        insert = sa.insert(schedule_runs).values(
            schedule_id=schedule_id,
            due_at=due_at,
            fired_at=at,
            manual=self.cause == "hand",
            cause=self.cause,
            outcome=outcome,
            note=note or None,
            **run,
        )
        connection.execute(insert)
        if self.seen and outcome != "skipped":
            change_schedule(connection, schedule_id, **self.seen)
        if outcome != "submitted":
            review(connection, schedule_id)
        log.info("schedule=%s job=%s %s. %s", schedule_id, run.get("job_id", "-"), outcome, note)

    def _advance_clock(self, connection: Connection) -> tuple[datetime, list[str]]:
        """Set the schedule's next time. Returns the time that this run is for, and any notes."""
        schedule = self.schedule
        cron, first = schedule.cron or "", schedule.next_at or self.at
        try:
            later = ticks(cron, schedule.timezone, first)
            next_at = next(ticks(cron, schedule.timezone, self.at), None)
        except InputError:
            change_schedule(connection, schedule.id, paused=True, next_at=None, deadline_at=None)
            return first, ["The schedule is paused."]
        change_schedule(connection, schedule.id, next_at=next_at)
        *missed, due_at = [first, *takewhile(lambda tick: tick <= self.at, later)]
        stands_for = f"Earlier times missed, which this run stands for: {len(missed):,}."
        return due_at, [stands_for] if missed else []


def _inputs_digest(submission: Submission) -> str:
    """A table that is yet to come is known by its job, or by the inputs of the chain."""
    return digest(
        [
            (name, [file.sha256 for file in source.files] or (source.origin and source.origin.job))
            for each in submission.chain
            for name, source in each.job.inputs.items()
        ]
    )
