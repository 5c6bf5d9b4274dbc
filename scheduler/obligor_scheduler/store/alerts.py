"""What is worth telling the operator. An alert is written in the transaction of its cause."""

from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.limits import Breach, Headlines, Limits, value_of
from obligor_scheduler.records import AlertKind
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.overview import health
from obligor_scheduler.store.queries import count, row_by_id, storable
from obligor_scheduler.store.schema import alerts, jobs, schedules, stall
from obligor_workers.base.passwords import masked
from obligor_workers.reports.formats import estimate, plural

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


def run_went_wrong(
    connection: Connection, schedule_id: int, kind: AlertKind, why: str, job_id: int | None = None
) -> None:
    schedule = row_by_id(connection, schedules, schedule_id)
    _change(connection, schedule, failing_since=schedule["failing_since"] or now(connection))
    news = "a run failed" if kind == "failed" else f"a run was {kind}"
    _about(connection, schedule, job_id, kind, news, why)


def job_ended(connection: Connection, job_id: int) -> None:
    job = row_by_id(connection, jobs, job_id)
    if job["schedule_id"] is None or job["state"] == "cancelled":
        return
    if job["state"] == "failed":
        why = f"Job {job_id} failed. {job['error']}"
        run_went_wrong(connection, job["schedule_id"], "failed", why, job_id)
        return
    later = jobs.c.schedule_id == job["schedule_id"], jobs.c.id > job_id
    if count(connection, jobs, *later, jobs.c.state.in_(("succeeded", "failed"))):
        return  # An old run that was retried says nothing of how things stand now.
    schedule = row_by_id(connection, schedules, job["schedule_id"])
    if since := schedule["failing_since"]:
        text = f"Job {job_id} succeeded. Runs had gone wrong since {since:%Y-%m-%d %H:%M} UTC."
        _about(connection, schedule, job_id, "recovered", "a run succeeded again", text)
    limits = Limits(**schedule["limits"])
    before, breaches = schedule["breaches"], limits.breaches(job["headline"])
    for name in before | breaches:
        if before.get(name) != (breach := breaches.get(name)):
            news, text = _crossing(name, breach, job["headline"], limits)
            kind: AlertKind = "limit_crossed" if breach else "limit_cleared"
            _about(connection, schedule, job_id, kind, news, f"Job {job_id}: {text}")
    _change(connection, schedule, failing_since=None, breaches=breaches)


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


def _crossing(
    name: str, breach: Breach | None, headline: Headlines, limits: Limits
) -> tuple[str, str]:
    value, (lowest, highest) = value_of(headline, name), limits.on(name)
    if value is None:
        return f"{name} has no value", f"{name} has no value, so its limit could not be checked."
    number = headline[name]
    shown, note = estimate(number)
    standing = f"{number['label']} ({name}) is {shown}" + (f" ({note})" if note else "")
    if breach is None:
        return f"{name} is back within its limits", f"{standing}."
    limit = highest if breach == "above" else lowest
    # A value just past its limit may round to the same text.
    return f"{name} is {breach} its limit", f"{standing}: {value:.6g} is {breach} {limit:.6g}."


def _about(
    connection: Connection,
    schedule: sa.RowMapping,
    job_id: int | None,
    kind: AlertKind,
    news: str,
    text: str,
) -> None:
    title = f"{schedule['name']} (schedule {schedule['id']}): {news}"
    add(connection, kind, title, text, schedule_id=schedule["id"], job_id=job_id)


def _change(connection: Connection, schedule: sa.RowMapping, **columns: Any) -> None:
    connection.execute(sa.update(schedules).where(schedules.c.id == schedule["id"]).values(columns))
