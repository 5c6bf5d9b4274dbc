"""A result table as people read it: its study's labels, order and digits.

A column that the study does not declare, or no longer does, is shown by its name and its type.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from obligor_webui.display.wording import cell, label, option_title, setting, styled
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.sweeps.tables import sweep_tables
from obligor_workers.kit import output_column
from obligor_workers.kit.declaration import OutputColumn, OutputTable, Study
from obligor_workers.reports import formats
from obligor_workers.studies import load_study, study_names

REASON_COLUMNS = ("status", "exclusion")


@dataclass(frozen=True)
class Cell:
    text: str
    value: object
    note: str | None
    """What shows on hover: every digit of a number, or the meaning of a status."""


@dataclass(frozen=True)
class ReadableTable:
    declared: OutputTable
    rows: pl.DataFrame

    @property
    def columns(self) -> list[OutputColumn]:
        """The key first, then in the study's order."""
        declared = (column.name for column in self.declared.columns)
        names = dict.fromkeys([*self.declared.key, *declared, *self.rows.columns])
        return [self.column(name) for name in names if name in self.rows]

    @property
    def pinned(self) -> list[str]:
        return [name for name in self.declared.key if name in self.rows] or self.rows.columns[:1]

    def column(self, name: str) -> OutputColumn:
        known = (column for column in self.declared.columns if column.name == name)
        return next(known, output_column(name, label(name), ""))

    def is_numeric(self, name: str) -> bool:
        return self.rows[name].dtype.is_numeric()

    def only(self, key: str, *others: str) -> "ReadableTable":
        """These columns, in this order."""
        names = [name for name in dict.fromkeys([key, *others]) if name in self.rows]
        declared = replace(self.declared, key=(key,), columns=tuple(map(self.column, names)))
        return ReadableTable(declared, self.rows[names])

    def texts(self, name: str) -> list[str]:
        return list(map(self._writer(name), self.rows[name]))

    def __iter__(self) -> Iterator[tuple[Cell, ...]]:
        return zip(*(self._cells(column.name) for column in self.columns), strict=True)

    def _cells(self, name: str) -> Iterator[Cell]:
        meanings = self.declared.statuses if name in REASON_COLUMNS else {}
        for text, value in zip(self.texts(name), self.rows[name], strict=True):
            is_float = isinstance(value, float)
            yield Cell(text, value, repr(value) if is_float else meanings.get(str(value)))

    def _writer(self, name: str) -> Callable[[Any], str]:
        values, style = self.rows[name], self.column(name).style
        if name in REASON_COLUMNS:
            return lambda value: formats.status(cell(value))
        if not values.dtype.is_numeric() or (style == "number" and values.dtype.is_integer()):
            return cell
        if style == "text":
            return lambda value: formats.EMPTY if value is None else setting(value)
        # One number of decimals for the column, so that its digits line up.
        typical = values.abs().quantile(0.5) or 0
        if style == "number":
            decimals = 1 if typical >= 100 else 2 if typical >= 1 else 3 if typical >= 0.1 else 4
            return lambda value: cell(value, decimals)
        if style == "percent":
            decimals = 1 if typical >= 0.1 else 2 if typical >= 0.001 else 3
            return _from_size(
                0.1 ** (decimals + 2), partial(formats.percent, digits=decimals), style
            )
        if style == "amount" and 1e3 <= typical < 1e7:
            return _from_size(100, formats.count, style)
        return partial(styled, style=style)


def _from_size(least: float, write: Callable[[Any], str], style: str) -> Callable[[Any], str]:
    """A smaller value keeps its significant digits, rather than pass for zero."""
    return lambda value: styled(value, style) if value and abs(value) < least else write(value)


def stored_study(name: str) -> Study | None:
    """A stored job may be of a study that this installation lacks."""
    return load_study(name) if name in study_names() else None


def declared_table(job: ResolvedJob, name: str) -> OutputTable:
    study = stored_study(job.study)
    tables = sweep_tables(list(job.sweep)) if job.sweep else study.tables if study else ()
    table = next((each for each in tables if each.name == name), OutputTable(name=name, help=""))
    columns = (
        replace(each, label=option_title(each.name, job.study)) if each.name in job.sweep else each
        for each in table.columns
    )
    return replace(table, columns=tuple(columns))
