"""Intervals for the moment estimators, by inverting a parametric bootstrap test.

These estimators run low in a short history, and percentiles of resampled years inherit that.
So histories are simulated instead, with the class's cohort sizes and number of defaults, at each
of a ladder of trial correlations. The interval holds the trials under which the actual estimate
is in neither tail. A replicate only adds to counts, so replicates can be split in any way.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, ndtr, ndtri, owens_t

from obligor_models.arrays import Floats, Ints
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.moments import ROUNDING, default_moments

TRIALS: Floats = np.concatenate([[0], expit(np.linspace(-10, 4, 36))])
_BATCH = 100
_BISECTIONS = 7


def tally_replicates(history: History, rho: Floats, seed: int, replicates: Sequence[int]) -> Ints:
    """Counts of shape (estimators, 3, trials), given the actual `rho` of each moment estimator.

    They are of the simulated histories that give an estimate at all, of those whose estimate is
    at most the actual one, and of those whose estimate is at least the actual one.
    """
    rho = rho[:, None, None]
    tally = np.zeros((rho.size, 3, TRIALS.size), dtype=np.int64)
    for first in range(0, len(replicates), _BATCH):
        defaults = _simulate(history, seed, replicates[first : first + _BATCH])
        pd, jdp = default_moments(defaults, history.obligors)
        # An estimate rises with JDP, so one comparison takes the place of solving for it.
        actual = pd - 2 * owens_t(ndtri(pd), np.sqrt((1 - rho) / (1 + rho)))
        slack = ROUNDING * actual + 1e-14 * pd
        usable = (pd > 0) & (pd < 1)
        at_most, at_least = jdp <= actual + slack, (jdp >= actual - slack) | (rho == 0)
        tally += np.stack([usable, usable & at_most, usable & at_least], axis=1).sum(axis=2)
    return tally


def bootstrap_interval(tally: Ints, rho: float, confidence: float) -> tuple[float, float]:
    """From one estimator's tally (3, trials). It is widened, if need be, to hold the estimate."""
    usable, at_most, at_least = tally
    threshold = ndtri((1 - confidence) / 2)
    # Tail shares are nearly linear on the probit scale, which suits interpolation.
    too_high, too_low = ndtri((np.array([at_most, at_least]) + 0.5) / (usable + 1)) - threshold
    lower = _first_accepted(TRIALS, too_low, beyond=0.0)
    upper = _first_accepted(TRIALS[::-1], too_high[::-1], beyond=1.0)
    return float(np.fmin(lower, rho)), float(np.fmax(upper, rho))


def _simulate(history: History, seed: int, replicates: Sequence[int]) -> Floats:
    """Defaults (replicates, trials, years). Trials share the years' factors, for smooth tails."""
    streams = [np.random.default_rng([seed, replicate]) for replicate in replicates]
    factors = np.array([stream.standard_normal(history.obligors.size) for stream in streams])
    shifts = np.sqrt(TRIALS / (1 - TRIALS))[:, None] * factors[:, None, :]
    rates = ndtr(_thresholds(history, shifts)[..., None] + shifts)
    obligors = history.obligors.astype(np.int64)
    draws = [stream.binomial(obligors, each) for stream, each in zip(streams, rates, strict=True)]
    return np.array(draws, dtype=np.float64)


def _thresholds(history: History, shifts: Floats) -> Floats:
    """Those at which a simulated history expects as many defaults as the actual one has.

    With PD held fixed instead, a high correlation yields mostly empty histories, which say
    nothing about the one in hand, and no interval would end below 1.
    """
    centre, total = ndtri(history.pooled_rate), history.defaults.sum()
    low, high = centre - shifts.max(axis=-1), centre - shifts.min(axis=-1)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_many = (ndtr(middle[..., None] + shifts) * history.obligors).sum(axis=-1) > total
        low, high = np.where(too_many, low, middle), np.where(too_many, middle, high)
    return (low + high) / 2


def _first_accepted(trials: Floats, margin: Floats, beyond: float) -> float:
    """Where `margin` first turns positive: `beyond` if it starts so, and NaN if it never does."""
    if not (margin > 0).any():
        return np.nan
    first = int((margin > 0).argmax())
    if first == 0:
        return beyond
    return float(np.interp(0, margin[first - 1 : first + 1], trials[first - 1 : first + 1]))
