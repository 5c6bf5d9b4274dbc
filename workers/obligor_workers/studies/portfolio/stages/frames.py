"""Small helpers on tables of loans, which all stages share."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_workers.reports import formats

ALL = "all"
"""The name of the book that holds every loan."""
NONE = "(none)"
"""The book, group or sector of a loan whose cell is empty."""


def floats(frame: pl.DataFrame, name: str) -> Floats:
    return frame[name].cast(pl.Float64).to_numpy()


def total(frame: pl.DataFrame, name: str) -> float:
    """A column's sum, whose last bits do not depend on threads or chunks as Polars' own do."""
    return float(np.sum(floats(frame, name)))


def exposure_fraction(loans: pl.DataFrame, where: pl.Expr) -> float:
    whole = total(loans, "ead")
    return total(loans.filter(where), "ead") / whole if whole else 0.0


def size_of(loans: pl.DataFrame, where: pl.Expr) -> str:
    """Describe some of the loans for a message: "3 loans (1.20m, or 4.5% of the exposure)"."""
    some = loans.filter(where)
    return (
        f"{formats.plural(some.height, 'loan')} ({formats.amount(total(some, 'ead'))}, or "
        f"{formats.percent(exposure_fraction(loans, where))} of the exposure)"
    )


def sums_by(rows: pl.DataFrame, run: str, columns: Sequence[str]) -> pl.DataFrame:
    """The first of each run of rows with one value of `run`, with the run's sums in `columns`."""
    if rows.is_empty():
        return rows
    ids = rows[run].rle_id().to_numpy()
    firsts = rows[np.flatnonzero(np.diff(ids, prepend=-1))]
    return firsts.with_columns(
        pl.Series(name, np.bincount(ids, floats(rows, name))) for name in columns
    )


def ratio(part: pl.Expr, whole: pl.Expr | float) -> pl.Expr:
    """Empty where the whole is 0."""
    whole = whole if isinstance(whole, pl.Expr) else pl.lit(whole)
    return pl.when(whole != 0).then(part / whole)
