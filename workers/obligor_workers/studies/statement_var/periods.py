"""Where a row lies in the calendar, and whether it follows on from the row above."""

import polars as pl

SHORTEST_QUARTER, LONGEST_QUARTER = 75, 105  # In days.

# Rows are in order of firm and date.
SAME_FIRM = pl.col("firm_key").eq_missing(pl.col("firm_key").shift())
FOLLOWS = SAME_FIRM & pl.col("date").diff().dt.total_days().is_between(
    SHORTEST_QUARTER, LONGEST_QUARTER
)


def month_number(date: pl.Expr) -> pl.Expr:
    """Months since January of the year 0."""
    return date.dt.year() * 12 + date.dt.month() - 1


def closing_month(date: pl.Expr) -> pl.Expr:
    """The last month that is over, give or take the week by which a 52-week year drifts."""
    return month_number(date + pl.duration(days=8)) - 1
