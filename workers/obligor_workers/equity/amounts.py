"""Whether market values and accounts are in one unit, judged by their ratio."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.kit.task import source_of
from obligor_workers.reports import formats

# The median firm's equity is between a tenth of its debt and ten times it.
UNLIKELY_RATIO, IMPOSSIBLE_RATIO = 50, 200
LEAST_ROWS_OF_COUNTRY = 10


@dataclass(frozen=True)
class _Gap:
    place: str
    words: str
    ratio: float

    @property
    def size(self) -> float:
        return max(self.ratio, 1 / self.ratio)

    @property
    def factor(self) -> float:
        """The power of 1,000 by which market values would close it."""
        powers = max(round(math.log(self.size, 1000)), 1)
        return 1000.0 ** (-powers if self.ratio > 1 else powers)

    def __str__(self) -> str:
        return (
            f"For the median firm{self.place}, market_cap is {formats.count(self.size)} times "
            f"{'larger' if self.ratio > 1 else 'smaller'} than {self.words}. Their units probably "
            f"differ by {formats.count(max(self.factor, 1 / self.factor))}, as thousands and "
            "millions do, or their currencies do."
        )


def check_amounts(
    task: Task[Any],
    rows: pl.DataFrame,
    others: Mapping[str, pl.Expr],
    *,
    source: str,
    accounts: str,
) -> None:
    """Compare `market_cap`, read from the input `source`, with `others` of the input `accounts`.

    The job stops where two files, or market value and two other amounts, are a unit apart.
    """
    gaps = [next(_gaps(rows, words, other), None) for words, other in others.items()]
    overall = [gap for gap in gaps if gap and not gap.place and gap.size > IMPOSSIBLE_RATIO]
    agreed = len(overall) == len(gaps) and len({gap.ratio > 1 for gap in overall}) == 1
    columns = [name for name in ("market_cap", "shares") if name in task.columns(source)]
    is_stated = any(name in source_of(task, source).settings.scale for name in columns)
    if agreed and (source != accounts or len(gaps) > 1) and not is_stated:
        name, factor = columns[0], overall[0].factor
        raise InputError(
            f"{source_of(task, source).files[0].name}: {overall[0]} Say which.",
            field=f"inputs.{source}",
            remedies=[
                Remedy(
                    f"Only the units differ: multiply by {factor:g}",
                    "scale",
                    {name: factor},
                    source,
                ),
                Remedy("The amounts are right as they stand", "scale", {name: 1}, source),
            ],
        )
    for gap in filter(None, gaps):
        task.warn(f"{gap} Put all amounts in one unit with `scale`.")


def _gaps(rows: pl.DataFrame, words: str, other: pl.Expr) -> Iterator[_Gap]:
    value, country = pl.col("market_cap"), pl.selectors.by_name("country", require_all=False)
    ratios = rows.select(country, ratio=pl.when(value > 0, other > 0).then(value / other))
    ratios = ratios.drop_nulls("ratio")
    medians = [("", ratios.select(pl.col("ratio").median()).item())]
    if "country" in ratios:
        by_country = ratios.drop_nulls("country").group_by("country")
        sized = by_country.agg(pl.col("ratio").median(), pl.len()).sort("country")
        medians += [(f" in {c}", m) for c, m, n in sized.iter_rows() if n >= LEAST_ROWS_OF_COUNTRY]
    for place, ratio in medians:
        if ratio and not 1 / UNLIKELY_RATIO < ratio < UNLIKELY_RATIO:
            yield _Gap(place, words, ratio)
