"""The firms that had a distance a short while ago, and have gone quiet since."""

from datetime import date

import polars as pl

from obligor_workers.kit import Task, first_reason
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.periods import (
    RECENT_PERIODS,
    as_days,
    last_dates,
    last_trading_days,
    period_of,
)

_HAS_DISTANCE = pl.col("status") == "ok"


def dropped_out(task: Task[DistanceOptions], rows: pl.DataFrame) -> pl.DataFrame:
    """Return the last row with a distance of each such firm among `rows`, and the reason."""
    last, frequency = last_dates(task)[-1], task.options.frequency
    since = period_of(as_days(pl.Series([last])), frequency)[0] - RECENT_PERIODS[frequency]
    recent = rows.filter(_HAS_DISTANCE, pl.col("period") >= since)
    firms = (
        recent.unique("firm", keep="last", maintain_order=True)
        .join(rows.filter(date=last).select("firm", now="status"), "firm", "left")
        .join(task.table("last_prices"), "firm")
    )
    now = pl.col("now")
    is_quiet = pl.col("is_daily") & (pl.col("last_price_date") < last_trading_days(task)[0])
    causes = {
        "defaulted": pl.col("default_date") <= last,
        "no_price": now.is_null(),
        "no_recent_price": now == "ok",
    }
    return firms.filter(now.ne_missing("ok") | is_quiet).select(
        "firm",
        pl.coalesce(first_reason(causes), now).alias("reason"),
        *("date", "as_of", "distance_to_default", "pd", "last_price_date"),
        *("industry", "country", "default_date", "suspect"),
    )


def followed_firms(rows: pl.DataFrame, dates: list[date]) -> pl.DataFrame:
    """List the firms with a distance in the period before the last, and whether they kept one.

    Those that have defaulted since are no gap in the data, and are left out.
    """
    living = rows.filter(_HAS_DISTANCE, pl.col("date").is_in(dates[-2:])).remove(
        pl.col("default_date") <= dates[-1]
    )
    kept = living.filter(date=dates[-1])["firm"]
    return living.remove(date=dates[-1]).select(
        "firm", "distance_to_default", kept=pl.col("firm").is_in(kept.implode())
    )
