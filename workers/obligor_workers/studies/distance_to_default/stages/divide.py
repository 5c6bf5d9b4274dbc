"""The stage that cuts the coming rows into ranges of firms and of dates, each a later task.

Firms fall into partitions by a hash, so the first partition is a fair sample. Like the number of
partitions, the cuts change no result.
"""

import math
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.history import first_needed_day
from obligor_workers.studies.distance_to_default.stages.periods import as_days, period_of

ROWS_OF_FIRM_RANGE, ROWS_OF_DATE_RANGE = 200_000, 400_000


def divide(task: Task[DistanceOptions]) -> None:
    prices = task.partition("prices", coded=True, since=first_needed_day(task)).frame
    periods = pl.Series(period_of(as_days(prices["date"]), task.options.frequency))
    changes = (periods != periods.shift()) | (prices["firm"] != prices["firm"].shift())
    rows = prices.select("firm", "date").filter(changes.fill_null(True))
    expected = rows.height * task.partitions
    task.note(
        firms=_cuts(rows["firm"].cast(pl.String), expected / ROWS_OF_FIRM_RANGE),
        dates=_cuts(rows["date"].to_physical(), expected / ROWS_OF_DATE_RANGE),
    )


def cuts(task: Task[Any], of: str) -> list[Any]:
    """Of "firms" or of "dates"."""
    return task.facts("divide")[0][of]


def per_firm_range(task: Task[Any]) -> int:
    return len(cuts(task, "firms")) + 1


def per_date_range(task: Task[Any]) -> int:
    return len(cuts(task, "dates")) + 1


def _cuts(sample: pl.Series, ranges: float) -> list[Any]:
    ordered, count = sample.sort(), math.ceil(ranges)
    return list(dict.fromkeys(ordered[n * ordered.len() // count] for n in range(1, count)))
