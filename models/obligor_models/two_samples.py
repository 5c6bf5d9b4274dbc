"""Tests of whether two groups of a panel's rows differ. All p-values are two-sided."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, stdtr

from obligor_models.arrays import Floats, Ints
from obligor_models.regression import Clustering, NotEstimableError


@dataclass(frozen=True)
class Statistic:
    value: float
    p: float


@dataclass(frozen=True)
class Comparison:
    """Each statistic is positive when the first group is the higher."""

    pooled: Statistic
    """Student's t, with one variance for both groups."""
    welch: Statistic
    clustered: Statistic
    """The t of a group dummy with clustered errors. NaN if a group lies within one cluster."""
    rank_sum: Statistic
    """Wilcoxon's z, corrected for ties and not for continuity."""


def compare(values: Floats, first: NDArray[np.bool_], clusters: Ints) -> Comparison:
    """The rows marked `first` against the rest. All arguments have shape (rows,)."""
    from scipy.stats import ttest_ind_from_stats

    one, other = values[first], values[~first]
    if min(one.size, other.size) < 2:
        raise NotEstimableError("too_few_rows")
    if np.ptp(one) == np.ptp(other) == 0:
        raise NotEstimableError("no_variation")
    moments = [m for group in (one, other) for m in (group.mean(), group.std(ddof=1), group.size)]

    clustered = Statistic(np.nan, np.nan)
    if np.ptp(clusters[first]) and np.ptp(clusters[~first]):
        influence = np.where(
            first, (values - one.mean()) / one.size, (other.mean() - values) / other.size
        )
        influence *= np.sqrt((values.size - 1) / (values.size - 2))
        clustered = _clustered_t(one.mean() - other.mean(), influence, clusters)
    return Comparison(
        pooled=Statistic(*ttest_ind_from_stats(*moments)),
        welch=Statistic(*ttest_ind_from_stats(*moments, equal_var=False)),
        clustered=clustered,
        rank_sum=_rank_sum(values, first),
    )


def compare_paired(differences: Floats, clusters: Ints) -> Statistic:
    """Whether the mean of `differences` is zero, with errors clustered."""
    mean = differences.mean()
    return _clustered_t(mean, (differences - mean) / differences.size, clusters)


def _clustered_t(estimate: float, influence: Floats, clusters: Ints) -> Statistic:
    way = Clustering(np.unique(clusters, return_inverse=True)[1])
    variance = way.variance(influence)
    t = estimate / np.sqrt(variance) if variance > 0 else np.nan
    return Statistic(t, 2 * stdtr(way.groups - 1, -abs(t)))


def _rank_sum(values: Floats, first: NDArray[np.bool_]) -> Statistic:
    from scipy.stats import rankdata

    # Taking the variance from the ranks themselves is the usual correction for ties.
    ranks = rankdata(values) - (values.size + 1) / 2
    z = ranks[first].sum() / np.sqrt(first.sum() * (1 - first.mean()) * ranks.var(ddof=1))
    return Statistic(z, 2 * ndtr(-abs(z)))
