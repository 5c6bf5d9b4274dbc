"""The stage that gives each firm-year its equity, rate, volatility and beta."""

import polars as pl

from obligor_models.merton.windows import moments
from obligor_workers.studies.merton.inputs import FUNDAMENTALS
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.returns import daily_returns
from obligor_workers.tables.rows import DTYPES
from obligor_workers.tables.schema import FILE, LINE
from obligor_workers.tasks.task import Task

MEASURED = ("equity_vol", "beta", "market_vol")


def measure(task: Task[MertonOptions]) -> None:
    """Values that `fundamentals` gives win over measured ones, row by row."""
    given = task.partition("fundamentals").frame
    absent = {c.name: DTYPES[c.kind] for c in FUNDAMENTALS.columns if c.name not in given}
    frame = given.select(
        *(column.name for column in FUNDAMENTALS.columns if column.name in given),
        *(name for name in ("firm_key", "country_key", FILE, LINE) if name in given),
        *(pl.lit(None, dtype).alias(name) for name, dtype in absent.items()),
    )
    frame = _with_rates(task, frame).hstack(_from_prices(task, frame))
    task.write(
        "measured",
        frame.with_columns(
            *(pl.coalesce(name, f"measured_{name}") for name in MEASURED),
            pl.coalesce("market_cap", pl.col("shares") * pl.col("price")),
            given_vol=pl.col("equity_vol").is_not_null(),
            given_beta=pl.col("beta").is_not_null() & pl.col("market_vol").is_not_null(),
        ).drop(f"measured_{name}" for name in MEASURED),
    )


def _from_prices(task: Task[MertonOptions], frame: pl.DataFrame) -> pl.DataFrame:
    schema = {
        "n_returns": pl.Int64,
        "equity_return": pl.Float64,
        **{f"measured_{name}": pl.Float64 for name in MEASURED},
        "has_prices": pl.Boolean,
        "has_market": pl.Boolean,
    }
    if not task.has_input("prices"):
        return pl.DataFrame(schema=schema).clear(frame.height)
    daily = daily_returns(task, frame)
    task.note(unused=daily.unused)
    found = moments(
        daily.returns, daily.market_returns, daily.counted, daily.windows, task.options.trading_days
    )
    columns = found.count, found.total_return, found.vol, found.beta, found.market_vol
    flags = daily.has_prices, daily.has_market
    return pl.DataFrame(dict(zip(schema, (*columns, *flags), strict=True)), schema).fill_nan(None)


def _with_rates(task: Task[MertonOptions], frame: pl.DataFrame) -> pl.DataFrame:
    """Adds the last rate on or before each date, where the row has none, and its `rate_date`."""
    if not task.has_input("rates"):
        return frame.with_columns(rate_date=pl.lit(None, pl.Date))
    rates = task.input("rates").frame.drop_nulls("rate")
    by = ["country_key"] if "country_key" in rates and "country_key" in frame else []
    series = rates.select(*by, listed_rate="rate", rate_date="date").sort("rate_date")
    joined = (
        frame.with_row_index()
        .sort("date")
        .join_asof(
            series, left_on="date", right_on="rate_date", by=by or None, check_sortedness=False
        )
        .sort("index")
    )
    return joined.with_columns(
        pl.coalesce("rate", "listed_rate"),
        rate_date=pl.when(pl.col("rate").is_null()).then("rate_date"),
    ).drop("index", "listed_rate")
