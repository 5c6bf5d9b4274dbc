"""From statements to the scaled quarterly changes that VaR is measured on."""

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.kit import Task
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.periods import FOLLOWS, closing_month
from obligor_workers.studies.statement_var.variables import CASH_FLOWS, ITEMS
from obligor_workers.tables.assemble.rows import Rows

OPTIONS = ("cash_flows_year_to_date", "fiscal_year_end", "estimation_end")
YEAR_TO_DATE_HEADERS = ("oancfy", "ivncfy", "fincfy")

# A column's pattern, with the number as its group, and what the column should hold.
FISCAL_CALENDAR = {
    "fiscal_quarter": (r"(?i)^(?:(?:\d{4}\W?)?Q)?([1-4])(?:\.0*)?$", "a quarter from 1 to 4"),
    "fiscal_year_end": (r"^0?([1-9]|1[0-2])(?:\.0*)?$", "a month from 1 to 12, or an ISO date"),
}


def cumulative_flows(task: Task[StatementVarOptions]) -> list[str]:
    """Those that add up over the fiscal year: by the option, or by Compustat's own headers."""
    headers = task.reading("statements").headers
    return [
        flow
        for flow in CASH_FLOWS
        if flow in task.columns("statements")
        and (
            task.options.cash_flows_year_to_date
            or headers.get(flow, "").casefold() in YEAR_TO_DATE_HEADERS
        )
    ]


def scaled_changes(task: Task[StatementVarOptions], statements: Rows) -> pl.DataFrame:
    """For each row, each item's change over the earlier row's total assets.

    It is null across a gap, without positive assets, and after `estimation_end`.
    """
    frame, options = statements.frame, task.options
    if flows := cumulative_flows(task):
        quarter = _fiscal_quarter(statements, options.fiscal_year_end)
        frame = frame.with_columns(quarter.alias("fiscal_quarter"))
        frame = frame.with_columns(_quarterly(flow) for flow in flows)

    assets = pl.col("total_assets").shift()
    usable = FOLLOWS & (assets > 0)
    if options.estimation_end:
        usable &= pl.col("date") <= options.estimation_end
    items = [item for item in ITEMS if item in frame.columns]
    return frame.select(pl.when(usable).then(pl.col(items).diff() / assets))


def _quarterly(flow: str) -> pl.Expr:
    """A year-to-date flow less that of the quarter before, which must be there."""
    quarter = pl.col("fiscal_quarter")
    return (
        pl.when(quarter == 1)
        .then(pl.col(flow))
        .when(FOLLOWS & (quarter.diff() == 1))
        .then(pl.col(flow).diff())
    )


def _fiscal_quarter(statements: Rows, default_year_end: int | None) -> pl.Expr:
    if default_year_end is None and not FISCAL_CALENDAR.keys() & statements.frame.columns:
        raise InputError(
            f"{statements.source.label}: year-to-date cash flows start afresh each fiscal "
            "year, and nothing says when that is. Add a column 'fiscal_quarter' (Compustat's fqtr) "
            "or 'fiscal_year_end' (fyr), or set the option `fiscal_year_end` to the month that all "
            "firms share, such as 6 for June.",
            field="options.fiscal_year_end",
        )
    year_end = pl.coalesce(
        _stated(statements, "fiscal_year_end"), pl.lit(default_year_end, pl.Int32)
    )
    # To the nearest quarter, as quarters of 12 or 16 weeks end in mid-month.
    months_in = closing_month(pl.col("date")) + 1 - year_end
    return pl.coalesce(_stated(statements, "fiscal_quarter"), (months_in - 2) // 3 % 4 + 1)


def _stated(statements: Rows, column: str) -> pl.Expr:
    if column not in statements.frame.columns:
        return pl.lit(None, pl.Int32)
    pattern, wanted = FISCAL_CALENDAR[column]
    number = pl.col(column).str.extract(pattern).cast(pl.Int32)
    if column == "fiscal_year_end":
        day = pl.col(column).str.head(10).str.to_date("%Y-%m-%d", strict=False)
        number = pl.coalesce(number, closing_month(day) % 12 + 1)
    statements.refuse(
        number.is_null() & pl.col(column).is_not_null(),
        f"column '{column}' holds '{{{column}}}', which is not {wanted}. Correct or empty it.",
    )
    return number
