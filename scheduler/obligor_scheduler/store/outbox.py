"""Which alerts each recipient has had. It gets them in order, from one server at a time."""

from collections.abc import Mapping
from datetime import timedelta

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.records import Alert, Destination, Page
from obligor_scheduler.store import audit
from obligor_scheduler.store.alerts import add, watch_workers
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import as_record, count, has_id, page, storable
from obligor_scheduler.store.schema import alerts, destinations, jobs, schedules

SENDING = timedelta(seconds=60)
"""How long a server has a destination to itself. If it dies, another sends the alert after that."""
FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=2), timedelta(minutes=5)
STALE = timedelta(days=3)
"""An alert that could not be sent in this time is given up."""
FORGOTTEN = timedelta(seconds=30)
"""A destination that no server has named for this long is no longer shown."""
ALERTS = sa.select(
    alerts,
    sa.exists().where(jobs.c.id == alerts.c.job_id).label("has_job"),
    sa.exists().where(schedules.c.id == alerts.c.schedule_id).label("has_schedule"),
)


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, *, limit: int = 50, offset: int = 0) -> Page[Alert]:
        """The alerts, the newest first, whether or not there is anywhere to send them."""
        query = ALERTS.order_by(alerts.c.id.desc())
        with self._database.reading() as connection:
            return page(connection, Alert, query, limit, offset)

    def get(self, alert_id: int) -> Alert | None:
        with self._database.reading() as connection:
            row = connection.execute(ALERTS.where(has_id(alerts.c.id, alert_id))).mappings().first()
            return as_record(Alert, row) if row else None

    def watch_workers(self, patience: timedelta) -> None:
        watch_workers(self._database, patience)

    def add_test(self, *, by: str | None = None) -> Alert:
        with self._database.writing() as connection:
            text = f"{by or 'Someone'} asked for it, to see that alerts arrive."
            alert_id = add(connection, "test", "A test alert", text)
            audit.write(connection, by, "sent", "alert", alert_id, "A test alert")
            row = connection.execute(ALERTS.where(alerts.c.id == alert_id)).mappings()
            return as_record(Alert, row.one())

    def destinations(self) -> list[Destination]:
        with self._database.reading() as connection:
            named = sa.select(destinations).where(
                destinations.c.seen_at > now(connection) - FORGOTTEN
            )
            rows = connection.execute(named.order_by(destinations.c.label)).mappings().all()
            return [
                as_record(
                    Destination, row, unsent=count(connection, alerts, _unsent(connection, row))
                )
                for row in rows
            ]

    def register(self, labels: Mapping[str, str], *, alone: bool = False) -> None:
        """Say that a server sends to these. A new one gets the alerts that no other has had.

        A server that starts says so `alone`. That hides the destinations of its earlier life at
        once, and those of any other live server until it next registers them.
        """
        with self._database.writing() as connection:
            at = now(connection)
            if alone:
                connection.execute(sa.update(destinations).values(seen_at=at - FORGOTTEN))
            sent = connection.scalar(sa.select(sa.func.max(destinations.c.last_alert_id))) or 0
            for key, label in labels.items():
                if not _change(connection, key, label=label, seen_at=at):
                    fresh = {"last_alert_id": sent, "failures": 0, "not_before": at, "seen_at": at}
                    connection.execute(
                        sa.insert(destinations), {"key": key, "label": label, **fresh}
                    )

    def take(self, key: str) -> Alert | None:
        """The destination's next alert, which the caller is to send and then `settle`."""
        with self._database.reading() as connection:
            if not _next(connection, key):
                return None
        with self._database.writing() as connection:
            if alert := _next(connection, key):
                _change(connection, key, not_before=now(connection) + SENDING)
            return alert

    def settle(self, key: str, alert: Alert, error: str | None) -> None:
        with self._database.writing() as connection:
            at, known = now(connection), _destination(connection, key)
            if error is None:
                sent = max(alert.id, known["last_alert_id"])
                _change(connection, key, last_alert_id=sent, failures=0, error=None, not_before=at)
                return
            failed = {"failures": known["failures"] + 1, "error": storable(error)}
            _change(connection, key, **failed, not_before=at + pause_after(known["failures"] + 1))


def pause_after(failures: int) -> timedelta:
    return min(FIRST_PAUSE * 2 ** min(failures - 1, 20), LONGEST_PAUSE)


def _destination(connection: Connection, key: str) -> sa.RowMapping:
    query = sa.select(destinations).where(destinations.c.key == key)
    return connection.execute(query).mappings().one()


def _unsent(connection: Connection, destination: sa.RowMapping) -> sa.ColumnElement[bool]:
    return (alerts.c.id > destination["last_alert_id"]) & (alerts.c.at > now(connection) - STALE)


def _next(connection: Connection, key: str) -> Alert | None:
    destination = _destination(connection, key)
    if destination["not_before"] > now(connection):
        return None
    query = ALERTS.where(_unsent(connection, destination)).order_by(alerts.c.id).limit(1)
    row = connection.execute(query).mappings().first()
    return as_record(Alert, row) if row else None


def _change(connection: Connection, key: str, **columns: object) -> bool:
    update = sa.update(destinations).where(destinations.c.key == key).values(columns)
    return bool(connection.execute(update).rowcount)
