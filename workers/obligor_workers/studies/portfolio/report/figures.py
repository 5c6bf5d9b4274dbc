"""The figures of the portfolio report. Bars lie on their sides, so that names can be read."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_workers.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    SKY,
    as_percent,
    legend_above,
)
from obligor_workers.studies.portfolio.report.evidence import SOURCES, Evidence, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

LABEL_WIDTH = 30


def height_for(bars: int) -> float:
    return 1.0 + 0.33 * bars


def shown_steps(evidence: Evidence) -> list[Row]:
    """The steps after Basel's figure, but for those that this job does not take."""
    return [row for row in evidence.steps.values() if row["change"] or row["std_error"]]


def waterfall(evidence: Evidence, canvas: Canvas) -> None:
    risk, names = evidence.risk, evidence.step_names
    bars = [(names["irb"], 0.0, evidence.irb, BLUE, evidence.number(evidence.irb))]
    for row in shown_steps(evidence):
        change, label = row["change"], evidence.signed(row["change"], row["std_error"])
        colour = ORANGE if change > 0 else GREEN
        if not row["is_effect"]:
            colour, label = GREY, "within its error"
        bars.append((names[row["step"]], row["capital"] - change, row["capital"], colour, label))
    capital = evidence.number(risk["capital"], risk["var_std_error"])
    bars.append(("Capital that the book needs", 0.0, risk["capital"], BLUE, capital))

    axes = _sideways(canvas, [bar[0] for bar in bars])
    for place, (_, start, end, colour, label) in enumerate(bars):
        axes.barh(place, end - start, 0.62, left=start, color=colour)
        axes.annotate(
            label, (max(start, end), place), (4, 0), textcoords="offset points", va="center"
        )
        if place < len(bars) - 1:
            axes.plot([end, end], [place - 0.31, place + 1.31], color=GREY, lw=0.7)
    ends = [0, *(bar[2] for bar in bars)]
    axes.set_xlim(min(ends), max(ends) + 0.22 * (max(ends) - min(ends)))
    _amounts_across(evidence, axes, "Capital")


def distribution(evidence: Evidence, canvas: Canvas) -> None:
    rows, risk, axes = evidence.table("distribution"), evidence.risk, canvas.subplots()
    lowest = (1 - max(evidence.options.all_levels)) / 10
    chance, margin = rows["exceedance"].to_numpy(), 1.96 * rows["std_error"].to_numpy()
    floor = lowest / 100
    low, high = np.clip([chance - margin, chance + margin], floor, 1)
    axes.fill_between(rows["loss"], low, high, color=SKY, alpha=0.35, lw=0)
    axes.plot(rows["loss"], np.maximum(chance, floor), color=BLUE)
    for name, label, colour, style, error in (
        ("expected_loss", "Expected loss", GREEN, ":", 0),
        ("var", "Value at risk", ORANGE, "-", risk["var_std_error"]),
        ("expected_shortfall", "Expected shortfall", INK, "--", risk["shortfall_std_error"]),
    ):
        written = f"{label} {evidence.number(risk[name], error)}"
        axes.axvline(risk[name], color=colour, ls=style, lw=1.2, label=written)
    axes.set_yscale("log")
    axes.minorticks_off()
    ticks = [10.0**-power for power in range(8) if 10.0**-power >= 0.99 * lowest]
    axes.set(yticks=ticks, ylim=(lowest, 1.2), xlim=(0, None), ylabel="Chance of a greater loss")
    as_percent(axes.yaxis)
    _amounts_across(evidence, axes, "Loss in one year")
    legend_above(canvas)


def shortfall_beside_exposure(rows: pl.DataFrame, label: str, canvas: Canvas) -> None:
    axes, places = _sideways(canvas, rows[label].to_list()), np.arange(rows.height)
    axes.barh(places - 0.19, rows["shortfall_share"], 0.38, color=BLUE, label="Share of shortfall")
    axes.barh(places + 0.19, rows["ead_share"], 0.38, color=SKY, label="Share of exposure")
    as_percent(axes.xaxis)
    legend_above(canvas)


def by_source(evidence: Evidence, canvas: Canvas) -> None:
    rows = evidence.table("by_correlation")
    axes = _sideways(canvas, [SOURCES[source] for source in rows["source"]])
    places, ranged = np.arange(rows.height), rows["lower"].is_not_null()
    axes.plot(rows["capital"], places, "o", color=BLUE, ms=6, label="Capital", zorder=3)
    if ranged.any():
        ends = rows.filter(ranged)["lower", "upper"]
        axes.hlines(
            places[ranged], *ends, color=SKY, lw=4, label="Range over the source's intervals"
        )
    axes.axvline(evidence.irb, color=GREY, ls="--", lw=1, label="IRB capital")
    axes.set_xlim(min(0, *rows["capital"]), None)
    _amounts_across(evidence, axes, "Capital")
    legend_above(canvas)


def _sideways(canvas: Canvas, labels: Sequence[str]) -> Axes:
    axes = canvas.subplots()
    wrapped = [textwrap.fill(label, LABEL_WIDTH, max_lines=2, placeholder="…") for label in labels]
    axes.set_yticks(range(len(labels)), wrapped)
    axes.tick_params(axis="y", labelcolor=INK, length=0)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.grid(True, axis="x")
    return axes


def _amounts_across(evidence: Evidence, axes: Axes, measure: str) -> None:
    currency = evidence.unit.currency
    axes.set_xlabel(f"{measure} ({currency})" if currency else measure)
    axes.xaxis.set_major_formatter(lambda value, _: evidence.number(round(value, 12)))
    axes.locator_params(axis="x", nbins=6)
