"""The Merton solvers on one core beside their peers, and how each fares on hard rows."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from merton import calibration
from scipy.special import ndtr

from benchmarks.measure import best_seconds, show
from benchmarks.merton_script import solve_row
from obligor import merton

RATE = 0.03
RowSolver = Callable[[float, float, float, float], tuple[float, float]]


def jmr(equity: float, vol: float, debt: float, rate: float) -> tuple[float, float]:
    found = calibration.jmr_iterative(equity=equity, equity_vol=vol, debt=debt, rf=rate, T=1.0)
    return found.asset_value, found.asset_vol


PEERS: dict[str, tuple[RowSolver, int]] = {
    "an `fsolve` loop": (solve_row, 100),
    "`merton.calibration.jmr_iterative`": (jmr, 300),
}


def row_by_row(solver: RowSolver, *columns: np.ndarray) -> np.ndarray:
    found = np.full((columns[0].size, 2), np.nan)
    for index, row in enumerate(zip(*columns, strict=True)):
        try:
            found[index] = solver(*row, RATE)
        except Exception:  # A peer's refusal is a row that it did not solve.
            continue
    return found.T


def residual(
    equity: np.ndarray, vol: np.ndarray, debt: np.ndarray, found: np.ndarray
) -> np.ndarray:
    value, sigma = found
    d1 = (np.log(value / debt) + RATE) / sigma + sigma / 2
    call = value * ndtr(d1) - debt * np.exp(-RATE) * ndtr(d1 - sigma)
    return np.maximum(abs(call / equity - 1), abs(value * ndtr(d1) * sigma / (vol * equity) - 1))


def inversion() -> None:
    # Leverage and volatility have the quartiles of the paper's Table 1.
    random, rows, sample = np.random.default_rng(0), 1_000_000, 3000
    debt = random.lognormal(4.6, 1.6, rows)
    firms = debt * random.lognormal(0.2, 1.1, rows), random.lognormal(-0.87, 0.44, rows), debt
    ours = rows / best_seconds(lambda: merton.solve(*firms, RATE), 5)
    for name, (solver, target) in PEERS.items():
        theirs = sample / best_seconds(partial(row_by_row, solver, *(c[:sample] for c in firms)))
        show(
            f"Two-equation inversion, beside {name}",
            f"{ours / theirs:,.0f}×: {ours:,.0f} rows/s, against {theirs:,.0f}",
            f"{target}×",
            ours / theirs >= target,
        )


def hard_grid() -> None:
    axes = np.logspace(-6, 6, 25), np.geomspace(0.009, 4.8, 20), np.logspace(0, 14, 8)
    ratio, vol, debt = (axis.ravel() for axis in np.meshgrid(*axes))
    firms = ratio * debt, vol, debt
    ours = merton.solve(*firms, RATE)
    results = {"Obligor": np.array([ours.asset_value, ours.asset_vol])}
    results |= {name: row_by_row(solver, *firms) for name, (solver, _) in PEERS.items()}
    for name, found in results.items():
        errors, answered = residual(*firms, found), np.isfinite(found).all(axis=0)
        show(
            f"Hard grid of {vol.size:,} rows, {name}",
            f"{np.mean(errors < 1e-8):.1%} within 1e-8, {np.mean(~answered):.1%} refused, "
            f"{np.mean(answered & ~(errors < 1e-3)):.1%} answered but off by over 0.1%",
        )


def daily() -> None:
    random, firms = np.random.default_rng(0), 4000
    vol, debt = random.lognormal(-1.5, 0.4, (firms, 1)), random.uniform(20, 80, firms)
    assets = 100 * np.exp(np.cumsum(random.normal(size=(firms, 250)) * vol / 252**0.5, axis=1))
    d1 = (np.log(assets / debt[:, None]) + RATE) / vol + vol / 2
    equity = assets * ndtr(d1) - debt[:, None] * np.exp(-RATE) * ndtr(d1 - vol)

    def vassalou_xing(firm: int) -> float:
        found = calibration.vassalou_xing(equity=equity[firm], debt=debt[firm], rf=RATE, T=1.0)
        return found.asset_vol

    def duan_mle(firm: int) -> float:
        return calibration.duan_mle(
            equity_series=equity[firm],
            debt=debt[firm],
            rf=RATE,
            T=1.0,
            survivor_bias_correction=False,
        ).asset_vol

    for title, method, peer, sample, target in (
        ("Iterative method", merton.iterative, vassalou_xing, 20, 1000),
        ("Duan likelihood", merton.mle, duan_mle, 5, 3000),
    ):
        estimates, answers = method(equity, debt, RATE).asset_vol, [peer(0)]
        ours = firms / best_seconds(partial(method, equity, debt, RATE))
        theirs = sample / best_seconds(partial(answers.extend, map(peer, range(1, sample + 1))), 1)
        apart = np.abs(np.array(answers) / estimates[: sample + 1] - 1).max()
        show(
            f"{title}, 250 days, beside `merton.calibration.{peer.__name__}`",
            f"{ours / theirs:,.0f}×: {ours:,.0f} firm-years/s, against {theirs:.2g}; volatilities "
            f"within {apart:.0e}",
            f"{target:,}×",
            ours / theirs >= target,
        )


def main() -> None:
    with warnings.catch_warnings(action="ignore"):
        inversion()
        hard_grid()
        daily()


if __name__ == "__main__":
    main()
