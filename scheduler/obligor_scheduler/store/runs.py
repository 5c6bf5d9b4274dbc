"""The record of each schedule's runs, and how they ended."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.standing import Run
from obligor_scheduler.store.queries import as_record, has_id
from obligor_scheduler.store.schema import schedule_runs

HAS_ENDED = schedule_runs.c.ended_at.is_not(None)
HAS_RESULT = schedule_runs.c.result.is_not(None)
IS_GOOD = HAS_RESULT & schedule_runs.c.troubles.is_(None)
IS_SKIPPED = schedule_runs.c.outcome == "skipped"
HAS_JOB = schedule_runs.c.job_id.is_not(None)


def newest_row(
    connection: Connection, schedule_id: int, *conditions: sa.ColumnElement[bool]
) -> sa.RowMapping | None:
    own = has_id(schedule_runs.c.schedule_id, schedule_id)
    query = sa.select(schedule_runs).where(own, *conditions).order_by(schedule_runs.c.id.desc())
    return connection.execute(query.limit(1)).mappings().first()


def newest_ended(
    connection: Connection, schedule_id: int, condition: sa.ColumnElement[bool]
) -> Run | None:
    row = newest_row(connection, schedule_id, HAS_ENDED, condition)
    return as_record(Run, row) if row else None


def newest_id(
    schedule_id: sa.ColumnElement[int], *conditions: sa.ColumnElement[bool]
) -> sa.ScalarSelect[int]:
    """The id of a schedule's newest such run, for use in a query about many schedules."""
    query = sa.select(schedule_runs.c.id).where(schedule_runs.c.schedule_id == schedule_id)
    newest = query.where(*conditions).order_by(schedule_runs.c.id.desc()).limit(1)
    return newest.correlate_except(schedule_runs).scalar_subquery()


def latest_good_run(connection: Connection, schedule_id: int) -> int | None:
    """The id of a schedule's newest good run, whether or not its job is still stored."""
    row = newest_row(connection, schedule_id, IS_GOOD)
    return row["id"] if row else None


def latest_good_job(connection: Connection, schedule_id: int) -> int | None:
    """The newest stored job that succeeded on data that were neither stale nor incomplete."""
    row = newest_row(connection, schedule_id, IS_GOOD, HAS_JOB)
    return row["job_id"] if row else None


def change_run(connection: Connection, run_id: int, **columns: Any) -> None:
    connection.execute(sa.update(schedule_runs).where(schedule_runs.c.id == run_id).values(columns))
