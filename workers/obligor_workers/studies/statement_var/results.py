"""The small tables and facts that the findings, the report and the figures are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.sampling import Sample
from obligor_workers.studies.statement_var.variables import ITEMS
from obligor_workers.tasks.task import Task


@dataclass(frozen=True)
class Results:
    options: StatementVarOptions
    sample: Sample
    absent_items: Sequence[str]
    tables: Mapping[str, pl.DataFrame]
    """Those that were written, but for `firm_quarters`."""

    @classmethod
    def of(cls, task: Task[StatementVarOptions]) -> "Results":
        names = (table.name for table in task.study.tables if table.name != "firm_quarters")
        return cls(
            task.options,
            Sample.of(task),
            absent_items=[item for item in ITEMS if item not in task.columns("statements")],
            tables={name: task.table(name) for name in names if task.has_table(name)},
        )

    def of_measures(self, table: str, column: str = "variable") -> pl.DataFrame:
        """The rows of a table that are about a VaR."""
        return self.tables[table].filter(pl.col(column).is_in(self.sample.measures))
