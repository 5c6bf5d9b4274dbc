import os
import signal
import subprocess
import sys

import pytest

import obligor
from tests.scheduler.drills import Stand, totals
from tests.scheduler.rig import is_alive, until
from tests.support import OBLIGOR, obligor_command


def test_a_local_run_loads_no_store_and_no_cluster(rig):
    script = "import obligor, sys; obligor.run(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, Stand(rig.folder).job_file()]
    loaded = set(subprocess.check_output(command, env=rig.environment, text=True).split())
    assert "dask" in loaded
    assert loaded.isdisjoint({"sqlalchemy", "alembic", "distributed", "celery", "redis"})


def test_a_celery_worker_forks_before_polars_is_loaded():
    script = "import sys, obligor.cli, obligor_scheduler.engines.celery_worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"polars", "numba"}.isdisjoint(loaded)


def test_ctrl_c_leaves_no_process_and_no_output(rig):
    stand = Stand(rig.folder, "gate")
    run = rig.start("run", *OBLIGOR, "run", stand.job_file(), "--out", "out")
    until(lambda: stand.counts[1])
    family = [run, *run.children(recursive=True)]
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait(20) == 130
    assert not any(map(is_alive, family))
    assert "Traceback" not in rig.log("run")
    assert not (rig.folder / "out").exists()
    assert list((rig.folder / "home" / "storage" / "drafts").iterdir()) == []


def test_a_full_disk_is_explained_and_the_next_run_goes_on(service, tmp_path, quick_retries):
    stand = Stand(tmp_path, "full disk")
    with pytest.raises(obligor.ObligorError, match=r"failed 4 times\. The disk is full"):
        obligor.run(stand.job_file(tasks=2), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    stand.lift("full disk")
    assert list(obligor.run(stand.job_file(tasks=2)).tables["totals"]["square"]) == totals(2)
    assert stand.counts == {0: 1, 1: 5}


def test_a_storage_that_cannot_be_written_is_explained(rig):
    job = Stand(rig.folder).job_file()
    ran = obligor_command("run", job, env={**rig.environment, "OBLIGOR_STORAGE": str(job)})
    assert ran.returncode == 1
    assert ran.stderr.startswith(f"Error: Cannot write to the storage {job}")
