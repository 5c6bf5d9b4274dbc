"""The stage that counts what each partition of statements holds, for the screen to judge."""

import math
from dataclasses import replace
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.suspects import FOR_GOOD, FOUND, MATERIAL, odd_amounts, other_units
from obligor_workers.studies.statement_var.changes import scaled_changes
from obligor_workers.studies.statement_var.inputs import (
    MARKET_CAP,
    SHARES_AT_PRICE,
    with_every_column,
)
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.periods import FOLLOWS, SAME_FIRM
from obligor_workers.studies.statement_var.variables import ITEMS, MEASURES, measures_in
from obligor_workers.tables.assemble.rows import Rows

# Share classes and a few days between two quotes explain less than this.
MOST_APART = 1.5


def survey(task: Task[StatementVarOptions]) -> None:
    """Count what the screens need to know of one partition."""
    statements = task.partition("statements")
    frame, changes = statements.frame, scaled_changes(task, statements)
    counts = {
        "gaps": SAME_FIRM & ~FOLLOWS,
        "no_assets": pl.col("total_assets") <= 0,
    }
    if "operating_cash_flow" in frame.columns:
        flow = pl.col("operating_cash_flow")
        counts["pairs"] = FOLLOWS & (flow > 0) & (flow.shift() > 0)
        counts["rises"] = counts["pairs"] & (flow.diff() > 0)
    if "interest_expense" in frame.columns:
        counts["interest_paid"] = pl.col("interest_expense") > 0
        counts["interest_negative"] = pl.col("interest_expense") < 0
    every = with_every_column(frame)
    task.write("amounts", every.select(MARKET_CAP, "total_assets", "liabilities"))
    task.write(FOUND, _suspects(statements, every))
    apart = (pl.col("market_cap") / SHARES_AT_PRICE).log().abs() > math.log(MOST_APART)
    task.write("firms", frame.filter(~SAME_FIRM).select("firm"))
    task.note(
        **frame.select(**{name: met.sum() for name, met in counts.items()}).row(0, named=True),
        two_market_values=every.select(apart.sum()).item(),
        quarters=frame["firm_key"].rle().struct.field("len").max() or 0,
        history=_history(changes.with_columns(frame["firm_key"]), task.options.aggregation),
        **_leaps(changes, frame),
    )


def _suspects(statements: Rows, every: pl.DataFrame) -> pl.DataFrame:
    """An odd item enters every later VaR of its firm, and so marks all those rows."""
    assets, rows = pl.col("total_assets"), replace(statements, frame=every.with_columns(MARKET_CAP))
    stocks = MEASURES["var_balance_sheet"]
    flows = [item for item in ITEMS if item not in stocks]
    # A write-down can be a large part of the assets, so a flow counts only once it exceeds them.
    wholes = dict.fromkeys(stocks, assets) | dict.fromkeys(flows, assets / MATERIAL)
    in_var = odd_amounts(rows, wholes | {"total_assets": assets}, signed=flows)
    controls = {name: pl.col(name) for name in ("liabilities", "market_cap")}
    totals = rows.frame.with_columns(debt_short=None, debt_long=None)
    return pl.concat(
        [
            in_var.with_columns(until=FOR_GOOD),
            odd_amounts(rows, controls),
            other_units(replace(rows, frame=totals)),
        ]
    )


def _history(changes: pl.DataFrame, aggregation: str) -> dict[str, int]:
    """For each item and measure, the most changes that any row has behind it."""
    # A firm's last change is earlier than none of its rows.
    earlier = changes.filter(SAME_FIRM.shift(-1))
    measures = measures_in(changes.columns)
    depth = {item: pl.col(item).count() for items in measures.values() for item in items}
    for name, items in measures.items():
        together = pl.all_horizontal(pl.col(items).is_not_null()).sum()
        apart = pl.min_horizontal(depth[item] for item in items)
        depth[name] = together if aggregation == "covariance" else apart
    by_firm = earlier.group_by("firm_key").agg(**depth)
    return by_firm.select(pl.col(*depth).max().fill_null(0)).row(0, named=True)


def _leaps(changes: pl.DataFrame, frame: pl.DataFrame) -> dict[str, Any]:
    """The rows in which an item moved by more than all the firm's assets, and the largest."""
    size = changes.select(size=pl.max_horizontal(pl.all().abs()))
    leaps = size.hstack(changes).hstack(frame.select("firm", "date")).filter(pl.col("size") > 1)
    if leaps.is_empty():
        return {"leaps": 0}
    row = leaps.sort("size", "firm", "date").row(-1, named=True)
    item = max(changes.columns, key=lambda name: abs(row[name] or 0))
    return {"leaps": leaps.height, "largest": [row["size"], row["firm"], str(row["date"]), item]}
