"""No task holds a worker: not after a cancel, a crash or its time limit."""

import signal
import sys
from datetime import timedelta

import psutil
import pytest
from distributed import Client

import obligor
from obligor_scheduler import settings
from obligor_scheduler.engines import dask_engine, dask_task
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.running import dispatcher
from obligor_scheduler.server.coordinator import Coordinator
from tests.scheduler.drills import Stand, request, squares, totals, totals_of
from tests.scheduler.rig import INJECTED, until
from tests.support import OBLIGOR


@pytest.fixture
def engine(request, rig, monkeypatch):
    if request.param == "local":
        monkeypatch.setenv("PYTHONPATH", str(INJECTED))
        monkeypatch.setenv("OBLIGOR_PROCESSES", "1")
        monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(rig.folder))
        return "local"
    rig.worker("worker", address := rig.hub(request.param))
    return address


def hanging(service, folder):
    stand = Stand(folder, "hang")
    job = stand.submit(service, tasks=2)
    until(lambda: stand.counts[1] and [w.running for w in service.health().workers] == [1])
    return stand, job


@pytest.mark.parametrize("engine", ["celery", "dask"], indirect=True)
def test_a_hung_task_ends_with_its_coordinator(service, rig, engine):
    stand = Stand(rig.folder, "hang")
    rig.start("run", *OBLIGOR, "run", stand.job_file(), "--engine", engine)
    until(lambda: stand.counts[1])
    rig.kill("run")
    assert squares(obligor.run(Stand(rig.folder).job_file(), engine=engine)) == totals()


@pytest.mark.parametrize("engine", ["local", "celery"], indirect=True)
def test_cancelling_frees_the_worker_even_if_it_is_frozen(service, rig, engine, monkeypatch):
    monkeypatch.setattr(dask_engine, "STUCK_SECONDS", 6)
    # As if it froze before a heartbeat could report its task.
    monkeypatch.setattr(dask_engine, "tickets_on", lambda member: [])
    with Coordinator(service, engine):
        stand, job = hanging(service, rig.folder)
        psutil.Process(stand.starts[-1][1]).send_signal(signal.SIGSTOP)
        service.jobs.cancel(job.id)
        assert totals_of(service, service.jobs.submit(request(service))) == totals()


@pytest.mark.parametrize("engine", ["local", "celery"], indirect=True)
def test_a_task_past_its_time_limit_is_stopped_and_tried_again(service, rig, engine, monkeypatch):
    coordinator = Coordinator(service, engine)
    with coordinator:
        stand, job = hanging(service, rig.folder)
        stand.lift("hang")
        with monkeypatch.context() as patch:  # Only now, as a new worker is slow to load.
            patch.setattr(coordinator._dispatcher, "_limit", 0.5)
            [attempt] = until(lambda: service.jobs.attempts(job.id, failed_only=True).items)
        assert "ran past the time limit" in attempt.error
        assert totals_of(service, job) == totals(2)
    assert stand.counts == {0: 1, 1: 2}


def test_a_local_run_that_hangs_ends_with_the_reason(rig):
    stand = Stand(rig.folder, "hang")
    script = (
        "import sys; from obligor.cli import main; "
        "from obligor_scheduler.running import active_job as job; "
        "from obligor_scheduler.engines import threads; "
        "job.RETRY_SECONDS = (0,); threads.GRACE_SECONDS = threads.UNWIND_SECONDS = 0; main()"
    )
    ran = rig.start(
        "run",
        sys.executable,
        "-c",
        script,
        "run",
        stand.job_file(tasks=2),
        OBLIGOR_TASK_TIMEOUT="1",
    )
    assert ran.wait(60) == 1
    assert "failed 2 times. It ran past the time limit of 1 s" in rig.log("run")


def test_a_job_behind_a_long_task_says_so(service, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatcher, "PATIENCE", timedelta(0))
    stand = Stand(tmp_path, "gate")
    with Coordinator(service, ThreadEngine(1)):
        long = stand.submit(service, tasks=2)
        until(lambda: stand.counts[1])
        behind = service.jobs.submit(request(service))
        until(lambda: service.jobs.get(behind.id).state == "running")
        until(
            lambda: service.jobs.get(behind.id).waiting == "The workers are busy with other jobs."
        )
        until(lambda: service.jobs.get(long.id).waiting is None)
        stand.lift("gate")
        assert totals_of(service, behind) == totals()


def test_a_dask_thread_with_no_nanny_is_interrupted(service, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_task, "GRACE_SECONDS", 0)
    quiet = {"dashboard_address": "127.0.0.1:0", "host": "127.0.0.1", "protocol": "tcp"}
    one = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "set_as_default": False}
    stand = Stand(tmp_path, "gate")
    with Client(**one, **quiet) as client, Coordinator(service, client):
        job = stand.submit(service, tasks=2)
        until(lambda: stand.counts[1])
        service.jobs.cancel(job.id)
        assert totals_of(service, service.jobs.submit(request(service))) == totals()


@pytest.mark.parametrize("given", ["-1", "1h", "1,5", "nan", "٣"])
def test_a_time_limit_is_a_number_of_seconds(monkeypatch, given):
    monkeypatch.setenv("OBLIGOR_TASK_TIMEOUT", given)
    with pytest.raises(obligor.InputError, match="Give seconds, or 0 for no limit"):
        settings.task_seconds()
