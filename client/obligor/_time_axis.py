"""Finding the dates of a DataFrame, for the models that take one series in each row."""

import sys
import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

_YEARS = range(1800, 2200)


def as_pandas(table: Any) -> Any:
    """Convert a Polars frame, and make a frame's one column of dates its index."""
    if type(table).__module__.startswith("polars.dataframe"):
        table = table.to_pandas()
    if not _is_frame(table) or _dates(table.index) is not None:
        return table
    import pandas as pd

    labels = table.select_dtypes(exclude=["number", "bool"])
    dated = [name for name, column in labels.items() if _dates(pd.Index(column)) is not None]
    return table.set_index(dated[0]) if len(dated) == 1 else table


def dates_across(name: str, table: Any, others: Sequence[Any]) -> Any:
    """Return a DataFrame with a row for each series, whichever way round it was given.

    `others` are the call's other arguments, some of which may have a value for each series.
    """
    if not _is_frame(table):
        return table
    per_series = [value for value in others if np.ndim(value) == 1]
    # Each clue is given an axis, and says whether it looks like that of the series.
    clues = (
        lambda labels: _dates(labels) is None,
        lambda labels: any(set(labels) == set(_labels_of(value)) for value in per_series),
        lambda labels: any(len(value) == len(labels) for value in per_series),
        lambda labels: labels.dtype.kind not in "iuf" and len(labels) == min(table.shape),
    )
    for clue in clues:
        down, across = map(clue, table.axes)
        if down != across:
            return table if down else table.T
    if len(table) > len(table.columns):
        warnings.warn(
            f"{name} has no dates to show which way round it is, so each of its {len(table)} rows "
            "is taken as one series. If dates run down it, give them as its index.",
            stacklevel=3,
        )
    return table


def oldest_first(table: Any) -> Any:
    """Sort the last axis of a Series or a DataFrame, if it holds dates."""
    pandas = sys.modules.get("pandas")
    if not pandas or not isinstance(table, pandas.Series | pandas.DataFrame):
        return table
    dates = _dates(table.axes[-1])
    if dates is None or dates.is_monotonic_increasing:
        return table
    return table.take(dates.argsort(kind="stable"), axis=table.ndim - 1)


def _is_frame(table: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(table, pandas.DataFrame)


def _labels_of(value: Any) -> Any:
    return value.index if hasattr(value, "axes") else ()


def _dates(labels: Any) -> Any:
    """Return labels that are dates, periods or a run of years in a form that sorts, else None."""
    import pandas as pd

    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return labels
    if labels.empty or labels.nlevels > 1:
        return None
    if labels.dtype.kind in "iu":
        is_run = labels.max() - labels.min() + 1 == len(labels) > 2
        return labels if is_run and labels.min() in _YEARS and labels.max() in _YEARS else None
    if all(isinstance(label, date) for label in labels):
        return labels
    is_iso = labels.astype(str).str.match(r"\d{4}(-\d\d|Q[1-4])").all()
    return labels.astype(str) if is_iso else None
