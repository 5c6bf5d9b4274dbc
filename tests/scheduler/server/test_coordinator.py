"""The coordinator's rules, on both databases, with tasks in threads."""

from contextlib import contextmanager

import psycopg
import pytest
import sqlalchemy as sa

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.errors import Conflict, Unavailable
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import leases, schema
from obligor_workers.base.errors import StorageError
from obligor_workers.jobs.task_runner import Outcome
from tests.scheduler.drills import Stand, finished, request, totals, totals_of
from tests.scheduler.rig import until


@contextmanager
def coordinating(service, *gated, threads=1):
    with Coordinator(service, ThreadEngine(threads)):
        try:
            yield
        finally:
            for stand in gated:
                (stand.folder / "gate").unlink(missing_ok=True)


def test_a_job_leaves_an_account_of_itself(store):
    job = store.jobs.submit(request(store), submitted_by="ada")
    assert "No coordinator is running" in store.jobs.get(job.id).waiting
    with coordinating(store):
        assert totals_of(store, job) == totals()
        assert [worker.slots for worker in store.health().workers] == [1]
    job = store.jobs.get(job.id)
    assert job.submitted_at <= job.started_at <= job.ended_at
    assert (job.waiting, job.error, job.failed_attempts) == (None, None, 0)
    assert all(stage.done == stage.total and not stage.running for stage in job.stages)
    assert store.jobs.attempts(job.id).total == sum(stage.total for stage in job.stages)
    assert [e.kind for e in store.jobs.events(job.id)] == ["submitted", "started", "succeeded"]
    assert store.health().coordinators == []
    with pytest.raises(Conflict, match="has succeeded"):
        store.jobs.cancel(job.id)
    store.storage.remove("outputs")
    with pytest.raises(StorageError, match="not in the storage"):
        store.jobs.result(job.id)


def test_a_later_option_repeats_no_earlier_task(service, tmp_path):
    stand = Stand(tmp_path)
    together = [stand.submit(service, factor=factor) for factor in (1, 2)]
    with coordinating(service, threads=2):
        assert [totals_of(service, job) for job in together] == [totals(), totals(factor=2)]
        later = stand.submit(service, factor=3)
        assert totals_of(service, later) == totals(factor=3)
    assert stand.counts == dict.fromkeys(range(4), 1)
    reused = {stage.name: stage.reused for stage in service.jobs.get(later.id).stages}
    assert (reused["square"], reused["total"]) == (4, 0)


def test_a_fault_of_the_input_is_not_tried_again(store, tmp_path):
    stand = Stand(tmp_path, "bad input")
    with coordinating(store):
        job = finished(store, stand.submit(store, tasks=2))
        assert (job.state, job.fault, job.error_field) == ("failed", "input", "inputs.numbers")
        assert job.error == "The drill refuses these numbers."
        assert stand.counts == {0: 1, 1: 1}
        stand.lift("bad input")
        assert store.jobs.retry(job.id).error is None
        assert totals_of(store, job) == totals(2)
    assert stand.counts == {0: 1, 1: 2}


def test_a_defect_keeps_its_traceback_with_the_attempt(service, tmp_path):
    with coordinating(service):
        job = finished(service, Stand(tmp_path, "defect").submit(service, tasks=2))
    assert job.fault == "defect"
    assert job.error.endswith("Please report it. ZeroDivisionError: drilled")
    [attempt] = service.jobs.attempts(job.id, failed_only=True).items
    assert "Traceback" in attempt.error


def test_a_full_disk_fails_that_job_alone(store, tmp_path, quick_retries):
    stand = Stand(tmp_path, "full disk")
    with coordinating(store):
        doomed, other = stand.submit(store, tasks=2), store.jobs.submit(request(store))
        assert totals_of(store, other) == totals()
        doomed = finished(store, doomed)
    assert (doomed.state, doomed.fault, doomed.failed_attempts) == ("failed", "machinery", 4)
    assert "square/1 failed 4 times. The disk is full" in doomed.error
    assert store.storage.names("drafts") == []


def test_a_fault_that_meets_every_task_does_not_race_through_them(service, tmp_path):
    stand = Stand(tmp_path, "full disk")
    with coordinating(service):
        stand.submit(service, tasks=500)
        until(lambda: stand.counts[1] > 1)
        assert set(stand.counts) <= {0, 1, 2}


def test_a_task_whose_output_is_stored_is_done_whatever_the_engine_says(service):
    class Forgetful(ThreadEngine):
        def poll(self, timeout):
            return dict.fromkeys(super().poll(timeout), Outcome(fault="machinery", error="Lost."))

    with Coordinator(service, Forgetful(1)):
        job = finished(service, service.jobs.submit(request(service)))
    assert (job.state, job.failed_attempts) == ("succeeded", 0)


