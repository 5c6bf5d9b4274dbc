"""What is to be delivered for each job, and how far it has got.

A delivery is written down with its job, and falls due in the transaction that ends the job. A
server holds it under a short lease while it sends, so another takes over if that one dies.
"""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.records import AlertKind, DeliveryStatus
from obligor_scheduler.store import alerts, ledger
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.outbox import STALE, pause_after
from obligor_scheduler.store.queries import as_record, row_by_id, storable
from obligor_scheduler.store.schema import deliveries, jobs
from obligor_workers.base.passwords import masked
from obligor_workers.jobs.deliveries import Delivery

LEASE = timedelta(seconds=15)


@dataclass(frozen=True)
class Attempt:
    id: int
    holder: str
    job_id: int
    target: Delivery
    identifier: str
    alerts: tuple[str, ...]
    reached: set[str]
    """The recipients who have it already. Sending adds to them."""


class Deliveries:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_job(self, job_id: int) -> list[DeliveryStatus]:
        with self._database.reading() as connection:
            row_by_id(connection, jobs, job_id)
            return [as_record(DeliveryStatus, row) for row in _of_job(connection, job_id)]

    def send_again(
        self, job_id: int, number: int | None = None, *, by: str | None = None
    ) -> list[DeliveryStatus]:
        """Make one delivery due now. By default: those that failed or, if none did, them all."""
        with self._database.writing() as connection:
            if row_by_id(connection, jobs, job_id)["state"] != "succeeded":
                raise Conflict(f"Job {job_id} has no result to deliver.")
            rows = [row for row in _of_job(connection, job_id) if number in (None, row["number"])]
            if not rows:
                raise NotFound(f"Job {job_id} has no delivery{f' {number}' if number else ''}.")
            at = now(connection)
            for row in [row for row in rows if row["state"] == "failed"] or rows:
                if row["holder"] and row["next_attempt_at"] > at:
                    continue  # It is being sent at this moment.
                anew = {} if row["state"] == "failed" else {"reached": [], "failures": 0}
                due = {"state": "pending", "due_at": at, "next_attempt_at": at, "error": None}
                _change(connection, row["id"], **due, **anew)
                ledger.act(connection, job_id, by, "resent", f"To {row['place']}.")
        return self.of_job(job_id)

    def take(self) -> Attempt | None:
        """The next delivery that is due, which the caller is to send and then `settle`."""
        with self._database.reading() as connection:
            if not _next(connection):
                return None
        with self._database.writing() as connection:
            if not (row := _next(connection)):
                return None
            holder = uuid.uuid4().hex
            _change(connection, row["id"], holder=holder, next_attempt_at=now(connection) + LEASE)
        return Attempt(
            id=row["id"],
            holder=holder,
            job_id=row["job_id"],
            target=Delivery(**row["target"]),
            identifier=row["identifier"],
            alerts=tuple(row["alerts"]),
            reached=set(row["reached"]),
        )

    def renew(self, attempt: Attempt) -> None:
        with self._database.writing() as connection:
            if _held(connection, attempt):
                until, reached = now(connection) + LEASE, sorted(attempt.reached)
                _change(connection, attempt.id, next_attempt_at=until, reached=reached)

    def settle(self, attempt: Attempt, error: str | None) -> None:
        """Record how an attempt went, unless another server has taken the delivery over."""
        with self._database.writing() as connection:
            if row := _held(connection, attempt):
                _change(connection, attempt.id, holder=None, reached=sorted(attempt.reached))
                if error:
                    _record_failure(connection, row, storable(masked(error)))
                else:
                    _record_success(connection, row, attempt.target)


def _record_failure(connection: Connection, row: sa.RowMapping, error: str) -> None:
    at, failures = now(connection), row["failures"] + 1
    again = at + pause_after(failures) if at - row["due_at"] < STALE else None
    failed = {"state": "failed", "error": error, "failures": failures}
    _change(connection, row["id"], **failed, next_attempt_at=again)
    if failures == 1 or not again:
        plan = "It will be tried again." if again else "It is given up, until it is sent again."
        _tell(connection, row, "undelivered", f"failed. {error} {plan}")


def _record_success(connection: Connection, row: sa.RowMapping, target: Delivery) -> None:
    done = {"error": None, "next_attempt_at": None}
    _change(connection, row["id"], **done, state="delivered", delivered_at=now(connection))
    _tell(connection, row, "delivered", "is made.")
    if not target.replaces:
        return
    # If an older result were still to arrive, it would replace this one.
    older = sa.select(deliveries).where(
        deliveries.c.place == row["place"],
        deliveries.c.job_id < row["job_id"],
        deliveries.c.state.in_(("waiting", "pending", "failed")),
    )
    for other in connection.execute(older).mappings().all():
        if Delivery(**other["target"]).replaces:
            _change(connection, other["id"], **done, state="superseded", holder=None)
            _tell(connection, other, "delivered", f"gives way to that of job {row['job_id']}.")


def _tell(connection: Connection, row: sa.RowMapping, kind: AlertKind, news: str) -> None:
    """Write the news into the job's history, and raise an alert if it is or follows a failure."""
    job, text = row_by_id(connection, jobs, row["job_id"]), f"The delivery to {row['place']} {news}"
    ledger.note(connection, job["id"], kind, text)
    if kind == "undelivered" or row["failures"]:
        what = "a delivery failed" if kind == "undelivered" else "a failed delivery is made good"
        about = {"job_id": job["id"], "schedule_id": job["schedule_id"]}
        alerts.add(connection, kind, f"{job['name']} (job {job['id']}): {what}", text, **about)


def _of_job(connection: Connection, job_id: int) -> Sequence[sa.RowMapping]:
    query = sa.select(deliveries).where(deliveries.c.job_id == job_id).order_by(deliveries.c.number)
    return connection.execute(query).mappings().all()


def _next(connection: Connection) -> sa.RowMapping | None:
    at, other = now(connection), deliveries.alias()
    in_use = sa.select(other.c.place).where(
        other.c.holder.is_not(None), other.c.next_attempt_at > at
    )
    due = sa.select(deliveries).where(
        deliveries.c.next_attempt_at <= at, deliveries.c.place.not_in(in_use)
    )
    return connection.execute(due.order_by(deliveries.c.id).limit(1)).mappings().first()


def _held(connection: Connection, attempt: Attempt) -> sa.RowMapping | None:
    query = sa.select(deliveries).filter_by(id=attempt.id, holder=attempt.holder)
    return connection.execute(query).mappings().first()


def _change(connection: Connection, delivery_id: int, **columns: Any) -> None:
    connection.execute(sa.update(deliveries).where(deliveries.c.id == delivery_id).values(columns))
