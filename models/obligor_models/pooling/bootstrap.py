"""A block bootstrap over calendar years. All portfolios get the same years, so they stay linked."""

from collections.abc import Sequence

import numpy as np

from obligor_models.arrays import Floats, Ints
from obligor_models.pooling.history import History, stressed_capital
from obligor_models.vasicek import matching
from obligor_models.vasicek.estimators import ROUNDING
from obligor_models.vasicek.fits import MIN_OBSERVATIONS, count_and_mean

STREAM = 0
# Enough to bracket each minimum, as benchmarks/diversification.py checks against the dense grid.
GRID_POINTS = 17
# So many series at a time stay in the processor's cache.
SERIES_AT_ONCE = 2000


def draw_years(history: History, replicates: Sequence[int], seed: int, block: int = 1) -> Ints:
    """(replicates, years): runs of `block` years, wrapping round, among the years with data."""
    years = np.flatnonzero(~np.isnan(history.rates).all(axis=(0, 2)))
    runs = -(-years.size // block)
    streams = (np.random.SeedSequence(seed, spawn_key=(STREAM, number)) for number in replicates)
    starts = np.array([np.random.default_rng(s).integers(years.size, size=runs) for s in streams])
    positions = (starts[:, :, None] + np.arange(block)).reshape(len(starts), -1)
    return years[positions[:, : years.size] % years.size]


def resample_capital(history: History, draws: Ints) -> Floats:
    """Stressed capital, (replicates, members + 1).

    A portfolio none of whose years is drawn keeps its own figure, so that the weights hold.
    """
    annual = history.annual
    capital = stressed_capital(annual[:, draws]).T
    return np.where(np.isnan(capital), stressed_capital(annual), capital)


def resample_rho(history: History, draws: Ints, lgd: float) -> Floats:
    """The quantile fit's ρ at fixed PD, (replicates, members + 1).

    Each portfolio keeps the quantile levels of its own fit. A fit that runs off to the highest ρ
    stays there, since dropping it would narrow the interval. One with no PD is NaN.
    """
    rates = history.rates / lgd
    observations, pds = count_and_mean(history.series / lgd)
    pieces = -(-len(draws) * len(rates) // SERIES_AT_ONCE)
    return np.concatenate(
        [
            _refit(rates[:, some].reshape(len(rates), len(some), -1), history, observations, pds)
            for some in np.array_split(draws, min(pieces, len(draws)))
        ]
    )


def _refit(series: Floats, history: History, observations: Ints, own_pds: Floats) -> Floats:
    """`series` is (members + 1, replicates, periods)."""
    drawn, pds = count_and_mean(series)
    rho = np.empty(pds.shape)
    for rows, levels in matching.by_levels(observations[:-1]):
        targets = matching.sample_quantiles(series[rows].reshape(-1, series.shape[2]), levels)
        found = matching.match_rho(
            pds[rows].reshape(-1, 1), np.ones(1), levels, targets, GRID_POINTS
        )
        rho[rows] = found.reshape(rows.size, -1)

    levels = matching.levels_for(observations[-1])
    member_pds = np.where(drawn > 0, pds, own_pds[:, None])[:-1].T
    targets = matching.sample_quantiles(series[-1], levels)
    rho[-1] = matching.match_rho(member_pds, history.weights, levels, targets, GRID_POINTS)
    return np.where((drawn >= MIN_OBSERVATIONS) & (pds > ROUNDING) & (pds < 1), rho, np.nan).T


def percentile_interval(replicates: Floats, confidence: float) -> Floats:
    """(replicates, figures) to (figures, 2). NaN where most replicates have no value."""
    ends = np.array([1 - confidence, 1 + confidence]) / 2
    interval = matching.sample_quantiles(replicates.T, ends)
    return np.where(np.isnan(replicates).mean(axis=0)[:, None] > 0.5, np.nan, interval)
