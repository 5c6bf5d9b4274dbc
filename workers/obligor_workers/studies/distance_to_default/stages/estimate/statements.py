"""Which statement was the latest that the public knew on each day, and what it says."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_models.merton.windows import MAX_GAP_DAYS
from obligor_workers.equity.levels import has_market_value
from obligor_workers.equity.publication import as_published, known_from
from obligor_workers.equity.quotes import quotes_on
from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.inputs import STATEMENTS
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.estimate.days import Days, latest, pick
from obligor_workers.studies.distance_to_default.stages.estimate.default_point import (
    with_default_points,
)
from obligor_workers.studies.distance_to_default.stages.periods import as_days
from obligor_workers.tables.assemble.rows import DTYPES

# A firm seldom pays out more than this fraction of its value while one statement is its latest.
MOST_PAID_OUT = 0.15
# Each division of the Standard Industrial Classification, by its first code.
DIVISIONS = {
    100: "Agriculture",
    1000: "Mining",
    1500: "Construction",
    2000: "Manufacturing",
    4000: "Transport and utilities",
    5000: "Wholesale trade",
    5200: "Retail trade",
    6000: "Finance",
    7000: "Services",
    9000: "Other",
}


@dataclass(frozen=True)
class Known:
    """Statements in the order in which each became its firm's latest."""

    frame: pl.DataFrame
    since: Ints
    """The stamp of the day on which each became public."""
    dated: Ints
    """The stamp of its period's end."""

    @classmethod
    def of(cls, statements: pl.DataFrame, days: Days) -> "Known":
        statements = as_published(statements.filter(pl.col("firm_key").is_in(days.firms.implode())))
        since, dated = (
            days.stamps(statements["firm_key"], as_days(statements[name]))
            for name in ("known", "date")
        )
        return cls(statements, since, dated)

    def at(self, stamp: Ints) -> tuple[Ints, Floats]:
        """The position of the latest one, or −1, and its age in days."""
        found = latest(self.since, stamp)
        return found, stamp - pick(self.dated.astype(np.float64), found)


def completed(
    task: Task[DistanceOptions], given: pl.DataFrame, prices: pl.DataFrame
) -> pl.DataFrame:
    """The statements with `debt`, `known` and every optional column that later steps read."""
    absent = (column for column in STATEMENTS.columns if column.name not in given)
    frame = given.with_columns(pl.lit(None, DTYPES[c.kind]).alias(c.name) for c in absent)
    quote = pl.lit(None, pl.Float64)
    if "shares" in given and not has_market_value(prices.columns):
        quote = quotes_on(frame, prices)
    stated = pl.coalesce("market_cap", pl.col("shares") * pl.col("price"))
    divisions = (pl.when(pl.col("sic") >= code).then(pl.lit(n)) for code, n in DIVISIONS.items())
    return with_default_points(task, frame).with_columns(
        pl.coalesce("industry", *reversed(list(divisions))),
        market_cap=pl.coalesce(stated, pl.col("shares") * quote),
        valued_by_price=stated.is_null() & (pl.col("shares") * quote).is_not_null(),
        counted_shares=pl.when(stated.is_null()).then("shares"),
        owed=pl.coalesce("liabilities", pl.sum_horizontal("debt_short", "debt_long")),
        known=known_from(task.options.reporting_lag),
    )


def price_day(statements: pl.DataFrame, days: Days) -> Ints:
    """Where each statement's date, or a day shortly before it, lies among `days`, or −1."""
    dated = days.stamps(statements["firm_key"], as_days(statements["date"]))
    found = latest(days.stamp, dated)
    return np.where(dated - np.append(days.stamp, 0)[found] <= MAX_GAP_DAYS, found, -1)


def at_quoted_prices(rows: pl.DataFrame, prices: pl.DataFrame) -> pl.Expr:
    """Return the market value as the rows' `counted_shares` times the day's quoted price.

    A value that was carried along the adjusted price still holds the dividends paid since. But if
    the two differ by more than dividends explain, the shares were split, and it is the better one.
    """
    carried = pl.col("market_cap")
    quoted = pl.col("counted_shares") * quotes_on(rows, prices)
    is_near = (quoted / carried).is_between(1 - MOST_PAID_OUT, 1 + 1e-9)
    return pl.when(is_near).then(quoted).otherwise(carried)


def market_values(statements: pl.DataFrame, days: Days, rows: Ints, max_age: int) -> Floats:
    """On the days `rows`: the day's own, or the last one known, carried along the price."""
    own = None if days.market_cap is None else days.market_cap[rows]
    if own is not None and np.isfinite(own).all():
        return own
    then = pick(days.log_equity, price_day(statements, days))
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = np.log(statements["market_cap"].to_numpy()) - then
    known = Known.of(statements.with_columns(offset=offset).filter(np.isfinite(offset)), days)
    stamp, path = days.stamp[rows], days.log_equity[rows]
    found, age = known.at(stamp)
    offset = pick(known.frame["offset"].to_numpy(), found)
    stated = np.where(age <= max_age, np.exp(path + offset), np.nan)
    if own is None or days.market_cap is None:
        return stated
    valued = days.stamp[np.isfinite(days.market_cap)]
    own_age = stamp - pick(valued.astype(np.float64), latest(valued, stamp))
    carried = np.where((own_age <= max_age) & ~(age < own_age), np.exp(path), stated)
    return np.where(np.isfinite(own), own, carried)
