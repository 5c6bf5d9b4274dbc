"""The calendar of the rows. Periods are numbered so that each is one more than the one before."""

from datetime import date

import numpy as np
import polars as pl

from obligor_models.arrays import Ints
from obligor_models.merton.windows import MAX_GAP_DAYS
from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions, Frequency

MONTHS = {"month": 1, "quarter": 3, "year": 12}
# Day 0 is a Thursday, and a week ends on a Sunday.
DAYS_INTO_WEEK = 3
# The watchlist gives the change in distance over so many periods.
FALLS = (1, 3)
# A firm that loses its distance stays in sight for 92 days or three periods, whichever is longer.
RECENT_PERIODS = {"day": 92, "week": 13, "month": 3, "quarter": 3, "year": 3}
# A firm with daily prices has gone quiet if it has none on so many of the panel's last days.
QUIET_DAYS = 5
# Each window starts from the one before it, but afresh at every period whose number is a multiple
# of this. So a row's last digits do not depend on how many earlier rows the job asked for.
RUN_PERIODS = 12


def period_of(day: Ints, frequency: Frequency) -> Ints:
    """For days counted from 1970."""
    if frequency == "day" or not day.size:
        return day
    if frequency == "week":
        return (day + DAYS_INTO_WEEK) // 7
    # There are far fewer days in the calendar than prices.
    calendar = np.arange(day.min(), day.max() + 1).astype("datetime64[D]")
    periods = calendar.astype("datetime64[M]").astype(np.int64) // MONTHS[frequency]
    return periods[day - day.min()]


def last_day_of(period: Ints, frequency: Frequency) -> Ints:
    if frequency == "day":
        return period
    if frequency == "week":
        return 7 * period + 6 - DAYS_INTO_WEEK
    following = ((period + 1) * MONTHS[frequency]).astype("datetime64[M]")
    return following.astype("datetime64[D]").astype(np.int64) - 1


def as_dates(day: Ints) -> pl.Series:
    return pl.Series(day).cast(pl.Int32).cast(pl.Date)


def as_days(dates: pl.Series) -> Ints:
    return dates.to_physical().to_numpy().astype(np.int64)


def periods_apart(options: DistanceOptions, rows: int) -> int:
    """How many periods may lie between a firm's row and the one that many `rows` before it."""
    return MAX_GAP_DAYS if options.frequency == "day" else rows


def first_shown(options: DistanceOptions, last_dates: list[date]) -> date:
    """The earliest date that `start` and `last_periods` keep, given the last dates of some rows."""
    kept = sorted(set(last_dates))[-options.last_periods :] if options.last_periods else []
    return max(options.start or date.min, min(kept, default=date.min))


def last_dates(task: Task[DistanceOptions]) -> list[date]:
    """Return the last dates of the whole panel's rows in order, with two if there are two."""
    return _noted(task, "last_dates")


def last_trading_days(task: Task[DistanceOptions]) -> list[date]:
    """Return the last few days on which any firm has a price, in order."""
    return _noted(task, "last_trading_days")[-QUIET_DAYS:]


def _noted(task: Task[DistanceOptions], name: str) -> list[date]:
    noted = {day for facts in task.facts("estimate") for day in facts[name]}
    return sorted(map(date.fromisoformat, noted))
