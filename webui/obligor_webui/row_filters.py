"""Filters on a result table, written `column:value`.

Text is matched exactly, and an empty value matches empty cells. A number or a date can also be
compared (`>=5%`) or lie in a range (`2008..2009`), and a year or a month stands for all its days.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import polars as pl

from obligor_webui.typed_numbers import shown_number
from obligor_workers.base.errors import InputError

MOST_FILTERS = 100
FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
COMPARISON = re.compile(r"\s*(>=|<=|>|<)(.*)", re.DOTALL)
PERIOD = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?", re.ASCII)


@dataclass(frozen=True)
class Filter:
    column: str
    value: str

    def __str__(self) -> str:
        return f"{self.column}:{self.value}"


def parse_filters(texts: Iterable[str]) -> tuple[Filter, ...]:
    filters = []
    for text in dict.fromkeys(texts):
        column, colon, value = text.partition(":")
        if not colon:
            raise _refusal(f"'{text}' is not a filter. Write column:value, such as firm:F.")
        filters.append(Filter(column, value))
    if len(filters) > MOST_FILTERS:
        raise _refusal(f"There are {len(filters)} filters. Give at most {MOST_FILTERS}.")
    return tuple(filters)


def condition(cells: pl.Expr, dtype: pl.DataType, filters: Sequence[Filter]) -> pl.Expr:
    """Whether cells meet the filters on their column: any one value, and every comparison."""
    values, bounds = [], []
    for each in filters:
        if not each.value:
            values.append(cells.is_null())
        elif dtype == pl.Boolean:
            values.append(cells == _flag(each))
        elif not _is_ordered(dtype):
            values.append(cells.cast(pl.String) == each.value)
        elif compared := COMPARISON.fullmatch(each.value):
            first, last = _span(each, compared[2], dtype)
            ways = {">": cells > last, ">=": cells >= first, "<": cells < first}
            bounds.append(ways.get(compared[1], cells <= last))
        else:
            values.append(cells.is_between(*_range(each, dtype)))
    return pl.all_horizontal(pl.any_horizontal(values or [pl.lit(True)]), *bounds)


def is_comparison(given: Filter, dtype: pl.DataType) -> bool:
    """Tell a filter that always narrows from a value, which is one of its column's alternatives."""
    return _is_ordered(dtype) and COMPARISON.fullmatch(given.value) is not None


def overlap(one: Filter, other: Filter, dtype: pl.DataType) -> bool:
    """Tell whether two filters are periods or ranges of one column with something in common."""
    if one.column != other.column or not _is_ordered(dtype):
        return False
    if any(not each.value or is_comparison(each, dtype) for each in (one, other)):
        return False
    firsts, lasts = zip(_range(one, dtype), _range(other, dtype), strict=True)
    return bool(max(firsts) <= min(lasts))


def _is_ordered(dtype: pl.DataType) -> bool:
    return dtype.is_numeric() or dtype == pl.Date


def _range(given: Filter, dtype: pl.DataType) -> tuple[Any, Any]:
    low, is_range, high = given.value.partition("..")
    return _span(given, low, dtype)[0], _span(given, high if is_range else low, dtype)[1]


def _flag(given: Filter) -> bool:
    if (flag := FLAGS.get(given.value.strip().lower())) is None:
        raise _refusal(f"The column '{given.column}' holds yes or no, not '{given.value}'.")
    return flag


def _span(given: Filter, text: str, dtype: pl.DataType) -> tuple[Any, Any]:
    """The first and the last value that a text stands for."""
    with suppress(ValueError, OverflowError):
        if dtype == pl.Date:
            return _days(text.strip())
        number = shown_number(text)
        return number, number
    kind, examples = (
        ("dates", "2015, 2015-06-30, >=2015-06 or 2008..2009")
        if dtype == pl.Date
        else ("numbers", "2015, 0.25, >=5% or 1..3")
    )
    raise _refusal(
        f"The column '{given.column}' holds {kind}, and '{given.value}' is not one. Write such "
        f"as {examples}."
    )


def _days(text: str) -> tuple[date, date]:
    if not (found := PERIOD.fullmatch(text)):
        raise ValueError(text)
    month, day = (int(part) if part else None for part in found.groups()[1:])
    first = date(int(found[1]), 1 if month is None else month, 1 if day is None else day)
    if day:
        return first, first
    if month:
        return first, (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)
    return first, first.replace(month=12, day=31)


def _refusal(message: str) -> InputError:
    return InputError(message, field="filter")
