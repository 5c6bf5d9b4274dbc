"""Numbers in place of the portfolios' names."""

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.task import source_of
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.periods import KEY
from obligor_workers.studies.diversification.stages.prepare.members import matching_name


def label_portfolios(task: Task[DiversificationOptions], portfolios: pl.DataFrame) -> pl.DataFrame:
    """Adds `portfolio`, which is what the outputs show."""
    number = pl.format("Portfolio {}", pl.int_range(1, pl.len() + 1))
    return portfolios.with_columns(portfolio=number if task.options.anonymise else "name")


def stored_aliases(task: Task[DiversificationOptions]) -> dict[str, str]:
    return task.facts("prepare")[0]["aliases"]


def aliases(task: Task[DiversificationOptions], portfolios: pl.DataFrame) -> dict[str, str]:
    """What stands for every spelling of a name, and for the files, which often bear one."""
    if not task.options.anonymise:
        return {}
    by_key = dict(portfolios.select(KEY, "portfolio").iter_rows())
    hidden = {}
    for table in filter(task.has_input, ("stocks", "losses")):
        for number, file in enumerate(source_of(task, table).files, 1):
            hidden[file.name] = f"{table} file {number}"
        for spelling, key in task.input(table).frame.select("portfolio", KEY).unique().iter_rows():
            hidden[spelling] = by_key.get(key, "another portfolio")
    names = portfolios["name"].to_list()
    for given in task.options.weights:
        hidden[given] = hidden[matching_name(given, names) or given]
    return dict(sorted(hidden.items()))
