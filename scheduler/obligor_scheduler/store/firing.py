"""Submitting the jobs of schedules: by the clock, on a change, after another, or by hand.

A run's job, its record and the mark that it has started are one transaction, so it starts once.
"""

import logging
import threading
import time
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Unavailable
from obligor_scheduler.intake.cron import zone_named
from obligor_scheduler.intake.schedule_settings import duration
from obligor_scheduler.intake.submission import Submission
from obligor_scheduler.intake.watching import Watch, files_signature
from obligor_scheduler.records import UNFINISHED, Job, Schedule
from obligor_scheduler.store import ledger, runs
from obligor_scheduler.store.database import now
from obligor_scheduler.store.jobs import read_job
from obligor_scheduler.store.preparing import Preparer
from obligor_scheduler.store.reviewing import check_deadline
from obligor_scheduler.store.schedule_rows import as_schedule, read_schedule
from obligor_scheduler.store.schema import jobs, schedules
from obligor_scheduler.store.starts import Start
from obligor_workers.base.errors import ObligorError
from obligor_workers.jobs.task_runner import failure

RETRY_SECONDS = (1, 2, 4)
"""The pauses after the store has failed a start. One failure more, and the run is refused."""
UNRECORDED_SECONDS = 10
"""The pause after not even a refusal could be recorded."""
STUCK_SECONDS = 2 * 3600
"""How long a run's files may take to read, as from a network folder that has hung."""

log = logging.getLogger(__name__)


class _UnderWay(NamedTuple):
    thread: threading.Thread
    started: float


class Firing:
    def __init__(self, preparer: Preparer) -> None:
        self._database = preparer.database
        self._storage = preparer.storage
        self._folders = preparer.folders
        self._preparer = preparer
        self._under_way: dict[int, _UnderWay] = {}
        self._watches: defaultdict[int, Watch] = defaultdict(Watch)
        self._starting = threading.Lock()

    def run_now(self, schedule_id: int, *, by: str | None = None) -> Job:
        """Start one run beside the timetable, even in a pause or while another is unfinished."""
        with self._database.reading() as connection:
            schedule = read_schedule(connection, schedule_id)
            start = Start(schedule, "hand", now(connection), by)
        try:
            self._note_what_is_there(start)
            submission = self._prepare(schedule)
            with ledger.accepting(self._database, submission, self._storage) as connection:
                return read_job(connection, start.submit(connection, submission))
        except ObligorError as error:
            self._refuse(start, str(error))
            raise

    def start_due(self, at: datetime | None = None) -> None:
        """Give each schedule that is due one run, however many of its times have passed.

        Each has a thread of its own, so one that is slow, stuck or broken holds up no other.
        """
        with self._starting:
            under_way = {
                key: each for key, each in self._under_way.items() if each.thread.is_alive()
            }
            self._under_way = under_way
            with self._database.reading() as connection:
                at = at or now(connection)
                due = self._due(connection, at)
                passed = sa.select(schedules.c.id).where(schedules.c.deadline_at <= at)
                with_deadlines = connection.scalars(passed).all()
            for start in due:
                if (earlier := under_way.get(start.schedule.id)) is None:
                    thread = threading.Thread(target=self._fire, args=(start,), daemon=True)
                    under_way[start.schedule.id] = _UnderWay(thread, time.monotonic())
                    thread.start()
                elif time.monotonic() - earlier.started > STUCK_SECONDS:
                    why = "Reading its files did not end. Check their folder and the storage."
                    self._refuse(start, why)
                    del under_way[start.schedule.id]
            for schedule_id in with_deadlines:
                with self._database.writing() as connection:
                    check_deadline(connection, schedule_id, at)

    def fire_due(self, at: datetime | None = None) -> None:
        """Do as `start_due` does, and wait until the jobs are submitted."""
        self.start_due(at)
        with self._starting:
            under_way = list(self._under_way.values())
        for each in under_way:
            each.thread.join()

    def _due(self, connection: Connection, at: datetime) -> list[Start]:
        """A schedule that waits for a change is due whenever it is time to look at its files."""
        followed = runs.newest_id(schedules.c.after, runs.IS_GOOD)
        causes = sa.case(
            (schedules.c.next_at <= at, "clock"),
            (followed > sa.func.coalesce(schedules.c.after_seen, 0), "after"),
            (schedules.c.on_change, "change"),
        )
        query = sa.select(schedules, causes.label("cause")).where(
            ~schedules.c.paused, causes.is_not(None)
        )
        return [
            Start(as_schedule(row), row["cause"], at)
            for row in connection.execute(query.order_by(schedules.c.id)).mappings()
            if row["cause"] != "change" or self._watches[row["id"]].is_due
        ]

    def _fire(self, start: Start) -> None:
        try:
            self._submit_patiently(start)
        except Exception as error:
            try:
                if not self._has_changed_since(start):
                    self._refuse(start, str(failure(error).error))
            except Exception as unrecorded:
                log.error("schedule=%s is still due. %s", start.schedule.id, unrecorded)
                time.sleep(UNRECORDED_SECONDS)

    def _refuse(self, start: Start, why: str) -> None:
        with self._database.writing() as connection:
            if start.is_due(connection):
                start.pass_over(connection, "refused", why)

    def _submit_patiently(self, start: Start) -> None:
        for pause in RETRY_SECONDS:
            try:
                return self._submit(start)
            except Unavailable:
                time.sleep(pause)
        return self._submit(start)

    def _submit(self, start: Start) -> None:
        schedule = start.schedule
        if start.cause == "change" and not self._has_new_files(start):
            return
        unfinished = jobs.c.schedule_id == schedule.id, jobs.c.state.in_(UNFINISHED)
        with self._database.reading() as connection:
            busy = connection.scalar(sa.select(jobs.c.id).where(*unfinished).limit(1))
        if not busy:
            zone_named(schedule.timezone)  # It may have left this machine's database.
            self._note_what_is_there(start)
            submission = self._prepare(schedule)
            if not self._has_changed_since(start):
                with ledger.accepting(self._database, submission, self._storage) as connection:
                    if start.is_due(connection):
                        start.submit(connection, submission)
        elif start.cause == "clock":  # Any other cause lasts, and starts a run when that one ends.
            with self._database.writing() as connection:
                if start.is_due(connection):
                    start.pass_over(connection, "skipped", f"Job {busy} had not finished.")

    def _has_new_files(self, start: Start) -> bool:
        schedule, watch = start.schedule, self._watches[start.schedule.id]
        watch.look(schedule.request, self._folders, schedule.files_seen)
        start.seen["files_seen"] = watch.signature
        return watch.has_new_files(duration(schedule.rest, "rest"))

    def _has_changed_since(self, start: Start) -> bool:
        """If the files changed while they were read, the run waits until they have rested again."""
        return start.cause == "change" and start.seen.get("files_seen") != files_signature(
            start.schedule.request, self._folders
        )

    def _note_what_is_there(self, start: Start) -> None:
        """Whatever its cause, a run stands for the changes and the good runs that came before."""
        schedule = start.schedule
        if schedule.on_change and start.cause != "change":
            start.seen["files_seen"] = files_signature(schedule.request, self._folders)
        if schedule.after:
            with self._database.reading() as connection:
                start.seen["after_seen"] = runs.latest_good_run(connection, schedule.after)

    def _prepare(self, schedule: Schedule) -> Submission:
        request = schedule.request
        named = request.model_copy(update={"name": request.name or schedule.name})
        return self._preparer.prepare(named)
