"""Each Dask worker that Obligor starts runs this module first."""

import signal
from typing import Any

from obligor_scheduler.logs import log_to_stderr
from obligor_scheduler.tuning import tune_process

WORKER_CONFIG = {
    "distributed.worker.multiprocessing-method": "spawn",  # A fork hangs once Polars is loaded.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.limit": "1h",  # No warnings about tasks that hold the GIL.
    "distributed.admin.tick.interval": "1s",  # Fifty a second take 2% of a core in each process.
}
# One task may rightly need more than its part of the memory, and Dask would kill it.
WORKER_OPTIONS: dict[str, Any] = {"memory_limit": 0, "preload": [__name__]}


def dask_setup(worker: Any) -> None:
    tune_process()
    log_to_stderr()
    # Ctrl-C reaches every process of the terminal, and the parent ends these in good order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
