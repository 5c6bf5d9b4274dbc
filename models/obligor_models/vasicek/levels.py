"""The sample quantiles that a fit matches."""

from collections.abc import Iterator

import numpy as np

from obligor_models.arrays import Floats, Ints

MANY_OBSERVATIONS = 40
FINE_LEVELS, COARSE_LEVELS = np.arange(1, 20) / 20, np.arange(1, 10) / 10


def levels_for(observations: int) -> Floats:
    return FINE_LEVELS if observations >= MANY_OBSERVATIONS else COARSE_LEVELS


def by_levels(observations: Ints) -> Iterator[tuple[Ints, Floats]]:
    """The rows that share their quantile levels, and those levels."""
    many = observations >= MANY_OBSERVATIONS
    for rows in (np.flatnonzero(many), np.flatnonzero(~many)):
        if rows.size:
            yield rows, levels_for(observations[rows[0]])


def sample_quantiles(rates: Floats, levels: Floats) -> Floats:
    """(rows, periods) to (rows, levels), by linear interpolation and skipping NaN.

    `np.nanquantile` gives the same, but loops over the rows in Python.
    """
    ordered = np.sort(rates, axis=1)
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=1) - 1, 0)[:, None]
    position = last * levels
    below = position.astype(np.int64)
    low = np.take_along_axis(ordered, below, axis=1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=1)
    return low + (position - below) * (high - low)
