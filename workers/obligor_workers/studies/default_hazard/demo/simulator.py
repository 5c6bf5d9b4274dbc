"""Simulated firms whose true hazards are known, for the example, the tests and the benchmarks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_workers.studies.default_hazard.options import YEAR

LAST_YEAR = 2023


@dataclass(frozen=True)
class Simulated:
    panel: pl.DataFrame
    """`firm`, `date` and the predictors `x1`, `x2` and so on, each standard normal at entry."""
    defaults: pl.DataFrame
    macro: pl.DataFrame
    """`shock` is the factor that all firms shared in the year that ends on `date`."""


def simulate(
    firms: int,
    years: int,
    *,
    slopes: Sequence[float] = (1.0, -0.5),
    level: float = -4.5,
    exit_level: float = -2.8,
    exit_slope: float = 0.0,
    months: int = YEAR,
    memory: float = 0.8,
    shock: float = 0.0,
    shock_memory: float = 0.0,
    seed: int = 0,
) -> Simulated:
    """A panel with a row every `months` months, in which a new firm replaces each one that ends.

    A firm defaults with the yearly intensity exp(level + slopes′x + shock × the year's factor). If
    it does not, it leaves with the intensity exp(exit_level + exit_slope × x1). `memory` and
    `shock_memory` are the yearly autocorrelations of the predictors and of the factor.
    """
    random, length = np.random.default_rng(seed), months / YEAR
    factors = random.standard_normal(years + 1)
    for year in range(years):
        factors[year + 1] = _moved(factors[year], shock_memory, factors[year + 1])
    opening = (LAST_YEAR - years + 1 - 1970) * YEAR
    x, names = random.standard_normal((len(slopes), firms)), np.arange(firms)
    rows, defaults = [], []
    for month in range(opening + months - 1, opening + years * YEAR, months):
        columns = {f"x{at + 1}": values for at, values in enumerate(x)}
        rows.append(pl.DataFrame({"firm": names, "date": _ends(np.full(firms, month)), **columns}))
        index = level + np.dot(slopes, x) + shock * factors[(month + 1 - opening) // YEAR]
        fails = random.exponential(size=firms) < length * np.exp(index)
        leaves = random.exponential(size=firms) < length * np.exp(exit_level + exit_slope * x[0])
        when = month + random.integers(1, months, fails.sum(), endpoint=True)
        defaults.append(pl.DataFrame({"firm": names[fails], "date": _ends(when)}))

        ended, news = fails | leaves, random.standard_normal(x.shape)
        x = np.where(ended, news, _moved(x, memory**length, news))
        names = np.where(ended, names.max() + np.cumsum(ended), names)

    year_ends = _ends(opening + YEAR * np.arange(1, years + 1) - 1)
    named = pl.format("F{}", pl.col("firm").cast(pl.String).str.zfill(5)).alias("firm")
    return Simulated(
        pl.concat(rows).sort("firm", "date").with_columns(named),
        pl.concat(defaults).filter(pl.col("date").dt.year() <= LAST_YEAR).with_columns(named),
        pl.DataFrame({"date": year_ends, "shock": factors[:-1]}),
    )


def _moved(before: Floats, memory: float, news: Floats) -> Floats:
    return memory * before + np.sqrt(1 - memory**2) * news


def _ends(months: Ints) -> pl.Series:
    """The last days of months that are counted from 1970."""
    return pl.Series((months + 1).astype("datetime64[M]").astype("datetime64[D]") - 1)
