"""A result table as people read it: its study's labels, order and digits.

A column that the study does not declare, or no longer does, is shown by its name and its type.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from obligor_webui.display.wording import cell, styled
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.results.definitions import ShownColumn, shown_columns
from obligor_workers.jobs.sweeps.tables import sweep_tables
from obligor_workers.kit.declaration import OutputTable
from obligor_workers.reports import formats
from obligor_workers.reports.labels import setting
from obligor_workers.studies import find_study

REASON_COLUMNS = ("status", "exclusion")
LONGEST_ON_A_LINE = 40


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
    def columns(self) -> list[ShownColumn]:
        return shown_columns(self.declared, self.rows.columns)

    @property
    def pinned(self) -> list[str]:
        return [name for name in self.declared.key if name in self.rows] or self.rows.columns[:1]

    def column(self, name: str) -> ShownColumn:
        return shown_columns(self.declared, [name])[0]

    def is_numeric(self, name: str) -> bool:
        return self.rows[name].dtype.is_numeric()

    def is_long(self, name: str) -> bool:
        """Tell whether a column has texts that need several lines, as a refusal does."""
        is_text = self.rows[name].dtype == pl.String
        return is_text and any(len(text) > LONGEST_ON_A_LINE for text in self.texts(name))

    def places(self, names: list[str]) -> list[int]:
        """Return where some columns stand in a row."""
        return [place for place, column in enumerate(self.columns) if column.name in names]

    def only(self, key: str, *others: str) -> "ReadableTable":
        """These columns, in this order."""
        names = [name for name in dict.fromkeys([key, *others]) if name in self.rows]
        declared = replace(self.declared, key=(key,), columns=tuple(map(self.column, names)))
        return ReadableTable(declared, self.rows[names])

    def texts(self, name: str) -> list[str]:
        if styles := self.column(name).styles:
            by_row = (styles.get(metric, "number") for metric in self.rows["metric"])
            return list(map(styled, self.rows[name], by_row))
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
        if labels := self.column(name).labels:
            return lambda value: labels.get(value) or cell(value)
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


def declared_table(job: ResolvedJob, name: str) -> OutputTable:
    study = find_study(job.study)
    tables = sweep_tables(study, job.sweep) if job.sweep else study.tables if study else ()
    return next((each for each in tables if each.name == name), OutputTable(name=name, help=""))
