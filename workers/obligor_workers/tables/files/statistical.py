"""Stata, SAS and SPSS data sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

import polars as pl

from obligor_workers.tables.cells.dates import is_date
from obligor_workers.tables.cells.labels import as_text, parse_flags
from obligor_workers.tables.cells.numbers import Decimal, parse_numbers
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files import native
from obligor_workers.tables.files.declared_dates import as_dates, date_format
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
    unreadable_column,
    with_possible_dates,
)

BLOCK_ROWS = 1 << 18
JUDGED_LABELS = 200


class StatisticalTable(Table):
    has_named_columns = True

    def __init__(self, content: Content, suffix: str, encoding: str | None) -> None:
        self.dialect = Dialect(encoding=encoding, has_own_epoch=True)
        self._suffix = suffix
        self._source = content.path or content.whole()
        self._about = self._parse(metadataonly=True)[1]
        self._names: list[str] = self._about.column_names
        first_rows = self._columns(self._names, row_limit=HEAD_ROWS)
        declared = self._about.original_variable_types
        self._date_formats = {
            each.name: date_format(suffix, declared.get(each.name) or "", each)
            for each in first_rows
        }
        shown = pl.DataFrame([self._meant(column, "number") for column in first_rows])
        self.head = [Record(0, self._names), *records_of(shown, 1)]

    def survey(self, piece_bytes: int) -> list[Span]:
        starts = range(0, self._about.number_rows or 0, 4 * BLOCK_ROWS)
        return [Span(start, start + 4 * BLOCK_ROWS) for start in starts] or [Span()]

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        names, start = [self._names[position] for position in wanted], span.start
        while span.stop is None or start < span.stop:
            columns = self._columns(names, row_offset=start, row_limit=BLOCK_ROWS)
            rows = pl.DataFrame(
                self._meant(column, kind).alias(str(position))
                for column, (position, kind) in zip(columns, wanted.items(), strict=True)
            )
            yield numbered(rows, start + 1, body)
            if rows.height < BLOCK_ROWS:
                return
            start += BLOCK_ROWS

    def _meant(self, column: pl.Series, kind: Kind) -> pl.Series:
        """Return what a column's numbers stand for: dates, their labels, or themselves."""
        form = self._date_formats[column.name]
        if form and form.step != "business day":
            return with_possible_dates(as_dates(column, form), kind)
        if form and kind in ("date", "year"):
            raise Problem(
                f"column {quoted(column.name)} counts the days of a Stata business calendar, which "
                "the file does not hold. Convert it with dofb() in Stata, and format it as %td."
            )
        labels = self._about.variable_value_labels.get(column.name)
        if labels and (kind in ("identifier", "text") or _are_values(labels)):
            codes = [str(code).removesuffix(".0") for code in labels]
            return as_text(column).replace(codes, list(labels.values()))
        return column

    def _columns(self, names: Sequence[str], **rows: Any) -> list[pl.Series]:
        """Read some columns. One whose text cannot be decoded does not stop the others."""
        try:
            cells = self._parse(usecols=list(names), may_misspell=True, **rows)[0]
        except native.Undecodable:
            if half := len(names) // 2:
                return [*self._columns(names[:half], **rows), *self._columns(names[half:], **rows)]
            # Latin-1 decodes any byte, and so gives the number of rows.
            (misspelt,) = self._parse(usecols=list(names), encoding="latin1", **rows)[0].values()
            return [unreadable_column(names[0], len(misspelt))]
        return [pl.Series(name, list(cells[name]), strict=False) for name in names]

    def _parse(self, *, may_misspell: bool = False, **options: Any) -> tuple[Any, Any]:
        options = {"encoding": self.dialect.encoding, **options}
        try:
            return native.parsed(native.data_set, self._source, self._suffix, options)
        except native.Undecodable as error:
            if may_misspell:
                raise
            cause = f"its text cannot be read ({error}). Set `encoding` to its code page."
        except native.Unreadable as error:
            cause = f"the data set is damaged, and cannot be read ({error}). Save it again."
        raise Problem(cause)


def _are_values(labels: Mapping[Any, str]) -> bool:
    """Whether labels are the numbers, dates or flags that Stata's `encode` replaced with codes.

    Otherwise they only describe their values, as "refused" does -99.
    """
    texts = pl.Series(list(labels.values())[:JUDGED_LABELS], dtype=pl.String)
    if parse_flags(texts).null_count() == 0:
        return 0 not in labels
    numbers = (parse_numbers(texts, mark).values.is_not_null() for mark in get_args(Decimal))
    are_values = pl.select(pl.any_horizontal(*numbers, pl.Series(map(is_date, texts)))).to_series()
    is_encoded = labels.keys() == set(range(1, len(labels) + 1))
    return bool(are_values.all() or (is_encoded and 2 * are_values.sum() >= texts.len()))
