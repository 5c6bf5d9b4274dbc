"""Which jobs retention deletes, and what the storage is said to hold."""

from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from obligor_scheduler.maintenance import retention
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.maintenance.retention import apply_retention
from obligor_scheduler.maintenance.usage import usage
from obligor_scheduler.store import ledger, schema
from tests.scheduler.drills import finished
from tests.scheduler.gauges import Feed, coordinating, gauge


@pytest.fixture
def aged(store):
    """Runs 1 to 6 of one schedule, 7 of another, and jobs 8 to 11 of none."""
    first, second = Feed(store, "First"), Feed(store, "Second")
    states = ["succeeded"] * 3 + ["failed", "failed", "queued", "failed"]
    states += ["succeeded", "succeeded", "cancelled", "queued"]
    for job_id, state in enumerate(states, 1):
        if job_id <= 7:
            store.schedules.run_now((first if job_id < 7 else second).id)
        else:
            store.jobs.submit(gauge(store))
        if state != "queued":
            with store.database.writing() as connection:
                ledger.end(
                    connection, job_id, state, result_key="0" if state == "succeeded" else None
                )
                ended_at = datetime.now(UTC) - timedelta(days=29.9 if job_id == 10 else 30.1)
                locked_at = ended_at if job_id in (1, 9) else None
                ledger.change(connection, job_id, ended_at=ended_at, locked_at=locked_at)
    return store


@pytest.mark.parametrize(
    ("runs", "days", "deleted"),
    [(None, None, []), (1, None, [2, 4]), (None, 30, [2, 4, 5, 7, 8]), (2, 30, [2, 8])],
)
def test_what_is_past_keeping_goes(aged, monkeypatch, runs, days, deleted):
    monkeypatch.setattr(retention, "BATCH", 2)
    assert apply_retention(aged, runs, days) == len(deleted)
    assert sorted({*range(1, 12)} - {job.id for job in aged.jobs.find().items}) == deleted
    recorded = aged.audit.find(action="deleted").items
    assert sorted(e.subject_id for e in recorded if e.detail.startswith("By retention")) == deleted


def test_the_storage_is_accounted_for_and_freed(store):
    with coordinating(store):
        jobs = [finished(store, store.jobs.submit(gauge(store, value))) for value in (1, 2, 3)]
    store.locks.lock(jobs[0].id)
    store.jobs.delete(jobs[2].id)
    held = usage(store)
    on_disk = store.storage.files("")
    assert held.total == sum(file.size for file in on_disk if not file.key.startswith("stores"))
    assert min(held.locked, held.uploads, held.jobs, held.unused) > 0
    assert held.unused == clean(store, 0).freed_bytes
    assert {job.id: (job.size, job.locked) for job in held.largest}[2] == (held.jobs, False)

    with store.database.writing() as connection:
        connection.execute(sa.update(schema.jobs).values(ended_at=datetime(2020, 1, 1, tzinfo=UTC)))
    apply_retention(store, None, 1)
    assert usage(store).total == held.locked + held.uploads
