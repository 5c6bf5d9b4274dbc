"""Submitting the jobs of schedules.

A tick's job, its record and the step to the next tick are one transaction, so it fires once.
"""

import logging
import threading
import time
from collections.abc import Sequence
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Unavailable
from obligor_scheduler.intake.cron import ticks
from obligor_scheduler.intake.submission import JobRequest, resolve_request
from obligor_scheduler.records import UNFINISHED, Job
from obligor_scheduler.store import alerts, ledger
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.jobs import read_job
from obligor_scheduler.store.queries import count, row_by_id, storable
from obligor_scheduler.store.schema import jobs, schedule_runs, schedules
from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.plan import Plan
from obligor_workers.jobs.task_runner import failure

RETRY_SECONDS = (1, 2, 4)
"""The pauses after the store has failed a tick. One failure more, and the run is refused."""
REST_SECONDS = 10
"""The pause after not even a refusal could be recorded."""
STUCK_SECONDS = 2 * 3600
"""How long a run's files may take to read, as from a network folder that has hung."""

Outcome = Literal["submitted", "skipped", "refused"]

log = logging.getLogger(__name__)


class _Tick(NamedTuple):
    thread: threading.Thread
    started: float


class Firing:
    def __init__(self, database: Database, storage: Storage, folders: Sequence[Path]) -> None:
        self._database = database
        self._storage = storage
        self._folders = folders
        self._under_way: dict[int, _Tick] = {}
        self._starting = threading.Lock()

    def run_now(self, schedule_id: int, *, by: str | None = None) -> Job:
        """One run beside the timetable, even in a pause or while another is unfinished."""
        with self._database.reading() as connection:
            schedule = row_by_id(connection, schedules, schedule_id)
        plan = self._plan(schedule)
        with ledger.accepting(self._database, plan, self._storage) as connection:
            row_by_id(connection, schedules, schedule_id)
            job_id = _accept(connection, schedule, plan, by or schedule["created_by"], "by hand")
            run = {"due_at": now(connection), "manual": True, "outcome": "submitted"}
            _record(connection, schedule, job_id=job_id, **run)
            return read_job(connection, job_id)

    def start_due(self, at: datetime | None = None) -> None:
        """Give each schedule that is due one run, however many of its times have passed.

        Each has a thread of its own, so one that is slow, stuck or broken holds up no other.
        """
        with self._starting:
            under_way = {
                key: tick for key, tick in self._under_way.items() if tick.thread.is_alive()
            }
            self._under_way = under_way
            with self._database.reading() as connection:
                at = at or now(connection)
                query = sa.select(schedules).where(schedules.c.next_at <= at)
                due = connection.execute(query.order_by(schedules.c.id)).mappings().all()
            for schedule in due:
                if (tick := under_way.get(schedule["id"])) is None:
                    thread = threading.Thread(target=self._fire, args=(schedule, at), daemon=True)
                    under_way[schedule["id"]] = _Tick(thread, time.monotonic())
                    thread.start()
                elif time.monotonic() - tick.started > STUCK_SECONDS:
                    why = "Reading its files did not end. Check their folder and the storage."
                    self._refuse(schedule, at, why)
                    del under_way[schedule["id"]]

    def fire_due(self, at: datetime | None = None) -> None:
        """`start_due`, and wait for it."""
        self.start_due(at)
        with self._starting:
            under_way = list(self._under_way.values())
        for tick in under_way:
            tick.thread.join()

    def _fire(self, schedule: sa.RowMapping, at: datetime) -> None:
        try:
            self._submit_patiently(schedule, at)
        except Exception as error:
            try:
                self._refuse(schedule, at, str(failure(error).error))
            except Exception as unrecorded:
                log.error("schedule=%s is still due. %s", schedule["id"], unrecorded)
                time.sleep(REST_SECONDS)

    def _refuse(self, schedule: sa.RowMapping, at: datetime, why: str) -> None:
        with self._database.writing() as connection:
            _settle(connection, schedule, at, "refused", why)

    def _submit_patiently(self, schedule: sa.RowMapping, at: datetime) -> None:
        for pause in RETRY_SECONDS:
            try:
                return self._submit(schedule, at)
            except Unavailable:
                time.sleep(pause)
        return self._submit(schedule, at)

    def _submit(self, schedule: sa.RowMapping, at: datetime) -> None:
        unfinished = jobs.c.schedule_id == schedule["id"], jobs.c.state.in_(UNFINISHED)
        with self._database.reading() as connection:
            busy = connection.scalar(sa.select(jobs.c.id).where(*unfinished).limit(1))
        if busy:
            with self._database.writing() as connection:
                _settle(connection, schedule, at, "skipped", f"Job {busy} had not finished.")
        else:
            plan = self._plan(schedule)
            with ledger.accepting(self._database, plan, self._storage) as connection:
                _settle(connection, schedule, at, "submitted", plan=plan)

    def _plan(self, schedule: sa.RowMapping) -> Plan:
        request = JobRequest.model_validate_json(schedule["request"])
        named = request.model_copy(update={"name": request.name or schedule["name"]})
        return Plan(resolve_request(named, self._storage, self._folders))


def _settle(
    connection: Connection,
    schedule: sa.RowMapping,
    at: datetime,
    outcome: Outcome,
    *notes: str,
    plan: Plan | None = None,
) -> None:
    own = schedules.c.id == schedule["id"]
    if not count(connection, schedules, own, schedules.c.next_at == schedule["next_at"]):
        return  # Another coordinator fired it, or it was paused or removed meanwhile.
    try:
        later = ticks(schedule["cron"], schedule["timezone"], schedule["next_at"])
        next_at = next(ticks(schedule["cron"], schedule["timezone"], at), None)
    except InputError as error:  # Its time zone may have left this machine's database.
        later, next_at, plan, outcome = iter(()), None, None, "refused"
        notes += (f"The schedule is paused. {error}",)
    *missed, due_at = [schedule["next_at"], *takewhile(lambda tick: tick <= at, later)]
    if missed:
        notes += (f"Earlier times missed, which this run stands for: {len(missed):,}.",)
    note = storable(" ".join(notes)) or None
    job_id = plan and _accept(connection, schedule, plan, schedule["created_by"], "by the clock")
    run = {"due_at": due_at, "manual": False, "outcome": outcome, "note": note}
    _record(connection, schedule, job_id=job_id, **run)
    connection.execute(sa.update(schedules).where(own).values(next_at=next_at))
    if outcome != "submitted":
        why = f"The run due at {due_at:%Y-%m-%d %H:%M} UTC was {outcome}. {note}"
        alerts.run_went_wrong(connection, schedule["id"], outcome, why)
    log.info("schedule=%s job=%s %s. %s", schedule["id"], job_id or "-", outcome, note or "")


def _accept(
    connection: Connection, schedule: sa.RowMapping, plan: Plan, by: str | None, how: str
) -> int:
    columns = {"priority": schedule["priority"], "schedule_id": schedule["id"]}
    return ledger.accept(connection, plan, by, f"Schedule {schedule['id']}, {how}.", **columns)


def _record(connection: Connection, schedule: sa.RowMapping, **run: Any) -> None:
    fired = {"schedule_id": schedule["id"], "fired_at": now(connection)}
    connection.execute(sa.insert(schedule_runs), {**fired, **run})