def test_faults_are_counted_across_coordinators(store, tmp_path):
    stand = Stand(tmp_path, "full disk")
    job = stand.submit(store, tasks=2)
    while not store.jobs.get(job.id).finished:
        before = store.jobs.get(job.id).failed_attempts
        with coordinating(store):
            until(lambda before=before: store.jobs.get(job.id).failed_attempts > before)
    failed = store.jobs.attempts(job.id, failed_only=True).items
    assert [attempt.number for attempt in failed] == [4, 3, 2, 1]


def test_a_cancelled_job_stops_and_can_go_on(store, tmp_path):
    stand = Stand(tmp_path, "gate")
    with coordinating(store, stand):
        job = stand.submit(store, tasks=20)
        until(lambda: stand.counts[1])
        with pytest.raises(Conflict, match="Cancel it first"):
            store.jobs.delete(job.id)
        assert store.jobs.cancel(job.id).state == "cancelled"
        other = store.jobs.submit(request(store))
        until(lambda: store.jobs.get(other.id).state == "running")
        stand.lift("gate")
        assert totals_of(store, other) == totals()
        assert (store.jobs.get(job.id).state, stand.counts) == ("cancelled", {0: 1, 1: 1})
        store.jobs.retry(job.id)
        assert totals_of(store, job) == totals(20)
    assert set(stand.counts.values()) == {1}


def test_a_large_job_does_not_starve_a_small_one(service, tmp_path):
    stand = Stand(tmp_path)
    with coordinating(service):
        large = stand.submit(service, tasks=5000, seconds=0.02)
        until(lambda: service.jobs.get(large.id).seconds_left)
        assert totals_of(service, service.jobs.submit(request(service))) == totals()
        assert len(stand.starts) < 500


def test_a_higher_priority_goes_first_even_past_a_full_house(service, tmp_path, monkeypatch):
    monkeypatch.setattr(leases, "MAX_JOBS", 1)
    first, second, urgent = Stand(tmp_path, "gate"), Stand(tmp_path), Stand(tmp_path)
    with coordinating(service, first):
        running, queued = first.submit(service, tasks=300, seconds=0.01), second.submit(service)
        until(lambda: first.counts[1] and service.jobs.get(running.id).state == "running")
        assert service.jobs.get(queued.id).waiting == "It is number 1 in the queue."
        rushed = urgent.submit(service, priority=5, tasks=60)
        assert service.jobs.get(queued.id).waiting == "It is number 2 in the queue."
        first.lift("gate")
        until(lambda: urgent.starts)
        before = len(first.starts)
        until(lambda: len(urgent.starts) == 60)
        assert len(first.starts) - before < 30
        assert totals_of(service, rushed) == totals(60)
        assert not second.starts


def test_two_coordinators_never_share_a_job(store, tmp_path, monkeypatch):
    monkeypatch.setattr(leases, "MAX_JOBS", 2)
    stands = [Stand(tmp_path, "gate") for _ in range(6)]
    with coordinating(store, *stands), coordinating(store, *stands):
        jobs = [stand.submit(store) for stand in stands]
        held = sa.select(sa.func.count(schema.jobs.c.coordinator.distinct()))

        def holders():
            with store.database.reading() as connection:
                return connection.scalar(held)

        until(lambda: holders() == 2)
        for stand in stands:
            stand.lift("gate")
        assert [totals_of(store, job) for job in jobs] == [totals()] * 6
    assert all(stand.counts == dict.fromkeys(range(4), 1) for stand in stands)


def test_a_job_that_cannot_be_planned_fails_alone(service):
    broken, sound = (service.jobs.submit(request(service)) for _ in range(2))
    renamed = sa.func.replace(schema.jobs.c.job, '"drill"', '"retired"')
    with service.database.writing() as connection:
        connection.execute(sa.update(schema.jobs).filter_by(id=broken.id).values(job=renamed))
    with coordinating(service):
        assert "There is no study 'retired'" in finished(service, broken).error
        assert totals_of(service, sound) == totals()


def test_work_goes_on_while_the_store_is_away(new_postgres, tmp_path):
    url, stand = new_postgres(), Stand(tmp_path, "gate")
    server, _, name = url.rpartition("/")
    with (
        psycopg.connect(f"{server}/postgres", autocommit=True) as admin,
        Service(url, str(tmp_path / "storage")) as service,
        coordinating(service, stand),
    ):
        job = stand.submit(service)
        until(lambda: stand.counts[1])
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        sessions = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s"
        admin.execute(sessions, [name])
        with pytest.raises(Unavailable, match="Cannot use the job store"):
            service.jobs.get(job.id)
        stand.lift("gate")
        until(lambda: stand.counts[3])
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        assert totals_of(service, job) == totals()
    assert set(stand.counts.values()) == {1}
