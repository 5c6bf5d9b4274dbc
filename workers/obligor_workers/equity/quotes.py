"""The share price that turns a statement's number of shares into a market value."""

import polars as pl

from obligor_models.merton.windows import MAX_GAP_DAYS


def quotes_on(statements: pl.DataFrame, prices: pl.DataFrame) -> pl.Expr:
    """Return the last price on or shortly before each statement's date, as quoted if possible."""
    names = [name for name in ("quoted_price", "price") if name in prices]
    if not names:
        return pl.lit(None, pl.Float64)
    quotes = prices.select(pl.col("firm_key").cast(pl.String), "date", quote=names[0])
    quotes = quotes.filter(pl.col("quote") > 0)
    found = statements.join_asof(
        quotes, on="date", by="firm_key", tolerance=f"{MAX_GAP_DAYS}d", check_sortedness=False
    )
    return pl.lit(found["quote"])
