"""Standard errors of a hazard's coefficients, from one more pass over its rows.

As in statsmodels, the classical ones come from Fisher's information, and the clustered ones are
sandwiches around the observed Hessian. Their factors are those of `obligor_models.regression`:
G/(G − 1) for each way of grouping and (n − 1)/(n − k) overall. Two-way variance is V₁ + V₂ − V₁₂.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from obligor_models.arrays import Floats, Ints
from obligor_models.hazard.links import Link, information, likelihood
from obligor_models.hazard.newton import Blocks, Solution


@dataclass(frozen=True)
class Variances:
    """Of the intercept and each kept predictor. NaN where there are under two clusters."""

    classical: Floats
    by_firm: Floats
    by_firm_and_year: Floats
    firms: int
    years: int


class _Clusters:
    """The sum of the outer products of clusters' scores, and how many clusters there were."""

    def __init__(self, terms: int) -> None:
        self._products, self.count = np.zeros((terms, terms)), 0

    def add(self, scores: Floats) -> None:
        self._products += scores @ scores.T
        self.count += scores.shape[1]

    def variance(self, bread: Floats) -> Floats:
        factor = self.count / (self.count - 1) if self.count > 1 else np.nan
        return factor * np.diag(bread @ self._products @ bread.T)


class _Scores:
    """Scores summed by firm, by year and by both. Only one year's firms are held apart."""

    def __init__(self, terms: int, firms: int) -> None:
        self.by_firm, self.by_year, self.by_both = (_Clusters(terms) for _ in range(3))
        self._ever, self._this_year = np.zeros((2, terms, firms))
        self._seen, self._seen_this_year = np.zeros((2, firms), bool)
        self._year: int | None = None

    def add(self, scores: Floats, firm: Ints, year: Ints) -> None:
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(year)) + 1, year.size]):
            if year[start] != self._year:
                self._close_year()
                self._year = year[start]
            self._seen_this_year[firm[start:stop]] = True
            for sums, term in zip(self._this_year, scores, strict=True):
                np.add.at(sums, firm[start:stop], term[start:stop])

    def close(self) -> None:
        self._close_year()
        self.by_firm.add(self._ever[:, self._seen])

    def _close_year(self) -> None:
        if (present := np.flatnonzero(self._seen_this_year)).size:
            sums = self._this_year[:, present]
            self.by_both.add(sums)
            self.by_year.add(sums.sum(axis=1, keepdims=True))
            self._ever[:, present] += sums
            self._seen[present] = True
            self._this_year[:, present], self._seen_this_year[present] = 0, False


def variances(solution: Solution, blocks: Blocks, link: Link, firms: int) -> Variances:
    """The rows must come in order of year, and their firms' codes lie below `firms`."""
    sample, beta = solution.sample, solution.centred
    fisher, hessian = np.zeros((2, beta.size, beta.size))
    scores = _Scores(beta.size, firms)
    for block, design in sample.centred(blocks):
        index = beta @ design
        fisher += (design * information(index, link)) @ design.T
        if block.firm is not None:
            _, slope, curvature = likelihood(index, np.flatnonzero(block.event), link)
            hessian += (design * curvature) @ design.T
            year = np.zeros_like(block.firm) if block.year is None else block.year
            scores.add(design * slope, block.firm, year)
    scores.close()

    bread = sample.uncentring @ _inverse(hessian if firms else fisher)
    by_firm, by_year, by_both = (
        way.variance(bread) * (sample.n - 1) / (sample.n - beta.size)
        for way in (scores.by_firm, scores.by_year, scores.by_both)
    )
    classical = np.diag(sample.uncentring @ _inverse(fisher) @ sample.uncentring.T)
    two_way = by_firm + by_year - by_both
    return Variances(classical, by_firm, two_way, scores.by_firm.count, scores.by_year.count)


def _inverse(matrix: Floats) -> Floats:
    """Taken on a unit diagonal, since predictors can differ in size by many powers of ten."""
    scale = np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    return np.linalg.inv(matrix / scale) / scale
