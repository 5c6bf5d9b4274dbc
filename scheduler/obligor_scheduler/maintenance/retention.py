"""Deleting the jobs that the operator does not want kept."""

import logging
from datetime import timedelta

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.records import UNFINISHED
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger
from obligor_scheduler.store.database import now
from obligor_scheduler.store.dependencies import is_unneeded
from obligor_scheduler.store.runs import HAS_JOB, IS_GOOD
from obligor_scheduler.store.schema import deliveries, jobs, schedule_runs
from obligor_workers.reports.formats import plural

BATCH = 100
LOCAL_RUNS_SECONDS = 24 * 3600
"""What `obligor run` used within this time is spared, as by `obligor clean`."""

log = logging.getLogger(__name__)


def apply_retention(service: Service, keep_runs: int | None, keep_days: int | None) -> int:
    """Delete the jobs that are past keeping, free their files, and return how many there were.

    A schedule's runs go by `keep_runs` if that is given, and all other jobs by `keep_days`. A
    locked job stays, and so do each schedule's last good run and its last result, and any job
    whose tables a stored job or a schedule reads, or that is still being delivered.
    """
    deleted = 0
    while True:
        with service.database.writing() as connection:
            expired = _expired(connection, keep_runs, keep_days)
            for job_id, rule in expired:
                ledger.delete(connection, job_id, None, f"By retention: {rule}.")
        if not expired:
            break
        deleted += len(expired)
    if deleted:
        freed = clean(service, LOCAL_RUNS_SECONDS).freed_bytes
        log.info("Retention deleted %s and freed %s bytes.", plural(deleted, "job"), f"{freed:,}")
    return deleted


def _expired(
    connection: Connection, keep_runs: int | None, keep_days: int | None
) -> list[tuple[int, str]]:
    is_run, has_ended = jobs.c.schedule_id.is_not(None), jobs.c.state.not_in(UNFINISHED)
    rules: dict[str, sa.ColumnElement[bool]] = {}
    if keep_runs is not None:
        age = sa.func.row_number().over(partition_by=jobs.c.schedule_id, order_by=jobs.c.id.desc())
        runs = sa.select(jobs.c.id, age.label("age")).where(is_run, has_ended).subquery()
        is_old = jobs.c.id.in_(sa.select(runs.c.id).where(runs.c.age > keep_runs))
        rules[f"a schedule keeps its last {plural(keep_runs, 'run')}"] = is_old
        rules["the run that needed its tables is gone"] = jobs.c.feeds_schedule
    if keep_days is not None:
        is_overdue = jobs.c.ended_at < now(connection) - timedelta(days=keep_days)
        rule = f"jobs are kept for {plural(keep_days, 'day')}"
        rules[rule] = (
            is_overdue if keep_runs is None else is_overdue & ~is_run & ~jobs.c.feeds_schedule
        )
    good = sa.select(sa.func.max(schedule_runs.c.job_id)).where(IS_GOOD, HAS_JOB)
    last_good = good.group_by(schedule_runs.c.schedule_id)
    succeeded = sa.select(sa.func.max(jobs.c.id)).where(is_run, jobs.c.state == "succeeded")
    last_result = succeeded.group_by(jobs.c.schedule_id).correlate(None)
    free = sa.select(jobs.c.id).where(
        has_ended,
        jobs.c.locked_at.is_(None),
        jobs.c.id.not_in(sa.union(last_good, last_result)),
        is_unneeded(connection),
        ~sa.exists().where(
            deliveries.c.job_id == jobs.c.id, deliveries.c.next_attempt_at.is_not(None)
        ),
    )
    return [
        (job_id, rule)
        for rule, applies in rules.items()
        for job_id in connection.scalars(free.where(applies).order_by(jobs.c.id).limit(BATCH))
    ]
