"""How far back a job with `last_periods` needs its prices, so that the earlier ones stay unread.

The input's last date is no safe guide, since a day's file can be empty or misdated. So a stage
first lists the last periods that have a price. If it finds too few, the job reads everything.
"""

from datetime import date

import numpy as np
import polars as pl

from obligor_models.merton.windows import MAX_GAP_DAYS
from obligor_workers.equity.jumps import PAST_MOVES
from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions, Frequency
from obligor_workers.studies.distance_to_default.stages.periods import (
    RECENT_PERIODS,
    RUN_PERIODS,
    as_days,
    last_day_of,
    period_of,
)

STAGE = "history"
LONGEST_MONTH = 31
# The search allows for so many periods without a price, and for weekends if periods are days.
SPARE_PERIODS = 3


def search_parts(task: Task[DistanceOptions]) -> int:
    """The empirical PD learns from every row, so a job with defaults needs them all."""
    return task.partitions if task.options.last_periods and not task.has_input("defaults") else 0


def list_last_periods(task: Task[DistanceOptions]) -> None:
    frequency, last = task.options.frequency, task.reading("prices").last_date or date.min
    searched = (_wanted(task) + SPARE_PERIODS) * (2 if frequency == "day" else 1)
    first = period_of(as_days(pl.Series([last])), frequency)[0] - searched
    since = _within_prices(task, _first_day(first, frequency))
    prices = task.partition("prices", coded=True, since=since).frame
    # To miss a priced day only makes the job read more, but to count an empty one would not do.
    values = pl.selectors.by_name("price", "market_cap", require_all=False)
    is_priced = pl.col("return") > -1 if "return" in prices else pl.any_horizontal(values > 0)
    days = as_days(prices.select(pl.col("date").filter(is_priced).unique()).to_series())
    task.note(
        periods=np.unique(period_of(days, frequency)).tolist(),
        # A currency holds until the next is named, so an empty one may be given years before.
        needs_all="price_currency" in prices and prices["price_currency"].has_nulls(),
    )


def first_needed_day(task: Task[DistanceOptions]) -> date | None:
    """Return the first day whose prices can reach a result, or None if all of them can."""
    options, wanted = task.options, _wanted(task)
    noted = task.facts(STAGE)
    periods = sorted({period for facts in noted for period in facts["periods"]})
    if len(periods) < wanted or any(facts["needs_all"] for facts in noted):
        return None
    first = min(periods[-wanted], periods[-1] - RECENT_PERIODS[options.frequency])
    # A jump within a window is judged by the moves before it, which may be monthly.
    window = (options.window_months + PAST_MOVES + 1) * LONGEST_MONTH
    # A statement's market value is carried along the prices from its date on.
    carried = options.max_statement_age + MAX_GAP_DAYS
    run_opens = _first_day(first // RUN_PERIODS * RUN_PERIODS, options.frequency)
    return _within_prices(task, run_opens - max(window, carried))


def say_what_was_checked(task: Task[DistanceOptions]) -> None:
    """Other warnings could pass for a full list, so this one joins them. Alone it is no alarm."""
    if since := first_needed_day(task):
        text = (
            f"The warnings and `suspects` cover only the prices from {since} on, since the rows of "
            "`last_periods` need no earlier ones. Run without it to check the whole history."
        )
        task.assume(text, setting="options.last_periods")
        if task.warnings():
            task.warn(text)


def _wanted(task: Task[DistanceOptions]) -> int:
    """The headline `coverage` needs the period before the last."""
    return max(task.options.last_periods or 0, 2)


def _first_day(period: int, frequency: Frequency) -> int:
    return int(last_day_of(np.array([period - 1]), frequency)[0]) + 1


def _within_prices(task: Task[DistanceOptions], day: int) -> date | None:
    """Return the date of a day that is counted from 1970, if any price is earlier."""
    ordinal, first = day + date(1970, 1, 1).toordinal(), task.reading("prices").first_date
    return date.fromordinal(ordinal) if first and ordinal > first.toordinal() else None
