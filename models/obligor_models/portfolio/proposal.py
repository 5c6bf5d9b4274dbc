"""Where the simulation looks for bad years: a mixture of shifted normals for each level.

A book's tail can come from any of several sectors. One shift would miss all but one of them, and
understate its own error, so each sector starts with a shift of its own. The cross-entropy method
then moves the shifts, and their weights, to where a trial run found the tail.

Products are written with `einsum`, as BLAS gives other last bits on another number of threads.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtri

from obligor_models.arrays import Floats
from obligor_models.portfolio.book import Book
from obligor_models.vasicek.distribution import conditional_pd

MOST_SECTOR_SHIFTS = 40
# A narrower normal would give great weights to the rare years beyond it.
LEAST_SPREAD = 0.6
# The part of the weight that is spread evenly, so that no shift is lost by a trial's bad luck.
EVEN_PART = 0.1


@dataclass(frozen=True)
class Proposal:
    """The way to draw the scenarios that serve one level."""

    level: float
    part: float
    """The fraction of all scenarios that are drawn this way."""
    shifts: Floats
    """(shifts, factors). Under the t copula the last factor stands for χ²."""
    spreads: Floats
    """The standard deviation along each shift. Across it, that is 1."""
    weights: Floats
    target: float = 0.0
    """The loss toward which the largest borrowers' chances of default are raised."""

    @property
    def lengths(self) -> Floats:
        return np.sqrt(np.sum(self.shifts**2, axis=1))

    @property
    def directions(self) -> Floats:
        return _unit(self.shifts)

    def move(self, shocks: Floats, uniforms: Floats) -> Floats:
        """Turn standard normal shocks, (scenarios, factors), into draws from the mixture."""
        picked = np.searchsorted(np.cumsum(self.weights)[:-1], uniforms)
        directions = self.directions[picked]
        along = np.sum(shocks * directions, axis=1)
        moved = self.lengths[picked] + (self.spreads[picked] - 1) * along
        return shocks + moved[:, None] * directions

    def log_ratio(self, shocks: Floats) -> Floats:
        """The logarithm of the mixture's density over the model's."""
        return np.logaddexp.reduce(self._log_ratios(shocks), axis=1)

    def refitted(self, shocks: Floats, importance: Floats, target: float) -> "Proposal":
        """One step of expectation–maximisation toward scenarios of the given importance."""
        ratios = self._log_ratios(shocks)
        # Scaled so that a sum of them is about an effective number of scenarios.
        importance = importance * importance.sum() / np.sum(importance**2)
        belongs = importance[:, None] * np.exp(ratios - logsumexp(ratios, axis=1, keepdims=True))
        seen = belongs.sum(axis=0)
        # The old values count as this many scenarios, which steadies a shift that saw few.
        prior = 5 + shocks.shape[1]
        shifts = np.einsum("sk,sf->kf", belongs, shocks) + prior * self.shifts
        shifts /= (seen + prior)[:, None]
        off_centre = np.einsum("sf,kf->sk", shocks, _unit(shifts)) - np.sqrt((shifts**2).sum(1))
        variance = (np.sum(belongs * off_centre**2, axis=0) + prior) / (seen + prior)
        spreads = np.clip(1.25 * np.sqrt(variance), LEAST_SPREAD, 1)
        weights = (1 - EVEN_PART) * seen / seen.sum() + EVEN_PART / seen.size
        return Proposal(self.level, self.part, shifts, spreads, weights, target)

    def _log_ratios(self, shocks: Floats) -> Floats:
        along = np.einsum("sf,kf->sk", shocks, self.directions)
        standardised = (along - self.lengths) / self.spreads
        return np.log(self.weights / self.spreads) + (along**2 - standardised**2) / 2


def first_proposal(book: Book, level: float, part: float) -> Proposal:
    """A shift toward a bad year for the whole book, and one for each of its riskiest sectors."""
    radius = ndtri(level)
    stressed = book.loss * conditional_pd(radius, book.pd, book.correlation)
    by_sector = np.bincount(book.sector, stressed, len(book.loadings))
    directions = _unit(np.einsum("s,sf->f", by_sector, book.loadings)[None])
    if len(np.unique(book.loadings, axis=0)) > 1:
        riskiest = np.argsort(-by_sector, kind="stable")[:MOST_SECTOR_SHIFTS]
        directions = np.vstack([directions, book.loadings[riskiest[by_sector[riskiest] > 0]]])
    if book.degrees_of_freedom is not None:
        directions = _unit(np.column_stack([directions, np.ones(len(directions))]))
    weights = np.ones(len(directions))
    weights[0] = max(len(directions) - 1, 1)
    return Proposal(
        level, part, 0.85 * radius * directions, np.ones(weights.size), weights / weights.sum()
    )


def _unit(vectors: Floats) -> Floats:
    lengths = np.sqrt(np.sum(vectors**2, axis=1, keepdims=True))
    return vectors / np.where(lengths > 0, lengths, 1)
