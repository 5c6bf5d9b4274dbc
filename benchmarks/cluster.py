"""What a second worker gains on Celery and on Dask, and what the coordinator costs a task.

With the argument `ten-times`, only the first, on a panel of ten times the size.
"""

import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import NamedTuple

import obligor
from benchmarks import panels
from benchmarks.measure import show, watching_cores
from obligor_scheduler import settings
from obligor_scheduler.engines.base import Ended, Engine, drain
from obligor_scheduler.engines.health import EngineHealth, Worker
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_workers import studies
from obligor_workers.base.storage import Storage, open_storage
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.jobs.task_runner import Outcome, run_task
from obligor_workers.studies.distance_to_default.demo.example import DEMO
from tests.scheduler import drills
from tests.scheduler.rig import INJECTED, Rig

SPEED_UP = 1.85
SLOW_TO_LOAD = ("estimate", "report")
"""A new worker imports a library for each of these stages, which a small job gets it to do."""
WARM_UPS, WAKING_SECONDS = 6, 1
ROUNDS, LARGE_ROUNDS = 12, 2
DASK_SCHEDULER = {
    "DASK_DISTRIBUTED__SCHEDULER__WORKER_SATURATION": "1.0",  # As the manual has it.
    # It shares the workers' cores here, and would take 2% of one to watch itself.
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
}


class Turn(NamedTuple):
    seconds: float
    task_seconds: float
    loop_seconds: float
    """How slow the workers' cores were meanwhile."""


@dataclass(frozen=True)
class Cluster:
    """It is paused between its turns: an idle Dask cluster takes a twentieth of a core."""

    engine: str
    process_groups: list[int]
    cores: list[int]

    def send(self, number: int) -> None:
        for group in self.process_groups:
            os.killpg(group, number)

    def turn(self, job: Path, storage: Storage) -> Turn:
        self.send(signal.SIGCONT)
        time.sleep(WAKING_SECONDS)
        storage.remove("outputs")
        with watching_cores(self.cores) as loops:
            started = time.perf_counter()
            stages = obligor.run(job, engine=self.engine, progress=False).manifest["timings"]
            seconds = time.perf_counter() - started
        self.send(signal.SIGSTOP)
        return Turn(seconds, sum(each["seconds"] for each in stages.values()), fmean(loops))


@contextmanager
def warm_cluster(kind: str, workers: int, folder: Path, storage: Storage) -> Iterator[Cluster]:
    """Each worker is one process held to a core of its own, as if on another machine."""
    folder.mkdir()
    DEMO.write(folder)
    with Rig(folder, OBLIGOR_STORAGE=storage.url, **DASK_SCHEDULER) as rig:
        engine, cores = rig.hub(kind), sorted(os.sched_getaffinity(0))[:workers]
        for core in cores:
            rig.worker(f"worker-{core}", engine).cpu_affinity([core])
            for _ in range(WARM_UPS):
                obligor.run(folder / "job.toml", engine=engine, progress=False, fresh=True)
                if all(f"task={stage}/" in rig.log(f"worker-{core}") for stage in SLOW_TO_LOAD):
                    break
        cluster = Cluster(engine, [each.pid for each in rig.processes.values()], cores)
        cluster.send(signal.SIGSTOP)
        yield cluster


def two_workers_against_one(kind: str, folder: Path, job: Path, rounds: int) -> None:
    """The two clusters take turns, so that a machine whose speed drifts favours neither.

    The ratio is that of the mean times, after a round that warms the caches.
    """
    os.environ["OBLIGOR_HOME"] = str(folder / "home")
    storage = open_storage(settings.storage_url())
    resolve_spec(read_job_file(job), job.parent, storage, keep=True)
    with (
        warm_cluster(kind, 1, folder / "one", storage) as single,
        warm_cluster(kind, 2, folder / "two", storage) as pair,
    ):
        turns = [[each.turn(job, storage) for each in (single, pair)] for _ in range(1 + rounds)]
    one, two = (Turn(*map(fmean, zip(*side, strict=True))) for side in zip(*turns[1:], strict=True))
    ratio, ratios = one.seconds / two.seconds, [a.seconds / b.seconds for a, b in turns[1:]]
    show(
        f"The monthly panel of {job.parent.name}, on {kind.title()}: two workers against one",
        f"{ratio:.2f}× ± {stdev(ratios) / rounds**0.5:.2f} (single rounds {min(ratios):.2f} to "
        f"{max(ratios):.2f}): {two.seconds:.1f} s against {one.seconds:.1f} s",
        f"{SPEED_UP}×",
        ratio >= SPEED_UP,
    )
    tasks, loop = two.task_seconds / one.task_seconds, two.loop_seconds / one.loop_seconds
    show(
        "With both cores busy",
        f"The tasks took {tasks:.2f} times as long, and a bare loop beside them {loop:.2f} times. "
        f"At an equal pace of the tasks, the gain would be {ratio * tasks:.2f}×",
    )


class InstantEngine(Engine):
    """Runs the drill's input, and calls every other task done, to leave only the coordinator."""

    kind, address, started = "instant", "local", ()

    def __init__(self) -> None:
        self._ended = Ended()

    def submit(self, messages):
        for ticket, message in messages.items():
            if message.step not in {"square", "total", "report"}:
                run_task(message.model_dump_json())
            self._ended.put((ticket, Outcome()))

    def poll(self, timeout):
        return drain(self._ended, timeout)

    def health(self):
        workers = (Worker(name="instant", slots=8),)
        return EngineHealth(kind=self.kind, address=self.address, workers=workers)

    def cancel(self, tickets):
        """Every task has ended already."""

    def close(self):
        """It holds nothing."""


def seconds_per_task(tasks: int, folder: Path) -> float:
    with (
        Service(str(folder / f"{tasks}.sqlite"), str(folder / "storage")) as service,
        Coordinator(service, InstantEngine()),
    ):
        job = drills.finished(service, service.jobs.submit(drills.request(service, tasks=tasks)))
        recorded = service.jobs.attempts(job.id).total
    if job.state != "succeeded" or recorded < tasks:
        raise RuntimeError(f"The job {job.state} after {recorded} attempts: {job.error}")
    return job.seconds_run / tasks


def on_both_engines(job: Path, rounds: int) -> None:
    for kind in ("celery", "dask"):
        with tempfile.TemporaryDirectory() as folder:
            two_workers_against_one(kind, Path(folder), job, rounds)


def main() -> None:
    on_both_engines(panels.monthly_job(), ROUNDS)
    studies.__path__.append(str(INJECTED / "studies"))
    with tempfile.TemporaryDirectory() as folder:
        few, many = (seconds_per_task(tasks, Path(folder)) for tasks in (1_000, 10_000))
    show(
        "The coordinator and its store, per task, without the engine",
        f"{many * 1e3:.2f} ms at 10,000 tasks; {few * 1e3:.2f} ms at 1,000",
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["ten-times"]:
        on_both_engines(panels.monthly_job(panels.ten_times()), LARGE_ROUNDS)
    else:
        main()
