"""What checking stored bytes costs the Merton study at the paper's size.

The checks are timed where they run, in CPU seconds. Two whole runs differ by more than they cost.
"""

import hashlib
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import patch

import obligor
from benchmarks import panels
from benchmarks.measure import show
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_workers.base import checksums, user_files
from obligor_workers.cache import segments
from obligor_workers.kit import task

MOST = 0.05


class Stopwatch(threading.local):
    """Sums the time in some functions over all threads, and once where one calls another."""

    laps: list[float] = []  # noqa: RUF012
    is_running = False

    def timed(self, function: Callable) -> Callable:
        def wrapper(*arguments):
            if self.is_running:
                return function(*arguments)
            self.is_running, started = True, time.thread_time()
            try:
                return function(*arguments)
            finally:
                self.is_running = False
                self.laps.append(time.thread_time() - started)

        return wrapper

    def timed_hash(self, kind: Callable) -> Callable:
        def start():
            running = kind()
            return SimpleNamespace(update=self.timed(running.update), hexdigest=running.hexdigest)

        return start


def cost(title: str, engine: object) -> None:
    watch = Stopwatch()
    watch.laps.clear()
    stand_ins = [
        (
            checksums,
            "xxhash",
            SimpleNamespace(xxh3_64_hexdigest=watch.timed(checksums.xxhash.xxh3_64_hexdigest)),
        ),
        (segments, "RunningChecksum", watch.timed_hash(checksums.RunningChecksum)),
        (user_files, "hashlib", SimpleNamespace(sha256=watch.timed_hash(hashlib.sha256))),
        (user_files, "_draft_checksums", watch.timed(user_files._draft_checksums)),
        (task, "read_file", watch.timed(task.read_file)),
    ]
    job = panels.paper_size() / "job.toml"
    with ExitStack() as stack:
        os.environ["OBLIGOR_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        for stand_in in stand_ins:
            stack.enter_context(patch.object(*stand_in))
        started = time.process_time()
        obligor.run(job, engine=engine, progress=False)
        whole, checking = time.process_time() - started, sum(watch.laps)
    measured = f"{checking / whole:.1%}: {checking:.2f} of {whole:.1f} CPU s"
    show(title, measured, f"under {MOST:.0%}", checking / whole < MOST)


if __name__ == "__main__":
    cost("Checksums' share of the paper-size Merton study", "local")
    cost("The same with its inputs copied to the storage, as for a cluster", ThreadEngine())
