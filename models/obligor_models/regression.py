"""Least squares with absorbed dummies, and classical and clustered standard errors.

By Frisch, Waugh and Lovell, the results equal those of a fit with every dummy spelt out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from obligor_models.arrays import Floats, Ints
from obligor_models.dummies import Dummies

INTERCEPT = "intercept"
# A term that keeps less than this share of its length beside the others adds only rounding.
COLLINEAR = 1e-7


class NotEstimableError(ValueError):
    """The message is a status, such as "too_few_rows"."""


@dataclass(frozen=True)
class Inference:
    """One entry per term. A variance that comes out negative leaves NaN."""

    std_error: Floats
    t: Floats
    p: Floats


@dataclass(frozen=True)
class Fit:
    terms: tuple[str, ...]
    """The terms that could be estimated, the intercept first."""
    estimate: Floats
    classical: Inference
    clustered: Mapping[str, Inference]
    fitted: Floats
    adj_r2: float


class Clustering:
    """One or two ways to group rows, as codes 0, 1, … with no group unused.

    Two-way variance is V₁ + V₂ − V₁₂ (Cameron, Gelbach and Miller 2011). Each part is scaled by
    G/(G − 1), as in Stata and statsmodels, and tests have min(G₁, G₂) − 1 degrees of freedom.
    """

    def __init__(self, first: Ints, second: Ints | None = None) -> None:
        self._parts: list[tuple[int, Ints | None]] = [(1, first)]
        self.groups = int(first.max()) + 1
        if second is not None:
            pairs = first * (second.max() + 1) + second
            # In a sorted panel each row is a pair of its own.
            is_panel = (pairs[1:] > pairs[:-1]).all()
            both = None if is_panel else np.unique(pairs, return_inverse=True)[1]
            self._parts += [(1, second), (-1, both)]
            self.groups = min(self.groups, int(second.max()) + 1)

    def variance(self, influence: Floats) -> float:
        """Of an estimate whose error is the sum of `influence` over rows."""
        if self.groups < 2:
            return np.nan
        totals = [
            (sign, influence if codes is None else np.bincount(codes, influence))
            for sign, codes in self._parts
        ]
        return float(sum(sign * t.size / (t.size - 1) * (t @ t) for sign, t in totals))


class Design:
    """Columns on one set of rows. Each is cleared of the dummies once, however many fits use it."""

    def __init__(
        self,
        columns: Mapping[str, Floats],
        dummies: Dummies,
        clusterings: Mapping[str, Clustering],
    ) -> None:
        self._columns = columns
        self._cleared = {name: dummies.residual(column) for name, column in columns.items()}
        self._dummies = dummies
        self._clusterings = clusterings

    def fit(self, dependent: str, terms: Sequence[str]) -> Fit:
        y = self._columns[dependent]
        if y.size <= self._dummies.rank + len(terms):
            raise NotEstimableError("too_few_rows")
        if not self._basis([dependent]):
            raise NotEstimableError("constant_dependent")
        basis = self._basis(terms)
        if not basis:
            raise NotEstimableError("collinear")
        kept, freedom = list(basis), y.size - self._dummies.rank - len(basis)

        # The terms are R'Q, with R upper triangular. Each estimate is a row of R⁻¹Q times y.
        directions = np.array(list(basis.values()))
        triangle = np.triu(np.array([directions @ self._cleared[term] for term in kept]).T)
        inverse, along = np.linalg.inv(triangle), directions @ self._cleared[dependent]
        weights, estimate = inverse @ directions, inverse @ along
        residuals = self._cleared[dependent] - along @ directions
        variance = residuals @ residuals / freedom
        if (base := self._dummies.intercept_weights) is not None:
            at_base = np.array([base @ self._columns[term] for term in kept])
            estimate = np.concatenate([[base @ y - at_base @ estimate], estimate])
            weights = np.vstack([base - at_base @ weights, weights])
            kept = [INTERCEPT, *kept]

        influence = weights * residuals * np.sqrt((y.size - 1) / freedom)
        classical = variance * np.einsum("ij,ij->i", weights, weights)
        return Fit(
            terms=tuple(kept),
            estimate=estimate,
            classical=infer(estimate, classical, freedom),
            clustered={
                name: infer(estimate, np.array([*map(way.variance, influence)]), way.groups - 1)
                for name, way in self._clusterings.items()
            },
            fitted=y - residuals,
            adj_r2=float(1 - variance / y.var(ddof=1)),
        )

    def _basis(self, names: Sequence[str]) -> dict[str, Floats]:
        """A new direction for each name that the dummies and the names before it do not explain."""
        basis: dict[str, Floats] = {}
        for name in names:
            rest = self._cleared[name]
            # A second sweep removes what rounding left of the first.
            for direction in [*basis.values()] * 2:
                rest = rest - (direction @ rest) * direction
            length = np.linalg.norm(rest)
            if length > COLLINEAR * np.linalg.norm(self._columns[name]):
                basis[name] = rest / length
        return basis


def infer(estimate: Floats, variance: Floats, freedom: float) -> Inference:
    std_error = np.sqrt(np.where(variance > 0, variance, np.nan))
    t = estimate / std_error
    return Inference(std_error, t, 2 * stdtr(freedom, -np.abs(t)))
