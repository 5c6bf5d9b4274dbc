"""A Dask worker lets a cancelled task run on, so each task watches for that itself.

A task is also cancelled when its coordinator dies, so none is left behind to hold a worker.
"""

import logging
import os
import threading
from collections.abc import Mapping
from typing import Any

from distributed import Worker, get_worker

from obligor_scheduler.engines.interruption import Interruptible

PREFIX = "obligor-"
METRIC = "obligor_tasks"
LOOK_SECONDS = 0.5
GRACE_SECONDS = 3
"""Most tasks end by themselves sooner than a worker would restart."""

log = logging.getLogger(__name__)


def run_task(message: str) -> str:
    worker, task = get_worker(), Interruptible()
    worker.metrics[METRIC] = _list_tickets
    watched = worker, worker.state.tasks[worker.get_current_task()], task
    threading.Thread(target=_end_if_cancelled, args=watched, daemon=True).start()
    return task.run(message)


def tickets_on(member: Mapping[str, Any]) -> list[str]:
    """Return the tickets that a worker was running at its last heartbeat, cancelled or not."""
    return member["metrics"].get(METRIC, "").split()


def _list_tickets(worker: Worker) -> str:
    keys = (str(task.key) for task in worker.state.executing)
    return " ".join(key.removeprefix(PREFIX) for key in keys if key.startswith(PREFIX))


def _end_if_cancelled(worker: Worker, as_dask_sees_it: Any, task: Interruptible) -> None:
    while as_dask_sees_it.state != "cancelled":
        if task.ended.wait(LOOK_SECONDS):
            return
    if task.ended.wait(GRACE_SECONDS):
        return
    # A new process is the clean way, but only a nanny starts one, and other threads would die too.
    if not worker.nanny or worker.state.nthreads > 1:
        task.interrupt()
        if task.ended.wait(GRACE_SECONDS) or not worker.nanny:
            return
    log.warning("This process ends, to be rid of a cancelled task. Another takes its place.")
    os._exit(1)
