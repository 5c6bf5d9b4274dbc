"""A server starts a Dask cluster for itself, so that no task can kill the server."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from dask.system import CPU_COUNT
from distributed import LocalCluster, Status

from obligor_scheduler.engines.dask_preload import WORKER_CONFIG, WORKER_OPTIONS

CONFIG = {
    **WORKER_CONFIG,
    # Each death of a worker is then an attempt that users see.
    "distributed.scheduler.allowed-failures": 0,
    # A spare task waits for the first free worker, and not behind one that may stay busy.
    "distributed.scheduler.worker-saturation": 1.0,
    # Else Dask drops a worker for good if it happens to be down again 15 s after a death.
    "distributed.deploy.lost-worker-timeout": "3650 days",
}


@contextmanager
def cluster(processes: int | None) -> Iterator[LocalCluster]:
    with (
        dask.config.set(CONFIG),
        LocalCluster(
            n_workers=processes or CPU_COUNT,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            # Dask runs whatever reaches its port, so other users of the machine must not.
            security=True,
            silence_logs=logging.CRITICAL,
            **WORKER_OPTIONS,
        ) as started,
    ):
        try:
            yield started
        finally:
            started.sync(_close_workers, started)


async def _close_workers(cluster: LocalCluster) -> None:
    """Dask would retire them by a call that can fail on Python 3.15 once a TLS peer has gone."""
    nannies = list(cluster.workers.values())
    cluster.worker_spec.clear()
    cluster.workers.clear()
    await asyncio.gather(*(nanny.close() for nanny in nannies))


def replace_lost_workers(cluster: LocalCluster) -> None:
    """Dask restarts a worker that dies, but gives it up if the restart fails."""
    for name, nanny in list(cluster.workers.items()):
        if nanny.status in {Status.closed, Status.failed}:
            cluster.workers.pop(name, None)
    if len(cluster.workers) < len(cluster.worker_spec):
        cluster.scale(len(cluster.worker_spec))
