"""One suite for every engine, and what a cluster refuses."""

import os
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import polars as pl
import pytest
from distributed import Client
from redis import Redis

import obligor
from obligor_scheduler.engines import celery_engine, dask_embedded, dask_engine
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.maintenance.verification import verify
from obligor_scheduler.running import foreground
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.results.export import export
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.jobs.task_runner import Message
from obligor_workers.studies import load_study, study_names
from tests.scheduler.drills import NUMBERS, Stand, request, squares, table_files, totals, totals_of
from tests.scheduler.rig import INJECTED, PASSWORD, is_alive, until
from tests.support import free_port, obligor_command


@pytest.mark.timeout(1200)
@pytest.mark.parametrize(("kind", "partitions"), [("local", 2), ("celery", 3), ("dask", 5)])
def test_every_study_gives_the_tables_of_a_run_in_threads(service, rig, demos, kind, partitions):
    engine = kind if kind == "local" else rig.hub(kind)
    rig.server("server", engine)
    if kind != "local":
        rig.worker("worker", engine)
    examples = [demos / demo.name for name in study_names() for demo in load_study(name).demos]
    jobs = {}
    for folder in examples:
        spec = read_job_file(folder / "job.toml")
        job = resolve_spec(spec, folder, service.storage, keep=True, partitions=partitions)
        jobs[folder] = service.jobs.submit(job)
    assert {job.study for job in jobs.values()} == set(study_names()) - {"drill", "gauge"}
    for folder, job in jobs.items():
        until(lambda job=job: service.jobs.get(job.id).finished, 500)
        assert service.jobs.get(job.id).error is None
        export(service.jobs.result(job.id), rig.folder / folder.name)
        assert table_files(rig.folder / folder.name) == table_files(folder), folder.name


@pytest.mark.parametrize("kind", ["celery", "dask"])
def test_a_worker_on_another_version_gets_no_task(service, rig, kind):
    engine = rig.hub(kind)
    with Coordinator(service, engine):
        job = service.jobs.submit(request(service))
        until(lambda: "No worker has joined" in service.jobs.get(job.id).waiting)
        rig.worker("old", engine, DRILL_RELEASE="0.0.1")
        until(lambda: "runs Obligor 0.0.1+" in (service.jobs.get(job.id).waiting or ""))
        assert "Install the same version" in rig.log("old")
        rig.worker("current", engine)
        assert totals_of(service, job) == totals()

        later = service.jobs.submit(request(service, tasks=12))
        assert totals_of(service, later) == totals(12)
        assert service.jobs.get(later.id).failed_attempts == 0
        assert sorted(bool(worker.refused) for worker in service.health().workers) == [False, True]


