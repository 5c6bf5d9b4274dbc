"""Timing and memory for benchmarks, and one way to print a figure beside its target."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

DATA = Path(__file__).parent / "data"  # Simulated inputs, kept between runs and out of git.
MEGABYTE = 1e6
# Looking for child processes is work, and takes a core from a command that uses them all.
SAMPLE_SECONDS = 0.05
LOOP_STEPS, LOOP_PAUSE_SECONDS = 10_000, 0.15
OBLIGOR = (sys.executable, "-m", "obligor")


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    """The peak of resident memory, summed over the process and its descendants."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.megabytes:,.0f} MB"


def resident_megabytes(process: psutil.Process) -> float:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += member.memory_info().rss
    return total / MEGABYTE


def measure_command(command: Sequence[object], env: Mapping[str, str] | None = None) -> Usage:
    """Run a command to its end, on an empty cache unless `env` names an OBLIGOR_HOME."""
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile() as output:
        environment = {**os.environ, "OBLIGOR_HOME": home, **(env or {})}
        started, peak = time.perf_counter(), 0.0
        process = psutil.Popen(
            list(map(str, command)), env=environment, stdout=output, stderr=subprocess.STDOUT
        )
        with ThreadPoolExecutor(1) as waiter:
            ending = waiter.submit(process.wait)
            while not wait([ending], SAMPLE_SECONDS).done:
                peak = max(peak, resident_megabytes(process))
        status = ending.result()
        seconds = time.perf_counter() - started
        if status:
            output.seek(0)
            raise RuntimeError(f"{command} failed:\n{output.read().decode()}")
    return Usage(seconds, peak)


def read_into_memory(folder: Path, *names: str) -> None:
    """So that of two runs on the same files, neither is the one that waits for the disk."""
    for name in names:
        with (folder / name).open("rb") as file:
            while file.read(1 << 24):
                pass


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several timings, which is the one least disturbed by other work."""
    timings = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return min(timings)


@contextmanager
def watching_cores(cores: Sequence[int]) -> Iterator[list[float]]:
    """The CPU seconds of one short loop, taken again and again on each core while the block runs.

    It waits for nothing and needs no memory, so it slows only if the core does, as when a virtual
    machine's host gives two cores one processor to share.
    """
    timings, stop = [], threading.Event()

    def watch(core: int) -> None:
        os.sched_setaffinity(0, [core])
        while not stop.wait(LOOP_PAUSE_SECONDS):
            started = time.thread_time()
            sum(step * step for step in range(LOOP_STEPS))
            timings.append(time.thread_time() - started)

    with ThreadPoolExecutor(len(cores)) as pool:
        watchers = pool.map(watch, cores)
        try:
            yield timings
        finally:
            stop.set()
        list(watchers)


def show(work: str, measured: str, target: str = "", met: bool | None = None) -> None:
    """Print a row of the table."""
    verdict = {None: "", True: "met", False: "**missed**"}[met]
    print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)


def show_stages(timings: Mapping[str, Mapping[str, float]]) -> None:
    """From a manifest."""
    stages = (
        f"{name} {each['seconds']:.1f} s in {each['tasks']}" for name, each in timings.items()
    )
    show("Its stages, with their tasks' summed time", ", ".join(stages))
