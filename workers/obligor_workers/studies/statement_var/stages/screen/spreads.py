"""The term and default spreads: as given, or from three months of bond and bill returns."""

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports.formats import listing
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.periods import month_number
from obligor_workers.tables.assemble.rows import Rows

SPREADS = ("term", "default")
RETURNS = ("government_bonds", "corporate_bonds", "bills")

MONTH = month_number(pl.col("date"))


def prepare_spreads(task: Task[StatementVarOptions]) -> None:
    if not task.has_input("spreads"):
        return
    rows = task.input("spreads")
    given = set(SPREADS) <= set(rows.frame.columns)
    needed = SPREADS if given else RETURNS
    if absent := [column for column in needed if column not in rows.frame.columns]:
        raise rows.error(
            f"there is no column {listing(absent)}. Give either {listing(SPREADS)}, or the monthly "
            f"returns {listing(RETURNS)}."
        )
    frame = rows.frame if given else _from_returns(rows)
    task.write("spreads", frame.select("date", *SPREADS).drop_nulls())


def with_spreads(sample: pl.DataFrame, spreads: pl.DataFrame) -> pl.DataFrame:
    """Each row gets the last spreads dated in the three months up to its closing `month`.

    It gets their `quarter` too, so that rows which share spreads share a cluster.
    """
    monthly = spreads.select(*SPREADS, month=MONTH, quarter=MONTH // 3)
    matched = sample.select(pl.col("month").unique().sort()).join_asof(
        monthly, on="month", tolerance=2
    )
    return sample.join(matched, on="month", how="left", maintain_order="left")


def _from_returns(rows: Rows) -> pl.DataFrame:
    """Geometric differences of the returns compounded over each month and the two before it."""
    rows.refuse(
        MONTH.diff() == 0, "{date} is a second row in its month. Give one row of returns a month."
    )
    unbroken = MONTH.diff(2) == 2
    government, corporate, bills = (
        pl.when(unbroken).then(gross * gross.shift(1) * gross.shift(2))
        for gross in (1 + pl.col(column) for column in RETURNS)
    )
    if not rows.frame.select(unbroken.any()).item():
        raise rows.error(
            "the returns have no three months in a row. Give monthly returns, or the quarterly "
            f"spreads as {listing(SPREADS)}."
        )
    return rows.frame.with_columns(term=government / bills - 1, default=corporate / government - 1)
