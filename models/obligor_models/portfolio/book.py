"""A loan book and the model of its defaults."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from obligor_models.arrays import Floats, Ints

# How many of the largest borrowers the simulation makes default more often than they would.
TWISTED = 64


@dataclass(frozen=True)
class Book:
    """A row is one borrower, or a pool of `count` equal borrowers who split its loans equally."""

    pd: Floats
    correlation: Floats
    sector: Ints
    """For each row, its row of `loadings`."""
    count: Floats
    """Infinite for a pool so fine that it loses exactly what the factors imply."""
    loan_row: Ints
    """For each loan, the row that owes it, in ascending order."""
    ead: Floats
    lgd: Floats
    """Like `ead`, it has an entry for each loan."""
    loadings: Floats
    """(sectors, independent factors), in rows of unit length."""
    degrees_of_freedom: float | None = None
    """Those of the t copula, or None for the Gaussian."""
    lgd_variance: float = 0.0
    """The variance of a loan's LGD, as a fraction of LGD × (1 − LGD)."""

    @cached_property
    def loss(self) -> Floats:
        """What each row loses, on average, if all of it defaults."""
        return self.by_row(self.ead * self.lgd)

    @cached_property
    def worst_loss(self) -> Floats:
        return self.by_row(self.ead) if self.lgd_variance else self.loss

    @cached_property
    def members(self) -> Floats:
        """Into how many equal parts a row's loss divides. An infinite pool is taken whole."""
        return np.where(np.isinf(self.count), 1, self.count)

    @cached_property
    def at_risk(self) -> Ints:
        """The rows that can lose something."""
        return np.flatnonzero((self.loss > 0) & (self.pd > 0))

    @cached_property
    def largest(self) -> Ints:
        """The rows at risk whose members are largest, in ascending order of row."""
        rows = self.at_risk[np.isfinite(self.count[self.at_risk])]
        size = self.loss[rows] / self.count[rows]
        if rows.size > TWISTED:
            large = size >= np.partition(size, -TWISTED)[-TWISTED]
            rows, size = rows[large], size[large]
        return np.sort(rows[np.argsort(-size, kind="stable")[:TWISTED]])

    @property
    def expected_loss(self) -> float:
        return float(np.sum(self.loss * self.pd))

    def by_row(self, amounts: Floats) -> Floats:
        """Add up an amount that each loan has."""
        return np.bincount(self.loan_row, amounts, self.pd.size).astype(np.float64)

    def fine_grained(self) -> "Book":
        """The same book in infinitely many small loans, with the Gaussian copula and fixed LGD.

        Merging rows this alike moves capital by under a thousandth of itself.
        """
        merged = self._merged(np.empty(0, np.int64), probit_step=0.05, correlation_step=0.01)
        count = np.full(merged.pd.size, np.inf)
        return replace(merged, count=count, degrees_of_freedom=None, lgd_variance=0.0)

    def sketch(self) -> "Book":
        """A small book with much the same tail: the largest rows, and the others in a few pools."""
        return self._merged(self.largest, probit_step=0.6, correlation_step=0.15)

    def _merged(self, kept: Ints, probit_step: float, correlation_step: float) -> "Book":
        """Pool the rows of a sector whose PD and correlation are alike, but for those `kept`."""
        rows = self.at_risk
        loss, pd = self.loss[rows], self.pd[rows]
        probit = np.rint((np.clip(ndtri(pd), -9, 9) + 9) / probit_step).astype(np.int64)
        correlation = np.rint(self.correlation[rows] / correlation_step).astype(np.int64)
        label = (self.sector[rows] * 1000 + probit) * 1000 + correlation
        _, first, cell = np.unique(
            np.where(np.isin(rows, kept), -1 - rows, label), return_index=True, return_inverse=True
        )

        def total(values: Floats) -> Floats:
            return np.bincount(cell, values, first.size).astype(np.float64)

        losses, expected, ead = total(loss), total(loss * pd), total(self.by_row(self.ead)[rows])
        with np.errstate(divide="ignore"):
            # A pool of this many equal borrowers is as concentrated as the rows that it replaces.
            count = np.rint(1 / total((loss / losses[cell]) ** 2 / self.count[rows]))
        return replace(
            self,
            pd=np.minimum(expected / losses, 1),
            correlation=total(loss * pd * self.correlation[rows]) / expected,
            sector=self.sector[rows[first]],
            count=count,
            loan_row=np.arange(first.size),
            ead=ead,
            lgd=losses / ead,
        )
