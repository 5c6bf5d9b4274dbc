"""What is worth telling the operator. An alert is written in the transaction of its cause."""

from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.records import AlertKind
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.overview import health
from obligor_scheduler.store.queries import count, storable
from obligor_scheduler.store.schema import alerts, stall
from obligor_workers.base.passwords import masked
from obligor_workers.reports.formats import plural

LONGEST_TEXT = 1500
"""Within what chat services take."""


def add(connection: Connection, kind: AlertKind, title: str, text: str, **about: Any) -> int:
    text = storable(masked(text))
    insert = sa.insert(alerts).values(
        at=now(connection),
        kind=kind,
        title=" ".join(masked(title).split()),
        text=text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…",
        **about,
    )
    return connection.execute(insert.returning(alerts.c.id)).scalar_one()


def watch_workers(database: Database, patience: timedelta) -> None:
    """Alert once when jobs have had no worker for longer than `patience`, and when that ends."""
    with database.reading() as connection:
        present = health(connection)
        if not (present.problem and present.queued + present.running) and not count(
            connection, stall
        ):
            return
    with database.writing() as connection:
        present, at = health(connection), now(connection)
        known = connection.execute(sa.select(stall)).first()
        waiting = present.queued + present.running
        if not (present.problem and waiting):
            connection.execute(sa.delete(stall))
            if known and known.alerted:
                text = (
                    "The jobs that waited have ended." if present.problem else "A worker is back."
                )
                add(connection, "resumed", "Jobs no longer wait for a worker", text)
        elif not known:
            connection.execute(sa.insert(stall), {"since": at, "alerted": False})
        elif not known.alerted and at - known.since >= patience:
            connection.execute(sa.update(stall).values(alerted=True))
            text = (
                f"No task could run since {known.since:%Y-%m-%d %H:%M} UTC, with "
                f"{plural(waiting, 'job')} waiting. {present.problem}"
            )
            add(connection, "stalled", "Jobs wait with no worker", text)
