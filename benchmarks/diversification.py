"""The diversification study against a loop over scipy.optimize, on simulated losses.

Both sides fit ρ for 200 portfolios and their pool, to 25 years of monthly and of annual rates, in
each of 1,000 bootstrap replicates. The loop is timed on a few replicates and scaled up.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

from benchmarks.measure import best_seconds, measure_command, show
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


def scipy_fit(series: np.ndarray, pds: np.ndarray, weights: np.ndarray) -> float:
    """One bounded search, the least that a loop can do. It may stop at a local minimum."""
    levels = levels_for(series.size)
    targets, scores, thresholds = np.quantile(series, levels), ndtri(levels), ndtri(pds)[:, None]

    def misfit(rho: float) -> float:
        error = weights @ ndtr((thresholds + scores * rho**0.5) / (1 - rho) ** 0.5) - targets
        return error @ error

    return minimize_scalar(misfit, bounds=(0, MAX_RHO), options={"xatol": 1e-7}).x


def scipy_loop(history: History, draws: np.ndarray) -> np.ndarray:
    fitted, alone = [], np.ones(1)
    for years in draws:
        *members, pool = history.rates[:, years].reshape(len(history.rates), -1) / LGD
        pds = np.mean(members, axis=1)
        row = [
            scipy_fit(series, pd, alone) for series, pd in zip(members, pds[:, None], strict=True)
        ]
        fitted.append([*row, scipy_fit(pool, pds, history.weights)])
    return np.array(fitted)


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


def compare_speed(history: History) -> None:
    horizons, draws = (history, history.annually()), draw_years(history, range(REPLICATES), seed=0)
    ours = sum(best_seconds(partial(resample_rho, each, draws, LGD), 2) for each in horizons)
    loop = sum(best_seconds(partial(scipy_loop, each, draws[:SAMPLED]), 2) for each in horizons)
    loop *= REPLICATES / SAMPLED
    with tempfile.TemporaryDirectory() as folder:
        job = write_job(history, Path(folder))
        whole = measure_command([sys.executable, "-m", "obligor", "run", job, "--out", folder])
    for work, seconds in (
        ("fits alone, on one core", ours),
        ("whole job and report", whole.seconds),
    ):
        measured = f"{seconds:.1f} s against {loop:.0f} s: {loop / seconds:.0f}×"
        show(
            f"Diversification, {work}, against a SciPy loop",
            measured,
            f"{TARGET}×",
            loop / seconds >= TARGET,
        )


def compare_results(history: History) -> None:
    """The bootstrap's coarse grid against the loop, and against the dense grid of `fit`."""
    draws = draw_years(history, range(50), seed=0)
    agree: dict[str, list[np.ndarray]] = {"the SciPy loop": [], "the dense search": []}
    for each in (history, history.annually()):
        ours = resample_rho(each, draws, LGD)
        resampled = each.rates[:-1, draws].reshape(PORTFOLIOS, len(draws), -1)
        dense = np.nan_to_num(vasicek.fit(resampled, lgd=LGD).rho.T, nan=MAX_RHO)
        agree["the SciPy loop"].append(ours[:SAMPLED] - scipy_loop(each, draws[:SAMPLED]))
        agree["the dense search"].append(ours[:, :-1] - dense)
    for other, gaps in agree.items():
        same = np.abs(np.concatenate(gaps)) < 1e-5
        show(f"Bootstrap fits within 1e-5 of {other}", f"{same.sum():,} of {same.size:,}")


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
