"""Bias and interval coverage of the default-correlation estimators, on simulated histories.

    python -m benchmarks.coverage [HISTORIES]

Prints the table of docs/default-correlation.md. It is seeded, and takes about a quarter of an hour.
"""

import sys
from dataclasses import astuple, dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.measure import show
from obligor_models.default_correlation.bootstrap import tally_replicates
from obligor_models.default_correlation.estimates import (
    ESTIMATORS,
    Estimate,
    likelihood_estimate,
    moment_estimates,
    with_intervals,
)
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.pooled import pooled_multiple

CONFIDENCE, TARGET = 0.95, 0.90
REPLICATES = 200
YEARS = (7, 20)


@dataclass(frozen=True)
class Truth:
    obligors: int
    pd: float
    rho: float


# Classes A, D and G of Ammari and Lakhnati's Table 5, and a retail pool.
CLASSES = (
    Truth(149, 0.0016, 0.251),
    Truth(601, 0.008, 0.15),
    Truth(141, 0.0424, 0.094),
    Truth(100_000, 0.02, 0.04),
)


def estimate_all(history: History, seed: int) -> list[Estimate]:
    matched = moment_estimates(history)
    tally = tally_replicates(history, np.array([e.rho for e in matched]), seed, range(REPLICATES))
    return [
        *(with_intervals(e, history, tally[i], CONFIDENCE) for i, e in enumerate(matched)),
        likelihood_estimate(history, CONFIDENCE),
    ]


def simulate(truth: Truth, years: int, histories: int) -> list[list[Estimate]]:
    """The estimates from each history that has a default."""
    random = np.random.default_rng([truth.obligors, years])
    factors = random.standard_normal((histories, years))
    rates = ndtr((ndtri(truth.pd) + np.sqrt(truth.rho) * factors) / np.sqrt(1 - truth.rho))
    return [
        estimate_all(History.of(defaults, truth.obligors), seed)
        for seed, defaults in enumerate(random.binomial(truth.obligors, rates))
        if defaults.any()
    ]


def pooled_coverage(years: int, histories: int) -> float:
    """For a book of the paper's three classes, whose correlations are the reference itself."""
    obligors, pd, rho = np.array([astuple(truth) for truth in CLASSES[:3]]).T[..., None]
    random = np.random.default_rng(years)
    factors = random.standard_normal((histories, 1, years))
    rates = ndtr((ndtri(pd) + np.sqrt(rho) * factors) / np.sqrt(1 - rho))
    books = random.binomial(obligors.astype(int), rates).astype(float)
    found = [
        pooled_multiple(book, obligors.repeat(years, 1), rho[:, 0], CONFIDENCE) for book in books
    ]
    return float(np.mean([multiple.lower <= 1 <= multiple.upper for multiple in found]))


def main(histories: int = 1000) -> None:
    print(
        "| Class | Years | Estimator | Mean ρ | Bias | RMSE | Coverage | Below | Width | Fisher |"
    )
    print("|---|--:|---|--:|--:|--:|--:|--:|--:|--:|")
    leading = []
    for truth in CLASSES:
        for years in YEARS:
            results = simulate(truth, years, histories)
            label = f"n {truth.obligors:,}, PD {truth.pd:.2%}, ρ {truth.rho} | {years}"
            for name, estimates in zip(ESTIMATORS, zip(*results, strict=True), strict=True):
                rho, lower, upper, fisher_lower, fisher_upper = np.array(
                    [(e.rho, e.lower, e.upper, e.fisher_lower, e.fisher_upper) for e in estimates]
                ).T
                # A history that gives no interval counts as a miss.
                coverage = np.mean((lower <= truth.rho) & (truth.rho <= upper))
                fisher = np.mean((fisher_lower <= truth.rho) & (truth.rho <= fisher_upper))
                mean, error = np.nanmean(rho), np.sqrt(np.nanmean((rho - truth.rho) ** 2))
                print(
                    f"| {label} | `{name}` | {mean:.3f} | {mean / truth.rho - 1:+.0%} "
                    f"| {error:.3f} | {coverage:.1%} | {np.mean(upper < truth.rho):.1%} "
                    f"| {np.nanmedian(upper - lower):.2f} | {fisher:.0%} |",
                    flush=True,
                )
                label = "|"
                if name == "mle":
                    leading.append(coverage)
    print()
    for years in YEARS:
        pooled = pooled_coverage(years, histories)
        show(
            f"Pooled interval, {years} years", f"{pooled:.1%}", f"≥ {TARGET:.0%}", pooled >= TARGET
        )
    worst = min(leading)
    show("Least coverage of the `mle` interval", f"{worst:.1%}", f"≥ {TARGET:.0%}", worst >= TARGET)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
