"""The panel as it stood at one time, and how each of its firms had ended by then.

A job fits its model once on all the data, and again for each year of the test on the data as they
stood at the end of the year before. Each of these is a vintage. Nothing that a vintage says
depends on data from after it.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import polars as pl

from obligor_models.arrays import Flags, Ints
from obligor_workers.kit import Task
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.months import NEVER, month_of

Event = Literal["default", "exit"]
EVENTS: tuple[Event, ...] = ("default", "exit")
# A last period with fewer of the firms of the period before is taken to await late filers.
COMPLETE = 0.8


@dataclass(frozen=True)
class Vintage:
    """All times are months."""

    year: int | None
    """The year that it predicts, or None for the vintage that has all the data."""
    defaults_until: int
    exits_until: int
    """A step counts in the fit of an event only if it ends by that event's limit."""
    rows: int
    """How many usable rows were known."""
    spacing: int
    """The commonest among the firms."""
    is_complete: bool

    @property
    def cutoff(self) -> int:
        """The last month that it knows of."""
        return NEVER if self.year is None else self.year * YEAR - 1

    @property
    def table(self) -> str:
        """The name of the table of its firms' ends."""
        return f"ends_{self.year or 'final'}"

    def until(self, event: Event) -> int:
        return self.defaults_until if event == "default" else self.exits_until


def vintages(task: Task[HazardOptions]) -> list[Vintage]:
    """The one that has all the data comes first, and then those of the test in order of year."""
    return [Vintage(**each) for each in task.facts("screen:panel")[0]["vintages"]]


def look_back(
    year: int | None, firm_years: pl.DataFrame, dates: pl.DataFrame, observed_until: date | None
) -> tuple[Vintage, pl.DataFrame]:
    """The vintage for a year, and for each of its firms the last row, spacing and month of exit."""
    if year is not None:
        firm_years, dates = (rows.filter(pl.col("year") < year) for rows in (firm_years, dates))
    firms = firm_years.group_by("firm").agg(pl.max("last"), pl.min("spacing")).sort("firm")
    spacing = min(firms["spacing"].drop_nulls().mode(), default=YEAR)
    last = int(dates["month"][-1])
    latest, before = (
        dates.filter(pl.col("month").is_between(end - spacing, end, "right"))["firms"].sum()
        for end in (last, last - spacing)
    )
    is_complete = int(latest) >= COMPLETE * int(before)
    # Who has left in an incomplete period is not known, so no step of the exit fit may end in it.
    exits_known = last if is_complete else last - spacing
    observed = month_of(observed_until) if observed_until else last
    if year is not None:
        observed = min(observed, year * YEAR - 1)
    usable = int(dates["usable"].sum())
    vintage = Vintage(year, observed, min(observed, exits_known), usable, spacing, is_complete)

    due = pl.col("last") + pl.col("spacing")
    ends = firms.with_columns(pl.col("spacing").fill_null(spacing)).with_columns(
        exit=pl.when(due <= exits_known).then(due).otherwise(2 * NEVER)
    )
    return vintage, ends


@dataclass(frozen=True)
class Fates:
    """For each row, the months from its start until its firm ends, and whether by a default."""

    start: Ints
    months: Ints
    """At least 1, and at least `NEVER` for a firm that lives on."""
    defaults: Flags

    def in_step(self, event: Event, first: int, last: int, until: int) -> tuple[Flags, Flags]:
        """The rows at risk of an event from `first` months on, and those that meet it by `last`."""
        at_risk = (self.months > first) & (self.start + last <= until)
        ends = self.months <= last
        if event == "default":
            return at_risk, ends & self.defaults
        return at_risk & ~(ends & self.defaults), ends


class Ends:
    """How the firms had ended, as far as one vintage knew."""

    def __init__(self, task: Task[HazardOptions], vintage: Vintage) -> None:
        self._cutoff, self._max_gap = vintage.cutoff, task.options.max_gap
        self._is_flagged = not task.has_input("defaults")
        ends = task.table(vintage.table)
        # The firms that it did not know of keep zeros. None of their steps ends within its limits.
        columns = np.zeros((3, firm_count(task)), np.int32)
        columns[:, ends["firm"].to_numpy()] = ends["last", "spacing", "exit"].to_numpy().T
        self._last, self.spacing, self.exit = columns

    def of(self, rows: pl.DataFrame) -> Fates:
        firm, month, start, ahead = (
            rows[name].to_numpy() for name in ("firm", "month", "start", "ahead")
        )
        defaults = ahead < NEVER
        if self._is_flagged:
            ahead = ahead + self.spacing[firm]
        else:
            defaults &= month + ahead - self._last[firm] <= self._max_gap
        defaults &= start + ahead <= self._cutoff
        # A default later in the row's own month belongs to its first step.
        return Fates(start, np.where(defaults, ahead, self.exit[firm] - month).clip(1), defaults)


def firm_count(task: Task[HazardOptions]) -> int:
    return task.facts("screen:panel")[0]["firms"]
