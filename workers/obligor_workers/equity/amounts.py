"""Whether market values and accounts are in one unit, judged by their ratio."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.equity.levels import has_market_value
from obligor_workers.kit import Task
from obligor_workers.kit.task import source_of
from obligor_workers.reports import formats

# The median firm's equity is between a tenth of its debt and ten times it.
UNLIKELY_RATIO, IMPOSSIBLE_RATIO = 50, 200
# Banks owe up to thirty times their market value, which is a digit and a half.
_LEVERAGE_DIGITS = 1.5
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
    def powers(self) -> list[int]:
        """List the powers of ten that would close the gap. Leverage blurs which one it is."""
        fitting = [n for n in range(2, 13) if abs(math.log10(self.size) - n) < _LEVERAGE_DIGITS]
        # Units are mostly thousands or millions, so those come first.
        usual = 3 * max(round(math.log(self.size, 1000)), 1)
        others = sorted({*fitting} - {usual}, key=lambda n: abs(math.log10(self.size) - n))
        return [usual, *others]

    def remedies(self, column: str, source: str) -> Iterator[Remedy]:
        """Offer each factor for the market values, with the leverage that it implies."""
        for power in self.powers:
            verb, factor = ("Divide", 10.0**-power) if self.ratio > 1 else ("Multiply", 10.0**power)
            leverage = formats.significant(1 / (self.ratio * factor), 2)
            label = f"{verb} by {10**power:,}, for {self.words} of {leverage} times market value"
            yield Remedy(label, "scale", {column: factor}, source)
        yield Remedy("The amounts are right as they stand", "scale", {column: 1}, source)

    def __str__(self) -> str:
        return (
            f"For the median firm{self.place}, market_cap is {formats.count(self.size)} times "
            f"{'larger' if self.ratio > 1 else 'smaller'} than {self.words}. Their units probably "
            f"differ by {' or by '.join(f'{10**power:,}' for power in self.powers)}, or their "
            "currencies do."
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
    if not has_market_value(task.columns(source)):
        source = accounts  # Its shares were multiplied by the other input's prices.
    columns = [name for name in ("market_cap", "shares") if name in task.columns(source)]
    is_stated = any(name in source_of(task, source).settings.scale for name in columns)
    if agreed and (source != accounts or len(gaps) > 1) and not is_stated:
        raise InputError(
            f"{source_of(task, source).label}: {overall[0]} Say which.",
            field=f"inputs.{source}",
            remedies=overall[0].remedies(columns[0], source),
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
