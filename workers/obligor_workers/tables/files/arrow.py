"""What the formats that arrive as Arrow's typed columns have in common."""

import json
import uuid
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import polars as pl

from obligor_workers.tables.declared.limits import MAX_REARRANGED_CELLS
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.frames import plain_column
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

# Spans are then 2^20 rows, which is also Parquet's usual row group.
BYTES_PER_ROW = 28
BLOCK_ROWS = 1 << 20


class ArrowTable(Table):
    """A table that is stored in groups of rows, each of which can be read by itself."""

    has_named_columns = True
    format_name: str

    def __init__(self, names: Sequence[str], group_sizes: Sequence[int]) -> None:
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise Problem(f"several columns are named {quoted(twice[0])}. Rename all but one.")
        self.dialect = Dialect()
        self._names = list(names)
        self._edges = list(accumulate(group_sizes, initial=0))
        """The first row of each group, and the number of all."""

    @abstractmethod
    def _batches(self, kinds: Mapping[str, Kind], groups: list[int], size: int) -> Iterator[Any]:
        """Yield these columns of these groups, as Arrow batches of at most `size` rows."""

    @cached_property
    def head(self) -> list[Record]:  # type: ignore[override]
        return self._first_records(HEAD_ROWS)

    def survey(self, piece_bytes: int) -> list[Span]:
        cuts = [0]
        for start, stop in pairwise(self._edges):
            if (stop - cuts[-1]) * BYTES_PER_ROW > piece_bytes and cuts[-1] < start < stop:
                cuts.append(start)
        return [Span(start, stop) for start, stop in pairwise([*cuts, self._edges[-1]])]

    def records(self) -> Sequence[Record] | None:
        is_small = self._edges[-1] * len(self._names) <= MAX_REARRANGED_CELLS
        return self._first_records(MAX_REARRANGED_CELLS) if is_small else None

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        names = {self._names[position]: str(position) for position in wanted}
        kinds = {self._names[position]: kind for position, kind in wanted.items()}
        line = span.start + 1
        for rows in self._frames(kinds, span, BLOCK_ROWS):
            yield numbered(rows.rename(names), line, body)
            line += rows.height

    def _first_records(self, count: int) -> list[Record]:
        frames = self._frames(dict.fromkeys(self._names, "text"), Span(), count)
        return [Record(0, self._names), *records_of(next(frames, pl.DataFrame()).head(count), 1)]

    def _frames(self, kinds: Mapping[str, Kind], span: Span, size: int) -> Iterator[pl.DataFrame]:
        """Yield frames of at least `size` rows, but for the last."""
        stop = span.stop or self._edges[-1]
        groups = [n for n, start in enumerate(self._edges[:-1]) if span.start <= start < stop]
        with self._explained():
            held = []
            for batch in self._batches(kinds, groups, size):
                held.append(batch)
                if sum(map(len, held)) >= size:
                    yield self._frame(held, kinds)
                    held = []
            if held:
                yield self._frame(held, kinds)

    def _frame(self, batches: Sequence[Any], kinds: Mapping[str, Kind]) -> pl.DataFrame:
        """Convert column by column, so that one that cannot be read matters only if it is used."""
        import pyarrow as pa

        rows, columns = pa.Table.from_batches(batches).combine_chunks(), []
        for name, kind in kinds.items():
            coded_as = self.identifier_type if kind == "identifier" else None
            try:
                column = _converted(rows.select([name]), coded_as)
            except MemoryError:
                raise
            except _faults():
                column = unreadable_column(name, rows.num_rows)
            columns.append(with_possible_dates(column.alias(name), kind))
        return pl.DataFrame(columns)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _faults() as error:
            # PyArrow reports damage as an OSError with no number; any other is the storage's.
            if isinstance(error, MemoryError) or getattr(error, "errno", None):
                raise
            reason = str(error).partition("\n")[0]
            raise Problem(
                f"the {self.format_name} file is damaged or cut short ({reason}). Save it again."
            ) from None


def _converted(single: Any, coded_as: pl.DataType | None) -> pl.Series:
    """Convert a table of one column. Identifiers keep their dictionary, in the type `coded_as`."""
    import pyarrow as pa

    column, kind = single.column(0), single.field(0).type
    if coded_as is not None and pa.types.is_dictionary(kind) and column.num_chunks:
        coded = column.chunk(0)
        names = _converted(pa.table({"names": coded.dictionary}), None)
        if names.dtype == pl.String:
            return names.cast(coded_as)[
                pl.Series(coded.indices).cast(pl.UInt32, wrap_numerical=True)
            ]
    if (simpler := _simplified(column)) is not column:
        single = pa.table({"cells": simpler})
    single.validate(full=True)  # PyArrow reads text that is not UTF-8, and Polars relies on it.
    return _without_extension(pl.DataFrame(single).to_series())


def _simplified(column: Any) -> Any:
    """Recast the types that Polars lacks, and bytes that stand for text."""
    import pyarrow as pa

    kind = column.type
    if pa.types.is_dictionary(kind):
        is_text = kind.value_type in (pa.string(), pa.large_string(), pa.string_view())
        return column if is_text else _simplified(column.cast(kind.value_type))
    if getattr(kind, "tz", None) and kind.tz[0] in "+-":
        from pyarrow.compute import local_timestamp

        return local_timestamp(column)
    if pa.types.is_decimal(kind) and not pa.types.is_decimal128(kind):
        return pa.array(map(_decimal_text, column.to_pylist()), pa.string())
    if getattr(kind, "storage_type", kind) == pa.binary(16):
        return pa.array(map(_uuid_text, column.to_pylist()), pa.string())
    is_bytes = kind in (pa.binary(), pa.large_binary(), pa.binary_view())
    return column.cast(pa.string()) if is_bytes or pa.types.is_fixed_size_binary(kind) else column


def _decimal_text(value: Decimal | None) -> str | None:
    if value is None:
        return None
    text = f"{value:f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def _uuid_text(value: bytes | uuid.UUID | None) -> str | None:
    if isinstance(value, bytes):
        is_text = value.isascii() and value.decode().isprintable()
        return value.decode() if is_text else str(uuid.UUID(bytes=value))
    return None if value is None else str(value)


def _without_extension(column: pl.Series) -> pl.Series:
    """Undo the types in which pandas stores its periods and intervals."""
    if not isinstance(kind := column.dtype, pl.BaseExtension):
        return column
    stored = column.ext.storage()
    if kind.ext_name() != "pandas.period":
        return stored
    import pandas as pd

    frequency = json.loads(kind.ext_metadata() or "")["freq"].replace("A-", "Y-")
    ordinals = stored.fill_null(pd.NaT.value).to_numpy()
    return plain_column(pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).to_series())


def _faults() -> tuple[type[BaseException], ...]:
    from pyarrow import ArrowException

    of_polars = pl.exceptions.PolarsError, pl.exceptions.PanicException
    return ArrowException, *of_polars, ValueError, OSError
