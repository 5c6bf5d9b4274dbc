"""What users do with schedules."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.cron import next_times, ticks
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.submission import (
    JobRequest,
    check_name,
    check_priority,
    check_request,
    check_stored,
)
from obligor_scheduler.records import Page, Schedule, ScheduleRun, State
from obligor_scheduler.store import audit
from obligor_scheduler.store.database import now
from obligor_scheduler.store.firing import Firing
from obligor_scheduler.store.queries import as_record, page, row_by_id
from obligor_scheduler.store.removals import keeping
from obligor_scheduler.store.schema import jobs, schedule_runs, schedules
from obligor_workers.studies import load_study

NO_LIMITS = Limits()


class Schedules(Firing):
    def add(
        self,
        request: JobRequest,
        *,
        cron: str,
        timezone: str = "UTC",
        name: str | None = None,
        priority: int = 0,
        limits: Limits = NO_LIMITS,
        created_by: str | None = None,
    ) -> Schedule:
        name = name or request.name or load_study(request.study).title
        for text in (name, request.name or name):
            check_name(text)
        check_priority(priority)
        check_request(request, self._folders)
        limits.check(request.study)
        with keeping(
            self._database,
            request.dataset_keys,
            lambda: check_stored(request.inputs, self._storage),
        ) as connection:
            at = now(connection)
            insert = sa.insert(schedules).values(
                name=name,
                cron=" ".join(cron.split()),
                timezone=timezone,
                priority=priority,
                created_by=created_by,
                created_at=at,
                next_at=next_times(cron, timezone, 1, at)[0],
                request=request.model_dump_json(),
                limits=limits.model_dump(),
            )
            added = _schedule(connection.execute(insert.returning(schedules)).mappings().one())
            detail = f"At '{added.cron}' in {timezone}. {_in_words(limits)}"
            audit.write(connection, created_by, "created", "schedule", added.id, name, detail)
            return added

    def get(self, schedule_id: int) -> Schedule:
        with self._database.reading() as connection:
            return _read(connection, schedule_id)

    def all(self) -> list[Schedule]:
        """Oldest first."""
        with self._database.reading() as connection:
            return all_schedules(connection)

    def runs(
        self, schedule_id: int, *, job_state: State | None = None, limit: int = 50, offset: int = 0
    ) -> Page[ScheduleRun]:
        """Newest first."""
        query = (
            sa.select(schedule_runs, jobs.c.state.label("job_state"), jobs.c.headline)
            .select_from(schedule_runs.outerjoin(jobs))
            .where(schedule_runs.c.schedule_id == schedule_id)
            .order_by(schedule_runs.c.id.desc())
        )
        if job_state:
            query = query.where(jobs.c.state == job_state)
        with self._database.reading() as connection:
            row_by_id(connection, schedules, schedule_id)
            return page(connection, ScheduleRun, query, limit, offset)

    def pause(self, schedule_id: int, *, by: str | None = None) -> Schedule:
        with self._database.writing() as connection:
            schedule = _read(connection, schedule_id)
            if schedule.paused:
                return schedule
            return _change(connection, schedule, by, "paused", next_at=None)

    def resume(self, schedule_id: int, *, by: str | None = None) -> Schedule:
        """From the next time on. Those that passed in the pause are not made up."""
        with self._database.writing() as connection:
            schedule = _read(connection, schedule_id)
            if not schedule.paused:
                return schedule
            coming = ticks(schedule.cron, schedule.timezone, now(connection))
            return _change(connection, schedule, by, "resumed", next_at=next(coming, None))

    def set_limits(self, schedule_id: int, limits: Limits, *, by: str | None = None) -> Schedule:
        """In place of those that it had. A changed limit is judged afresh at the next run."""
        limits.check(self.get(schedule_id).request.study)
        with self._database.writing() as connection:
            schedule = _read(connection, schedule_id)
            standing = {
                name: breach
                for name, breach in schedule.breaches.items()
                if limits.on(name) == schedule.limits.on(name)
            }
            columns = {"limits": limits.model_dump(), "breaches": standing}
            return _change(connection, schedule, by, "changed", _in_words(limits), **columns)

    def remove(self, schedule_id: int, *, by: str | None = None) -> None:
        """Its jobs stay."""
        with self._database.writing() as connection:
            name = row_by_id(connection, schedules, schedule_id)["name"]
            connection.execute(sa.delete(schedules).where(schedules.c.id == schedule_id))
            audit.write(connection, by, "deleted", "schedule", schedule_id, name)


def all_schedules(connection: Connection) -> list[Schedule]:
    query = sa.select(schedules).order_by(schedules.c.id)
    return [_schedule(row) for row in connection.execute(query).mappings()]


def _read(connection: Connection, schedule_id: int) -> Schedule:
    return _schedule(row_by_id(connection, schedules, schedule_id))


def _schedule(row: sa.RowMapping) -> Schedule:
    return as_record(Schedule, row, request=JobRequest.model_validate_json(row["request"]))


def _change(
    connection: Connection,
    schedule: Schedule,
    by: str | None,
    action: str,
    detail: str | None = None,
    **columns: Any,
) -> Schedule:
    connection.execute(sa.update(schedules).where(schedules.c.id == schedule.id).values(columns))
    audit.write(connection, by, action, "schedule", schedule.id, schedule.name, detail)
    return _read(connection, schedule.id)


def _in_words(limits: Limits) -> str:
    each = [
        f"{name} {side.removeprefix('alert_')} {value:g}"
        for side, values in limits
        for name, value in values.items()
    ]
    return f"Limits: {', '.join(each) or 'none'}."
