"""The stage that puts a range of dates in order of date and firm, for all later stages to read.

Later data then come after the rows of every vintage, and so cannot change the order of its sums.
"""

from collections.abc import Iterator, Sequence

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.exchange import receive
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.months import NEVER
from obligor_workers.studies.default_hazard.stages.prepare.rows import USABLE


def arrange(task: Task[HazardOptions]) -> None:
    rows = receive(task, "prepare", "by_date").join(
        task.table("firms", ["firm_key", "firm"]), "firm_key"
    )
    rows = rows.drop("firm_key").sort("date", "firm")
    usable = rows.filter(USABLE)
    task.write("usable", usable)
    task.write(
        "unusable", rows.remove(USABLE).select("firm", "date", "status", "default_date", "is_last")
    )
    task.note(first_start=usable["start"][0] if usable.height else None)


def usable_rows(
    task: Task[HazardOptions], columns: Sequence[str], until: int = NEVER
) -> Iterator[pl.DataFrame]:
    """The usable rows that start by a month, a range of dates at a time."""
    for part, facts in enumerate(task.facts("arrange")):
        if facts["first_start"] is not None and facts["first_start"] <= until:
            rows = task.table("usable", [*columns, "start"], part=part)
            yield rows.head(rows["start"].search_sorted(until, "right"))
