"""The stage that sees the whole panel: it numbers the firms, and settles how each one ends."""

from dataclasses import asdict
from datetime import date

import polars as pl

from obligor_workers.kit import Task, count_exclusions
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.screen import checks
from obligor_workers.studies.default_hazard.stages.screen.inputs import per_range
from obligor_workers.studies.default_hazard.stages.vintages import look_back

# The years from which the first model of the test learns.
LEARNING_YEARS = 5


def screen_panel(task: Task[HazardOptions]) -> None:
    statuses = checks.status_counts(task)
    checks.check_rows(task, statuses)
    reasons = {None if status == "ok" else status: rows for status, rows in statuses.items()}
    task.write("exclusions", count_exclusions(task.reading("panel"), reasons))

    firm_years = task.table("firm_years")
    firms = firm_years.group_by("firm_key").agg(name=pl.min("firm")).sort("firm_key")
    firms = firms.with_row_index("firm")
    task.write("firms", firms)
    firm_years = firm_years.drop("firm").join(firms.drop("name"), "firm_key").drop("firm_key")
    dates = task.table("dates").group_by("date", "month", "year").sum().sort("date")

    found = []
    for year in (None, *_test_years(task.options, dates)):
        vintage, ends = look_back(year, firm_years, dates, task.options.observed_until)
        task.write(vintage.table, ends)
        found.append(vintage)
        if year is None:
            checks.check_defaults(task, firms.join(ends, "firm"), vintage, dates["date"][-1])
    checks.check_last_period(task, found[0], dates["date"][-1])
    checks.check_macro(task, dates["date"][-1])

    names, ranges = firms["name"].sort(), per_range(task)
    task.note(
        vintages=list(map(asdict, found)),
        firms=firms.height,
        firm_cuts=[names[at * names.len() // ranges] for at in range(1, ranges)],
        last_date=dates["date"][-1].isoformat(),
    )


def last_date(task: Task[HazardOptions]) -> date:
    return date.fromisoformat(task.facts("screen:panel")[0]["last_date"])


def _test_years(options: HazardOptions, dates: pl.DataFrame) -> list[int]:
    """Those that have rows to predict, and before which some usable row was known."""
    opening = max(dates["date"][0], options.observed_from or date.min)
    usable = dates.filter(pl.col("usable") > 0)
    first = max(options.test_from or opening.year + LEARNING_YEARS, usable["year"][0] + 1)
    return [year for year in usable["date"].dt.year().unique().sort() if year >= first]
