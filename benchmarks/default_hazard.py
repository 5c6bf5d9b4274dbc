"""A hazard's fit beside `statsmodels.GLM`, and the whole study beside one such fit.

Times are CPU seconds on one core, so that a second flatters neither side.
"""

import json
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import DATA, OBLIGOR, Usage, measure_command, show, show_stages
from obligor import hazard
from obligor_workers.studies.default_hazard.demo.simulator import simulate

FIT_ROWS, FIT_PREDICTORS = 2_000_000, 12
JOB_ROWS, JOB_PREDICTORS, YEARS = 5_000_000, 8, 25


def slopes(predictors: int) -> np.ndarray:
    return np.linspace(-0.6, 0.6, predictors)


def ours(x: np.ndarray, event: np.ndarray) -> np.ndarray:
    return hazard.fit(x, event).estimate


def theirs(x: np.ndarray, event: np.ndarray) -> np.ndarray:
    import statsmodels.api as sm

    family = sm.families.Binomial(sm.families.links.CLogLog())
    return sm.GLM(event, sm.add_constant(x), family).fit().params


def _timed(fit: Callable, rows: int, predictors: int) -> tuple[Usage, np.ndarray]:
    random = np.random.default_rng(0)
    x = random.standard_normal((rows, predictors))
    event = random.exponential(size=rows) < np.exp(-5 + x @ slopes(predictors))
    fit(x[:5000], event[:5000])
    with threadpool_limits(1):
        started = time.process_time()
        estimate = fit(x, event)
        seconds = time.process_time() - started
    return Usage(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3), estimate


def one_fit(fit: Callable, rows: int, predictors: int) -> tuple[Usage, np.ndarray]:
    """In a process of its own, whose peak memory includes the data."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, fit, rows, predictors).result()


def job_file(rows: int) -> Path:
    folder = DATA / f"hazard_{rows}"
    if not (folder / "job.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        firms = round(rows / 12 / YEARS)
        world = simulate(firms, YEARS, slopes=slopes(JOB_PREDICTORS), level=-5, months=1, shock=0.3)
        world.panel.write_parquet(folder / "panel.parquet")
        world.defaults.write_csv(folder / "defaults.csv")
        (folder / "job.toml").write_text(
            'study = "default-hazard"\n[inputs]\npanel = "panel.parquet"\n'
            f'defaults = "defaults.csv"\n[options]\npredictors = {world.panel.columns[2:]}\n'
        )
    return folder / "job.toml"


def whole_job(rows: int) -> tuple[Usage, dict]:
    def cpu_of_children() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    job, started = job_file(rows), cpu_of_children()
    with tempfile.TemporaryDirectory() as out:
        usage = measure_command([*OBLIGOR, "run", job, "--out", out])
        timings = json.loads((Path(out) / "manifest.json").read_text("utf-8"))["timings"]
    return Usage(cpu_of_children() - started, usage.megabytes), timings


def beside_statsmodels() -> None:
    (own, estimate), (peer, expected) = (
        one_fit(fit, FIT_ROWS, FIT_PREDICTORS) for fit in (ours, theirs)
    )
    np.testing.assert_allclose(estimate, expected, atol=1e-7)
    faster, smaller = peer.seconds / own.seconds, peer.megabytes / own.megabytes
    show(
        "One hazard of 2 million rows and 12 predictors, beside `statsmodels.GLM`",
        f"{faster:.1f}× in 1/{smaller:.1f} of the memory: {own}, against {peer}",
        "12× in 1/5",
        faster >= 12 and smaller >= 5,
    )


def the_study() -> None:
    cold = min(one_fit(ours, JOB_ROWS, JOB_PREDICTORS)[0].seconds for _ in range(2))
    (quarter, _), (whole, timings) = whole_job(JOB_ROWS // 4), whole_job(JOB_ROWS)
    show(
        "`default-hazard` on 5 million firm-months, 8 predictors, 5 steps and 20 years out of time",
        f"{whole.seconds / cold:.0f} cold fits of {cold:.2f} s: {whole}",
        "150 fits, 2,000 MB",
        whole.seconds <= 150 * cold and whole.megabytes < 2000,
    )
    show_stages(timings)
    growth = whole.seconds / quarter.seconds
    show("The same, beside a quarter of the rows", f"{growth:.1f}× of {quarter}", "5×", growth <= 5)


if __name__ == "__main__":
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for part in sys.argv[1:] or ("fit", "study"):
        {"fit": beside_statsmodels, "study": the_study}[part]()
