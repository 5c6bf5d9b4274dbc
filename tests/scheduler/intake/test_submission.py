"""Submitting beside a slow storage, a cleaner and broken schedules."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from datetime import timedelta

import pytest
import sqlalchemy as sa

from obligor_scheduler.errors import Unavailable
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.maintenance.usage import usage
from obligor_scheduler.store import firing, ledger, removals, schema
from obligor_scheduler.store.preparing import Preparer
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.base.storage import FolderStorage, Storage
from tests.scheduler.drills import finished
from tests.scheduler.gauges import Feed, coordinating, gauge
from tests.scheduler.rig import until


def outcomes(service, feed):
    return [run.outcome for run in service.schedules.runs(feed.id).items]


def test_no_writer_waits_for_the_storage(service, tmp_path, monkeypatch):
    """At each call of the storage, the store must let another writer in."""
    called, blocked = set(), []

    def watched(method):
        def call(*arguments, **options):
            called.add(method.__name__)
            with closing(sqlite3.connect(tmp_path / "home" / "jobs.sqlite", timeout=20)) as other:
                try:
                    other.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError:
                    blocked.append(method.__name__)
            return method(*arguments, **options)

        return call

    for name in Storage.__abstractmethods__:
        monkeypatch.setattr(FolderStorage, name, watched(getattr(FolderStorage, name)))
    service.schedules.add(gauge(service), cron="@yearly")
    Feed(service).tick()
    with coordinating(service):
        job = finished(service, service.jobs.submit(gauge(service, 7)))
        service.locks.lock(job.id)
        rerun = finished(service, service.locks.rerun(job.id))
    service.locks.compare_reruns()
    service.jobs.delete(rerun.id)
    usage(service)
    clean(service, 0)
    assert blocked == []
    assert {"publish", "size", "remove", "files"} <= called


def test_a_submission_waits_for_the_removal_of_its_file_and_then_misses_it(store):
    request = gauge(store)
    store.datasets.remove(1)
    with ThreadPoolExecutor() as pool:
        with removals.removing(store.database, request.dataset_keys) as (key,):
            submitting = pool.submit(store.jobs.submit, request)
            store.jobs.submit(gauge(store, 7))
            assert not wait([submitting], 0.3).done
            store.storage.remove(key)
        with pytest.raises(InputError, match="Upload it again"):
            submitting.result()


def test_a_removal_between_the_look_and_the_transaction_is_noticed(store, monkeypatch):
    request, look = gauge(store), ledger.check_stored
    store.datasets.remove(1)

    def look_and_lose(*arguments):
        look(*arguments)
        assert clean(store, 0).freed_bytes

    monkeypatch.setattr(ledger, "check_stored", look_and_lose)
    with pytest.raises(InputError, match="Upload it again"):
        store.jobs.submit(request)


def test_a_dead_cleaner_holds_its_files_no_longer_than_its_lease(store):
    request = gauge(store)
    with store.database.writing() as connection:
        ends_at = removals.now(connection) + timedelta(seconds=0.3)
        posted = {"storage_keys": list(request.dataset_keys), "ends_at": ends_at}
        connection.execute(sa.insert(schema.removals), posted)
    assert store.jobs.submit(request).submitted_at > ends_at


def test_one_schedules_failure_is_its_own(store, monkeypatch):
    garbled, zoneless, unstorable, stuck, sound = (Feed(store, name) for name in "abcde")
    with store.database.writing() as connection:
        for feed, damage in ((garbled, {"request": "{"}), (zoneless, {"timezone": "Atlantis"})):
            own = schema.schedules.c.id == feed.id
            connection.execute(sa.update(schema.schedules).where(own).values(damage))
    freed, resolve, accept = threading.Event(), Preparer.prepare, ledger.accept

    def hang(preparer, request):
        assert request.name != "d" or freed.wait(120)
        return resolve(preparer, request)

    def drop(connection, plan, *others, **columns):
        if plan.job.name == "c":
            raise Unavailable("The store closed the connection.")
        return accept(connection, plan, *others, **columns)

    monkeypatch.setattr(Preparer, "prepare", hang)
    monkeypatch.setattr(firing, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(ledger, "accept", drop)
    due = store.schedules.get(sound.id).next_at
    store.schedules.start_due(due)
    until(lambda: all(outcomes(store, feed) for feed in (garbled, zoneless, unstorable, sound)))
    assert (outcomes(store, stuck), outcomes(store, sound)) == ([], ["submitted"])
    freed.set()
    store.schedules.fire_due(due)
    feeds = garbled, zoneless, unstorable, stuck
    assert [outcomes(store, feed) for feed in feeds] == [["refused"]] * 3 + [["submitted"]]
    assert store.schedules.get(zoneless.id).paused
    assert store.counts().alerts["refused"] == 3


def test_a_run_whose_files_never_come_is_refused_in_the_end(service, monkeypatch):
    feed, freed = Feed(service), threading.Event()
    monkeypatch.setattr(Preparer, "prepare", lambda *arguments: freed.wait(120))
    monkeypatch.setattr(firing, "STUCK_SECONDS", 0)
    for _ in range(2):
        service.schedules.start_due(service.schedules.get(feed.id).next_at)
    freed.set()
    assert "did not end" in service.alerts.find().items[0].text


def test_a_run_is_not_lost_to_one_failure_of_the_store(service, monkeypatch):
    feed, accept = Feed(service), ledger.accept

    def drop_once(*arguments, **columns):
        monkeypatch.setattr(ledger, "accept", accept)
        raise Unavailable("The store closed the connection.")

    monkeypatch.setattr(firing, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(ledger, "accept", drop_once)
    feed.tick()
    assert outcomes(service, feed) == ["submitted"]


def test_a_job_keeps_its_headline_numbers_or_its_remedies(store):
    with coordinating(store):
        good, bad = (finished(store, store.jobs.submit(gauge(store, n))) for n in (6, -6))
    assert good.headline == store.jobs.result(good.id).manifest["headline"]
    assert (store.jobs.find().items[1].headline["sum"]["value"], bad.headline) == (6, {})
    assert bad.problems[0].remedies == (Remedy("Change the sign", "factor", -1),)
    assert store.jobs.retry(bad.id).problems == []


def test_a_schedule_runs_its_sweep(service):
    schedule = service.schedules.add(gauge(service, sweep={"factor": [1, 2]}), cron="@yearly")
    with coordinating(service):
        job = finished(service, service.schedules.run_now(schedule.id))
    assert service.jobs.result(job.id).table("sweep")["value"].to_list() == [6, 12]
