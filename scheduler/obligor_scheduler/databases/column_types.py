"""A database's values in types that the reader takes as it would take them in a CSV file.

Each batch of rows gets the types that suit it, since a column of SQLite can hold anything and a
NUMERIC can be an amount or a long identifier. The file then gets types that suit all batches.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.tables.cells.dates import FIRST_YEAR, LAST_YEAR
from obligor_workers.tables.cells.labels import as_text

_PLAIN_TYPES = {str: pl.String, bool: pl.Boolean, float: pl.Float64, date: pl.Date}


def check_headers(headers: Sequence[str]) -> None:
    if twice := [name for name, count in Counter(headers).items() if count > 1]:
        raise InputError(
            f"the query gives several columns named '{twice[0]}'. Leave out all but one, or "
            "rename them with AS."
        )


def from_objects(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> pl.DataFrame:
    """The rows that a driver gives as Python's objects."""
    columns = zip(*rows, strict=True) if rows else [()] * len(headers)
    return pl.DataFrame(dict(zip(headers, map(_column, columns), strict=True)))


def from_digits(texts: pl.Series) -> pl.Series:
    """Decimal numbers that came as text. Whole ones keep every digit, as they may be names."""
    whole = texts.cast(pl.Int64, strict=False)
    if whole.null_count() == texts.null_count():
        return whole
    return texts if texts.str.contains(r"^-?\d+$").all() else texts.cast(pl.Float64)


def with_odd_dates_as_text(column: pl.Series) -> pl.Series:
    """The reader stops at a date such as 0001-01-01, but only where it has to parse it."""
    if column.dtype not in (pl.Date, pl.Datetime):
        return column
    days = column.cast(pl.Date)
    is_usual = days.is_between(date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)) | (days == date.max)
    return column if is_usual.all() else as_text(column)


def common_type(kinds: set[pl.DataType]) -> pl.DataType:
    if kinds == {pl.Int64(), pl.Float64()}:
        return pl.Float64()
    return next(iter(kinds)) if len(kinds) == 1 else pl.String()


def converted(column: pl.Series, kind: pl.DataType) -> pl.Series:
    return as_text(column) if kind == pl.String else column.cast(kind)


def _column(values: Sequence[Any]) -> pl.Series:
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) == 1 and (kind := _PLAIN_TYPES.get(next(iter(kinds)))):
        return pl.Series(values, dtype=kind)
    if kinds == {datetime} and not any(value and value.tzinfo for value in values):
        return pl.Series(values, dtype=pl.Datetime("us"))
    texts = pl.Series(
        [None if value is None else _text(value) for value in values], dtype=pl.String
    )
    return from_digits(texts) if kinds <= {int, float, Decimal} else texts


def _text(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if not isinstance(value, bytes | bytearray | memoryview):
        return str(value)
    # MySQL gives a BIT(1) flag as a byte, and text with a binary collation as bytes too.
    if (content := bytes(value)) in (b"\0", b"\1"):
        return str(content[0])
    try:
        if (text := content.decode()).isprintable():
            return text
    except UnicodeDecodeError:
        pass
    return f"0x{content.hex()}"