def test_a_celery_cluster_outlives_its_storage_and_its_only_worker(service, rig, monkeypatch):
    """Both sides have the settings of another Celery program around them."""
    elsewhere = f"redis://127.0.0.1:{free_port()}"
    for name in ("CELERY_BROKER_URL", "CELERY_BROKER_WRITE_URL", "CELERY_RESULT_BACKEND"):
        monkeypatch.setenv(name, elsewhere)
        rig.environment[name] = elsewhere
    monkeypatch.setattr(foreground, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(foreground, "RECOVERY_SECONDS", 0)
    monkeypatch.setattr(celery_engine, "TERMS_SECONDS", 0)
    engine, stand = rig.hub("celery"), Stand(rig.folder, "gate")
    worker = rig.worker("worker", engine)
    with Coordinator(service, engine), ThreadPoolExecutor(1) as pool:
        running = pool.submit(obligor.run, stand.job_file(), engine=engine)
        try:
            until(lambda: stand.counts[1] or running.done())
            worker.terminate()
            until(lambda: "is shutting down" in (service.health().problem or ""))
            time.sleep(1.5)  # For the run to see it too.
        finally:
            stand.lift("gate")
        worker.wait(60)

        # In one step, since the coordinators write to it meanwhile.
        shutil.move(service.storage.url, rig.folder / "lost")
        rig.revive("worker")
        assert squares(running.result(120)) == totals()
        assert totals_of(service, service.jobs.submit(request(service))) == totals()
        assert service.storage.exists(service.marker())


def test_celery_hears_of_a_result_at_once_and_then_stops_listening_for_it(service, rig):
    address = rig.hub("celery")
    rig.worker("worker", address)
    task = Message(version="other", storage="-", job="-", step="-", part=0, parts={})
    engine = celery_engine.CeleryEngine(address, service.storage)
    with closing(engine), Redis.from_url(address) as redis:
        until(lambda: engine.health().slots)
        for ticket in ("first", "second"):
            engine.submit({ticket: task})
            assert "Install the same version" in engine.poll(timeout=3600)[ticket].error
            assert engine.poll(timeout=0) == {}
            until(lambda: not redis.pubsub_channels("celery-task-meta-*"))


def test_a_dask_worker_outlasts_a_scheduler_that_is_silent_while_it_starts(rig):
    engine = rig.hub("dask")
    impatient = "from obligor_scheduler.engines import dask_worker as w; w.START_SECONDS = 4"
    script = (
        f"import logging; logging.basicConfig(level='INFO'); {impatient}; w.work({engine!r}, 1)"
    )
    worker = rig.start("worker", sys.executable, "-c", script)
    until(lambda: any("spawn_main" in str(child.cmdline()) for child in worker.children()))
    rig.processes["hub"].suspend()
    until(lambda: "will try on" in rig.log("worker") or not is_alive(worker))
    assert is_alive(worker)


def test_a_job_runs_on_s3_and_a_worker_without_it_says_so(rig, s3):
    engine = rig.hub("celery")
    nowhere = {
        **s3,
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{free_port()}",
        "AWS_MAX_ATTEMPTS": "1",
    }
    rig.worker("cut-off", engine, **nowhere)
    with Service(str(rig.folder / "jobs.sqlite"), "s3://risk/obligor") as service:
        job = service.jobs.submit(request(service))
        with Coordinator(service, engine):
            until(lambda: "cannot reach the storage s3://risk" in service.jobs.get(job.id).waiting)
            assert "cannot reach the storage" in rig.log("cut-off")
            rig.worker("worker", engine, **s3)
            assert totals_of(service, job) == totals()
        assert service.jobs.get(job.id).failed_attempts == 0

        key = service.datasets.get(1).file.key
        for start, stop in ((2, 7), (3, 3), (8, 99), (50, 99)):
            assert service.storage.read_range(key, start, stop) == NUMBERS[start:stop]
        assert verify(service).findings == []
        assert clean(service, 0).freed_bytes == 0
        service.jobs.delete(job.id)
        assert clean(service, 0).freed_bytes > 0
        assert service.storage.files("outputs") == []


def test_a_run_takes_the_callers_dask_client_and_leaves_it_open(service, tmp_path):
    quiet = {"dashboard_address": "127.0.0.1:0", "host": "127.0.0.1", "protocol": "tcp"}
    with Client(processes=False, n_workers=1, set_as_default=False, **quiet) as client:
        numbers = pl.DataFrame({"value": [1, 2, 3]})
        result = obligor.run("drill", {"numbers": numbers}, engine=client)
        assert client.status == "running"
    assert list(result.tables["totals"]["square"]) == totals()
    assert len(service.storage.names("datasets")) == 1


@pytest.mark.parametrize("scheme", ["tcp://", f"redis://:{PASSWORD}@"])
def test_a_run_on_an_engine_that_is_down_ends_with_the_reason(rig, scheme):
    engine = f"{scheme}127.0.0.1:{free_port()}"
    job = Stand(rig.folder).job_file()
    ran = obligor_command("run", job, "--engine", engine, env=rig.environment, cwd=rig.folder)
    assert ran.returncode == 1
    assert ran.stderr.startswith(("Error: The Dask scheduler at", "Error: The Redis broker at"))
    assert PASSWORD not in ran.stderr


def test_the_embedded_engine_replaces_a_worker_that_dask_gave_up():
    with dask_embedded.cluster(1) as cluster:
        [first] = cluster.workers.values()
        cluster.sync(first.close)
        dask_embedded.replace_lost_workers(cluster)
        [second] = until(lambda: list(cluster.workers.values()))
        assert second is not first
        assert second.is_alive()


def test_the_embedded_engine_keeps_a_spare_task_for_the_first_free_worker(
    service, tmp_path, monkeypatch
):
    monkeypatch.setenv("OBLIGOR_PROCESSES", "2")
    monkeypatch.setenv("PYTHONPATH", str(INJECTED), prepend=os.pathsep)
    stand, engine = Stand(tmp_path, "gate"), dask_engine.DaskEngine("local", service.storage)
    with Coordinator(service, engine):
        job = stand.submit(service, tasks=6)
        until(lambda: len(stand.starts) == 3)
        scheduler = engine._client.cluster.scheduler
        until(lambda: scheduler.queued, 20)
        assert [len(worker.processing) for worker in scheduler.workers.values()] == [1, 1]
        stand.lift("gate")
        assert totals_of(service, job) == totals(6)


def test_a_long_outage_of_dask_leaks_no_threads(service, monkeypatch):
    monkeypatch.setattr(dask_engine, "CONNECT_SECONDS", 0.05)
    engine = dask_engine.DaskEngine(f"tcp://127.0.0.1:{free_port()}", service.storage)
    before = threading.active_count()
    assert all(engine.health().outage for _ in range(10))
    assert threading.active_count() < before + 3


@pytest.mark.parametrize(
    "engine", ["celery", "tcp://host", "redis://", "redis://h:port", f"amqp://u:{PASSWORD}@h", 4]
)
def test_an_unknown_engine_is_refused(engine):
    with pytest.raises(obligor.InputError, match="Give 'local'") as refusal:
        obligor.run("drill", engine=engine)
    assert PASSWORD not in str(refusal.value)
