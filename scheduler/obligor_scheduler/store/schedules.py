"""What users do with schedules."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.intake.cron import ticks
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_scheduler.intake.submission import (
    JobRequest,
    check_name,
    check_priority,
    check_stored,
)
from obligor_scheduler.intake.watching import files_signature
from obligor_scheduler.records import Page, Schedule, ScheduleRun, State
from obligor_scheduler.store import audit, runs
from obligor_scheduler.store.database import now
from obligor_scheduler.store.firing import Firing
from obligor_scheduler.store.queries import as_record, page, row_by_id
from obligor_scheduler.store.removals import keeping
from obligor_scheduler.store.reviewing import judge_again, review
from obligor_scheduler.store.schedule_rows import as_schedule, change_schedule, read_schedule
from obligor_scheduler.store.schema import jobs, schedule_runs, schedules
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest
from obligor_workers.jobs.spec import validated
from obligor_workers.studies import load_study

NO_LIMITS = Limits()
SHOWN_RUNS = sa.select(
    *(column for column in schedule_runs.c if column.name in ScheduleRun.model_fields),
    jobs.c.state.label("job_state"),
    jobs.c.headline,
).select_from(schedule_runs.outerjoin(jobs))


class Schedules(Firing):
    def add(
        self,
        request: JobRequest,
        *,
        name: str | None = None,
        priority: int = 0,
        limits: Limits = NO_LIMITS,
        created_by: str | None = None,
        idempotency_key: str | None = None,
        **settings: Any,
    ) -> Schedule:
        """Add a schedule. `settings` are those of `ScheduleSettings`.

        The same schedule under the same key, from the same user, returns the first one.
        """
        name = name or request.name or load_study(request.study).title
        given = validated(ScheduleSettings, settings)
        columns = self._checked_columns(request, name, priority, given)
        self._preparer.check(request)
        limits.check(request.study)
        files_seen = self._files_seen(request, given)
        key = digest([created_by, idempotency_key, columns]) if idempotency_key else None
        with self._keeping(request) as connection:
            twins = sa.select(schedules.c.id).where(schedules.c.idempotency_key == key)
            if key and (twin := connection.scalar(twins)):
                return read_schedule(connection, twin)
            insert = sa.insert(schedules).values(
                **columns,
                **_clocks(connection, given),
                created_by=created_by,
                created_at=now(connection),
                limits=limits.model_dump(),
                files_seen=files_seen,
                idempotency_key=key,
                after_seen=_followed_run(connection, None, given.after),
            )
            added = as_schedule(connection.execute(insert.returning(schedules)).mappings().one())
            detail = f"{given.in_words()} {limits.in_words()}"
            audit.write(connection, created_by, "created", "schedule", added.id, name, detail)
            return added

    def edit(
        self,
        schedule_id: int,
        *,
        request: JobRequest | None = None,
        name: str | None = None,
        priority: int | None = None,
        by: str | None = None,
        **settings: Any,
    ) -> Schedule:
        """Change what is given, and keep the rest, with the schedule's runs and its limits."""
        old = self.get(schedule_id)
        if request:
            if request.study != old.request.study:
                raise InputError(
                    f"study: schedule {old.id} runs {old.request.study}, and its past runs and "
                    f"limits are of that study. Add a new schedule for {request.study}.",
                    field="study",
                )
            self._preparer.check(request)
        name = name or (request and request.name) or old.name
        new = request or old.request
        if name != old.name:
            new = new.model_copy(update={"name": name})
        given = validated(ScheduleSettings, old.settings.model_dump() | settings)
        priority = old.priority if priority is None else priority
        columns = self._checked_columns(new, name, priority, given)
        if not old.on_change or new.paths != old.request.paths:
            columns["files_seen"] = self._files_seen(new, given)
        with self._keeping(new) as connection:
            present = read_schedule(connection, schedule_id)
            if given.after != present.after:
                columns["after_seen"] = _followed_run(connection, schedule_id, given.after)
            if not given.deadline:
                columns["missed_deadline"] = None
            if not present.paused:
                columns |= _clocks(connection, given, present.settings)
            change_schedule(connection, schedule_id, **columns)
            edited = read_schedule(connection, schedule_id)
            if detail := " ".join(_changes(present, edited)):
                audit.write(connection, by, "changed", "schedule", schedule_id, name, detail)
            if (given.max_age, given.min_coverage) != (present.max_age, present.min_coverage):
                judge_again(connection, edited)
            review(connection, schedule_id)
            return read_schedule(connection, schedule_id)

    def get(self, schedule_id: int) -> Schedule:
        with self._database.reading() as connection:
            return read_schedule(connection, schedule_id)

    def all(self) -> list[Schedule]:
        """Every schedule, the oldest first."""
        with self._database.reading() as connection:
            rows = connection.execute(sa.select(schedules).order_by(schedules.c.id))
            return list(map(as_schedule, rows.mappings()))

    def runs(
        self, schedule_id: int, *, job_state: State | None = None, limit: int = 50, offset: int = 0
    ) -> Page[ScheduleRun]:
        """A schedule's runs, the newest first."""
        query = SHOWN_RUNS.where(schedule_runs.c.schedule_id == schedule_id)
        if job_state:
            query = query.where(jobs.c.state == job_state)
        with self._database.reading() as connection:
            row_by_id(connection, schedules, schedule_id)
            return page(
                connection, ScheduleRun, query.order_by(schedule_runs.c.id.desc()), limit, offset
            )

    def last_runs(self, *, good: bool = False) -> dict[int, ScheduleRun]:
        """For every schedule that has one, its last run or its latest good one."""
        conditions = (runs.IS_GOOD, runs.HAS_JOB) if good else ()
        newest = sa.select(runs.newest_id(schedules.c.id, *conditions)).select_from(schedules)
        with self._database.reading() as connection:
            rows = connection.execute(SHOWN_RUNS.where(schedule_runs.c.id.in_(newest)))
            return {row["schedule_id"]: as_record(ScheduleRun, row) for row in rows.mappings()}

    def latest_job(self, schedule_id: int) -> int:
        """The id of the job of a schedule's latest good run."""
        with self._database.reading() as connection:
            row_by_id(connection, schedules, schedule_id)
            if job_id := runs.latest_good_job(connection, schedule_id):
                return job_id
        raise NotFound(f"Schedule {schedule_id} has no good run yet. Its page lists its runs.")

    def pause(self, schedule_id: int, *, by: str | None = None) -> Schedule:
        with self._database.writing() as connection:
            schedule = read_schedule(connection, schedule_id)
            if schedule.paused:
                return schedule
            stopped: dict[str, Any] = {"paused": True, "next_at": None, "deadline_at": None}
            return _change(connection, schedule, by, "paused", **stopped)

    def resume(self, schedule_id: int, *, by: str | None = None) -> Schedule:
        """Go on from the next time. Those that passed in the pause are not made up."""
        with self._database.writing() as connection:
            schedule = read_schedule(connection, schedule_id)
            if not schedule.paused:
                return schedule
            clocks = _clocks(connection, schedule)
            return _change(connection, schedule, by, "resumed", paused=False, **clocks)

    def set_limits(self, schedule_id: int, limits: Limits, *, by: str | None = None) -> Schedule:
        """Replace a schedule's limits, and hold its latest results to them at once."""
        limits.check(self.get(schedule_id).request.study)
        with self._database.writing() as connection:
            schedule = read_schedule(connection, schedule_id)
            columns = {"limits": limits.model_dump()}
            _change(connection, schedule, by, "changed", limits.in_words(), **columns)
            review(connection, schedule_id)
            return read_schedule(connection, schedule_id)

    def remove(self, schedule_id: int, *, by: str | None = None) -> None:
        """Remove a schedule. Its jobs stay."""
        with self._database.writing() as connection:
            name = row_by_id(connection, schedules, schedule_id)["name"]
            followers = sa.select(schedules.c.id).where(schedules.c.after == schedule_id)
            if follower := connection.scalar(followers):
                raise Conflict(
                    f"Schedule {follower} starts after schedule {schedule_id}. Edit or remove "
                    "that one first."
                )
            connection.execute(sa.delete(schedules).where(schedules.c.id == schedule_id))
            audit.write(connection, by, "deleted", "schedule", schedule_id, name)

    def _checked_columns(
        self, request: JobRequest, name: str, priority: int, given: ScheduleSettings
    ) -> dict[str, Any]:
        for text in (name, request.name or name):
            check_name(text)
        check_priority(priority)
        given.check_settings()
        if given.on_change and not request.paths:
            raise InputError(
                "on_change: this job reads no path on the server, so there are no files to watch. "
                "Give an input as a path, in place of an upload.",
                field="on_change",
            )
        # The column cannot be null, and SQLite cannot alter it.
        cron = " ".join((given.cron or "").split())
        job = {"name": name, "priority": priority, "request": request.model_dump_json()}
        return given.model_dump() | job | {"cron": cron}

    def _files_seen(self, request: JobRequest, given: ScheduleSettings) -> str | None:
        return files_signature(request, self._folders) if given.on_change else None

    def _keeping(self, request: JobRequest) -> AbstractContextManager[Connection]:
        def check() -> None:
            for each in request.chain:
                check_stored(each.inputs, self._storage)

        return keeping(self._database, request.dataset_keys, check)


