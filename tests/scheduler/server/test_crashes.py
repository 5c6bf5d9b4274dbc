"""SIGKILL in mid-job, under default settings. Each test waits out real timeouts."""

import os
import signal
import time

import pytest

from obligor_scheduler.engines.celery_engine import SILENT_SECONDS
from obligor_scheduler.engines.celery_protocol import NOTICE_SECONDS
from obligor_scheduler.server.service import Service
from tests.scheduler.drills import Stand, finished, request, totals, totals_of
from tests.scheduler.rig import PASSWORD, is_alive, until

RESUME_SECONDS = 60


def held_at_gate(service, rig, slots=1):
    """A job whose first task is done, and whose next ones fill the workers."""
    stand = Stand(rig.folder, "gate")
    job = stand.submit(service)
    until(lambda: sum(part > 0 for part in stand.counts) == slots)
    return stand, job


def assert_resumes(service, stand, job):
    stand.lift("gate")
    until(lambda: service.jobs.get(job.id).finished, RESUME_SECONDS)
    assert totals_of(service, job) == totals()
    assert stand.counts[0] == 1, "a finished task was repeated"


@pytest.mark.parametrize(("kind", "outage"), [("celery", "is down"), ("dask", "does not answer")])
def test_a_job_outlives_a_workers_child_and_the_hub(service, rig, kind, outage):
    engine = rig.hub(kind)
    rig.server("server", engine)
    rig.worker("worker", engine)

    stand, job = held_at_gate(service, rig)
    os.kill(stand.starts[-1][1], signal.SIGKILL)
    assert_resumes(service, stand, job)

    stand, job = held_at_gate(service, rig)
    rig.kill("hub")
    waiting = until(lambda: outage in (why := service.jobs.get(job.id).waiting or "") and why)
    rig.revive("hub")
    assert_resumes(service, stand, job)

    assert f"job={job.id} task=square/3 ended" in rig.log("worker")
    shown = waiting, service.health(), service.jobs.events(job.id), rig.log("server")
    assert PASSWORD not in str(shown) + rig.log("worker")


@pytest.mark.parametrize("kind", ["celery", "dask"])
def test_a_dead_worker_is_told_from_a_slow_one(service, rig, kind):
    engine = rig.hub(kind)
    rig.server("server", engine)
    workers = {name: rig.worker(name, engine) for name in ("doomed", "slow")}
    until(lambda: len(service.health().workers) == 2)
    stand, job = held_at_gate(service, rig, slots=2)
    until(lambda: [worker.running for worker in service.health().workers] == [1, 1])
    children = {child.pid for child in workers["slow"].children()}
    [slow_part] = [part for part, pid in stand.starts if part and pid in children]

    killed_at = time.monotonic()
    rig.kill("doomed")
    rig.revive("doomed")
    if kind == "celery":
        [attempt] = until(lambda: service.jobs.attempts(job.id, failed_only=True).items)
        assert "The worker died" in attempt.error
        # A task that no heartbeat has listed yet is missed sooner. The slow one must outlast both.
        until(lambda: time.monotonic() - killed_at > NOTICE_SECONDS + SILENT_SECONDS)
    assert_resumes(service, stand, job)
    assert time.monotonic() - killed_at < RESUME_SECONDS
    assert stand.counts[slow_part] == 1


def test_a_job_outlives_its_server_and_the_embedded_engine(service, rig):
    server = rig.server("server", "local")
    stand, job = held_at_gate(service, rig)
    family = server.children(recursive=True)
    server.kill()
    until(lambda: not any(map(is_alive, family)), 20)
    rig.kill("server")
    rig.revive("server")
    assert_resumes(service, stand, job)
    assert "resumed" in [event.kind for event in service.jobs.events(job.id)]


def test_a_second_coordinator_takes_over_from_a_frozen_one(rig, new_postgres):
    rig.environment["OBLIGOR_DATABASE"] = database = new_postgres()
    engine = rig.hub("celery")
    rig.worker("worker", engine)
    first = rig.server("first", engine)
    with Service(database, str(rig.folder / "home" / "storage")) as service:
        stand, job = held_at_gate(service, rig)
        rig.server("second", engine)
        first.suspend()
        assert_resumes(service, stand, job)
        first.resume()
        until(lambda: f"job={job.id} was cancelled or handed on" in rig.log("first"))
        kinds = [event.kind for event in service.jobs.events(job.id)]
    assert (kinds.count("resumed"), kinds.count("succeeded")) == (1, 1)
    assert stand.counts == dict.fromkeys(range(4), 1)
    assert PASSWORD not in rig.log("first") + rig.log("second")


@pytest.mark.parametrize("kind", ["celery", "local"])
def test_a_task_that_always_kills_its_worker_fails_its_job_alone(service, rig, kind):
    engine = kind if kind == "local" else rig.hub(kind)
    # Left to itself, Dask would give the worker up for being down this long.
    server = rig.server("server", engine, DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT="0.1s")
    if kind != "local":
        rig.worker("worker", engine)
    stand = Stand(rig.folder, "death")
    doomed = stand.submit(service, tasks=2)
    other = service.jobs.submit(request(service, tasks=40, seconds=0.02))

    doomed = finished(service, doomed)
    assert (doomed.state, doomed.fault) == ("failed", "machinery")
    assert "square/1 failed 4 times. The worker died" in doomed.error
    assert stand.counts[1] <= 4
    assert totals_of(service, other) == totals(40)

    family = [server, *server.children(recursive=True)]
    server.terminate()
    until(lambda: not any(map(is_alive, family)), 30)
    assert service.health().coordinators == []
