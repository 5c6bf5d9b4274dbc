"""The local engine runs tasks in threads: it needs no service, no port and no `__main__` guard.

Polars, NumPy and the compiled kernels release the GIL, so threads keep every core busy.
"""

import socket
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Collection, Mapping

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
        self._slots = threads
        self._ended = Ended()
        self._changed = threading.Condition()
        self._wanted: OrderedDict[str, Message] = OrderedDict()
        self._running: dict[str, Interruptible] = {}
        self._cancelled: dict[Interruptible, float] = {}
        """These were still running when they were cancelled, and have until this time to end."""
        self._threads: set[threading.Thread] = set()
        """A thread that is taken out of this set takes no further task."""
        self._blas_limit = limit_blas()

    @property
    def started(self) -> Collection[str]:
        return set(self._running)

    def submit(self, messages: Mapping[str, Message]) -> None:
        with self._changed:
            self._wanted |= messages
            self._changed.notify_all()
        self._fill_slots()

    def poll(self, timeout: float) -> dict[str, Outcome]:
        return drain(self._ended, timeout)

    def cancel(self, tickets: Collection[str]) -> None:
        with self._changed:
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
                    self._fill_slots()
        worker = Worker(
            name=socket.gethostname(),
            slots=self._slots,
            running=len(self._running) + sum(not task.ended.is_set() for task in self._cancelled),
            version=code_version(),
        )
        return EngineHealth(kind=self.kind, address=self.address, workers=(worker,))

    def close(self) -> None:
        with self._changed:
            self.cancel([*self._wanted, *self._running])
        # Only the main thread gets Ctrl-C.
        is_hurried = isinstance(sys.exception(), KeyboardInterrupt)
        for task, deadline in self._cancelled.items():
            if not task.ended.wait(0 if is_hurried else deadline - time.monotonic()):
                self._abandon(task)
        deadline = time.monotonic() + UNWIND_SECONDS
        for task in self._cancelled:
            task.ended.wait(deadline - time.monotonic())
        with self._changed:
            idle, self._threads = self._threads, set()
            self._changed.notify_all()
        for thread in idle:
            thread.join()
        self._blas_limit.restore_original_limits()

    def _fill_slots(self) -> None:
        """The threads are daemons, so that one which is stuck cannot hold up the exit."""
        with self._changed:
            for _ in range(self._slots - len(self._threads)):
                thread = threading.Thread(target=self._serve, name="obligor-task", daemon=True)
                self._threads.add(thread)
                thread.start()

    def _serve(self) -> None:
        thread = threading.current_thread()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted or thread not in self._threads)
                if thread not in self._threads:
                    return
                ticket, message = self._wanted.popitem(last=False)
                task = self._running[ticket] = Interruptible()
            outcome = Outcome.model_validate_json(task.run(message.model_dump_json()))
            with self._changed:
                if self._running.pop(ticket, None):
                    self._ended.put((ticket, outcome))

    def _abandon(self, task: Interruptible) -> None:
        """A task that is stuck in a system call takes no interrupt, so its thread is given up."""
        task.interrupt()
        with self._changed:
            self._threads.discard(task.thread)
            self._changed.notify_all()
