"""Each row's loss rate and the stock that weights it, or the reason why it has none."""

from typing import cast

import polars as pl

from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task, first_reason
from obligor_workers.reports import formats
from obligor_workers.reports.formats import quoted
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.periods import (
    KEY,
    MONTH,
    last_month,
    months_per_period,
)
from obligor_workers.studies.diversification.stages.prepare.rate_checks import check_rates
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.unit_words import Period
from obligor_workers.tables.layout.magnitudes import IN_A_YEAR

REASONS = {
    "missing_loss": "The row has no loss.",
    "no_opening_stock": "No stock is known from before the period, as in a portfolio's first row.",
    "zero_stock": "The portfolio had no loans.",
    "too_short": "The portfolio has fewer complete calendar years than min_years.",
}


def loss_rates(task: Task[DiversificationOptions], losses: Rows) -> tuple[pl.DataFrame, int]:
    """Return all rows with their rates, stocks and reasons for exclusion, and a period's months."""
    own = _stocks(losses)
    apart = _stocks(task.input("stocks").in_units_of(losses)) if task.has_input("stocks") else None
    has_stocks = own is not None or apart is not None
    column = _loss_column(task, losses, has_stocks)
    months = months_per_period(losses, pl.col(column).is_not_null())

    rows = losses.frame.with_columns(
        period=MONTH // months, year=MONTH // 12, month_before=last_month(months) - months
    )
    if apart is not None:
        rows = _with_opening_stock(rows, apart.with_columns(month=MONTH))
    elif own is not None:
        rows = _with_opening_stock(rows, own.with_columns(month=last_month(months)))
    rows = (
        _from_amounts(task, rows)
        if column == "loss"
        else _from_given_rates(rows, months / _months_of_a_rate(task, losses, months))
    )

    needs_stock = column == "loss" or (has_stocks and not task.options.weights)
    obstacles = {
        "missing_loss": pl.col(column).is_null(),
        "no_opening_stock": pl.col("stock").is_null() & needs_stock,
        "zero_stock": (pl.col("stock") == 0) & needs_stock,
    }
    rows = rows.with_columns(reason=first_reason(obstacles))
    usable = rows.filter(pl.col("reason").is_null())
    if usable.is_empty():
        raise losses.error(
            "no loss has a positive stock dated before its period. Check that the stocks spell "
            "the portfolios as the losses do, and that they start earlier."
        )
    check_rates(task, losses, usable, column, months)
    return rows, months


def _stocks(rows: Rows) -> pl.DataFrame | None:
    if "stock" not in rows.frame.columns or rows.frame["stock"].is_null().all():
        if rows.declared.name == "stocks":
            raise rows.error("no row has a stock. Fill them in, or leave this input out.")
        return None
    rows.refuse(pl.col("stock") < 0, "the stock is {stock}, and cannot be negative. Correct it.")
    return rows.frame.select(KEY, "date", opening=pl.col("stock")).drop_nulls()


def _loss_column(task: Task[DiversificationOptions], losses: Rows, has_stocks: bool) -> str:
    filled = [name for name in ("loss", "loss_rate") if name in losses.frame.columns]
    filled = [name for name in filled if losses.frame[name].is_not_null().any()]
    if not filled:
        raise losses.error("no row has a 'loss' or a 'loss_rate'. Fill in one of the two.")
    if not has_stocks:
        if "loss_rate" not in filled:
            raise losses.error(
                "a 'loss' needs a stock to make it a rate. Add a 'stock' column or the input "
                "'stocks', or give 'loss_rate' instead."
            )
        if not task.options.weights:
            task.warn(
                "There are no stocks, so all portfolios weigh the same. Add a 'stock' column, the "
                "input 'stocks' or the option `weights`."
            )
        return "loss_rate"
    if len(filled) == 2:
        task.warn("The losses have both 'loss' and 'loss_rate'. The rates were made from 'loss'.")
    return filled[0]


def _with_opening_stock(rows: pl.DataFrame, stocks: pl.DataFrame) -> pl.DataFrame:
    """Add the `opening` stock with its `month`, and the portfolio's `earliest` stock."""
    stocks = stocks.sort(KEY, "month", "date").drop("date")
    earliest = stocks.group_by(KEY).agg(earliest=pl.col("opening").first())
    return (
        rows.sort(KEY, "month_before")
        .join_asof(stocks, left_on="month_before", right_on="month", by=KEY, check_sortedness=False)
        .join(earliest, on=KEY, how="left")
        .sort(KEY, "date")
    )


def _from_amounts(task: Task[DiversificationOptions], rows: pl.DataFrame) -> pl.DataFrame:
    if task.options.annualised:
        task.warn("The option `annualised` is for 'loss_rate'. Each 'loss' is its period's own.")
    stale = rows.filter(
        pl.col("loss").is_not_null(), pl.col("month_before") - pl.col("month") >= 12
    )
    if stale.height:
        # An alphabetical list would give masked names away.
        names = stale.sort("loss", "opening", "date")["portfolio"].unique(maintain_order=True)
        task.warn(
            f"In {formats.plural(stale.height, 'row')} of {quoted(names)} the last known stock is "
            "a year old or more at the period's start. It was used as it is."
        )
    return rows.with_columns(loss_rate=pl.col("loss") / pl.col("opening"), stock="opening")


def _months_of_a_rate(task: Task[DiversificationOptions], losses: Rows, months: int) -> float:
    """Return the months that a given rate is for. Unless stated, they are those of its period."""
    period = losses.reading.units["loss_rate"].period
    if task.options.annualised and period not in (None, "year"):
        raise losses.error(
            f"'loss_rate' is stated for a {period}, and the option `annualised` says for a year.",
            remedies=[Remedy(f"The rates are for a {period}", "annualised", False)],
        )
    if task.options.annualised or not period:
        return 12 if task.options.annualised else months
    if (stated := 12 / IN_A_YEAR[cast(Period, period)]) != months:
        task.warn(f"'loss_rate' is stated for a {period}, and was scaled to the data's periods.")
    return stated


def _from_given_rates(rows: pl.DataFrame, factor: float) -> pl.DataFrame:
    """Here a stock is only a weight, so a rate is never dropped for the want of an earlier one."""
    stocks = [name for name in ("stock", "opening", "earliest") if name in rows.columns]
    return rows.with_columns(
        loss_rate=pl.col("loss_rate") * factor,
        stock=pl.coalesce(*stocks, pl.lit(None, pl.Float64)),
    )
