"""Cutting a score, on which high is safe, into rating classes."""

import numpy as np

from obligor_models.arrays import Floats, Ints
from obligor_models.scoring import Sample

SLICES = 50
"""Classes are made of this many slices of the book, so each holds about 2% of it or more."""
CLEAR_RISE = 1.2


def grade(scores: Floats, cutoffs: Floats) -> Ints:
    """Class numbers from 0, the safest. A score at a cutoff goes to the safer class."""
    return cutoffs.size - np.searchsorted(np.sort(cutoffs), scores, side="right")


def choose_cutoffs(scores: Floats, log_odds: Floats, sample: Sample, classes: int) -> Floats:
    """The cutoffs, highest first, that leave the least variance of log-odds within classes.

    The choice is among the grids whose observed default rate rises by a fifth from each class to
    the next; failing that, among those where it rises at all; and failing that, among all. Tied
    scores stay together, which can leave fewer classes than asked.
    """
    levels = np.arange(1, SLICES) / SLICES
    edges = np.unique(np.quantile(scores, levels, weights=sample.weights, method="inverted_cdf"))
    edges = edges[edges > scores.min()][::-1]
    slices = grade(scores, edges)

    def spans(values: Floats) -> Floats:
        """Entry (i, j) sums over the slices from i up to, but without, j."""
        running = np.concatenate([[0], np.bincount(slices, values).cumsum()])
        return running[None, :] - running[:, None]

    size = spans(sample.weights)
    size[size <= 0] = np.nan
    explained = np.nan_to_num(spans(sample.weights * log_odds) ** 2 / size, nan=-np.inf)
    rate = spans(sample.weights * sample.defaulted) / size
    classes = min(classes, edges.size + 1)
    before, after = rate[:, :, None], rate[None, :, :]
    rules = (CLEAR_RISE * before < after, before < after, np.isfinite(before + after))
    grids = (_best_split(explained, may_follow, classes) for may_follow in rules)
    starts = next(grid for grid in grids if grid is not None)
    return edges[np.array(starts, dtype=np.int64) - 1]


def _best_split(gain: Floats, may_follow: np.ndarray, classes: int) -> list[int] | None:
    """The first slice of each class but the safest, by dynamic programming.

    `gain[i, j]` is that of a class from i to j, and `may_follow[i, j, k]` says whether a class
    from j to k may come after it.
    """
    best = np.full_like(gain, -np.inf)  # Of the grids whose last class runs from i to j.
    best[0] = gain[0]
    choices = []
    for _ in range(classes - 1):
        before = np.where(may_follow, best[:, :, None], -np.inf)
        choices.append(before.argmax(axis=0))
        best = before.max(axis=0) + gain
    start, end = int(best[:, -1].argmax()), len(gain) - 1
    if best[start, end] == -np.inf:
        return None
    starts = []
    for choice in reversed(choices):
        starts.append(start)
        start, end = int(choice[start, end]), start
    return starts[::-1]
