"""Schedules that start on a change or after another, their deadlines, and their edits."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
import sqlalchemy as sa

from obligor_scheduler.errors import Conflict
from obligor_scheduler.intake import watching
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import schema
from obligor_scheduler.store.preparing import Preparer
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.spec import InputSpec
from tests.scheduler.gauges import Feed, gauge, kinds


@pytest.fixture
def wait(monkeypatch):
    """Let seconds pass for those who watch files, and have each server look after every two."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(watching, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def pass_time(seconds, *servers):
        with ThreadPoolExecutor(len(servers)) as pool:
            for _ in range(seconds // 2):
                clock.now += 2
                list(pool.map(lambda server: server.schedules.fire_due(), servers))

    return pass_time


def on_change(service, **settings):
    (folder := service.allowed_folders[0] / "feed").mkdir(parents=True)
    (folder / "first.csv").write_text("value\n1\n")
    request = JobRequest(study="gauge", inputs={"numbers": InputSpec(path="feed")})
    service.schedules.add(request, on_change=True, **settings)
    return folder


def started(service, schedule_id=1):
    return [(run.cause, run.outcome) for run in service.schedules.runs(schedule_id).items[::-1]]


def test_a_feed_of_many_files_starts_one_run_on_two_servers(store, database, wait):
    folder = on_change(store)
    with Service(database, store.storage.url, allowed_folders=store.allowed_folders) as other:
        wait(20, store, other)
        for number in range(20):
            (folder / f"{number}.csv").write_text("value\n2\n")
            if number % 5 == 0:
                wait(12, store, other)
        assert started(store) == []
        wait(20, store, other)
        store.jobs.cancel(1)
        wait(20, store, other)
    assert started(store) == [("change", "submitted")]
    assert len(store.jobs.get(1).job.inputs["numbers"].files) == 21


def test_changes_during_a_run_start_one_more_after_it(service, wait):
    folder = on_change(service, rest="2s")
    for value in (2, 3, 4):
        (folder / "first.csv").write_text(f"value\n{value}\n{'0' * value}\n")
        wait(6, service)
    assert len(started(service)) == 1
    for job_id in (1, 2):
        service.jobs.cancel(job_id)
        wait(6, service)
    assert (started(service), kinds(service)) == ([("change", "submitted")] * 2, [])


def test_files_that_change_while_they_are_read_start_no_run_until_they_rest(
    service, wait, monkeypatch
):
    folder, resolve = on_change(service, rest="2s"), Preparer.prepare

    def resolve_as_the_feed_wakes(*arguments, **named):
        monkeypatch.setattr(Preparer, "prepare", resolve)
        resolved = resolve(*arguments, **named)
        (folder / "third.csv").write_text("value\n3\n")
        return resolved

    monkeypatch.setattr(Preparer, "prepare", resolve_as_the_feed_wakes)
    (folder / "second.csv").write_text("value\n2\n")
    wait(12, service)
    assert len(service.jobs.get(1).job.inputs["numbers"].files) == 3


def test_a_change_while_no_server_ran_is_seen_and_lost_files_are_told_once(service, wait):
    folder = on_change(service, rest="0s")
    (folder / "second.csv").write_text("value\n2\n")
    with Service(allowed_folders=service.allowed_folders) as restarted, Service() as stricter:
        wait(2, restarted)
        service.jobs.cancel(1)
        wait(10, restarted, stricter)
    assert started(service) == [("change", "submitted"), ("change", "refused")]


def test_a_schedule_starts_once_after_each_good_run_of_another(store, database):
    leader = Feed(store, "Leader", max_age="1d")
    fresh = RunResult(data_date=datetime.now(UTC).date())
    leader.succeed(fresh)
    follower = Feed(store, "Follower", cron=None, after=leader.id)
    with Service(database, store.storage.url, allowed_folders=store.allowed_folders) as other:

        def fired():
            with ThreadPoolExecutor(4) as pool:
                list(pool.map(lambda each: each.schedules.fire_due(), [store, other] * 2))
            return len(started(store, follower.id))

        leader.fail()
        leader.succeed(RunResult())
        assert fired() == 0
        busy = leader.succeed(fresh) + 1
        assert fired() == 1
        leader.succeed(fresh)
        leader.succeed(fresh)
        assert fired() == 1
        follower.succeed(job_id=busy)
        assert (fired(), fired()) == (2, 2)
    assert set(started(store, follower.id)) == {("after", "submitted")}
    with pytest.raises(InputError, match="after itself"):
        store.schedules.edit(leader.id, after=follower.id)
    with pytest.raises(Conflict, match="Schedule 2 starts after"):
        store.schedules.remove(leader.id)


def test_a_deadline_alerts_once_unless_a_good_run_came_since_the_last(store):
    feed = Feed(store, deadline="* * * * * *")

    def pass_deadline():
        due = feed.schedule.deadline_at
        time.sleep(max((due - datetime.now(UTC)).total_seconds(), 0))
        for _ in range(2):
            store.schedules.fire_due(due)

    pass_deadline()
    feed.fail()
    assert [trouble.kind for trouble in feed.schedule.troubles] == ["failed", "late"]
    feed.succeed()
    pass_deadline()
    assert kinds(store) == ["late", "failed", "recovered"]
    store.schedules.fire_due(datetime.now(UTC) + timedelta(seconds=30))
    assert kinds(store)[3:] == ["late"]
    assert store.schedules.pause(feed.id).deadline_at is None


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "nothing would start"),
        ({"on_change": True}, "no files to watch"),
        ({"after": 7}, "after: There is no schedule 7"),
        ({"cron": "@daily", "deadline": "soon"}, "deadline: cannot read"),
        ({"cron": "@daily", "max_age": "3"}, "max_age: cannot read '3'"),
        ({"cron": "@daily", "min_coverage": 90}, "Write 0.9"),
        ({"cron": "@daily", "max_ag": "3d"}, "Did you mean 'max_age'"),
    ],
)
def test_settings_that_could_not_work_are_refused(service, settings, words):
    with pytest.raises(InputError, match=words):
        service.schedules.add(gauge(service), **settings)


def test_an_edit_keeps_the_runs_the_limits_and_a_time_that_is_due(service):
    feed = Feed(service, alert_above={"sum": 5}, deadline="@daily")
    feed.succeed()
    with service.database.writing() as connection:
        due = datetime(2020, 1, 1, tzinfo=UTC)
        connection.execute(sa.update(schema.schedules).values(next_at=due))
    doubled = feed.schedule.request.model_copy(update={"options": {"factor": 2}})
    edited = service.schedules.edit(1, request=doubled, name="Twice", deadline=None, by="ada")
    assert (edited.next_at, edited.deadline_at, edited.limits.names) == (due, None, ["sum"])
    assert "Changed in its job: options." in service.audit.find().items[0].detail
    edited = service.schedules.edit(1, cron="30 7 * * *", timezone="Asia/Tokyo")
    assert edited.next_at == edited.next_times[0]
    job = service.jobs.get(feed.start())
    assert (job.name, job.job.options["factor"], len(started(service))) == ("Twice", 2, 2)
