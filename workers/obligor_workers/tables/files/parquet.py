"""Parquet, read some row groups at a time."""

import io
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import Any

import polars as pl

from obligor_workers.base.preloading import await_preloading
from obligor_workers.tables.declared.limits import MAX_REARRANGED_CELLS
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.frames import plain_column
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

# Spans are then 2^20 rows, which is also the usual row group.
BYTES_PER_ROW = 28
BLOCK_ROWS, BUFFER_BYTES = 1 << 20, 1 << 20
FIRST_DAY, LAST_DAY = ((day - date(1970, 1, 1)).days for day in (date.min, date.max))


class ParquetTable(Table):
    has_named_columns = True

    def __init__(self, content: Content) -> None:
        from pyarrow.parquet import ParquetFile

        self.dialect = Dialect()
        stream = io.BytesIO(content.whole()) if content.packed else content.stream
        self._open = partial(
            ParquetFile,
            stream,
            buffer_size=BUFFER_BYTES,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        with _explained():
            file = self._open()
            self._metadata, self._names = file.metadata, file.schema_arrow.names
        if twice := [name for name, count in Counter(self._names).items() if count > 1]:
            raise Problem(f"several columns are named {quoted(twice[0])}. Rename all but one.")
        sizes = (file.metadata.row_group(n).num_rows for n in range(file.num_row_groups))
        self._edges = list(accumulate(sizes, initial=0))
        """The first row of each row group, and the number of all."""

    @cached_property
    def head(self) -> list[Record]:  # type: ignore[override]
        first = next(self._frames(self._as_text, Span(), HEAD_ROWS), pl.DataFrame())
        return [Record(0, self._names), *records_of(first.head(HEAD_ROWS), 1)]

    def survey(self, piece_bytes: int) -> list[Span]:
        cuts = [0]
        for start, stop in pairwise(self._edges):
            if (stop - cuts[-1]) * BYTES_PER_ROW > piece_bytes and cuts[-1] < start < stop:
                cuts.append(start)
        return [Span(start, stop) for start, stop in pairwise([*cuts, self._edges[-1]])]

    def records(self) -> Sequence[Record] | None:
        if self._edges[-1] * len(self._names) > MAX_REARRANGED_CELLS:
            return None
        whole = next(self._frames(self._as_text, Span(), MAX_REARRANGED_CELLS), pl.DataFrame())
        return [self.head[0], *records_of(whole, 1)]

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        names = {self._names[position]: str(position) for position in wanted}
        kinds = {self._names[position]: kind for position, kind in wanted.items()}
        line = span.start + 1
        for rows in self._frames(kinds, span, BLOCK_ROWS):
            yield numbered(rows.rename(names), line, body)
            line += rows.height

    @property
    def _as_text(self) -> dict[str, Kind]:
        return dict.fromkeys(self._names, "text")

    def _frames(self, kinds: Mapping[str, Kind], span: Span, size: int) -> Iterator[pl.DataFrame]:
        """Of at least `size` rows, but for the last. Identifiers keep their dictionary."""
        coded = [name for name, kind in kinds.items() if kind == "identifier"]
        stop = span.stop or self._edges[-1]
        groups = [n for n, start in enumerate(self._edges[:-1]) if span.start <= start < stop]
        with _explained():
            file, held = self._open(metadata=self._metadata, read_dictionary=coded), []
            for batch in file.iter_batches(size, groups, list(kinds), use_threads=False):
                held.append(batch)
                if sum(map(len, held)) >= size:
                    yield _with_possible_dates(_frame(held, coded, self.identifier_type), kinds)
                    held = []
            if held:
                yield _with_possible_dates(_frame(held, coded, self.identifier_type), kinds)


def _frame(batches: Sequence[Any], coded: Sequence[str], label_type: pl.DataType) -> pl.DataFrame:
    import pyarrow as pa

    rows = pa.Table.from_batches(batches).combine_chunks()
    texts = pa.string(), pa.large_string()
    labels = [
        _looked_up(rows[name].chunk(0), label_type).alias(name)
        for name in coded
        if pa.types.is_dictionary(kind := rows[name].type) and kind.value_type in texts
    ]
    others = rows.drop_columns([each.name for each in labels])
    others.validate(full=True)  # PyArrow reads text that is not UTF-8, and Polars trusts it.
    return pl.DataFrame([*_plain(pl.DataFrame(_as_written(others))), *labels])


def _looked_up(column: Any, dtype: pl.DataType) -> pl.Series:
    column.dictionary.validate(full=True)
    codes = pl.Series(column.indices).cast(pl.UInt32, wrap_numerical=True)
    return pl.Series(column.dictionary).cast(dtype)[codes]


def _as_written(rows: Any) -> Any:
    """Polars cannot take a zone such as +05:30, so those timestamps become what its clocks show."""
    for at, column in enumerate(rows.schema):
        if getattr(column.type, "tz", None) and column.type.tz[0] in "+-":
            await_preloading()
            from pyarrow.compute import local_timestamp

            rows = rows.set_column(at, column.name, local_timestamp(rows[at]))
    return rows


def _plain(rows: pl.DataFrame) -> pl.DataFrame:
    """pandas stores periods and intervals as types of its own."""
    extended = (column for column in rows if isinstance(column.dtype, pl.BaseExtension))
    return rows.with_columns(map(_unextended, extended))


def _with_possible_dates(rows: pl.DataFrame, kinds: Mapping[str, Kind]) -> pl.DataFrame:
    """Polars panics when it is to show any other. Where no date is wanted, those are left empty."""
    for column in (each for each in rows if each.dtype in (pl.Date, pl.Datetime)):
        is_possible = column.cast(pl.Date).to_physical().is_between(FIRST_DAY, LAST_DAY)
        if is_possible.all():
            continue
        if kinds[column.name] in ("date", "year"):
            raise Problem(
                f"column {quoted(column.name)} holds a date outside the years 1 to 9999. Correct "
                "or empty it, or save the file again if it is damaged."
            )
        rows = rows.with_columns(pl.when(pl.lit(is_possible)).then(pl.lit(column)))
    return rows


def _unextended(column: pl.Series) -> pl.Series:
    kind, stored = column.dtype, column.ext.storage()
    if not isinstance(kind, pl.BaseExtension) or kind.ext_name() != "pandas.period":
        return stored
    await_preloading()
    import pandas as pd

    frequency = json.loads(kind.ext_metadata() or "")["freq"].replace("A-", "Y-")
    ordinals = stored.fill_null(pd.NaT.value).to_numpy()
    periods = pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)
    return plain_column(periods.to_series()).alias(column.name)


@contextmanager
def _explained() -> Iterator[None]:
    from pyarrow import ArrowException

    faults = ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError
    try:
        yield
    except (*faults, OSError) as error:
        # PyArrow reports damage as an OSError with no number; any other is the storage's.
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        reason = str(error).partition("\n")[0]
        raise Problem(
            f"the Parquet file is damaged or cut short ({reason}). Save it again."
        ) from None
