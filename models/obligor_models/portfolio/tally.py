"""A weighted sample of losses in bounded memory, and the risk measures that it gives."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from obligor_models.arrays import Floats, Ints

# Losses whose logarithms are this close are equal but for rounding.
ROUNDING = 1e-9
# With more distinct losses than this, neighbours are merged. They then differ by under 0.02%.
MOST_BINS = 1 << 17
_NO_LOSS = -(1 << 60)
# The scenarios "near" the VaR are those within this fraction of the tail's probability of it.
NEAR = 0.25
# A loss that is exceeded more often than this is in the body of the distribution.
BODY = 0.1


@dataclass(frozen=True)
class Risk:
    """The value at risk and the expected shortfall at one level, with their standard errors."""

    level: float
    var: float
    var_std_error: float
    expected_shortfall: float
    shortfall_std_error: float


@dataclass(frozen=True)
class Tail:
    """Which losses make up the worst years. Each range includes its lower end only."""

    tie_low: float
    tie_high: float
    tie_weight: float
    """The part of the years whose loss equals the VaR that belongs to the tail."""
    near_low: float
    near_high: float

    def weight(self, losses: Floats) -> Floats:
        return np.where(losses >= self.tie_high, 1, self.tie_weight * (losses >= self.tie_low))

    def is_near(self, losses: Floats) -> Floats:
        return np.where((losses >= self.near_low) & (losses < self.near_high), 1.0, 0.0)


@dataclass(frozen=True)
class Tally:
    """Scenarios in bins of ascending loss."""

    scenarios: int
    halvings: int
    """How often neighbouring bins were merged."""
    bins: Ints
    losses: Floats
    """The largest in each bin."""
    sums: Floats
    """(5, bins): of w, wL, w², w²L and w²L², for a scenario's weight w and loss L."""

    @classmethod
    def of(cls, losses: Floats, weights: Floats) -> "Tally":
        bins = np.full(losses.size, _NO_LOSS)
        bins[losses > 0] = np.rint(np.log(losses[losses > 0]) / ROUNDING)
        weighted = weights * losses
        sums = np.array([weights, weighted, weights**2, weights * weighted, weighted**2])
        return cls._collected(losses.size, 0, bins, losses, sums)

    def __add__(self, other: "Tally") -> "Tally":
        halvings = max(self.halvings, other.halvings)
        return self._collected(
            self.scenarios + other.scenarios,
            halvings,
            np.concatenate([each.bins >> (halvings - each.halvings) for each in (self, other)]),
            np.concatenate([self.losses, other.losses]),
            np.concatenate([self.sums, other.sums], axis=1),
        )

    @classmethod
    def _collected(
        cls, scenarios: int, halvings: int, bins: Ints, losses: Floats, sums: Floats
    ) -> "Tally":
        order = np.argsort(bins, kind="stable")
        bins = bins[order]
        while np.count_nonzero(np.diff(bins)) >= MOST_BINS:
            bins, halvings = bins >> 1, halvings + 1
        starts = np.flatnonzero(np.diff(bins, prepend=bins[0] - 1))
        largest = np.maximum.reduceat(losses[order], starts)
        sums = np.add.reduceat(sums[:, order], starts, axis=1)
        return cls(scenarios, halvings, bins[starts], largest, sums)

    def risk(self, level: float) -> Risk:
        at = self._bin_with(1 - level)
        var = self.losses[at]
        w, wl, ww, wwl, wwll = self._means_from[:, at + 1]
        excess = max(wl - var * w, 0)
        excess_variance = max(wwll - 2 * var * wwl + var**2 * ww - excess**2, 0)
        # The VaR of a lumpy book jumps, and has no density from which to take an error. So ask how
        # far it moves if the chances of reaching and of passing it are three errors off.
        reaching, passing = 3 * self._chance_errors[at : at + 2]
        lower = self.losses[self._bin_with(1 - level + reaching)]
        upper = self.losses[self._bin_with(1 - level - passing)]
        return Risk(
            level,
            float(var),
            float(max(var - lower, upper - var) / 3),
            float(var + excess / (1 - level)),
            math.sqrt(excess_variance / self.scenarios) / (1 - level),
        )

    def tail(self, level: float) -> Tail:
        chance = 1 - level
        at = self._bin_with(chance)
        beyond, tied = self._means_from[0, at + 1], self.sums[0, at] / self.scenarios
        return Tail(
            *self._edges(at),
            float(min((chance - beyond) / tied, 1)),
            self._edges(self._bin_with(chance * (1 + NEAR)))[0],
            self._edges(self._bin_with(chance * (1 - NEAR)))[1],
        )

    def exceedance(self, losses: Floats) -> tuple[Floats, Floats]:
        """The chance of losing more than each amount, and its standard error."""
        above = np.searchsorted(self.losses, losses, "right")
        chance, total = self._means_from[0, above], self._means_from[0, 0]
        # The weights add up to 1 only on average. The noisy body makes up the difference.
        body = BODY + (chance - BODY) * (1 - BODY) / (total - BODY)
        return np.where(chance > BODY, body, chance), self._chance_errors[above]

    @cached_property
    def _means_from(self) -> Floats:
        """The sums over each bin and all above it, per scenario, and then a column of zeros."""
        from_top = np.cumsum(self.sums[:, ::-1], axis=1)[:, ::-1] / self.scenarios
        return np.column_stack([from_top, np.zeros(len(from_top))])

    @cached_property
    def _chance_errors(self) -> Floats:
        chance, square = self._means_from[0], self._means_from[2]
        return np.sqrt(np.maximum(square - chance**2, 0) / self.scenarios)

    def _bin_with(self, chance: float) -> int:
        """The first bin whose loss is exceeded with at most this chance."""
        return int(np.count_nonzero(self._means_from[0, 1:-1] > chance))

    def _edges(self, at: int) -> tuple[float, float]:
        if self.losses[at] == 0:
            return 0.0, math.ulp(0)
        low, high = ((int(self.bins[at]) + end << self.halvings) - 0.5 for end in (0, 1))
        return math.exp(low * ROUNDING), math.exp(high * ROUNDING)
