"""Reading and changing the row of a schedule, inside a transaction."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.records import Schedule
from obligor_scheduler.store.queries import as_record, row_by_id
from obligor_scheduler.store.schema import schedules


def as_schedule(row: sa.RowMapping) -> Schedule:
    return as_record(Schedule, row, request_json=row["request"], cron=row["cron"] or None)


def read_schedule(connection: Connection, schedule_id: int) -> Schedule:
    return as_schedule(row_by_id(connection, schedules, schedule_id))


def change_schedule(connection: Connection, schedule_id: int, **columns: Any) -> None:
    connection.execute(sa.update(schedules).where(schedules.c.id == schedule_id).values(columns))
