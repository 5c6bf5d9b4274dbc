"""Stata, SAS and SPSS data sets."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from obligor_workers.base.preloading import await_preloading
from obligor_workers.tables.cells.labels import as_text
from obligor_workers.tables.declared.problems import Problem
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.packing import Content
from obligor_workers.tables.files.table import (
    HEAD_ROWS,
    Body,
    Dialect,
    Record,
    Span,
    Table,
    numbered,
    records_of,
)

BLOCK_ROWS = 1 << 18
# Stata counts months, quarters and half-years from 1960.
_STATA_PERIOD_MONTHS = {"%tm": 1, "%tq": 3, "%th": 6}
_SAS_DATE_FORMATS = [
    f"{name}{width}"
    for name in ("YYMMDDN", "YYMMDD", "YYMMDDD", "YYMMDDS", "MMDDYY", "DDMMYY", "DATE", "E8601DA")
    for width in ("", 6, 7, 8, 9, 10, 11)
]


class StatisticalTable(Table):
    has_named_columns = True

    def __init__(self, content: Content, suffix: str, encoding: str | None) -> None:
        self.dialect = Dialect(encoding=encoding)
        self._suffix = suffix
        self._source = content.path or io.BytesIO(content.whole())
        first_rows, self._about = self._read(row_limit=HEAD_ROWS)
        self._names: list[str] = self._about.column_names
        self.head = [Record(0, self._names), *records_of(first_rows, 1)]

    def survey(self, piece_bytes: int) -> list[Span]:
        starts = range(0, self._read(metadataonly=True)[1].number_rows or 0, 4 * BLOCK_ROWS)
        return [Span(start, start + 4 * BLOCK_ROWS) for start in starts] or [Span()]

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        names, start = [self._names[position] for position in wanted], span.start
        while span.stop is None or start < span.stop:
            rows, _ = self._read(usecols=names, row_offset=start, row_limit=BLOCK_ROWS)
            cells = {
                str(position): self._labelled(rows[name], kind)
                for name, (position, kind) in zip(names, wanted.items(), strict=True)
            }
            yield numbered(pl.DataFrame(cells), start + 1, body)
            if rows.height < BLOCK_ROWS:
                return
            start += BLOCK_ROWS

    def _labelled(self, column: pl.Series, kind: Kind) -> pl.Series:
        """An encoded ticker or rating is its label. A labelled number or flag is its value."""
        labels = self._about.variable_value_labels.get(column.name)
        if not labels or kind not in ("identifier", "text"):
            return column
        codes = [str(code).removesuffix(".0") for code in labels]
        return as_text(column).replace(codes, list(labels.values()))

    def _read(self, **part: Any) -> tuple[pl.DataFrame, Any]:
        await_preloading()
        import pyreadstat

        if isinstance(self._source, io.BytesIO):
            self._source.seek(0)
        try:
            columns, about = getattr(pyreadstat, f"read_{self._suffix}")(
                self._source,
                output_format="dict",
                encoding=self.dialect.encoding,
                extra_date_formats=_SAS_DATE_FORMATS,
                **part,
            )
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise Problem(
                f"the data set cannot be read ({error}). Save it again, or set `encoding` if its "
                "text is in a code page."
            ) from None
        formats = about.original_variable_types
        series = (pl.Series(name, list(cells), strict=False) for name, cells in columns.items())
        return pl.DataFrame([_dated(each, formats[each.name] or "") for each in series]), about


def _dated(column: pl.Series, display_format: str) -> pl.Series:
    code = display_format.replace("%-", "%")[:3]
    if not column.dtype.is_numeric():
        return column
    count = pl.lit(column).fill_nan(None).cast(pl.Int32, strict=False)
    if code == "%td" or code.startswith("%d"):
        day = pl.date(1960, 1, 1) + pl.duration(days=count)
    elif months := _STATA_PERIOD_MONTHS.get(code):
        last = (count + 1) * months - 1
        day = pl.date(1960 + last // 12, last % 12 + 1, 1).dt.month_end()
    else:
        return column
    return pl.select(day.alias(column.name)).to_series()
