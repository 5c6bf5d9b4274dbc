"""Whether each firm's country has its series of rates or of the market."""

from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.cells.distinct import distinct


def check_countries(task: Task[Any], panel: Rows, series: Rows) -> None:
    """`panel` has a column `country`, and `country_key` if its input gave one."""
    name = series.declared.name
    ours = distinct(panel.frame["country"])
    if "country" not in series.frame:
        if ours.len() > 1:
            task.warn(
                f"The input '{name}' has no country column, so its one series serves all "
                f"{ours.len()} countries."
            )
        return
    theirs = series.frame["country"].drop_nulls().unique().sort().to_list()
    if "country_key" not in panel.frame:
        if series.frame["country_key"].n_unique() > 1:
            raise panel.error(
                f"no column 'country' says which series of '{name}' applies to each firm "
                f"({formats.listing(theirs)}). Add one, or name a single series under `columns`."
            )
        return
    matched = pl.col("country_key").is_in(series.frame["country_key"].unique().implode())
    lacking = panel.frame.filter(~matched)["country"].unique().sort().to_list()
    if lacking:
        task.warn(
            f"The input '{name}' has no series for {formats.listing(lacking)}. Its countries are "
            f"{formats.listing(theirs)}: spell them alike in both inputs. If those are not "
            "countries, name the one series to use under `columns`."
        )
