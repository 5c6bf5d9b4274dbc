"""Dask's threaded scheduler in this process: no service, no port, no `__main__` guard.

Polars, NumPy and the compiled kernels release the GIL, so threads keep every core busy.
"""

import queue
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import dask.threaded
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from obligor_scheduler.engines.base import Engine
from obligor_workers.tasks.execute import Message, Outcome, execute


class ThreadEngine(Engine):
    def __init__(self, threads: int = CPU_COUNT) -> None:
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="obligor-task")
        self._ended: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()
        self._closed = False
        self._graphs: list[threading.Thread] = []
        # Tasks already fill the cores, and a threaded BLAS sums in an order of its own.
        self._blas_limit = threadpool_limits(1)

    def submit(self, messages: Mapping[str, Message]) -> None:
        graph = {
            f"task-{number:06}": (self._run, ticket, message.model_dump_json())
            for number, (ticket, message) in enumerate(messages.items())
        }
        runner = threading.Thread(
            target=dask.threaded.get, args=(graph, list(graph)), kwargs={"pool": self._pool}
        )
        self._graphs.append(runner)
        runner.start()

    def _run(self, ticket: str, message: str) -> None:
        if not self._closed:
            self._ended.put((ticket, execute(message)))

    def poll(self, timeout: float) -> dict[str, Outcome]:
        ended = []
        with suppress(queue.Empty):
            ended.append(self._ended.get(timeout=timeout))
            while True:
                ended.append(self._ended.get_nowait())
        return {ticket: Outcome.model_validate_json(outcome) for ticket, outcome in ended}

    def close(self) -> None:
        self._closed = True
        for runner in self._graphs:
            runner.join()
        self._pool.shutdown()
        self._blas_limit.restore_original_limits()
