"""Market values in one currency beside accounts in another, as with a foreign listing."""

from functools import cache
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats

# Names of one currency. Pence are not pounds, though their code differs by a letter's case alone.
_MINOR_UNITS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA"}
_SYNONYMS = {"RMB": "CNY", "CNH": "CNY", "US$": "USD", "€": "EUR", "£": "GBP"}


@cache
def currency_code(column: str) -> pl.Expr:
    return pl.col(column).replace(_MINOR_UNITS).str.to_uppercase().replace(_SYNONYMS)


def differ(first: str, second: str) -> pl.Expr:
    """Whether both columns name a currency, and not the same."""
    return (currency_code(first) != currency_code(second)).fill_null(False)


def with_price_currencies(frame: pl.DataFrame, prices: pl.DataFrame) -> pl.DataFrame:
    """Adds `daily_currency`: that of the firm's last price on or before each `date`."""
    if "price_currency" not in prices:
        return frame.with_columns(daily_currency=pl.lit(None, pl.String))
    firm, currency = pl.col("firm_key"), pl.col("price_currency")
    quoted = prices.select(firm, "date", currency).drop_nulls()
    is_news = firm.ne_missing(firm.shift()) | (currency != currency.shift())
    quoted = quoted.filter(is_news).select(firm.cast(pl.String), "date", daily_currency=currency)
    return frame.join_asof(quoted, on="date", by="firm_key", check_sortedness=False)


def warn_of_two_currencies(task: Task[Any], clashes: pl.DataFrame) -> None:
    """`clashes` have a `firm`, its `statement_currency` and another `price_currency`."""
    if clashes.is_empty():
        return
    first = clashes.row(0, named=True)
    task.warn(
        f"Market value and accounts are in different currencies for "
        f"{formats.plural(clashes['firm'].n_unique(), 'firm')}, such as {first['firm']} "
        f"({first['price_currency']} and {first['statement_currency']}). Those rows have the "
        "status two_currencies and no estimate. Convert one to the other."
    )
