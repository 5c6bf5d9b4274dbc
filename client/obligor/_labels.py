"""Pairing pandas arguments by their labels, as the models' own arrays have only positions."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, ParamSpec, Protocol, TypeVar, overload

import numpy as np

from obligor._time_axis import as_pandas, dates_across, oldest_first

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned", covariant=True)

_KEEP_INDEX = inspect.Parameter(
    "keep_index", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=bool
)
_PAIRING = """
Series with the same labels are paired by label, and the result follows the order of the first.
Series with other labels are paired by position, with a warning."""
_KEEPING = " With `keep_index=True` the result is a\nSeries or a DataFrame with those labels."


class Labelled(Protocol[Arguments, Returned]):
    """A model's function that can also return its result as a Series or a DataFrame."""

    @overload
    def __call__(self, *args: Any, keep_index: Literal[True], **kwargs: Any) -> Any: ...

    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned: ...


def paired_by_label(
    function: Callable[Arguments, Returned], *, series: str | None = None
) -> Callable[Arguments, Returned]:
    """Make a function of arrays pair its pandas arguments by label.

    `series` names the argument, if any, whose last axis is time.
    """
    return _public(function, series, keeps_index=False)


def labelled(
    function: Callable[Arguments, Returned], *, series: str | None = None
) -> Labelled[Arguments, Returned]:
    """Do as `paired_by_label` does, and add the argument `keep_index`."""
    return _public(function, series, keeps_index=True)


def _public(function: Callable[..., Any], series: str | None, *, keeps_index: bool) -> Any:
    signature = inspect.signature(function)

    @functools.wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        keep_index = keeps_index and kwargs.pop("keep_index", False)
        call = signature.bind(*args, **kwargs)
        given = call.arguments
        if series:
            others = [value for name, value in given.items() if name != series]
            given[series] = oldest_first(dates_across(series, as_pandas(given[series]), others))
        given.update(_aligned({name: value for name, value in given.items() if _axes(value)}))
        result = function(*call.args, **call.kwargs)
        return _with_index(result, given.values(), series is not None) if keep_index else result

    parameters = [*signature.parameters.values(), *([_KEEP_INDEX] if keeps_index else [])]
    public.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    public.__doc__ = f"{inspect.getdoc(function)}\n{_PAIRING}{_KEEPING if keeps_index else ''}"
    # Pickle finds a function through its module, which must be the one that exports it.
    public.__module__ = sys._getframe(2).f_globals["__name__"]
    return public


def _axes(value: Any) -> list[Any]:
    """Return the labels of each axis of a pandas object, and none for anything else."""
    pandas = sys.modules.get("pandas")
    return value.axes if pandas and isinstance(value, pandas.Series | pandas.DataFrame) else []


def _aligned(tables: dict[str, Any]) -> dict[str, Any]:
    """Put each axis in the order of the first axis before it that has the same labels."""
    earlier: list[Any] = []
    aligned: dict[str, Any] = {}
    for name, table in tables.items():
        unmatched = []
        for number, labels in enumerate(table.axes):
            # A square table's columns are first tried against the first table's columns.
            order = _order_of(labels, [*earlier[number : number + 1], *earlier])
            if order is None:
                unmatched.append(labels)
            else:
                table = table.take(order, axis=number)
        if table.ndim - len(unmatched) < min(table.ndim, len(earlier)):
            warnings.warn(
                f"{next(iter(aligned))} and {name} have different labels, or repeated ones in "
                "another order, so they are paired by position. Give them one index, or pass "
                ".to_numpy() if their order is right.",
                stacklevel=3,
            )
        earlier += unmatched
        aligned[name] = table
    return aligned


def _order_of(labels: Any, candidates: Iterable[Any]) -> Any:
    """Return the positions that put `labels` in the order of the first candidate like them."""
    for other in candidates:
        if labels.equals(other):
            return np.arange(len(labels))
        is_comparable = len(labels) == len(other) and labels.nlevels == other.nlevels
        if is_comparable and labels.is_unique and other.is_unique:
            order = labels.get_indexer(other)
            if (order >= 0).all():
                return order
    return None


def _with_index(result: Any, arguments: Iterable[Any], is_over_time: bool) -> Any:
    """Return an array as a Series or a DataFrame, and a result's fields as a frame's columns."""
    import pandas as pd

    axes = max(map(_axes, arguments), key=len)
    if isinstance(result, np.ndarray | np.generic):
        if result.ndim == 2:
            return pd.DataFrame(result, *(axes if len(axes) == 2 else ()))
        return pd.Series(np.ravel(result), axes[0] if axes else None)
    columns = result.to_dict() if hasattr(result, "to_dict") else vars(result)
    if np.ndim(columns["status"]) > 1:
        index = pd.MultiIndex.from_product(axes) if len(axes) == 2 else None
    elif is_over_time and len(axes) == 1:
        # One series gives a row for each window's last day, or one row for its own last day.
        index = axes[0][columns.get("day", [-1])]
    else:
        index = axes[0] if axes else None
    shaped = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return pd.DataFrame(dict(zip(columns, map(np.ravel, shaped), strict=True)), index)
