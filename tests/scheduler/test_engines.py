"""One suite for every engine, and what a cluster refuses."""

import pytest

import obligor
from obligor_scheduler.cleaning import clean
from obligor_scheduler.coordinator import Coordinator
from obligor_scheduler.service import Service
from obligor_scheduler.submission import JobRequest
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.results.export import export
from obligor_workers.studies import load_study, study_names
from tests.scheduler.drills import Stand, finished, request, totals, totals_of
from tests.scheduler.rig import PASSWORD, Rig, until
from tests.support import free_port, obligor_command


def tables(out):
    return {path.name: path.read_bytes() for path in (out / "tables").iterdir()}


def write_demos(folder):
    for demo in (demo for name in study_names() for demo in load_study(name).demos):
        (folder / demo.name).mkdir(parents=True)
        demo.write(folder / demo.name)
    return sorted(folder.glob("*/job.toml"))


def as_request(job_file):
    spec = read_job_file(job_file)
    inputs = {
        name: given.model_copy(update={"path": str(job_file.parent / given.path)})
        for name, given in spec.inputs.items()
    }
    return JobRequest(study=spec.study, name=spec.name, inputs=inputs, options=spec.options)


@pytest.mark.timeout(600)
def test_every_study_gives_the_same_tables_on_every_engine(service, rig, monkeypatch):
    """A server on the embedded engine, against runs in threads, on Celery and on Dask."""
    job_files = write_demos(rig.folder / "allowed")
    assert {read_job_file(path).study for path in job_files} == set(study_names()) - {"drill"}
    rig.server("server", "local")
    jobs = [service.jobs.submit(as_request(path)) for path in job_files]
    for kind, partitions in {"local": None, "celery": 3, "dask": 5}.items():
        (rig.folder / kind).mkdir()
        monkeypatch.setenv("OBLIGOR_HOME", str(rig.folder / kind))
        with Rig(rig.folder / kind) as cluster:
            engine = kind if kind == "local" else cluster.hub(kind)
            if kind != "local":
                cluster.worker("worker", engine)
            for path in job_files:
                obligor.run(path, out=path.parent / kind, engine=engine, partitions=partitions)
    for job, path in zip(jobs, job_files, strict=True):
        assert finished(service, job).error is None
        export(service.jobs.result(job.id), path.parent / "served")
        for kind in ("local", "celery", "dask"):
            assert tables(path.parent / kind) == tables(path.parent / "served"), (path, kind)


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


def test_cancelling_on_celery_frees_the_worker(service, rig):
    engine = rig.hub("celery")
    rig.worker("worker", engine)
    stand = Stand(rig.folder, "gate")
    with Coordinator(service, engine):
        job = stand.submit(service)
        until(lambda: stand.counts[1])
        service.jobs.cancel(job.id)
        assert totals_of(service, service.jobs.submit(request(service))) == totals()
    assert stand.counts == {0: 1, 1: 1}


def test_a_job_runs_on_s3_and_a_worker_without_it_says_so(rig, monkeypatch):
    import s3fs

    access = rig.s3()
    for name, value in access.items():
        monkeypatch.setenv(name, value)
    s3fs.S3FileSystem.clear_instance_cache()
    s3fs.S3FileSystem().mkdir("risk")
    engine = rig.hub("celery")
    nowhere = {
        **access,
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{free_port()}",
        "AWS_MAX_ATTEMPTS": "1",
    }
    rig.worker("cut-off", engine, **nowhere)
    with Service(str(rig.folder / "jobs.sqlite"), "s3://risk/obligor") as service:
        job = service.jobs.submit(request(service))
        with Coordinator(service, engine):
            until(lambda: "cannot reach the storage s3://risk" in service.jobs.get(job.id).waiting)
            assert "cannot reach the storage" in rig.log("cut-off")
            rig.worker("worker", engine, **access)
            assert totals_of(service, job) == totals()
        assert service.jobs.get(job.id).failed_attempts == 0

        assert clean(service, 0).freed_bytes == 0
        service.jobs.delete(job.id)
        assert clean(service, 0).freed_bytes > 0
        assert service.storage.files("outputs") == []


def test_a_run_takes_the_callers_dask_client_and_leaves_it_open(service, tmp_path):
    import polars as pl
    from distributed import Client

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


@pytest.mark.parametrize(
    "engine", ["celery", "tcp://host", "redis://", "redis://h:port", f"amqp://u:{PASSWORD}@h", 4]
)
def test_an_unknown_engine_is_refused(engine):
    with pytest.raises(obligor.InputError, match="Give 'local'") as refusal:
        obligor.run("drill", engine=engine)
    assert PASSWORD not in str(refusal.value)
