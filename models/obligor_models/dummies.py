"""Exact projection on sets of dummy variables, without ever forming them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from obligor_models.arrays import Floats, Ints

# The levels of all sets but the largest make one dense system.
MAX_MINOR_LEVELS = 4000


class TooManyLevelsError(ValueError):
    pass


class Dummies:
    """An intercept and some sets of dummies, each given as codes 0, 1, … with no level unused.

    The largest set A, which may be as large as one level per firm, is eliminated by group means.
    That leaves the Schur complement B'B − B'A (A'A)⁻¹ A'B for the other sets B. Unlike alternating
    projections this is exact, and it yields the rank when sets are nested or disconnected.
    """

    def __init__(self, rows: int, sets: Sequence[Ints] = ()) -> None:
        from scipy import sparse

        by_size = sorted(sets, key=np.max, reverse=True) or [np.zeros(rows, dtype=np.int64)]
        self._major = by_size[0]
        self._counts = np.bincount(self._major).astype(np.float64)
        sizes = [int(codes.max()) + 1 for codes in by_size[1:]]
        if sum(sizes) > MAX_MINOR_LEVELS:
            raise TooManyLevelsError(f"{sum(sizes):,} levels beside the largest set of dummies")
        starts = np.cumsum([0, *sizes])
        self._levels = int(starts[-1])
        self._minor = [codes + start for codes, start in zip(by_size[1:], starts, strict=False)]
        # Level 0 of each set is the base that the intercept stands for.
        self._free = np.setdiff1d(np.arange(self._levels), starts)

        shape = (self._counts.size, self._levels)
        self._cross = sparse.csr_array(shape)
        gram = np.zeros(self._levels**2)
        for codes in self._minor:
            self._cross += sparse.csr_array((np.ones(rows), (self._major, codes)), shape)
            for other in self._minor:
                gram += np.bincount(codes * self._levels + other, minlength=gram.size)
        explained = self._cross.T @ self._cross.multiply(1 / self._counts[:, None])
        complement = gram.reshape(self._levels, self._levels) - explained.toarray()
        values, vectors = np.linalg.eigh(complement[np.ix_(self._free, self._free)])
        kept = values > 1e-11 * rows
        self._inverse = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T
        self.rank = self._counts.size + int(kept.sum())

    def residual(self, column: Floats) -> Floats:
        centred = column - column.mean()
        return centred - self._fitted(*self._sums(centred))

    @cached_property
    def intercept_weights(self) -> Floats | None:
        """w such that w'y is the intercept of y on the dummies; None if it is not identified."""
        base = np.zeros(self._counts.size)
        base[0] = 1
        weights = self._fitted(base, np.zeros(self._levels))
        major, minor = self._sums(weights)
        identified = np.allclose(major, base, atol=1e-6) and np.allclose(
            minor[self._free], 0, atol=1e-6
        )
        return weights if identified else None

    def _sums(self, column: Floats) -> tuple[Floats, Floats]:
        minor = np.zeros(self._levels)
        for codes in self._minor:
            minor += np.bincount(codes, column, minlength=self._levels)
        return np.bincount(self._major, column).astype(np.float64), minor

    def _fitted(self, major_sums: Floats, minor_sums: Floats) -> Floats:
        minor = np.zeros(self._levels)
        unexplained = minor_sums - self._cross.T @ (major_sums / self._counts)
        minor[self._free] = self._inverse @ unexplained[self._free]
        fitted = ((major_sums - self._cross @ minor) / self._counts)[self._major]
        for codes in self._minor:
            fitted += minor[codes]
        return fitted
