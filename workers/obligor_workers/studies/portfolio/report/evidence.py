"""What the report is written from, and how it writes a simulated number."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.amounts import AmountUnit, amount_unit
from obligor_workers.reports import formats
from obligor_workers.studies.portfolio.options import PortfolioOptions

Row = dict[str, Any]

SOURCES = {
    "basel": "Basel's formula",
    "given": "The loans' own column",
    "equity": "Share prices",
    "default": "Default history",
    "loss": "Loss history",
    "fixed": "One number for all",
}
MOST_FIGURES = 3


@dataclass(frozen=True)
class Evidence:
    """The tables of the book of all loans."""

    task: Task[PortfolioOptions]

    def table(self, name: str) -> pl.DataFrame:
        """It has no rows if the job did not make it."""
        return self.task.table(name, part=0) if self.task.has_table(name) else pl.DataFrame()

    @property
    def options(self) -> PortfolioOptions:
        return self.task.options

    @cached_property
    def unit(self) -> AmountUnit:
        return amount_unit(self.task)

    @cached_property
    def level(self) -> str:
        return formats.exact_percent(self.options.confidence_level)

    @cached_property
    def risk(self) -> Row:
        return self.table("risk").filter(level=self.options.confidence_level).row(0, named=True)

    @cached_property
    def steps(self) -> dict[str, Row]:
        return {row["step"]: row for row in self.table("bridge").iter_rows(named=True)}

    @cached_property
    def irb(self) -> float:
        return self.steps["irb"]["capital"]

    @cached_property
    def contributions(self) -> pl.DataFrame:
        return self.table("contributions")

    @cached_property
    def model(self) -> Row:
        return self.task.facts("screen:model")[0]

    @cached_property
    def step_names(self) -> dict[str, str]:
        options = self.options
        tails = [
            "t copula" if options.copula == "t" else "",
            "random LGD" if options.lgd_variance else "",
        ]
        return {
            "irb": f"{formats.REGIMES[options.regime]} IRB capital",
            "one_year": "One-year horizon, no add-ons",
            "level": f"Confidence level of {self.level}",
            "correlation": "Other asset correlations",
            "sectors": "Sector mix",
            "names": "Large borrowers",
            "tails": f"Heavier tails ({', '.join(filter(None, tails)) or 'none'})",
        }

    def number(self, value: float | None, error: float | None = None) -> str:
        """An amount for a cell, to no more digits than its standard error allows."""
        if value is None:
            return formats.EMPTY
        multiple = self.unit.multiple or 1
        return formats.amount(*rounded_to_error(value * multiple, (error or 0) * multiple))

    def money(self, value: float, error: float | None = None) -> str:
        return f"{self.unit.currency or ''} {self.number(value, error)}".strip()

    def signed(self, value: float, error: float) -> str:
        written = self.number(value, error)
        return f"+{written}" if value > 0 and written != "0" else written

    def plus_minus(self, error: float | None, value: float) -> str:
        """What follows a simulated amount: its standard error, to the one digit that is known."""
        if not error:
            return ""
        multiple = self.unit.multiple or 1
        rounded = rounded_to_error(error * multiple, error * multiple)
        return f" ± {formats.amount(*rounded, beside=value * multiple)}"

    def percent(self, part: float, whole: float, error: float = 0) -> str:
        if not whole:
            return formats.EMPTY
        return f"{formats.significant(*rounded_to_error(100 * part / whole, 100 * error / whole))}%"


def rounded_to_error(value: float, error: float) -> tuple[float, int]:
    """The value rounded at its error's first digit, and how many figures that leaves it."""
    if not value:
        return 0.0, 1
    place = math.floor(math.log10(abs(value))) + 1 - MOST_FIGURES
    if error:
        place = max(place, math.floor(math.log10(abs(error))))
    rounded = round(value, -place)
    return rounded, min(
        math.floor(math.log10(abs(rounded) or 10.0**place)) + 1 - place, MOST_FIGURES
    )
