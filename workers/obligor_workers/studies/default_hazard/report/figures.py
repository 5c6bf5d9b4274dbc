"""The figures of the default-hazard report."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_workers.reports.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    legend_above,
    measure_in_percent,
    whole_numbers,
)
from obligor_workers.studies.default_hazard.options import YEAR

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

LONGEST_NAME, TERM_WIDTH = 18, 34
_FINE_TICKS = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.25, 1.5, 2, 3, 4, 6, 10])


def predicted_and_actual(calibration: pl.DataFrame, canvas: Canvas) -> None:
    by_year, by_decile = canvas.subplots(1, 2, width_ratios=(3, 2))
    for axes, across in ((by_year, "year"), (by_decile, "decile")):
        rows = calibration.filter(by=across)
        axes.bar(rows[across], rows["default_rate"], 0.65, color=BLUE, label="Actual default rate")
        axes.plot(rows[across], rows["mean_pd"], "o-", color=ORANGE, label="Mean out-of-time PD")
        measure_in_percent(axes, "")
    by_year.set(xlabel="Year of the forecast", ylabel="Defaults within twelve months")
    whole_numbers(by_year.xaxis)
    by_decile.set(xlabel="Decile of PD, riskiest first", xticks=range(1, 11))
    legend_above(canvas)


def multipliers(effects: pl.DataFrame, canvas: Canvas) -> None:
    """On a logarithmic axis, where a halving is as long as a doubling."""
    axes, places = canvas.subplots(), np.arange(effects.height)
    low, middle, high = (
        np.log2(effects[name].to_numpy()) for name in ("lower", "multiplier", "upper")
    )
    axes.hlines(places, low, high, color=BLUE)
    axes.plot(middle, places, "o", color=BLUE)
    axes.axvline(0, color=GREY, lw=1)
    axes.set_yticks(
        places, [textwrap.fill(term, TERM_WIDTH, max_lines=2) for term in effects["term"]]
    )
    axes.tick_params(axis="y", labelcolor=INK)
    axes.set(ylim=(effects.height - 0.5, -0.5), xlabel="A typical rise multiplies the PD by")
    left, right = axes.get_xlim()
    ticks = _FINE_TICKS if right - left < 4 else 2.0 ** np.arange(-12, 13, (right - left) // 8 + 1)
    axes.set_xticks(np.log2(ticks), [f"{tick:.3g}" for tick in ticks])
    axes.set_xlim(left, right)


def curves(riskiest: pl.DataFrame, mean: pl.DataFrame, canvas: Canvas) -> None:
    firms, overall = canvas.subplots(1, 2)
    groups = riskiest.partition_by("firm", maintain_order=True)
    for own, colour in zip(groups, PALETTE, strict=False):
        name = own["firm"][0]
        name = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
        firms.plot(*_from_zero(own, "pd"), color=colour, label=f" {name}")
    overall.plot(*_from_zero(mean, "pd"), color=INK, label="With exits")
    overall.plot(*_from_zero(mean, "pd_no_exit"), "--", color=GREY, label="If no firm could leave")
    for axes, title in ((firms, "The riskiest firms"), (overall, "The mean of all firms alive")):
        axes.set(title=title, xlabel="Years ahead", xlim=(0, None), ylim=(0, None))
        measure_in_percent(axes, "Cumulative PD")
        whole_numbers(axes.xaxis)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3, handlelength=1.4)


def _from_zero(curve: pl.DataFrame, column: str) -> tuple[list[float], list[float]]:
    return [0, *curve["months"] / YEAR], [0, *curve[column]]
