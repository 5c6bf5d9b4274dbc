"""Stored jobs that read the tables of other jobs."""

import pytest

from obligor_scheduler.errors import Conflict
from obligor_scheduler.intake.submission import EarlierJob, JobRequest
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.maintenance.retention import apply_retention
from obligor_scheduler.store.chains import advance_chains
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import ReadSettings
from tests.databases import only
from tests.scheduler.drills import Stand, finished, request, totals
from tests.scheduler.gauges import coordinating
from tests.scheduler.rig import until

SQUARES = {"table": "totals", "columns": {"value": "square"}}


def summing(**source):
    return JobRequest(study="gauge", inputs={"numbers": InputSpec(**SQUARES | source)})


def summing_after(earlier):
    settings = ReadSettings(columns=SQUARES["columns"])
    given = EarlierJob(job=earlier, table="totals", settings=settings)
    return JobRequest(study="gauge", inputs={"numbers": given})


def sum_of(service, job):
    ended = finished(service, job)
    assert ended.state == "succeeded", ended.error
    return ended.headline["sum"]["value"]


def test_a_job_waits_for_the_one_that_it_needs_across_a_restart(store, tmp_path):
    stand = Stand(tmp_path, "gate")
    first = stand.submit(store)
    second = store.jobs.submit(summing(job=first.id), priority=5)
    with coordinating(store):
        until(lambda: len(stand.starts) > 1)
        assert store.jobs.get(second.id).waiting == f"It needs the tables of job {first.id}."
        store.jobs.cancel(second.id)
        stand.lift("gate")
        finished(store, first)
    store.jobs.retry(second.id)
    clean(store, 0)
    with coordinating(store):
        assert sum_of(store, second) == sum(totals())
        # Once the first has its result, a job gets the table as it is submitted.
        third = store.jobs.submit(summing(job=first.id))
        assert store.jobs.get(third.id).job == store.jobs.get(second.id).job
    origin = store.jobs.result(second.id).manifest["inputs"]["numbers"]["origin"]
    assert (origin["job"], origin["table"], origin["made_by"]["study"]) == (1, "totals", "drill")


def test_a_failure_passes_down_the_chain_and_a_retry_goes_up_it(service, tmp_path):
    stand = Stand(tmp_path, "bad input")
    last = service.jobs.submit(summing_after(request(service, stand=str(stand.folder))))
    with coordinating(service):
        failed = finished(service, last)
        assert (failed.fault, failed.error_field) == ("input", "inputs.numbers")
        assert "Job 1, which this job needs, failed: The drill refuses" in failed.error
        stand.lift("bad input")
        service.jobs.retry(last.id)
        assert sum_of(service, last) == sum(totals())


def test_a_job_fails_if_the_one_that_it_needs_is_cancelled(service):
    last = service.jobs.submit(summing_after(request(service)))
    service.jobs.cancel(1)
    advance_chains(service.database, service.storage)
    assert service.jobs.get(last.id).error.endswith("Job 1, which this job needs, was cancelled.")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"job": 9}, "There is no job 9"),
        ({"job": 10**30}, "There is no job"),
        ({"job": "job.toml"}, "opens no job file"),
        ({"job": 1, "table": "total"}, "Did you mean 'totals'"),
        ({"schedule": 9}, "There is no schedule 9"),
        ({"schedule": 1}, "no good run yet"),
    ],
)
def test_a_source_that_is_not_there_is_refused(service, source, message):
    service.jobs.submit(request(service))
    service.schedules.add(request(service), cron="@yearly")
    with pytest.raises(InputError, match=rf"inputs\.numbers: .*{message}"):
        service.jobs.submit(summing(**source))
    assert service.jobs.find().total == 1


def test_a_chain_is_accepted_whole_or_not_at_all(service):
    unnamed = summing_after(request(service)).model_copy(update={"name": " "})
    with pytest.raises(InputError, match="name"):
        service.jobs.submit(unnamed)
    assert service.jobs.find().total == 0


def test_a_lock_keeps_the_chain_and_a_rerun_repeats_it(store, tmp_path, monkeypatch):
    stand = Stand(tmp_path)
    middle = summing_after(request(store, stand=str(stand.folder)))
    sums = ReadSettings(columns={"value": "sum"})
    inputs = {"numbers": EarlierJob(job=middle, table="totals", settings=sums)}
    last = store.jobs.submit(JobRequest(study="gauge", inputs=inputs))
    with coordinating(store):
        assert sum_of(store, last) == sum(totals())
        store.locks.lock(last.id)
        with pytest.raises(Conflict, match="read by job 2"):
            store.jobs.delete(1)
        assert apply_retention(store, None, 0) == 0
        clean(store, 0)

        same = store.locks.rerun(last.id)
        finished(store, same)
        assert set(stand.counts.values()) == {2}
        assert [job.rerun_of for job in store.jobs.find(limit=3).items] == [3, 2, 1]
        assert store.locks.reproduction(same.id).same

        monkeypatch.setenv("GAUGE_DRIFT", "1")
        drifted = store.locks.rerun(last.id)
        finished(store, drifted)
        assert set(store.locks.reproduction(drifted.id).differences) == {"totals", "job 2: totals"}
    store.locks.unlock(last.id)
    assert apply_retention(store, None, 0) == 9


def test_a_schedule_runs_its_whole_chain_and_another_job_reads_its_latest_run(service):
    schedule = service.schedules.add(summing_after(request(service)), cron="@yearly")
    sums = {"schedule": schedule.id, "columns": {"value": "sum"}}
    with coordinating(service):
        runs = [finished(service, service.schedules.run_now(schedule.id)).id for _ in range(3)]
        reader = service.jobs.submit(summing(**sums))
        assert sum_of(service, reader) == sum(totals())
        finished(service, service.schedules.run_now(schedule.id))
    origin = service.jobs.get(reader.id).job.inputs["numbers"].origin
    assert (runs, origin.job, origin.schedule) == ([2, 4, 6], 6, schedule.id)
    apply_retention(service, 1, None)
    assert [job.id for job in service.jobs.find().items] == [9, 8, 7, 6, 5]


def test_a_job_that_a_schedule_names_stays(service):
    with coordinating(service):
        first = finished(service, service.jobs.submit(request(service)))
    service.schedules.add(summing(job=first.id), cron="@yearly")
    assert apply_retention(service, None, 0) == 0
    with pytest.raises(Conflict, match="read by schedule 1"):
        service.jobs.delete(first.id)


@only("sqlite")
def test_a_query_is_run_once_for_a_job_and_again_for_each_scheduled_run(
    service, warehouse, monkeypatch
):
    warehouse.run("create table t (value real)", "insert into t values (1), (2)")
    given = InputSpec(connection="warehouse", table="t")
    query = JobRequest(study="gauge", inputs={"numbers": given})
    job, schedule = service.jobs.submit(query), service.schedules.add(query, cron="@yearly")
    warehouse.run("insert into t values (4)")
    with coordinating(service):
        assert sum_of(service, job) == 3
        assert sum_of(service, service.schedules.run_now(schedule.id)) == 7
        service.locks.lock(job.id)
        assert sum_of(service, service.locks.rerun(job.id)) == 3
    monkeypatch.setenv("OBLIGOR_ADMIN_ONLY", "warehouse")
    with pytest.raises(InputError, match="Only admins"):
        service.schedules.run_now(schedule.id)
