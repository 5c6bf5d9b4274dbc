from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.errors import NotFound
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import schema
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.spec import InputSpec
from tests.scheduler.drills import NUMBERS, request, totals, totals_of
from tests.scheduler.rig import until

DAY = timedelta(days=1)


def on_folder(store, tmp_path):
    (tmp_path / "allowed" / "a.csv").write_bytes(NUMBERS)
    drill = JobRequest(study="drill", inputs={"numbers": InputSpec(path="*.csv")})
    return store.schedules.add(drill, cron="0 6 * * *", name="Daily", created_by="ada", priority=2)


def make_due(store, at):
    with store.database.writing() as connection:
        connection.execute(sa.update(schema.schedules).values(next_at=at))


def runs(store, schedule):
    return store.schedules.runs(schedule.id).items[::-1]


def test_a_tick_fires_once_among_racing_coordinators(store, database):
    schedule = store.schedules.add(request(store), cron="@daily")
    store.schedules.fire_due(schedule.next_at - timedelta(seconds=1))
    assert runs(store, schedule) == []
    with Service(database, store.storage.url) as other, ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda each: each.schedules.fire_due(schedule.next_at), [store, other] * 6))
    assert [(run.due_at, run.job_state) for run in runs(store, schedule)] == [
        (schedule.next_at, "queued")
    ]
    assert store.jobs.find().total == 1
    assert store.schedules.get(schedule.id).next_at == schedule.next_at + DAY


@pytest.mark.parametrize(
    ("cron", "eve", "hours"),
    [
        ("30 2 * * *", datetime(2027, 3, 27, 1, 30, tzinfo=UTC), [0, 23.5, 47]),
        ("30 2 * * *", datetime(2027, 10, 30, 0, 30, tzinfo=UTC), [0, 24, 49]),
    ],
)
def test_a_daily_schedule_fires_daily_as_the_clocks_change(store, cron, eve, hours):
    schedule = store.schedules.add(request(store), cron=cron, timezone="Europe/Berlin")
    make_due(store, eve)
    for step in range(4 * 52):
        store.schedules.fire_due(eve + timedelta(minutes=15 * step))
    assert [(run.due_at - eve) / timedelta(hours=1) for run in runs(store, schedule)] == hours


def test_a_run_by_the_clock_is_its_owners_but_not_their_deed(store):
    store.schedules.add(request(store), cron="@daily", created_by="ada")
    store.schedules.fire_due(store.schedules.get(1).next_at)
    (entry,) = store.audit.find(search="SUBMIT").items
    assert (entry.actor, store.jobs.get(entry.subject_id).submitted_by) == (None, "ada")


def test_missed_times_make_one_run_and_an_overlap_none(store):
    schedule = store.schedules.add(request(store), cron="@daily")
    store.schedules.fire_due(schedule.next_at + 3.5 * DAY)
    store.schedules.fire_due(schedule.next_at + 4 * DAY)
    late, overlapping = runs(store, schedule)
    assert (late.outcome, late.due_at) == ("submitted", schedule.next_at + 3 * DAY)
    assert late.note.endswith("stands for: 3.")
    assert (overlapping.outcome, overlapping.note) == ("skipped", "Job 1 had not finished.")
    assert store.jobs.find().total == 1


def test_each_run_reads_its_paths_afresh(store, tmp_path):
    schedule = on_folder(store, tmp_path)
    first = store.schedules.run_now(schedule.id, by="bo")
    store.jobs.cancel(first.id)
    (tmp_path / "allowed" / "b.csv").write_text("value\n4\n")
    store.schedules.fire_due(schedule.next_at)
    second, first = (store.jobs.get(j.id) for j in store.jobs.find(schedule_id=schedule.id).items)
    assert [len(job.job.inputs["numbers"].files) for job in (first, second)] == [1, 2]
    assert (second.name, second.submitted_by, second.priority) == ("Daily", "ada", 2)
    assert [run.manual for run in runs(store, schedule)] == [True, False]


def test_each_run_is_held_to_the_allowed_folders(store, database, tmp_path):
    schedule = on_folder(store, tmp_path)
    (tmp_path / "private.csv").write_bytes(NUMBERS)
    (tmp_path / "allowed" / "link.csv").symlink_to(tmp_path / "private.csv")
    store.schedules.fire_due(schedule.next_at)
    with pytest.raises(InputError, match="outside the folders"):
        store.schedules.run_now(schedule.id)
    (tmp_path / "allowed" / "link.csv").unlink()
    with Service(database, store.storage.url) as stricter:
        stricter.schedules.fire_due(schedule.next_at + DAY)
    store.schedules.fire_due(schedule.next_at + 2 * DAY)
    linked, by_hand, closed, fixed = runs(store, schedule)
    assert (by_hand.outcome, by_hand.manual) == ("refused", True)
    assert (linked.outcome, closed.outcome, fixed.outcome) == ("refused", "refused", "submitted")
    assert "outside the folders" in linked.note


def test_a_pause_is_not_made_up_and_removal_leaves_the_jobs(store):
    schedule = store.schedules.add(request(store), cron="@yearly")
    make_due(store, schedule.next_at - 800 * DAY)
    assert store.schedules.pause(schedule.id).paused
    store.schedules.fire_due()
    assert store.schedules.resume(schedule.id) == schedule
    assert runs(store, schedule) == []
    job = store.schedules.run_now(schedule.id)
    store.schedules.remove(schedule.id)
    assert (store.schedules.all(), store.jobs.get(job.id).schedule_id) == ([], None)
    with pytest.raises(NotFound, match="no schedule"):
        store.schedules.pause(schedule.id)


def test_a_schedule_that_could_never_run_is_refused(service):
    unsplittable = request(service).model_copy(update={"partitions": 0})
    for drill in (request(service, colour="red"), unsplittable):
        with pytest.raises(InputError):
            service.schedules.add(drill, cron="@daily")


def test_a_coordinator_fires_what_fell_due_while_none_ran(service):
    schedule = service.schedules.add(request(service), cron="@yearly")
    make_due(service, schedule.next_at.replace(year=2020))
    with Coordinator(service, ThreadEngine(1)):
        [job] = until(lambda: service.jobs.find().items)
        assert totals_of(service, job) == totals()
