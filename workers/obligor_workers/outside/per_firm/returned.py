"""What a function returned becomes typed columns, in the same way for any partitioning."""

import datetime as dt
import numbers
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from obligor_workers.base.errors import StudyError

KEY = "_key"
DTYPES: dict[str, pl.DataType] = {
    "flags": pl.Boolean(),
    "integers": pl.Int64(),
    "numbers": pl.Float64(),
    "dates": pl.Date(),
    "times": pl.Datetime("us"),
    "text": pl.String(),
}
KINDS = {dtype: kind for kind, dtype in DTYPES.items()}
KINDS_OF_TYPES = {
    bool: "flags",
    int: "integers",
    float: "numbers",
    str: "text",
    dt.datetime: "times",
}
# Within one of these, a later kind holds the values of an earlier one.
WIDENING = (("flags", "integers", "numbers"), ("dates", "times"), ("text",))
Values = list[Any] | np.ndarray[Any, Any]


def widest(column: str, kinds: Collection[str]) -> str:
    """Choose the kind that holds all of these. A column with no value at all is one of numbers."""
    for order in WIDENING:
        if set(kinds) <= set(order):
            return max(kinds, key=order.index, default="numbers")
    raise StudyError(
        f"The function returns {' and '.join(sorted(kinds))} under '{column}'. Return one kind of "
        "value for all firms, and None where there is none."
    )


class Returns:
    """This collects what one partition's firms returned, which must come in order of their keys."""

    def __init__(self) -> None:
        self.columns: dict[str, dict[str, Any]] = {}
        """For each column, where it was `first` seen, and its `kind` if it has any value."""
        self._firms: list[tuple[int, dict[str, Values]]] = []

    def add(self, key: str, firm: str, returned: object) -> None:
        """Raise, and add nothing, if what was returned cannot be rows of a table."""
        height, columns = _columns(returned)
        if not height:
            height, columns = 1, {"status": ["no_result"]}
        for name in ("status", "message"):
            if not all(value is None or type(value) is str for value in columns.get(name, ())):
                raise TypeError(f"'{name}' should be text")
        columns |= {KEY: [key] * height, "firm": [firm] * height}
        for position, name in enumerate(columns):
            self.columns.setdefault(name, {"first": [key, position]})
        self._firms.append((height, columns))

    def table(self) -> pl.DataFrame:
        if not self._firms:
            return pl.DataFrame(schema={KEY: pl.String})
        table = []
        for name, found in self.columns.items():
            pieces = [columns.get(name, [None] * height) for height, columns in self._firms]
            table.append(series := _series(name, pieces))
            found["kind"] = KINDS[series.dtype] if series.count() else None
        return pl.DataFrame(table)


def _columns(returned: Any) -> tuple[int, dict[str, Values]]:
    import pandas as pd

    if isinstance(returned, pd.Series) and all(isinstance(each, str) for each in returned.index):
        returned = returned.to_dict()
    if returned is None:
        return 0, {}
    if isinstance(returned, Mapping):
        row: dict[str, Values] = {str(n): [_plain(n, value)] for n, value in returned.items()}
        return int(bool(row)), row
    if isinstance(returned, pl.DataFrame):
        returned = returned.to_pandas()
    if not isinstance(returned, pd.DataFrame):
        raise TypeError(
            f"the function returned a {type(returned).__name__}. Return a dict for one row, such "
            "as {'pd': 0.02}, or a DataFrame for many"
        )
    if isinstance(returned.index, pd.DatetimeIndex | pd.PeriodIndex) and not returned.index.name:
        returned = returned.rename_axis("date")
    if levels := [name for name in returned.index.names if name and name not in returned]:
        returned = returned.reset_index(levels)
    if not returned.columns.is_unique:
        raise TypeError("the function returned a DataFrame with two columns of one name")
    return len(returned), {str(n): _values(n, column.to_numpy()) for n, column in returned.items()}


def _values(name: object, array: np.ndarray[Any, Any]) -> Values:
    """An array is copied, as the function may write to its own again for the next firm."""
    if wide := {"b": "?", "i": "i8", "f": "f8", "M": "M8[us]"}.get(array.dtype.kind):
        return array.astype(wide)
    return [_plain(name, value) for value in array]


def _plain(name: object, value: Any) -> Any:
    """Convert to None or one of `KINDS_OF_TYPES`."""
    import pandas as pd

    if isinstance(value, float | np.floating | Decimal):
        return None if value != value else float(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, np.timedelta64):
        return int(np.int64(int(value)))
    if isinstance(value, pd.Period):
        value = value.end_time.date()
    if isinstance(value, dt.date | np.datetime64):
        moment = pd.Timestamp(value)
        return None if moment is pd.NaT else moment.tz_localize(None).to_pydatetime(warn=False)
    if isinstance(value, np.ndarray) and not value.ndim:
        return _plain(name, value[()])
    raise TypeError(
        f"'{name}' holds a {type(value).__name__}, and should hold one number, text, flag or date. "
        "Return a DataFrame for many rows"
    )


def _series(name: str, pieces: Sequence[Values]) -> pl.Series:
    dtypes = {getattr(piece, "dtype", None) for piece in pieces}
    if len(dtypes) == 1 and isinstance(pieces[0], np.ndarray):
        series = pl.Series(name, np.concatenate(pieces), nan_to_null=True)
    else:
        lists = (each if isinstance(each, list) else each.tolist() for each in pieces)
        values = [value if value == value else None for value in chain.from_iterable(lists)]
        kinds = {KINDS_OF_TYPES[type(value)] for value in values if value is not None}
        series = pl.Series(name, values, DTYPES[widest(name, kinds)], strict=False)
    is_daily = series.dtype == pl.Datetime and (series.dt.truncate("1d") == series).all()
    return series.cast(pl.Date) if is_daily else series
