"""A sweep beside its variants run one by one, and how its coordinator's costs grow."""

import itertools
import json
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from benchmarks.measure import MEGABYTE, OBLIGOR, measure_command, show
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.plan import Plan
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import JobSpec, read_job_file
from obligor_workers.kit import write_job
from obligor_workers.studies.merton.demo.example import DEMO
from obligor_workers.studies.merton.demo.simulator import simulate

REAL_JOB = Path(__file__).parents[2] / "shared" / "data" / "us_firms" / "job.toml"
CHOICES = {
    "method": ["two_equation", "iterative", "naive"],
    "horizon": [1, 5],
    "winsorise": [0, 0.01],
    "min_consecutive_years": [1, 3, 5],
}
# Each run is a call in one process, on one cache: the quickest way to do without a sweep.
SCRIPT = """
import json, sys, obligor
for number, call in enumerate(json.loads(sys.argv[2])):
    obligor.run(sys.argv[1], **call, out=f"{sys.argv[3]}/{number}")
"""


def beside_single_runs(job: Path, out: Path) -> None:
    variants = [
        dict(zip(CHOICES, each, strict=True)) for each in itertools.product(*CHOICES.values())
    ]

    def seconds(calls: list[Mapping], folder: str, env: Mapping[str, str] | None = None) -> float:
        command = [sys.executable, "-c", SCRIPT, job, json.dumps(calls), out / folder]
        return measure_command(command, env).seconds

    measure_command([*OBLIGOR, "run", job, "--out", out / "warm"])
    seconds([{"options": {"method": "iterative"}}], "compiled")
    sweep = seconds([{"sweep": CHOICES}], "sweep")
    calls = [{"options": options} for options in variants]
    apart = sum(seconds([call], f"alone-{number}") for number, call in enumerate(calls))
    looped = seconds(calls, "looped")

    swept = pl.read_csv(out / "sweep/0/tables/sweep.csv").filter(metric="book_to_market_slope")
    manifests = (out / f"alone-{number}/0/manifest.json" for number in range(len(calls)))
    alone = [json.loads(each.read_text("utf-8"))["headline"] for each in manifests]
    if swept["value"].to_list() != [each["book_to_market_slope"]["value"] for each in alone]:
        raise RuntimeError("A variant's slope differs from that of the job run alone.")
    show(
        f"A sweep of {len(calls)} variants, beside as many runs",
        f"{apart / sweep:.1f}× as fast: {sweep:.1f} s against {apart:.0f} s",
        "6×",
        apart / sweep >= 6,
    )
    show("Beside a loop in one process that shares the cache", f"{looped / sweep:.1f}× as fast")


def coordinator_costs(spec: JobSpec, folder: Path, variants: int) -> tuple[float, float]:
    """CPU seconds of the coordinating thread, and the megabytes that it holds at the end."""
    sweep = {
        "horizon": [1 + n / 100 for n in range(variants // 5)],
        "lgd": [0.1, 0.2, 0.3, 0.4, 0.5],
    }
    storage = open_storage(str(folder / f"storage-{variants}"))
    job = resolve_spec(
        spec.model_copy(update={"sweep": sweep}), folder, storage, keep=False, partitions=1
    )
    started, engine = time.thread_time(), ThreadEngine()
    run_to_end(RemainingWork(Plan(job), storage), engine, lambda stages: None)
    seconds = time.thread_time() - started
    engine.close()

    tracemalloc.start()
    work = RemainingWork(Plan(job), storage)
    while work.can_advance:
        work.advance()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return seconds, held / MEGABYTE


def growth(folder: Path) -> None:
    DEMO.write(folder)
    write_job(folder, (folder / "job.toml").read_text("utf-8"), vars(simulate(firms=12, years=6)))
    spec = read_job_file(folder / "job.toml")
    coordinator_costs(spec, folder, 5)
    few, many = (coordinator_costs(spec, folder, variants) for variants in (100, 1000))
    for cost, unit, small, large in zip(
        ("time", "memory"), ("CPU s", "MB"), few, many, strict=True
    ):
        show(
            f"The coordinator's {cost} for 1,000 variants, beside 100",
            f"{large / small:.1f}×: {large:.1f} {unit} against {small:.1f}",
            "linear",
            large / small <= 12,
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        DEMO.write(folder)
        beside_single_runs(REAL_JOB if REAL_JOB.exists() else folder / "job.toml", folder)
        growth(folder)


if __name__ == "__main__":
    main()
