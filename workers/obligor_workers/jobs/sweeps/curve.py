"""The specification curve: estimates in order, over a grid of the choices behind each."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from obligor_workers.kit import Headline
from obligor_workers.reports import figures
from obligor_workers.reports.document import Format
from obligor_workers.reports.labels import choice_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

Levels = Mapping[str, Sequence[Any]]
CURVE_INCHES, ROW_INCHES = 2.6, 0.17
# An option with more values, such as a seed, is drawn as a strip of this many rows.
MOST_ROWS = 8


def curve_height(levels: Levels) -> float:
    return CURVE_INCHES + _grid_height(levels)


def draw_curve(
    headline: Headline,
    show: Format,
    levels: Levels,
    titles: Mapping[str, str],
    estimates: pl.DataFrame,
    canvas: Canvas,
) -> None:
    ordered = estimates.sort("value", maintain_order=True)
    heights = CURVE_INCHES - 0.5, _grid_height(levels)
    curve, grid = canvas.subplots(2, sharex=True, height_ratios=heights)
    size = float(np.clip(250 / ordered.height, 1, 4.5))
    _draw_estimates(curve, headline, ordered, size)
    if headline.style == "amount":
        curve.yaxis.set_major_formatter(lambda value, _: show(value))
    _draw_choices(grid, levels, titles, ordered, size)
    figures.whole_numbers(grid.xaxis)
    grid.set(xlabel="Variants, by rank", xlim=(0.3, ordered.height + 0.7))


def _grid_height(levels: Levels) -> float:
    return ROW_INCHES * sum(min(len(values), MOST_ROWS) + 0.6 for values in levels.values())


def _draw_estimates(axes: Axes, headline: Headline, ordered: pl.DataFrame, size: float) -> None:
    rank = np.arange(1, ordered.height + 1)
    value, lower, upper = (ordered[name].to_numpy() for name in ("value", "lower", "upper"))
    groups = [(np.ones(rank.size, bool), figures.BLUE, "")]
    if headline.null is not None:
        axes.axhline(headline.null, color=figures.INK, linewidth=0.8)
        clear = (lower > headline.null) | (upper < headline.null)
        tested = np.isfinite(lower + upper)
        groups = [
            (clear, figures.BLUE, f"Interval excludes {headline.null:g}"),
            (tested & ~clear, figures.GREY, f"Interval includes {headline.null:g}"),
            (~tested & ~clear, figures.GOLD, "No interval"),
        ]
    for among, colour, label in groups:
        if among.any():
            axes.vlines(rank[among], lower[among], upper[among], colour, lw=size / 3, alpha=0.5)
            axes.plot(rank[among], value[among], "o", color=colour, markersize=size, label=label)
    flagged = (ordered["status"] != "ok").to_numpy()
    axes.plot(rank[flagged], value[flagged], "o", color="white", markersize=size / 2)
    if headline.null is not None:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
    axes.set_ylabel(textwrap.fill(headline.label, 30))
    if headline.style in ("percent", "probability"):
        figures.as_percent(axes.yaxis)


def _draw_choices(
    axes: Axes, levels: Levels, titles: Mapping[str, str], ordered: pl.DataFrame, size: float
) -> None:
    rank, top, labels = np.arange(1, ordered.height + 1), 0.0, {}
    for (option, values), colour in zip(levels.items(), cycle(figures.PALETTE)):
        rows = min(len(values), MOST_ROWS)
        place = dict(zip(values, top + np.linspace(0, rows - 1, len(values)), strict=True))
        axes.plot(rank, [place[v] for v in ordered[option]], "s", color=colour, markersize=size)
        for value in values if len(values) == rows else (values[0], values[-1]):
            labels[place[value]] = (
                f"{_shortened(titles[option], 32)}: {_shortened(choice_label(value))}"
            )
        top += rows + 0.6
    axes.set_yticks(list(labels), list(labels.values()))
    axes.set_ylim(top - 0.9, -0.7)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def _shortened(text: str, most: int = 24) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
