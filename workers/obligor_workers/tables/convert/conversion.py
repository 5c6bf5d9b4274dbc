"""A block of a file's cells is converted here to rows of the study's typed columns."""

from collections import Counter
from dataclasses import dataclass

import polars as pl

from obligor_workers.tables.cells import dates, labels
from obligor_workers.tables.cells.distinct import recode
from obligor_workers.tables.cells.missing import ERROR_PATTERN, without
from obligor_workers.tables.convert.columns import SERIES, ColumnReader, Findings
from obligor_workers.tables.declared.schema import LINE, Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.date_parts import joined_date
from obligor_workers.tables.layout.evidence import selection
from obligor_workers.tables.layout.model import Layout


@dataclass
class Converter:
    declared: Input
    settings: ReadSettings
    layout: Layout
    findings: Findings
    filtered: Counter[str]
    subject_type: pl.DataType

    def rows(self, block: pl.DataFrame, file_label: str) -> pl.DataFrame:
        """Return the layout's columns and LINE, without blank rows or a wide table's gaps."""
        layout, cells = self.layout, self._named_cells(self._selected(block))
        read = [
            name for name in layout.kinds if name not in (layout.named_by_file, layout.numbered)
        ]
        terms = self.declared, self.settings, layout, self.findings, self.subject_type
        columns = (ColumnReader(name, cells, *terms) for name in read)
        rows = pl.DataFrame([cells[LINE], *(each.typed().alias(each.name) for each in columns)])
        if layout.named_by_file:
            label = labels.parse_labels(pl.Series([file_label])).item() or file_label
            rows = rows.with_columns(pl.lit(label).alias(layout.named_by_file))
        if layout.numbered:
            rows = rows.with_columns(
                (file_label + pl.col(LINE).cast(pl.String)).alias(layout.numbered)
            )
        self._note_error_cells(cells, rows)
        values = [name for name in read if name not in (*layout.positions, layout.across)] or read
        if all(rows[name].has_nulls() for name in values):
            rows = rows.filter(pl.any_horizontal(pl.col(name).is_not_null() for name in values))
        return rows

    def _note_error_cells(self, cells: pl.DataFrame, rows: pl.DataFrame) -> None:
        subject, period = self.declared.subject, self.declared.period
        if not (subject and period and subject.name in rows and period.name in rows):
            return
        for name in (column.name for column in self.declared.columns if column.empty_is_zero):
            if name in rows and cells[name].dtype == pl.String:
                is_error = without(cells[name], self.settings.missing).str.contains(ERROR_PATTERN)
                places = rows.filter(is_error).select(subject.name, period.name).drop_nulls()
                self.findings.error_cells += [(name, who, when) for who, when in places.rows()]

    def _named_cells(self, block: pl.DataFrame) -> pl.DataFrame:
        """Return the cells as a long table, under the names of the study's columns."""
        layout, period = self.layout, self.declared.period
        if layout.dialect.transposed:
            block = block.with_columns(pl.lit(0, pl.UInt32).alias(LINE))
        cells = block.select(LINE, **{n: pl.col(str(at)) for n, at in layout.positions.items()})
        if layout.date_parts and period:
            cells = cells.with_columns(joined_date(block, layout.date_parts).alias(period.name))
        if layout.across:
            cells = self._stacked(block, cells, layout.across)
        if self.settings.periods and period and period.name in cells:
            cells = self._of_one_period(cells, period.name)
        return cells

    def _selected(self, block: pl.DataFrame) -> pl.DataFrame:
        # Files that were glued together repeat their header.
        headers = self.layout.headers
        first = [
            *self.layout.positions.values(),
            *(at for s in self.layout.series[:2] for at in s.positions.values()),
        ]
        texts = [at for at in first if block[str(at)].dtype == pl.String and headers[at]][:3]
        if len(texts) > 1 and (block[str(texts[0])] == headers[texts[0]]).any():
            block = block.remove(*(pl.col(str(at)) == headers[at] for at in texts))
        kept = selection(block, self.layout.where)
        self.filtered["not_selected"] += block.height - kept.height
        return kept

    def _of_one_period(self, cells: pl.DataFrame, name: str) -> pl.DataFrame:
        periods = recode(
            labels.as_text(cells[name]),
            lambda texts: pl.Series(
                [text and dates.period_of(text) for text in texts], dtype=pl.String
            ),
        )
        kept = cells.remove(periods != self.settings.periods)
        self.filtered["other_period"] += cells.height - kept.height
        return kept

    def _stacked(self, block: pl.DataFrame, fixed: pl.DataFrame, across: str) -> pl.DataFrame:
        """Reshape a wide block into a long one."""
        series, height = self.layout.series, block.height
        gap = pl.Series(dtype=pl.Null).extend_constant(None, height)
        columns = {column.name: column for column in block}
        values = {}
        for name in dict.fromkeys(name for each in series for name in each.positions):
            parts = [columns.get(str(each.positions.get(name)), gap) for each in series]
            dtypes = {part.dtype for part in parts}
            is_typed = all(dtype.is_numeric() or dtype == pl.Null for dtype in dtypes)
            dtype = pl.Float64 if is_typed else pl.String
            alike = (
                parts if dtypes == {dtype()} else (part.cast(dtype, strict=False) for part in parts)
            )
            values[name] = pl.concat(alike, rechunk=True)
        long = pl.DataFrame(values).with_row_index(SERIES)
        long = long.filter(pl.any_horizontal(pl.col(name).is_not_null() for name in values))
        row, number = long[SERIES] % max(height, 1), long[SERIES] // max(height, 1)
        label = pl.Series(across, [each.label for each in series]).gather(number)
        return long.with_columns(number, label, *fixed[row])