def _clocks(
    connection: Connection, given: ScheduleSettings, old: ScheduleSettings | None = None
) -> dict[str, Any]:
    """The next time and the next deadline, each unless it is already running as it should."""
    at, columns = now(connection), dict[str, Any]()
    if not old or (old.cron, old.timezone) != (given.cron, given.timezone):
        columns["next_at"] = given.cron and next(ticks(given.cron, given.timezone, at), None)
    if not old or (old.deadline, old.timezone) != (given.deadline, given.timezone):
        coming = given.deadline and next(ticks(given.deadline, given.timezone, at), None)
        columns |= {"deadline_at": coming, "deadline_since": at}
    return columns


def _followed_run(connection: Connection, schedule_id: int | None, after: int | None) -> int | None:
    """The latest good run of the schedule to follow, once that is found to make no circle."""
    step = after
    while step is not None:
        if step == schedule_id:
            raise InputError(
                f"after: schedule {schedule_id} would start after itself, and run without end. "
                "Choose a schedule that does not follow it.",
                field="after",
            )
        try:
            step = row_by_id(connection, schedules, step)["after"]
        except NotFound as error:
            raise InputError(f"after: {error} Give the number of one.", field="after") from None
    return runs.latest_good_run(connection, after) if after else None


def _changes(old: Schedule, new: Schedule) -> Iterator[str]:
    if new.settings != old.settings:
        yield new.settings.in_words()
    if new.name != old.name:
        yield f"It was named '{old.name}'."
    if new.priority != old.priority:
        yield f"Its priority is {new.priority}."
    parts = [part for part, value in new.request if value != getattr(old.request, part)]
    if changed := [part for part in parts if part != "name"]:
        yield f"Changed in its job: {', '.join(changed)}."


def _change(
    connection: Connection,
    schedule: Schedule,
    by: str | None,
    action: str,
    detail: str | None = None,
    **columns: Any,
) -> Schedule:
    change_schedule(connection, schedule.id, **columns)
    audit.write(connection, by, action, "schedule", schedule.id, schedule.name, detail)
    return read_schedule(connection, schedule.id)
