"""Windows on daily arrays, which may overlap, and the calendar that returns are judged by."""

from dataclasses import dataclass

import numpy as np

from obligor_models.arrays import Flags, Floats, Ints

DAYS_A_YEAR = 365.25
# A longer gap between two prices is a suspension, unless the prices come monthly.
MAX_GAP_DAYS = 14
# From one month's last trading day to the next's.
MONTH_DAYS = (27, 35)
# Holidays move a year's count of trading days by less than this.
COUNT_TOLERANCE = 0.1
# A gap of at least this stands before a series' first row.
NEW_SERIES = 1 << 20
# A series' number times this, plus a day, orders the days of all series in one integer.
SERIES_STRIDE = 1 << 24
# The spell of the row that is put before a series of returns, as the base of the first.
BASE = -1


def returns_a_year(count: Floats | Ints, days: Floats | Ints, trading_days: float) -> Floats:
    """`trading_days`, unless `count` returns that span `days` in all come at another pace."""
    with np.errstate(divide="ignore", invalid="ignore"):
        pace = count * DAYS_A_YEAR / days
    return np.where(np.abs(pace / trading_days - 1) > COUNT_TOLERANCE, pace, trading_days)


@dataclass(frozen=True)
class Windows:
    """Window i holds the days start[i] ≤ day < stop[i] of some daily arrays."""

    start: Ints
    stop: Ints

    def hold_any(self, daily: Flags) -> Flags:
        so_far = np.cumulative_sum(daily, include_initial=True)
        return so_far[self.stop] > so_far[self.start]
