"""How often losses are reported. Months are counted from January of the year 0."""

from typing import Any

import polars as pl

from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import join_key

KEY = join_key("portfolio")
FREQUENCIES = {12: "annual", 6: "half-yearly", 3: "quarterly", 1: "monthly"}
# So many equal gaps in a row are a lower frequency, and no longer a few missing periods.
TELLING_RUN = {12: 2, 6: 5, 3: 3}
MONTH = 12 * pl.col("date").dt.year().cast(pl.Int64) + pl.col("date").dt.month() - 1

REMEDY = "Sum all losses to the lowest frequency, or run each frequency as a job of its own."


def months_per_period(losses: Rows, reported: pl.Expr) -> int:
    """The one frequency of the rows that meet `reported`. A mix is refused."""
    rows = (
        losses.frame.filter(reported)
        .with_columns(gap=MONTH.diff().over(KEY), previous=pl.col("date").shift().over(KEY))
        .with_columns(run=pl.struct(KEY, "gap").rle_id())
    )
    if twice := _first(rows.filter(pl.col("gap") == 0)):
        raise losses.error(
            f"'{twice['portfolio']}' has losses dated {twice['previous']} and {twice['date']}, in "
            "one month. The highest frequency is monthly: sum the losses by month. If day and "
            "month were mistaken for each other, set `date_format`.",
            twice,
        )
    gaps = rows["gap"].drop_nulls()
    usual = int(gaps.mode().sort()[0]) if len(gaps) else 12
    months = next(length for length in FREQUENCIES if usual % length == 0)

    if finer := _first(rows.filter((MONTH // months).diff().over(KEY) == 0)):
        raise losses.error(
            f"mixed frequencies: most losses are {FREQUENCIES[months]}, but '{finer['portfolio']}' "
            f"has some dated {finer['previous']} and {finer['date']}, in one period. {REMEDY}",
            finer,
        )
    telling = pl.len().over("run") >= pl.col("gap").replace_strict(TELLING_RUN, default=None)
    if coarser := _first(rows.filter(telling & (pl.col("gap") > months))):
        raise losses.error(
            f"mixed frequencies: most losses are {FREQUENCIES[months]}, but those of "
            f"'{coarser['portfolio']}' are {FREQUENCIES[coarser['gap']]} from "
            f"{coarser['previous']}. {REMEDY}",
            coarser,
        )
    return months


def last_month(months: int) -> pl.Expr:
    """Of a row's period. A month's end closes it, as in a fiscal year; any other day is within."""
    closes = pl.col("date").dt.day() >= 25
    return pl.when(closes).then(MONTH).otherwise((MONTH // months + 1) * months - 1)


def _first(rows: pl.DataFrame) -> dict[str, Any] | None:
    return rows.row(0, named=True) if rows.height else None
