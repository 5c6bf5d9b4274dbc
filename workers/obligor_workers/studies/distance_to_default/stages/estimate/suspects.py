"""Which of a partition's prices and statements do not fit their firm's own past."""

import numpy as np
import polars as pl

from obligor_models.merton.windows import SERIES_STRIDE
from obligor_workers.equity.jumps import odd_prices
from obligor_workers.equity.levels import Levels
from obligor_workers.kit.suspects import odd_amounts, other_units, reaching
from obligor_workers.kit.task import as_rows
from obligor_workers.studies.distance_to_default.stages.estimate.default_point import (
    KMV,
    LIABILITIES,
)
from obligor_workers.studies.distance_to_default.stages.estimate.rows import Firms
from obligor_workers.studies.distance_to_default.stages.estimate.statements import (
    Known,
    market_values,
)
from obligor_workers.studies.distance_to_default.stages.periods import as_dates

DEBTS = ("debt_short", "debt_long")


def find_suspects(firms: Firms, levels: Levels) -> pl.DataFrame:
    """They come from all the prices that were read, and not only those of the rows shown."""
    task, days = firms.task, firms.days
    known = Known.of(firms.statements, days)
    prices = as_rows(task, "prices", firms.prices)
    found = pl.concat(
        [
            odd_prices(prices, levels, task.options.window_months),
            _odd_statements(firms, known),
            _other_units(firms, known),
        ]
    )
    if found.is_empty():
        return found
    ends = firms.period_ends(task.options.frequency)
    keys = days.firms.gather((days.stamp[ends] - days.day[ends]) // SERIES_STRIDE)
    return reaching(found, pl.DataFrame({"firm_key": keys, "date": as_dates(days.day[ends])}))


def _odd_statements(firms: Firms, known: Known) -> pl.DataFrame:
    """Only the amounts that the study uses are looked at."""
    basis, options = pl.col("default_point_basis"), firms.task.options
    used = known.frame.with_columns(
        pl.when(basis == KMV).then(pl.col(DEBTS)),
        pl.when(basis == LIABILITIES).then("liabilities"),
    )
    wholes = dict.fromkeys(DEBTS, pl.when(basis == KMV).then(pl.sum_horizontal(DEBTS)))
    totals = ["liabilities"] if firms.days.market_cap is not None else ["liabilities", "market_cap"]
    wholes_of = wholes | {name: pl.col(name) for name in totals}
    found = odd_amounts(as_rows(firms.task, "statements", used), wholes_of, known="known")
    if options.debt_path == "fixed":
        return found
    return found.with_columns(pl.col("until").dt.offset_by(f"{options.window_months}mo"))


def _other_units(firms: Firms, known: Known) -> pl.DataFrame:
    """Each statement is set beside the market value on the first priced day that knows it."""
    days, oldest = firms.days, firms.task.options.max_statement_age
    first = np.searchsorted(days.stamp, known.since)
    age = np.append(days.stamp, np.iinfo(np.int64).max // 2)[first] - known.dated
    used = first[age <= oldest]
    valued = known.frame.filter(age <= oldest).with_columns(
        market_cap=pl.Series(market_values(firms.statements, days, used, oldest), nan_to_null=True),
        known=as_dates(days.day[used]),
    )
    return other_units(as_rows(firms.task, "statements", valued), "known")
