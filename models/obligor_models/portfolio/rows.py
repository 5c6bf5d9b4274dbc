"""A book turned into the arrays that the compiled loops take. Importing this loads Numba."""

import numpy as np
from scipy.special import betaincinv, expit, ndtri, stdtrit

from obligor_models.arrays import Floats
from obligor_models.portfolio.book import Book
from obligor_models.portfolio.kernels import LOGIT_END, LOGIT_STEP, Rows

# With more distinct LGDs than this, a loan's quantiles are interpolated between two of a grid.
MOST_LGDS = 49
# It stands for the threshold of a PD of 0 or 1, and its square is still finite.
FAR = 1e100


def kernel_rows(book: Book, key: np.uint64) -> Rows:
    own = np.sqrt(1 - book.correlation)
    ead = book.ead / book.members[book.loan_row]
    spread = np.sqrt(book.lgd_variance * book.lgd * (1 - book.lgd))
    position, quantiles = _lgd_quantiles(book.lgd, book.lgd_variance)
    return Rows(
        key=key,
        threshold=np.clip(_thresholds(book), -FAR, FAR) / own,
        slope=np.sqrt(book.correlation) / own,
        sector=np.array(book.sector, np.int64),
        borrowers=np.array(book.count, np.float64),
        size=book.loss / book.members,
        size_spread=np.where(np.isinf(book.count), 0, book.by_row(ead * spread)),
        first_loan=np.concatenate([[0], np.bincount(book.loan_row, None, own.size).cumsum()]),
        ead=ead,
        lgd_position=position,
        lgd_quantiles=quantiles,
    )


def _thresholds(book: Book) -> Floats:
    if book.degrees_of_freedom is None:
        return ndtri(book.pd)
    distinct, index = np.unique(book.pd, return_inverse=True)
    inner = stdtrit(book.degrees_of_freedom, np.clip(distinct, 1e-30, 1 - 1e-16))
    return np.where(distinct == 1, FAR, inner)[index]


def _lgd_quantiles(lgd: Floats, variance: float) -> tuple[Floats, Floats]:
    """Each loan's position in a table of beta quantiles, and that table.

    Interpolating between two of its rows keeps the mean LGD as it is.
    """
    if not variance or not lgd.size:
        return np.empty(0), np.empty((0, 0))
    means = np.unique(lgd)
    if means.size > MOST_LGDS:
        # The beta's shape changes fastest near 0 and 1, so the grid is finest there.
        means = np.sin(np.linspace(0, np.pi / 2, MOST_LGDS)) ** 2
    levels = expit(np.linspace(-LOGIT_END, LOGIT_END, round(2 * LOGIT_END / LOGIT_STEP) + 1))
    mean, size = np.append(means, means[-1])[:, None], 1 / variance - 1
    quantiles = betaincinv(mean * size, (1 - mean) * size, levels)
    certain = (mean == 0) | (mean == 1)
    return np.interp(lgd, means, np.arange(means.size)), np.where(certain, mean, quantiles)
