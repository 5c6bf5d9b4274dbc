"""A quantity says what a column's numbers measure. From it the reader settles their unit."""

import math
from dataclasses import dataclass
from typing import Literal

Measure = Literal["fraction", "rate", "volatility", "amount", "shares", "price", "count", "years"]


@dataclass(frozen=True)
class Quantity:
    """The bounds are in the unit that the study gets. Vary one with `dataclasses.replace`.

    A fraction reaches the study as a decimal, and so do a rate and a volatility, both for a year.
    An input's amounts and shares reach it in one multiple, such as millions.
    """

    measure: Measure
    limits: tuple[float, float] = (-math.inf, math.inf)
    """A value outside them is refused, whatever unit was stated."""
    plausible: tuple[float, float] = (-math.inf, math.inf)
    """A value that reaches either of them gets a warning, whatever unit was stated."""
    plausible_median: float = math.inf
    """So does a larger median size."""
    largest: float = math.inf
    """A larger size stops the job, unless the user or the file says what the unit is."""
    least: float = -math.inf
    """A lower value stops the job in the same way."""
    largest_median: float = math.inf
    """So does a larger median size of the values other than zero."""
    usual_median: tuple[float, float] = (0, math.inf)
    """A median size outside this gets a warning."""
    pooled: bool = False
    """If this is set, rows are added up across firms, so all need one currency and multiple."""
    fixed: str | None = None
    """This is the unit of an amount that meets a threshold, such as "EUR millions"."""

    @property
    def is_ratio(self) -> bool:
        return self.measure in ("fraction", "rate", "volatility")


FRACTION = Quantity("fraction")
PROBABILITY = Quantity("fraction", limits=(0, 1))
# No market's typical day or month moves by a quarter.
RETURN = Quantity("fraction", plausible_median=0.25, largest_median=0.25, usual_median=(0, 0.12))
# Rates of 40% have been real, and so have rates of 0.4%. Only the user can tell.
INTEREST_RATE = Quantity(
    "rate",
    plausible=(-0.1, 1),  # The option `risk_free` has the same bounds.
    largest=0.25,
    least=-0.05,
    largest_median=0.2,
    usual_median=(3e-4, 0.09),
)
VOLATILITY = Quantity("volatility", plausible_median=3, largest_median=3, usual_median=(0.05, 3))
AMOUNT = Quantity("amount")
POOLED_AMOUNT = Quantity("amount", pooled=True)
SHARES = Quantity("shares")
PRICE = Quantity("price")
COUNT = Quantity("count")
YEARS = Quantity("years", usual_median=(0, 11.5))
