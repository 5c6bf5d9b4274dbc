"""The stage that gives each firm-year its equity, rate, volatility and beta."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.merton.windows import MAX_GAP_DAYS
from obligor_workers.base.errors import InputError
from obligor_workers.equity.currencies import differ, with_price_currencies
from obligor_workers.equity.jumps import odd_prices
from obligor_workers.equity.levels import has_market_value
from obligor_workers.equity.price_events import compare_price_with_return, survey_prices
from obligor_workers.equity.quotes import quotes_on
from obligor_workers.equity.rates import with_rates
from obligor_workers.kit import Task
from obligor_workers.kit.suspects import FOUND, marks, odd_amounts, other_units, reaching
from obligor_workers.kit.task import as_rows
from obligor_workers.studies.merton.inputs import FUNDAMENTALS
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.tables.assemble.rows import DTYPES, Rows
from obligor_workers.tables.declared.schema import FILE, LINE

if TYPE_CHECKING:
    from obligor_workers.equity.returns import Batch

DEBTS = ("debt_short", "debt_long")
MEASURED = ("equity_vol", "beta", "market_vol")
FROM_RETURNS = (
    *(f"measured_{name}" for name in MEASURED),
    *("n_returns", "returns_a_year", "equity_return", "lacks_market", "few_shared", "last_day"),
)
# A beta from the part of a year that the market covers needs this many returns, or half of all.
LEAST_SHARED = 20
# From a quarter's end to the third before it.
THREE_QUARTERS = (260, 290)
UNUSED = {
    "no_value": "with no positive price or no return",
    "unknown_firm": "of firms that are not in the fundamentals",
    "market_closed": "on days without a market price",
    "long_gap": f"after a gap of more than {MAX_GAP_DAYS} days",
}


def measure(task: Task[MertonOptions]) -> None:
    """Values that `fundamentals` gives win over measured ones, row by row."""
    accounts = task.partition("fundamentals")
    given = accounts.frame
    absent = {c.name: DTYPES[c.kind] for c in FUNDAMENTALS.columns if c.name not in given}
    frame = given.select(
        *(column.name for column in FUNDAMENTALS.columns if column.name in given),
        *(name for name in ("firm_key", "country_key", FILE, LINE) if name in given),
        *(pl.lit(None, dtype).alias(name) for name, dtype in absent.items()),
    )
    frame, in_prices = _with_prices(task, accounts, with_rates(task, frame))
    own_value = pl.coalesce("market_cap", pl.col("shares") * pl.col("price"))
    frame = frame.with_columns(
        *(pl.coalesce(name, f"measured_{name}") for name in MEASURED),
        market_cap=pl.coalesce(own_value, "daily_market_cap"),
        sales=pl.coalesce("sales", _years_sales()) if "quarter_sales" in given else "sales",
        given_market_cap=own_value.is_not_null(),
        given_vol=pl.col("equity_vol").is_not_null(),
        given_beta=pl.col("beta").is_not_null() & pl.col("market_vol").is_not_null(),
        two_currencies=pl.when(own_value.is_not_null())
        .then(differ("statement_currency", "price_currency"))
        .otherwise(differ("statement_currency", "daily_currency")),
    ).drop("measured_beta", "measured_market_vol")
    suspects = reaching(pl.concat([*in_prices, *_odd_accounts(task, frame)]), frame)
    task.write(FOUND, suspects)
    task.write("measured", frame.with_columns(marks(frame, suspects)))


def _odd_accounts(task: Task[MertonOptions], frame: pl.DataFrame) -> list[pl.DataFrame]:
    """Check the amounts behind the estimates. Book equity and sales have filters of their own."""
    wholes = {"liabilities": pl.col("liabilities")}
    if task.options.default_point == "kmv":
        wholes = dict.fromkeys(DEBTS, pl.sum_horizontal(DEBTS))
    given = frame.with_columns(pl.when("given_market_cap").then("market_cap"))
    return [
        odd_amounts(
            as_rows(task, "fundamentals", given), wholes | {"market_cap": pl.col("market_cap")}
        ),
        other_units(as_rows(task, "fundamentals", frame.remove("two_currencies"))),
    ]


def _years_sales() -> pl.Expr:
    """Return the sum of the last four quarters, or else four times the last."""
    quarters = [pl.col("quarter_sales").shift(back) for back in range(4)]
    reach = (pl.col("date") - pl.col("date").shift(3)).dt.total_days()
    unbroken = (pl.col("firm_key") == pl.col("firm_key").shift(3)) & reach.is_between(
        *THREE_QUARTERS
    )
    return pl.when(unbroken).then(sum(quarters[1:], quarters[0])).fill_null(4 * quarters[0])


def _prices_beside(task: Task[MertonOptions], accounts: Rows) -> tuple[Rows, bool]:
    """Return the prices in the accounts' unit, and whether the two are in one currency."""
    prices = task.partition("prices", coded=True)
    try:
        return prices.in_units_of(accounts), True
    except InputError:
        if not has_market_value(accounts.frame.columns):
            raise
    task.warn(
        "The market values in 'prices' are in another currency than 'fundamentals', so they fill "
        "in no empty market_cap."
    )
    return prices, False


