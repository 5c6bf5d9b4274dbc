"""Value at risk of financial-statement items, each quarter from the firm's earlier quarters.

All firms advance together, one quarter a step, and each keeps its own state. Nothing is summed
across firms, so a firm's figures are the same to the bit whichever firms stand beside it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from obligor_models.arrays import Floats, Ints
from obligor_models.checks import check_choice

Method = Literal["normal", "historical"]
Aggregation = Literal["sum", "independent", "covariance"]

# Entry t holds the row of each firm's t-th quarter. The longest histories come first, so a firm
# keeps its place from step to step.
Steps = Sequence[Ints]


@dataclass(frozen=True)
class ValueAtRisk:
    """Each row's VaR by item and in total. It is NaN where the history is too short."""

    items: Floats
    """Each item's VaR, shape (rows, items)."""
    total: Floats
    """The items' VaRs aggregated, shape (rows,)."""


def value_at_risk(
    changes: ArrayLike,
    firm: ArrayLike | None = None,
    *,
    min_quarters: int = 40,
    method: Method = "normal",
    aggregation: Aggregation = "sum",
    multiplier: float = 1.65,
    confidence: float = 0.95,
) -> ValueAtRisk:
    """Return the `ValueAtRisk` at each row, from the same firm's changes before that row.

    Args:
        changes: Shape (rows, items), or (rows,) for one item. NaN is a missing change.
        firm: Shape (rows,). Each firm's rows must be in date order. By default there is one firm.
        min_quarters: How many earlier changes an item needs.
        method: "normal" gives v = `multiplier` × their standard deviation. "historical" gives
            v = −(their 1 − `confidence` quantile), or 0 if that quantile is a gain.
        aggregation: "sum" is Σv, "independent" is √(Σv²), and "covariance" is √(v'Rv). The
            correlations R need `min_quarters` earlier rows in which every item has a change.
    """
    _check(min_quarters, method, aggregation, multiplier, confidence)
    values = np.asarray(changes, dtype=np.float64)
    if values.ndim == 1:
        values = values[:, None]
    firms = np.zeros(values.shape[:1]) if firm is None else np.asarray(firm)
    if values.ndim != 2 or firms.shape != values.shape[:1]:
        raise ValueError("changes must have shape (rows, items), and firm shape (rows,)")
    steps = _steps(firms)

    items = np.empty_like(values)
    for at, item in enumerate(values.T):
        if method == "normal":
            variance = _covariance(item[:, None], steps, min_quarters)[:, 0, 0]
            items[:, at] = multiplier * np.sqrt(variance)
        else:
            items[:, at] = np.maximum(-_quantile(item, steps, min_quarters, 1 - confidence), 0)

    if aggregation == "sum":
        total = np.asarray(sum(items.T))
    elif aggregation == "independent":
        total = np.sqrt(sum(items.T**2))
    else:
        total = _correlated_total(items, _covariance(values, steps, min_quarters))
    return ValueAtRisk(items, total)


def _check(
    min_quarters: int, method: str, aggregation: str, multiplier: float, confidence: float
) -> None:
    check_choice("method", method, get_args(Method))
    check_choice("aggregation", aggregation, get_args(Aggregation))
    if min_quarters < 2:
        raise ValueError(f"min_quarters must be at least 2, not {min_quarters}")
    if not multiplier > 0:
        raise ValueError(f"multiplier must be positive, not {multiplier}")
    if not 0.5 < confidence < 1:
        raise ValueError(f"confidence must lie between 0.5 and 1, not {confidence}")


def _steps(firms: ArrayLike) -> Steps:
    _, codes, lengths = np.unique(firms, return_inverse=True, return_counts=True)
    by_firm = np.argsort(codes, kind="stable")
    starts = (np.cumsum(lengths) - lengths)[np.argsort(-lengths)]
    reaching = lengths.size - np.cumsum(np.bincount(lengths, minlength=2))[:-1]
    return [by_firm[starts[:count] + quarter] for quarter, count in enumerate(reaching)]


def _covariance(values: Floats, steps: Steps, min_quarters: int) -> Floats:
    """Shape (rows, items, items), over the earlier rows that have every item.

    Welford's update never subtracts two large sums, so a trend or a level costs no precision.
    """
    firms, width = steps[0].size, values.shape[1]
    count, mean = np.zeros(firms), np.zeros((firms, width))
    products = np.zeros((firms, width, width))
    covariance = np.full((len(values), width, width), np.nan)
    for rows in steps:
        ready = np.flatnonzero(count[: rows.size] >= min_quarters)
        covariance[rows[ready]] = products[ready] / (count[ready, None, None] - 1)

        seen = np.flatnonzero(np.isfinite(values[rows]).all(axis=1))
        count[seen] += 1
        surprise = values[rows[seen]] - mean[seen]
        mean[seen] += surprise / count[seen, None]
        weight = 1 - 1 / count[seen, None, None]
        products[seen] += weight * surprise[:, :, None] * surprise[:, None, :]
    return covariance


def _quantile(values: Floats, steps: Steps, min_quarters: int, level: float) -> Floats:
    """Of the earlier rows, interpolated linearly. Only the lowest values need to be kept."""
    count = np.zeros(steps[0].size, dtype=np.int64)
    lowest = np.full((count.size, int(level * len(steps)) + 2), np.inf)
    quantile = np.full(values.size, np.nan)
    for rows in steps:
        ready = np.flatnonzero(count[: rows.size] >= min_quarters)
        fraction, rank = np.modf(level * (count[ready] - 1))
        below, above = (lowest[ready, rank.astype(np.int64) + offset] for offset in (0, 1))
        quantile[rows[ready]] = below + fraction * (above - below)

        seen = np.flatnonzero(np.isfinite(values[rows]))
        count[seen] += 1
        lowest[seen, -1] = np.minimum(lowest[seen, -1], values[rows[seen]])
        lowest[seen] = np.sort(lowest[seen])
    return quantile


def _correlated_total(items: Floats, covariance: Floats) -> Floats:
    """√(v'Rv). An item that never moved is uncorrelated with the others."""
    spread = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    spread[spread == 0] = np.inf
    square = np.where(np.isnan(spread[:, 0]), np.nan, sum(items.T**2))
    for one, other in combinations(range(items.shape[1]), 2):
        correlation = covariance[:, one, other] / spread[:, one] / spread[:, other]
        square += 2 * correlation * items[:, one] * items[:, other]
    return np.sqrt(np.maximum(square, 0))
