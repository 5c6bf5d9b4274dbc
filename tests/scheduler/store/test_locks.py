"""The audit log, locks and reruns."""

from types import SimpleNamespace

import polars as pl
import pytest
import sqlalchemy as sa

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.reproduction import reproduction
from obligor_scheduler.store import schema
from obligor_workers.base.errors import InputError
from tests.scheduler.drills import finished
from tests.scheduler.gauges import coordinating, gauge

NAN = float("nan")


def test_the_audit_log_has_every_deed_and_outlives_its_subject(store):
    store.tokens.create("bo", "analyst", by="root")
    job = store.jobs.submit(gauge(store, name="June"), submitted_by="ada")
    for deed in (store.jobs.cancel, store.jobs.retry, store.jobs.cancel, store.jobs.delete):
        deed(job.id, by="bo")
    schedule = store.schedules.add(gauge(store), cron="@daily", created_by="ada")
    store.schedules.set_limits(schedule.id, Limits(alert_above={"sum": 9}), by="ada")
    for deed in ("pause", "resume", "run_now", "remove"):
        getattr(store.schedules, deed)(schedule.id, by="bo")
    store.datasets.remove(1, by="ada")
    store.tokens.revoke("bo", by="root")
    with pytest.raises(InputError):
        store.jobs.submit(gauge(store, name=" "), submitted_by="ada")
    entries = [e for e in store.audit.find().items[::-1] if e.action != "uploaded"]
    assert [f"{e.actor} {e.action} {e.subject}" for e in entries] == [
        "root created token",
        "ada submitted job",
        "bo cancelled job",
        "bo retried job",
        "bo cancelled job",
        "bo deleted job",
        "ada created schedule",
        "ada changed schedule",
        "bo paused schedule",
        "bo resumed schedule",
        "bo submitted job",
        "bo deleted schedule",
        "ada deleted dataset",
        "root revoked token",
    ]
    about = store.audit.find(subject="job", subject_id=job.id, actor="bo")
    assert (about.total, {entry.name for entry in about.items}) == (4, {"June"})


def test_the_database_itself_refuses_to_change_the_audit_log(store):
    store.tokens.create("ada")
    for change in (sa.update(schema.audit_log).values(actor="bo"), sa.delete(schema.audit_log)):
        refusal = pytest.raises(sa.exc.IntegrityError, match="only ever added to")
        with refusal, store.database.writing() as connection:
            connection.execute(change)
    assert store.audit.find().total == 1


def test_a_locked_result_and_its_inputs_stay(store):
    job = store.jobs.submit(gauge(store))
    with pytest.raises(Conflict, match="has no result"):
        store.locks.lock(job.id)
    with coordinating(store):
        finished(store, job)
    with pytest.raises(Conflict, match="Lock it first"):
        store.locks.rerun(job.id)
    assert store.locks.lock(job.id, by="ada", reason="Filed.") == store.locks.lock(job.id, by="bo")
    store.datasets.remove(1)
    with pytest.raises(Conflict, match="is locked"):
        store.jobs.delete(job.id)
    assert clean(store, 0).freed_bytes == 0
    assert [found.locked_by for found in store.jobs.find(locked=True).items] == ["ada"]
    assert store.jobs.events(job.id)[-1].text == "Locked by ada. Filed."
    store.locks.unlock(job.id)
    store.jobs.delete(job.id)
    assert clean(store, 0).freed_bytes > 0


def test_a_rerun_computes_afresh_and_says_what_came_out(store, monkeypatch):
    with coordinating(store):
        job = finished(store, store.jobs.submit(gauge(store)))
        store.locks.lock(job.id)
        same = finished(store, store.locks.rerun(job.id, by="bo"))
        monkeypatch.setenv("GAUGE_DRIFT", "1e-9")
        other = finished(store, store.locks.rerun(job.id))
    assert not any(stage.reused for stage in same.stages)
    store.locks.compare_reruns()
    assert store.audit.find(action="compared").total == 2
    assert store.jobs.result(job.id).table("totals")["sum"].to_list() == [6]
    store.locks.unlock(job.id)
    store.jobs.delete(job.id)
    assert store.locks.reproduction(same.id).same
    found = store.locks.reproduction(other.id)
    assert (found.same, found.statement) == (False, "Of 2 tables, 1 differs from job 1's: totals.")
    assert found.differences == {"totals": "Columns that changed: sum (1 row, by up to 1e-09)."}
    with pytest.raises(NotFound, match="not a rerun"):
        store.locks.reproduction(store.jobs.submit(gauge(store)).id)


def result(version="1", **tables):
    manifest = {"tables": tables, "versions": {"numpy": version}}
    return SimpleNamespace(manifest=manifest, table=lambda name: pl.DataFrame(tables[name]))


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ({"x": [1.0, NAN, None], "y": ["a", "b", "c"]}, ""),
        ({"x": [1.0, None, NAN], "y": ["a", "b", "c"]}, "changed: x (2 rows)"),
        ({"x": [1 + 2**-52, NAN, None], "y": ["a", "b", "c"]}, "by up to 2.2e-16"),
        ({"x": [1.0, NAN, None], "y": ["b", "a", "c"]}, "changed: y (2 rows)"),
        ({"x": [1, 2, 3], "y": ["a", "b", "c"]}, "another type"),
        ({"x": [1.0, NAN, None], "z": [1, 2, 3]}, "went: y. Columns that came: z. The others"),
        ({"x": [1.0], "y": ["a"]}, "had 3 rows and now has 1"),
    ],
)
def test_every_kind_of_difference_is_found(after, words):
    found = reproduction(
        1, result(t={"x": [1.0, NAN, None], "y": ["a", "b", "c"]}), result(t=after)
    )
    assert found.same == (not words)
    assert words in found.differences.get("t", "")


def test_a_statement_names_lost_and_new_tables_and_changed_versions():
    found = reproduction(1, result(old={"x": [1]}), result("2", new={"x": [1]}))
    assert list(found.differences) == ["old", "new"]
    assert found.statement.endswith("Versions have changed: numpy 1 to 2.")
