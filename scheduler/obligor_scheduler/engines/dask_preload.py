"""What Dask runs first in each worker process that Obligor starts."""

import signal
from typing import Any

from obligor_scheduler.logs import log_to_stderr


def dask_setup(worker: Any) -> None:
    log_to_stderr()
    # Ctrl-C reaches every process of the terminal, and the parent ends these in good order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
