"""Judging PDs against the defaults that followed, in a panel whose firms share each year's luck."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.discrimination import LEAST_YEARS, Auc, allowing_for_years, auc_from_clusters

# Bounds on the autocorrelation of the years' errors. A dozen years estimate it too poorly to rule
# out the lower one, which is usual in default rates, or to tell more than the upper from a bias.
USUAL_MEMORY, _MOST_MEMORY = 0.5, 0.7


@dataclass(frozen=True)
class Interval:
    """An estimate. Its ends are NaN where the data are too few to give any."""

    value: float
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True)
class Outcomes:
    """Rows with what became of them, and codes from 0 for their firms and years."""

    defaulted: Flags
    firm: Ints
    year: Ints

    def where(self, kept: Flags) -> "Outcomes":
        return Outcomes(self.defaulted[kept], self.firm[kept], self.year[kept])

    @property
    def firms_with_defaults(self) -> int:
        return np.unique(self.firm[self.defaulted]).size

    @property
    def years_with_defaults(self) -> int:
        return np.unique(self.year[self.defaulted]).size


class Ranking:
    """How a measure of risk orders the pairs of a default and a survivor, summed by cluster."""

    def __init__(self, risk: Floats, outcomes: Outcomes) -> None:
        failed = outcomes.defaulted
        defaults, survivors = risk[failed], risk[~failed]
        wins = _below(np.sort(survivors), defaults)
        losses = defaults.size - _below(np.sort(defaults), survivors)
        self._years, self._firms = outcomes.years_with_defaults, outcomes.firms_with_defaults
        self._sums = [
            [
                np.bincount(codes[side], pairs, codes.max(initial=0) + 1).astype(np.float64)
                for side, pairs in (
                    (failed, None),
                    (~failed, None),
                    (failed, wins),
                    (~failed, losses),
                )
            ]
            for codes in (outcomes.firm, outcomes.year)
        ]

    def auc(self, confidence: float) -> Auc:
        by_firm, by_year = (
            auc_from_clusters(defaults, survivors, wins, losses, confidence)
            for defaults, survivors, wins, losses in self._sums
        )
        return allowing_for_years(by_firm, by_year, self._years, confidence)

    def lead_over(self, other: "Ranking", confidence: float) -> Interval:
        """This AUC less that of another measure on the same rows, by DeLong's paired test.

        As for one AUC, the variances by firm and by year are added.
        """
        lead = self.auc(confidence).value - other.auc(confidence).value
        if np.isnan(lead) or min(self._years, self._firms) < LEAST_YEARS:
            return Interval(lead)
        variance = 0.0
        for (defaults, survivors, *own), (_, _, *theirs) in zip(
            self._sums, other._sums, strict=True
        ):
            ahead = (
                (np.sum(own, axis=0) - np.sum(theirs, axis=0)) / defaults.sum() / survivors.sum()
            )
            deviations = ahead - lead * (defaults / defaults.sum() + survivors / survivors.sum())
            clusters = np.count_nonzero(defaults)
            variance += (deviations**2).sum() * clusters / (clusters - 1)
        reach = stdtrit(self._years - 1, (1 + confidence) / 2) * np.sqrt(variance)
        return Interval(lead, lead - reach, lead + reach)


def predicted_over_actual(
    pd: Floats, outcomes: Outcomes, confidence: float, *, independent_years: bool = False
) -> Interval:
    """The sum of PDs over the number of defaults, with an interval that allows for bad years.

    The unit of evidence is the year, since more firms do not average its economy away. Bad years
    also come in runs, so the variance is widened by (1 + φ)/(1 − φ), for the autocorrelation φ of
    the years' errors. It is never below that of independent firms.

    The interval is even about the ratio's square root, which steadies the variance of a count.
    One that is even about the ratio itself takes a run of bad years for a bias too often.
    """
    defaults = np.count_nonzero(outcomes.defaulted)
    if not defaults or not pd.sum():
        return Interval(np.nan)
    ratio = float(pd.sum() / defaults)
    errors = outcomes.defaulted / defaults - pd / pd.sum()
    by_year = np.bincount(outcomes.year, errors)[np.bincount(outcomes.year) > 0]
    years, squares = by_year.size, (by_year**2).sum()
    if years < LEAST_YEARS:
        return Interval(ratio)
    memory = 0.0
    if squares and not independent_years:
        memory = (by_year[1:] * by_year[:-1]).sum() / squares
        # In a short series the estimate is too low by about (1 + 3φ)/T.
        memory = np.clip(memory + (1 + 3 * memory) / years, USUAL_MEMORY, _MOST_MEMORY)
    variance = max(
        squares * years / (years - 1) * widening(memory),
        (np.bincount(outcomes.firm, errors) ** 2).sum(),
    )
    reach = float(stdtrit(years - 1, (1 + confidence) / 2) * np.sqrt(variance)) / 2
    return Interval(ratio, ratio * max(1 - reach, 0) ** 2, ratio * (1 + reach) ** 2)


def widening(memory: float) -> float:
    """The factor by which years with this autocorrelation raise the variance of their mean."""
    return (1 + memory) / (1 - memory)


def _below(ordered: Floats, values: Floats) -> Floats:
    """How many of `ordered` lie below each value, with ties counting half."""
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
