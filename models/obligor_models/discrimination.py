"""How well a measure of risk ranks defaults above survivors: the area under the ROC curve.

Its variance is DeLong's. Each row has a placement, the share of the other outcome's rows that it
is rightly ranked against, and the area is the mean placement of the defaults or of the survivors.
The rows of one cluster, such as a firm's years, have their deviations summed before squaring.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, stdtrit

from obligor_models.arrays import Flags, Floats, broadcast_floats
from obligor_models.checks import check_range

# With defaults in fewer years, their swings cannot be measured.
LEAST_YEARS = 5


@dataclass(frozen=True)
class Auc:
    """The area under the ROC curve, with its standard error and its interval.

    The interval is NaN with under two defaults or survivors, or if the ranking is perfect.
    """

    value: float
    standard_error: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


def auc(risk: Floats, defaulted: Flags, weights: Floats) -> float:
    """The chance that a default has a higher `risk` than a survivor, with ties counting half."""
    placements = _placements(risk, defaulted, weights)
    return float(np.average(placements[defaulted], weights=weights[defaulted]))


def auc_interval(
    risk: ArrayLike,
    defaulted: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    clusters: ArrayLike | None = None,
    confidence: float = 0.95,
) -> Auc:
    """Return the `Auc` with which `risk`, high where default is likely, ranks the `defaulted` rows.

    `weights` are those of a sample. `clusters` gives each row's firm, where a firm has several.
    """
    check_range("confidence", confidence, 0, 1, "()")
    risk, outcome, weights = broadcast_floats(risk, defaulted, 1 if weights is None else weights)
    if risk.ndim != 1 or np.isnan(risk).any() or not np.isin(outcome, (0, 1)).all():
        raise ValueError("Give each row a risk that is not NaN, and a 0 or 1 for defaulted.")
    check_range("weights", weights, 0, np.inf, "()")
    groups = np.arange(risk.size)
    if clusters is not None:
        groups = np.unique(np.asarray(clusters), return_inverse=True)[1]
        if groups.shape != risk.shape:
            raise ValueError(f"There are {risk.size} rows, and clusters for {groups.size}.")
    failed = outcome == 1
    if failed.all() or not failed.any():
        return Auc(np.nan)

    placed = weights * _placements(risk, failed, weights)
    sums = (np.bincount(groups, x * side) for x in (weights, placed) for side in (failed, ~failed))
    defaults, survivors, wins, losses = broadcast_floats(*sums)
    return auc_from_clusters(
        defaults, survivors, wins * survivors.sum(), losses * defaults.sum(), confidence
    )


def auc_from_clusters(
    defaults: Floats,
    survivors: Floats,
    default_wins: Floats,
    survivor_losses: Floats,
    confidence: float = 0.95,
) -> Auc:
    """From sums by cluster, for rows that are too many to hold at once.

    `default_wins` counts the pairs in which a default of the cluster outranks any survivor, and
    `survivor_losses` those in which any default outranks a survivor of the cluster.
    """
    pairs = float(defaults.sum()) * float(survivors.sum())
    if not pairs:
        return Auc(np.nan)
    value = float(default_wins.sum() / pairs)
    sizes = [int(np.count_nonzero(rows)) for rows in (defaults, survivors)]
    if min(sizes) < 2:
        return Auc(value)
    sides = zip((default_wins, survivor_losses), (defaults, survivors), sizes, strict=True)
    first, second = (
        (ranked / pairs - value * rows / rows.sum()) * np.sqrt(size / (size - 1))
        for ranked, rows, size in sides
    )
    return _with_interval(value, ((first + second) ** 2).sum(), min(sizes), confidence)


def allowing_for_years(by_firm: Auc, by_year: Auc, years: int, confidence: float) -> Auc:
    """`by_firm` with an interval that also holds for other years, of which so many had defaults.

    All firms share a year's economy, and more firms do not average that away. The two variances
    are added, which counts their common part twice: a few years tend to understate their own.
    """
    variance = by_firm.standard_error**2 + by_year.standard_error**2
    if years < LEAST_YEARS or np.isnan(variance):
        return by_firm
    both = _with_interval(by_firm.value, variance, years, confidence)
    return replace(
        by_firm, lower=min(both.lower, by_firm.lower), upper=max(both.upper, by_firm.upper)
    )


def auc_of_classes(defaults: ArrayLike, obligors: ArrayLike, *, confidence: float = 0.95) -> Auc:
    """The AUC of a rating scale, from the counts of its classes, safest first."""
    check_range("confidence", confidence, 0, 1, "()")
    defaults, obligors = broadcast_floats(defaults, obligors)
    check_range("defaults", defaults, 0, np.inf)
    check_range("obligors − defaults", obligors - defaults, 0, np.inf)
    counts = np.array([defaults, obligors - defaults])
    totals = counts.sum(axis=1, keepdims=True)
    if not totals.all():
        return Auc(np.nan)
    side, rank = np.indices(counts.shape).reshape(2, -1)
    placements = _placements(rank.astype(np.float64), side == 0, counts.ravel()).reshape(2, -1)
    value = float(np.average(placements[0], weights=counts[0]))
    if totals.min() < 2:
        return Auc(value)
    variance = (counts * (placements - value) ** 2 / (totals * (totals - 1))).sum()
    return _with_interval(value, variance, totals.min(), confidence)


def _placements(risk: Floats, defaulted: Flags, weights: Floats) -> Floats:
    _, level = np.unique(risk, return_inverse=True)

    def share_below(side: Flags) -> Floats:
        mass = np.bincount(level, weights * side)
        return ((np.cumsum(mass) - mass / 2) / mass.sum())[level]

    return np.where(defaulted, share_below(~defaulted), 1 - share_below(defaulted))


def _with_interval(value: float, variance: float, fewest: float, confidence: float) -> Auc:
    """On the logit scale, which keeps it within (0, 1) and allows for the skew near the ends."""
    if not 1e-12 < value < 1 - 1e-12:
        return Auc(value)
    error = float(np.sqrt(variance))
    reach = stdtrit(fewest - 1, (1 + confidence) / 2) * error / (value * (1 - value))
    return Auc(value, error, float(expit(logit(value) - reach)), float(expit(logit(value) + reach)))
