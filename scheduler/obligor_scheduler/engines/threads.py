"""Dask's threaded scheduler in this process: no service, no port, no `__main__` guard.

Polars, NumPy and the compiled kernels release the GIL, so threads keep every core busy.
"""

import socket
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures import thread as pool_threads

import dask.threaded
from dask.system import CPU_COUNT

from obligor_scheduler.engines.base import LOCAL, Ended, Engine, drain
from obligor_scheduler.engines.blas import limit_blas
from obligor_scheduler.engines.health import EngineHealth, Worker
from obligor_scheduler.engines.interruption import Interruptible
from obligor_workers.base.version import code_version
from obligor_workers.jobs.task_runner import Message, Outcome

GRACE_SECONDS = 10
"""A cancelled task may end by itself for so long: an interrupt could leave an import half done."""
UNWIND_SECONDS = 5


class ThreadEngine(Engine):
    kind, address = "threads", LOCAL

    def __init__(self, threads: int = CPU_COUNT) -> None:
        self._threads = threads
        self._pool = self._new_pool()
        self._ended = Ended()
        self._lock = threading.Lock()
        self._wanted: OrderedDict[str, Message] = OrderedDict()
        self._running: dict[str, Interruptible] = {}
        self._cancelled: dict[Interruptible, float] = {}
        """Those that still ran, and when their grace ends."""
        self._runners: list[threading.Thread] = []
        self._has_abandoned = False
        self._blas_limit = limit_blas()

    @property
    def started(self) -> Collection[str]:
        return set(self._running)

    def submit(self, messages: Mapping[str, Message]) -> None:
        with self._lock:
            self._wanted |= messages
        self._serve(len(messages))

    def poll(self, timeout: float) -> dict[str, Outcome]:
        return drain(self._ended, timeout)

    def cancel(self, tickets: Collection[str]) -> None:
        with self._lock:
            for ticket in tickets:
                self._wanted.pop(ticket, None)
                if task := self._running.pop(ticket, None):
                    self._cancelled[task] = time.monotonic() + GRACE_SECONDS

    def health(self) -> EngineHealth:
        for task, deadline in list(self._cancelled.items()):
            if time.monotonic() > deadline:
                del self._cancelled[task]
                if not task.ended.is_set():
                    self._abandon(task)
                    self._pool = self._new_pool()  # The old one ends when its work does.
                    self._serve(len(self._wanted))
        worker = Worker(
            name=socket.gethostname(),
            slots=self._threads,
            running=len(self._running) + sum(not task.ended.is_set() for task in self._cancelled),
            version=code_version(),
        )
        return EngineHealth(kind=self.kind, address=self.address, workers=(worker,))

    def close(self) -> None:
        self.cancel([*self._wanted.copy(), *self._running.copy()])
        # Only the main thread gets Ctrl-C.
        is_hurried = isinstance(sys.exception(), KeyboardInterrupt)
        for task, deadline in self._cancelled.items():
            if not task.ended.wait(0 if is_hurried else deadline - time.monotonic()):
                self._abandon(task)
        deadline = time.monotonic() + UNWIND_SECONDS
        for task in self._cancelled:
            task.ended.wait(deadline - time.monotonic())
        if not self._has_abandoned:
            for runner in self._runners:
                runner.join()
            self._pool.shutdown()
        self._blas_limit.restore_original_limits()

    def _new_pool(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self._threads, thread_name_prefix="obligor-task")

    def _serve(self, count: int) -> None:
        graph = {("task", number): (self._run_next,) for number in range(count)}
        # The pool's threads are daemons like the one that starts them.
        runner = threading.Thread(
            target=dask.threaded.get,
            args=(graph, list(graph)),
            kwargs={"pool": self._pool},
            daemon=True,
        )
        runner.start()
        self._runners = [*filter(threading.Thread.is_alive, self._runners), runner]

    def _run_next(self) -> None:
        """First come, first served, whichever order Dask takes its graph in."""
        with self._lock:
            if not self._wanted:
                return  # One was cancelled.
            ticket, message = self._wanted.popitem(last=False)
            task = self._running[ticket] = Interruptible()
        outcome = Outcome.model_validate_json(task.run(message.model_dump_json()))
        with self._lock:
            if self._running.pop(ticket, None):
                self._ended.put((ticket, outcome))

    def _abandon(self, task: Interruptible) -> None:
        """One that is stuck in a system call takes no interrupt, and must not hold up the exit."""
        task.interrupt()
        self._has_abandoned = True
        pool_threads._threads_queues.pop(task.thread, None)  # type: ignore[attr-defined]
