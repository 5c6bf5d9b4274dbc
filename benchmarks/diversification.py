"""The diversification study against a loop over scipy.optimize, on simulated losses.

Both sides fit ρ for 200 portfolios and their pool, to 25 years of monthly and of annual rates, in
each of 1,000 bootstrap replicates. The loop is timed on a few replicates and scaled up.
"""

import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

from benchmarks.measure import OBLIGOR, measure_command, show
from obligor import vasicek
from obligor_models.pooling.bootstrap import draw_years, percentile_interval, resample_rho
from obligor_models.pooling.history import History
from obligor_models.vasicek.levels import levels_for
from obligor_models.vasicek.matching import MAX_RHO

PORTFOLIOS, YEARS, REPLICATES, SAMPLED = 200, 25, 1000, 5
LGD = 0.45
TARGET = 20


def simulated_history() -> History:
    random = np.random.default_rng(0)
    shape = (PORTFOLIOS, YEARS, 12)
    cycle, own_years = random.normal(size=(YEARS, 1)), random.normal(size=(PORTFOLIOS, YEARS, 1))
    factors = 0.6 * cycle + 0.6 * own_years + np.sqrt(0.28) * random.normal(size=shape)
    pd, rho = random.uniform((0.0005, 0.02), (0.005, 0.3), (PORTFOLIOS, 2)).T[:, :, None, None]
    rates = vasicek.quantile(ndtr(factors), pd, rho, LGD)
    weights = random.dirichlet(np.ones(PORTFOLIOS))
    return History(np.vstack([rates, np.tensordot(weights, rates, 1)[None]]), weights)


def misfit_of(series: np.ndarray, pds: np.ndarray, weights: np.ndarray) -> Callable[[float], float]:
    levels = levels_for(series.size)
    targets, scores, thresholds = np.quantile(series, levels), ndtri(levels), ndtri(pds)[:, None]

    def misfit(rho: float) -> float:
        error = weights @ ndtr((thresholds + scores * rho**0.5) / (1 - rho) ** 0.5) - targets
        return error @ error

    return misfit


def misfits(history: History, years: np.ndarray) -> list[Callable[[float], float]]:
    """The objective of each member and of the pool, in one replicate."""
    *members, pool = history.rates[:, years].reshape(len(history.rates), -1) / LGD
    pds = np.mean(members, axis=1)
    alone = map(partial(misfit_of, weights=np.ones(1)), members, pds[:, None])
    return [*alone, misfit_of(pool, pds, history.weights)]


def scipy_loop(history: History, draws: np.ndarray) -> np.ndarray:
    """One bounded search a fit, the least that a loop can do. It may stop at a local minimum."""
    search = partial(minimize_scalar, bounds=(0, MAX_RHO), options={"xatol": 1e-7})
    return np.array([[search(misfit).x for misfit in misfits(history, years)] for years in draws])


def write_job(history: History, folder: Path) -> Path:
    months = pl.date_range(pl.date(2000, 1, 1), pl.date(1999 + YEARS, 12, 1), "1mo", eager=True)
    pl.DataFrame(
        {
            "portfolio": np.repeat([f"book {n}" for n in range(PORTFOLIOS)], len(months)),
            "date": np.tile(months.dt.month_end(), PORTFOLIOS),
            "loss_rate": history.series[:-1].ravel(),
            "stock": np.repeat(history.weights, len(months)),
        }
    ).write_csv(folder / "losses.csv")
    job = folder / "job.toml"
    job.write_text('study = "diversification"\n[inputs]\nlosses = "losses.csv"\n')
    return job


def cpu_seconds(work: Callable[[], object]) -> float:
    """Both sides use one thread. Other work on the machine would slow the longer run more."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=3, number=1))


def compare_speed(history: History) -> None:
    horizons, draws = (history, history.annually()), draw_years(history, range(REPLICATES), seed=0)
    ours = sum(cpu_seconds(partial(resample_rho, each, draws, LGD)) for each in horizons)
    loop = sum(cpu_seconds(partial(scipy_loop, each, draws[:SAMPLED])) for each in horizons)
    loop *= REPLICATES / SAMPLED
    with tempfile.TemporaryDirectory() as folder:
        job = write_job(history, Path(folder))
        whole = measure_command([*OBLIGOR, "run", job, "--out", folder])
    show(
        "Diversification: 402,000 bootstrap fits on one core, against a SciPy loop",
        f"{ours:.1f} CPU s against {loop:.0f} s: {loop / ours:.0f}×",
        f"{TARGET}×",
        loop / ours >= TARGET,
    )
    show(
        "Diversification: that job from file to report, with its other fits and the simulation",
        f"{whole.seconds:.1f} s, {whole.megabytes:.0f} MB",
    )


def compare_results(history: History) -> None:
    """Where the two sides differ, which of them is nearer to the sample quantiles?"""
    draws = draw_years(history, range(SAMPLED), seed=0)
    same = better = worse = 0
    for each in (history, history.annually()):
        ours, theirs = resample_rho(each, draws, LGD), scipy_loop(each, draws)
        differ = np.abs(ours - theirs) > 1e-5
        same += np.count_nonzero(~differ)
        for replicate, row in np.argwhere(differ):
            misfit = misfits(each, draws[replicate])[row]
            nearer = misfit(ours[replicate, row]) < misfit(theirs[replicate, row])
            better, worse = better + nearer, worse + (not nearer)
    show(
        "Diversification: the fits beside those of the loop",
        f"{same:,} within 1e-5, {better} at a lower minimum, {worse} at a higher",
        "none higher",
        worse == 0,
    )


def measure_coverage(years: int, per_year: int, histories: int = 400) -> None:
    """How often the 95% interval holds the true ρ, when periods are independent."""
    pd, rho = 0.02 / per_year, 0.12
    rates = vasicek.sample((histories, years, per_year), pd, rho, LGD, seed=1)
    weights = np.full(histories, 1 / histories)
    history = History(np.vstack([rates, rates.mean(axis=0)[None]]), weights)
    replicates = resample_rho(history, draw_years(history, range(400), seed=0), LGD)
    lower, upper = percentile_interval(replicates[:, :-1], 0.95).T
    median = np.median(vasicek.fit(history.series[:-1], lgd=LGD).rho)
    show(
        f"95% interval of ρ = {rho}, {years} years of {per_year} rates",
        f"holds it in {np.mean((lower <= rho) & (rho <= upper)):.0%}; median fit {median:.3f}",
    )


def main() -> None:
    history = simulated_history()
    compare_speed(history)
    compare_results(history)
    for years, per_year in ((25, 12), (25, 1), (10, 1)):
        measure_coverage(years, per_year)


if __name__ == "__main__":
    main()
