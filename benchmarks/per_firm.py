"""`kit.per_firm` beside a bare pandas loop over the same function, on one core."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["POLARS_MAX_THREADS"] = "1"
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

import numpy as np
import pandas as pd
import polars as pl

from benchmarks.measure import DATA, show
from obligor import kit
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.checking import reading_steps
from obligor_workers.jobs.plan import REPORT, Plan
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.spec import JobSpec
from obligor_workers.studies import temporary_name

FIRMS, DAYS, FIRMS_PER_FILE, MOST = 20_000, 2_500, 1_000, 1.5


def drawdown(prices, window: int = 252):
    last = prices.price.tail(window)
    return {"drawdown": 1 - (last / last.cummax()).min()}


def simulated_files(firms: int) -> list[Path]:
    folder, days = (
        DATA / "per-firm",
        pd.bdate_range("2015-01-01", periods=DAYS).to_numpy().astype("M8[D]"),
    )
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{number:02}.parquet" for number in range(firms // FIRMS_PER_FILE)]
    for number, path in enumerate(paths):
        if not path.exists():
            steps = np.random.default_rng(number).normal(0, 0.02, (FIRMS_PER_FILE, DAYS))
            names = pl.Series([f"F{number:02}{firm:03}" for firm in range(FIRMS_PER_FILE)])
            pl.DataFrame(
                {
                    "firm": names.gather(np.repeat(np.arange(FIRMS_PER_FILE), DAYS)),
                    "date": np.tile(days, FIRMS_PER_FILE),
                    "price": 50 * np.exp(steps.cumsum(axis=1)).ravel(),
                }
            ).write_parquet(path)
    return paths


def bare_loop(firms: int) -> tuple[float, float]:
    """It takes a file at a time, which spares memory and makes its grouping no slower."""
    seconds, rows = 0.0, []
    for path in simulated_files(firms):
        prices = pl.read_parquet(path).to_pandas()
        started = time.process_time()
        rows += [drawdown(own) for _, own in prices.groupby("firm")]
        seconds += time.process_time() - started
    return seconds, pd.DataFrame(rows).drawdown.sum()


def study(firms: int) -> tuple[float, float]:
    """The time is of all that follows the reading, up to the finished report."""
    declared, engine = kit.per_firm("drawdown", drawdown, prices=["date", "price"]), ThreadEngine(1)
    inputs = {"prices": {"path": list(map(str, simulated_files(firms)))}}
    with tempfile.TemporaryDirectory() as folder, temporary_name(declared) as name:
        storage, spec = open_storage(folder), JobSpec(study=name, inputs=inputs)
        plan = Plan(resolve_spec(spec, Path(), storage, keep=False))
        run_to_end(RemainingWork(plan, storage, reading_steps(plan, "prices")), engine, list)
        started = time.process_time()
        run_to_end(RemainingWork(plan, storage), engine, list)
        seconds = time.process_time() - started
        results = StoredResult(storage, plan.steps[REPORT].key).table("results")
    return seconds, results["drawdown"].sum()


def measured(work: str, firms: int) -> list[float]:
    """Run it in a process of its own, and return its CPU seconds, its answer and its peak in MB."""
    command = [sys.executable, "-m", __spec__.name, work, str(firms)]
    return list(map(float, subprocess.check_output(command, text=True).split()))


def main() -> None:
    (bare, expected, _), (ours, total, peak) = (measured(w, FIRMS) for w in ("bare_loop", "study"))
    np.testing.assert_allclose(total, expected, rtol=1e-12)
    show(
        f"`per_firm` on {FIRMS:,} firms of {DAYS:,} rows, beside a pandas loop",
        f"{ours / bare:.2f}× the CPU time: {ours:.1f} s against {bare:.1f} s",
        f"at most {MOST}×",
        ours <= MOST * bare,
    )
    *_, smaller = measured("study", FIRMS // 4)
    show(
        "Its peak memory, beside that for a quarter of the firms",
        f"{peak / smaller:.2f}×: {peak:,.0f} MB against {smaller:,.0f} MB",
        "1×",
        peak <= 1.1 * smaller,
    )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        answer = globals()[sys.argv[1]](int(sys.argv[2]))
        print(*answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
