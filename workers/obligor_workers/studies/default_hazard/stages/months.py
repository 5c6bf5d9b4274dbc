"""Calendar months as whole numbers, in which the study counts all time."""

from datetime import date

import polars as pl

from obligor_workers.studies.default_hazard.options import YEAR

NEVER = 1_000_000
"""More months than lie between any two dates."""


def month_of(day: date) -> int:
    return day.year * YEAR + day.month - 1


def months(column: str) -> pl.Expr:
    return pl.col(column).dt.year() * YEAR + pl.col(column).dt.month().cast(pl.Int32) - 1


def horizons(steps: int, step_months: int) -> range:
    """The whole years that the steps reach, in months."""
    return range(YEAR, steps * step_months + 1, YEAR)
