"""The year of a cohort or of an obligor's row, which may be given as a date."""

from dataclasses import replace

import polars as pl

from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import join_key

UNDATED = 0
"""The year of all rows, inside the study, when the input has no years."""

_PERIODS = {1: "months", 3: "quarters", 6: "half-years"}


def by_year(rows: Rows, subject: str) -> Rows:
    """With each date as its year. Shorter periods are refused, since their PDs are not annual."""
    if "year" not in rows.frame:
        return replace(rows, frame=rows.frame.with_columns(year=pl.lit(UNDATED, pl.Int64)))
    day, key = pl.col("year"), pl.col(join_key(subject))
    frame = rows.frame.with_columns(day.dt.year().cast(pl.Int64))
    again = frame.select((key == key.shift()) & (pl.col("year").diff() == 0)).to_series()
    if again.any():
        first, second = rows.frame.slice(again.arg_true()[0] - 1, 2).to_dicts()
        period = _PERIODS.get(second["year"].month - first["year"].month, "shorter than a year")
        raise rows.error(
            f"the periods are {period}, as {subject} {second[subject]} has rows for "
            f"{first['year']} and {second['year']}, and cohorts must be annual. If a row's "
            "defaults are those of its own period, give each year's first obligors with all of "
            "that year's defaults. Only if they are those of the next twelve months, keep one "
            "date a year.",
            second,
        )
    return replace(rows, frame=frame)


def shown_year() -> pl.Expr:
    return pl.when(pl.col("year") != UNDATED).then("year")
