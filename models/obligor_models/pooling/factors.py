"""Correlations between the portfolios' risk factors, from their annual loss rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from obligor_models.arrays import Floats, Ints

MIN_SHARED_YEARS = 3


@dataclass(frozen=True)
class FactorCorrelations:
    """Each is (members, members)."""

    shared_years: Ints
    estimated: Floats
    """NaN for a pair that shares too few years, or of which one does not vary in them."""
    completed: Floats
    """With the mean estimate for the pairs that are `assumed`, or 1 if there is none."""
    assumed: NDArray[np.bool_]
    """The pairs without an estimate. Not those of a member that never varies: it has no factor."""


def factor_correlations(annual: Floats) -> FactorCorrelations:
    """Pearson's correlation of normal scores, over the years that each pair shares.

    A Vasicek loss rate rises with its factor, so the two have the same ranks. Unlike the inverse
    of the loss function, ranks exist for rates of zero or less too. `annual` is (members, years).
    """
    present = (~np.isnan(annual)).astype(np.float64)
    rates = annual.round(14)  # Rounding error must not break ties.
    below = np.sum(rates[:, None, :] < rates[:, :, None], axis=2)
    up_to = np.sum(rates[:, None, :] <= rates[:, :, None], axis=2)
    ranks = (below + up_to + 1) / 2
    scores = present * ndtri(ranks / (present.sum(axis=1, keepdims=True) + 1))

    shared, sums = present @ present.T, scores @ present.T
    with np.errstate(divide="ignore", invalid="ignore"):
        squares = scores**2 @ present.T - sums**2 / shared
        estimated = (scores @ scores.T - sums * sums.T / shared) / np.sqrt(squares * squares.T)
    known = (shared >= MIN_SHARED_YEARS) & (np.minimum(squares, squares.T) > 1e-10)
    estimated = np.where(known, estimated.clip(-1, 1), np.nan)

    pairs = estimated[np.triu(known, 1)]
    varies = np.diagonal(squares) > 1e-10
    assumed = ~known & np.outer(varies, varies)
    completed = np.where(assumed, pairs.mean() if pairs.size else 1, np.nan_to_num(estimated))
    np.fill_diagonal(completed, 1)
    return FactorCorrelations(shared.astype(np.int64), estimated, completed, assumed)


def factor_loadings(correlations: Floats) -> Floats:
    """(members, independent factors), such that loadings @ loadings.T is `correlations`.

    Estimates over different years need not form a valid matrix. Its negative eigenvalues are then
    dropped and the rows scaled back to unit length.
    """
    values, vectors = np.linalg.eigh(correlations)
    kept = values > 1e-10 * values[-1]
    loadings = vectors[:, kept] * np.sqrt(values[kept])
    # An eigenvector's sign is arbitrary, and would decide which scenarios a seed gives.
    loadings *= np.sign(loadings[np.abs(loadings).argmax(axis=0), np.arange(kept.sum())])
    return loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
