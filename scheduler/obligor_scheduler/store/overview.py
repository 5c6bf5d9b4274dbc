"""The state of the whole installation, as any process can read it from the store."""

from datetime import timedelta
from typing import get_args

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.engines.health import CoordinatorHealth, EngineHealth, Health
from obligor_scheduler.records import STATES, UNFINISHED, AlertKind, Counts
from obligor_scheduler.store.database import now
from obligor_scheduler.store.dependencies import needed_jobs
from obligor_scheduler.store.queries import as_record, count
from obligor_scheduler.store.schema import (
    alerts,
    attempts,
    coordinators,
    datasets,
    jobs,
    schedules,
    stages,
    stall,
)
from obligor_workers.reports.formats import listing

LEASE = timedelta(seconds=15)
"""A coordinator that is silent for this long loses its jobs."""


def health(connection: Connection) -> Health:
    alive = sa.select(coordinators).where(coordinators.c.seen_at >= now(connection) - LEASE)
    return Health(
        coordinators=[
            as_record(
                CoordinatorHealth, row, engine=EngineHealth.model_validate_json(row["engine"])
            )
            for row in connection.execute(alive.order_by(coordinators.c.name)).mappings()
        ],
        queued=count(connection, jobs, jobs.c.state == "queued"),
        running=count(connection, jobs, jobs.c.state == "running"),
    )


def why_waiting(connection: Connection, job: sa.RowMapping) -> str | None:
    if job["state"] not in UNFINISHED:
        return None
    present = health(connection)
    if present.problem:
        return present.problem
    if job["coordinator"] and job["coordinator"] not in {c.name for c in present.coordinators}:
        return "The server that ran it has stopped, and another is about to take over."
    if job["waiting"] or job["state"] == "running":
        return job["waiting"]
    if job["awaiting"]:
        needed = needed_jobs(connection, job["id"]).values()
        names = [f"job {each['id']}" for each in needed if each["state"] in UNFINISHED]
        return (
            f"It needs the tables of {listing(names)}." if names else "Its inputs are being copied."
        )
    earlier = (jobs.c.priority == job["priority"]) & (jobs.c.id < job["id"])
    ahead = jobs.c.state == "queued", (jobs.c.priority > job["priority"]) | earlier
    return f"It is number {count(connection, jobs, *ahead) + 1} in the queue."


def counts(connection: Connection) -> Counts:
    by_state = connection.execute(sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state))
    jobs_in = dict.fromkeys(STATES, 0) | {row[0]: row[1] for row in by_state}
    running = sa.select(sa.func.sum(stages.c.running)).join(jobs).where(jobs.c.state == "running")
    oldest = connection.scalar(
        sa.select(sa.func.min(jobs.c.queued_at)).where(jobs.c.state == "queued")
    )
    stalled = connection.scalar(sa.select(stall.c.since))
    by_kind = connection.execute(sa.select(alerts.c.kind, sa.func.count()).group_by(alerts.c.kind))
    return Counts(
        jobs=jobs_in,
        running_tasks=connection.scalar(running) or 0,
        failed_attempts=count(connection, attempts, attempts.c.fault.is_not(None)),
        oldest_queued_seconds=(now(connection) - oldest).total_seconds() if oldest else 0,
        schedules=count(connection, schedules),
        datasets=count(connection, datasets),
        dataset_bytes=connection.scalar(sa.select(sa.func.sum(datasets.c.size))) or 0,
        locked_jobs=count(connection, jobs, jobs.c.locked_at.is_not(None)),
        stalled_seconds=(now(connection) - stalled).total_seconds() if stalled else 0,
        alerts=dict.fromkeys(get_args(AlertKind), 0) | {row[0]: row[1] for row in by_kind},
    )
