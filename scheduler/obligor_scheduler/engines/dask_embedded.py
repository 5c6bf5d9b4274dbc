"""The Dask cluster that a server starts for itself, so that no task can kill the server."""

import logging

import dask
from dask.system import CPU_COUNT
from distributed import LocalCluster, Status

from obligor_scheduler.engines.dask_preload import WORKER_CONFIG, WORKER_OPTIONS


def start(processes: int | None) -> LocalCluster:
    # With no failure allowed, each death of a worker is an attempt that users see.
    with dask.config.set({**WORKER_CONFIG, "distributed.scheduler.allowed-failures": 0}):
        return LocalCluster(
            n_workers=processes or CPU_COUNT,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            # Dask runs whatever reaches its port, so other users of the machine must not.
            security=True,
            silence_logs=logging.CRITICAL,
            **WORKER_OPTIONS,
        )


def replace_lost_workers(cluster: LocalCluster) -> None:
    """Dask restarts a worker that dies, but gives it up if that takes long or fails."""
    for name, nanny in list(cluster.workers.items()):
        if nanny.status in {Status.closed, Status.failed}:
            cluster.workers.pop(name, None)
    if len(cluster.workers) < len(cluster.worker_spec):
        cluster.scale(len(cluster.worker_spec))