def _with_prices(
    task: Task[MertonOptions], accounts: Rows, frame: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the firm-years with what their prices tell, and the suspects among those."""
    suspects = []
    found = np.full((len(FROM_RETURNS), frame.height), np.nan)
    if task.has_input("prices"):
        from obligor_workers.equity.returns import DailyReturns

        prices, comparable = _prices_beside(task, accounts)
        daily = DailyReturns(task, prices, frame)
        for batch in daily.batches():
            found[:, batch.firm_years] = _from_returns(batch)
        task.note(unused=dict(daily.unused), **compare_price_with_return(prices.frame))
        suspects.append(odd_prices(prices, daily.prices, window_months=12))
        task.write("priced_firms", survey_prices(daily.prices, frame))
        frame = with_price_currencies(frame, prices.frame).with_columns(
            has_prices=daily.has_prices,
            has_market=daily.has_market,
            daily_market_cap=pl.when(comparable).then(
                pl.Series(daily.last_market_cap(), nan_to_null=True)
            ),
        )
        if "shares" in accounts.frame and not has_market_value(prices.frame.columns):
            frame = _valued_at_quotes(task, frame, prices.frame)
    else:
        frame = frame.with_columns(
            has_prices=pl.lit(False),
            has_market=pl.lit(None, pl.Boolean),
            daily_market_cap=pl.lit(None, pl.Float64),
            daily_currency=pl.lit(None, pl.String),
        )
    measured = pl.DataFrame(dict(zip(FROM_RETURNS, found, strict=True))).fill_nan(None)
    flags = pl.col("lacks_market", "few_shared").fill_null(0).cast(pl.Boolean)
    return frame.hstack(measured.with_columns(pl.col("n_returns").cast(pl.Int64), flags)), suspects


def _valued_at_quotes(
    task: Task[MertonOptions], frame: pl.DataFrame, prices: pl.DataFrame
) -> pl.DataFrame:
    """Value the shares of a row that has no market value of its own at the price in `prices`."""
    lacks_value = pl.col("market_cap").is_null() & pl.col("price").is_null()
    value = pl.when(lacks_value).then(pl.col("shares") * quotes_on(frame, prices))
    frame = frame.with_columns(daily_market_cap=value)
    if frame["daily_market_cap"].count():
        task.warn(
            "Where 'fundamentals' has no market value, it is 'shares' times the price in 'prices'. "
            "That holds only if both are adjusted alike for splits, and the price is not adjusted "
            "for dividends. If not, give 'market_cap'."
        )
    return frame


def _from_returns(batch: Batch) -> Floats:
    """Return the rows of `FROM_RETURNS`, with a column for each firm-year."""
    lacks, own, shared = batch.lacks_market, batch.own.moments, batch.shared.moments
    few = lacks & (shared.count < np.minimum(LEAST_SHARED, own.count / 2))
    return np.array(
        [
            np.where(lacks, own.vol, shared.vol),
            np.where(few, np.nan, shared.beta),
            np.where(few, np.nan, shared.market_vol),
            np.where(lacks, own.count, shared.count),
            np.where(own.count > 0, np.where(lacks, own.yearly, shared.yearly), np.nan),
            np.where(own.count > 0, np.where(lacks, own.total_return, shared.total_return), np.nan),
            lacks,
            few,
            batch.own.last_day,
        ]
    )
