"""The largest `portfolio` and `default-hazard` jobs on one Celery worker and on two.

Each worker has a core of its own. The stages of the run on one give a projection for many.
"""

import os
import signal
import tempfile
import time
from pathlib import Path

from benchmarks import default_hazard, portfolio
from benchmarks.cluster import WAKING_SECONDS, Cluster, warm_cluster
from benchmarks.measure import show
from benchmarks.unshared import Timed, show_projection, timed
from obligor_workers.base.storage import Storage, open_storage
from obligor_workers.cache.outputs import OUTPUTS
from obligor_workers.kit import write_job


def turn(cluster: Cluster, job: Path, storage: Storage) -> Timed:
    cluster.send(signal.SIGCONT)
    time.sleep(WAKING_SECONDS)
    for folder in (OUTPUTS, "datasets"):
        storage.remove(folder)
    flags = ["--engine", cluster.engine, "--format", "parquet-only"]
    found = timed(job, flags, {"OBLIGOR_STORAGE": storage.url})
    cluster.send(signal.SIGSTOP)
    return found


def main() -> None:
    portfolio.run_job(portfolio.book(100, count=2))  # It compiles the kernels.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_job(folder, portfolio.JOB, {"loans": portfolio.book(1_000_000)})
        jobs = {
            "`portfolio` on 1 million borrowers": folder / "job.toml",
            "`default-hazard` on 5 million firm-months": default_hazard.job_file(5_000_000),
        }
        storage = open_storage(str(folder / "storage"))
        os.environ["OBLIGOR_STORAGE"] = storage.url
        with (
            warm_cluster("celery", 1, folder / "one", storage) as single,
            warm_cluster("celery", 2, folder / "two", storage) as pair,
        ):
            for work, job in jobs.items():
                one, two = (turn(cluster, job, storage) for cluster in (single, pair))
                show(
                    f"{work}: two workers against one",
                    f"{one.whole / two.whole:.2f}×: {two.whole:.0f} s against {one.whole:.0f} s",
                )
                show("What workers cannot share of the run on one", str(one))
                show_projection(one)


if __name__ == "__main__":
    main()
