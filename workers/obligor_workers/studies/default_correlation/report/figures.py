"""The figures of the default-correlation report."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_workers.reports.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    across_probabilities,
    legend_above,
    measure_in_percent,
    whole_numbers,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

Curves = dict[str, Callable[[Floats], Floats]]

_BARS = {
    "basel": ("Regulatory", ORANGE),
    "mle": ("Implied", BLUE),
    "standardised": ("Standardised", "#a9b1bb"),
}
_LABEL_ROOM = 80  # Characters that fit side by side along an axis.
_NAME_LINES = 4
_MOST_LABELLED = 26


def against_basel(classes: pl.DataFrame, curves: Curves, level: str, canvas: Canvas) -> None:
    axes = canvas.subplots()
    pd, rho, lower, upper = (
        classes["default_rate", "rho", "lower_persistent", "upper_persistent"].to_numpy().T
    )
    grid = np.geomspace(pd.min() / 1.8, min(pd.max() * 1.8, 1), 120)
    # One interval that reaches 100% must not flatten the rest.
    basel = classes["basel"].to_numpy()
    top = max(
        0.27, 1.1 * rho.max(), 1.1 * basel.max(), min(1.1 * upper.max(), 2 * np.median(upper))
    )

    axes.vlines(pd, 0, top, PALE, lw=0.8, zorder=1)
    axes.vlines(
        pd,
        lower,
        np.minimum(upper, top),
        BLUE,
        lw=1,
        label=f"{level} interval if bad years cluster",
    )
    narrow = classes["lower"].to_numpy(), np.minimum(classes["upper"].to_numpy(), top)
    axes.vlines(pd, *narrow, BLUE, lw=3, label="If years are independent")
    axes.plot(pd, rho, "o", color=BLUE, ms=6, clip_on=False, label="Implied")
    for (name, curve), line in zip(curves.items(), cycle(["-", "--", ":", "-."])):
        axes.plot(grid, curve(grid), line, color=ORANGE, label=name)
    if not any(np.allclose(basel, curve(pd), atol=0.003) for curve in curves.values()):
        axes.plot(pd, basel, "x", color=INK, ms=5, label="Basel, this book")

    across_probabilities(axes, grid[0], grid[-1])
    axes.set(ylim=(-0.02 * top, top), xlabel="Long-run default rate")
    names = [
        rating if end <= top else f"{rating} (to {end:.0%})"
        for rating, end in zip(classes["rating"], upper, strict=True)
    ]
    _name_above(axes, names, np.log(pd / grid[0]) / np.log(grid[-1] / grid[0]))
    measure_in_percent(axes, "Asset correlation")
    canvas.legend(loc="outside upper center", ncols=3)


def capital_by_class(
    capital: pl.DataFrame, measure: str, level: str, show: Callable[[float], str], canvas: Canvas
) -> None:
    axes = canvas.subplots()
    values = capital.pivot("approach", index="rating", values=measure, maintain_order=True)
    shown = [approach for approach in _BARS if values[approach].is_not_null().any()]
    width = 0.8 / len(shown)
    for number, approach in enumerate(shown):
        label, colour = _BARS[approach]
        places = np.arange(values.height) + (number - (len(shown) - 1) / 2) * width
        axes.bar(places, values[approach].to_numpy(), 0.92 * width, color=colour, label=label)
        if approach == "mle":
            lower, upper = (
                values.select("mle_lower_persistent", "mle_upper_persistent").to_numpy().T
            )
            axes.vlines(places, lower, upper, INK, lw=1, label=f"Across the {level} interval")
    _name_classes(axes, values["rating"].to_list())
    if measure == "rwa":
        axes.set_ylabel("RWA")
        axes.yaxis.set_major_formatter(lambda value, _: show(value))
    else:
        measure_in_percent(axes, "Risk weight")
    legend_above(canvas)


def default_rates(rates: pl.DataFrame, canvas: Canvas) -> None:
    from matplotlib import colormaps

    axes = canvas.subplots()
    classes = rates.partition_by("rating", maintain_order=True)
    colours = colormaps["viridis"](np.linspace(0.88, 0, len(classes)))
    for rows, colour in zip(classes, colours, strict=True):
        axes.plot(rows["year"], rows["default_rate"], "o-", color=colour, lw=1.2, ms=3)
    # A square root spreads out the safe classes and, unlike a logarithm, can show zero.
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
    top = 1.1 * rates["default_rate"].to_numpy().max()
    ticks = [0.0]
    for tick in (step * 10.0**power for power in range(-6, 1) for step in (1, 2, 5)):
        if np.sqrt(tick) - np.sqrt(ticks[-1]) > 0.07 * np.sqrt(top) and tick <= top:
            ticks.append(tick)
    axes.set(yticks=ticks, ylim=(0, top))
    measure_in_percent(axes, "Default rate")
    whole_numbers(axes.xaxis)
    names = [rows["rating"][0] for rows in classes]
    columns = 1 + len(names) // 15
    canvas.legend(axes.lines[::-1], names[::-1], loc="outside right center", ncols=columns)


def calibration(grid: pl.DataFrame, canvas: Canvas) -> None:
    axes = canvas.subplots()
    places = np.arange(grid.height)
    axes.bar(places - 0.19, grid["pd"].to_numpy(), 0.36, color=GREY, label="Predicted")
    axes.bar(places + 0.19, grid["default_rate"].to_numpy(), 0.36, color=BLUE, label="Observed")
    _name_classes(axes, grid["rating"].to_list())
    measure_in_percent(axes, "Default rate")
    legend_above(canvas)


def map_height(classes: int) -> float:
    return min(1.1 + 0.3 * classes, 8)


def transition_map(transitions: pl.DataFrame, canvas: Canvas) -> None:
    cells = transitions.pivot(
        "to_rating", index="rating", values="probability", maintain_order=True
    )
    shares = cells.drop("rating").to_numpy()
    digits = 1 if shares.shape[1] < 17 else 0

    def label(share: float) -> str:
        return f"{100 * share:.{digits}f}" if share else ""

    # The root keeps rare moves visible beside the diagonal.
    axes = _draw_map(canvas, cells, np.sqrt(shares), label, BLUE)
    axes.set(xlabel="A year later", ylabel="At the start of the year")


def backtest_map(tests: pl.DataFrame, level: float, canvas: Canvas) -> None:
    years = [str(year) for year in tests["year"].unique().sort()]
    cells = tests.pivot("year", index="rating", values="correlated_p", maintain_order=True)
    cells = cells.select("rating", *years)
    p = cells.drop("rating").to_numpy()
    shades = np.select([p < level / 5, p < level, p >= level], [1, 0.5, 0.04], np.nan)
    _draw_map(canvas, cells, shades, lambda p: f"{p:.2f}".lstrip("0")[:3], ORANGE)


def _draw_map(
    canvas: Canvas,
    cells: pl.DataFrame,
    shades: Floats,
    label: Callable[[float], str],
    colour: str,
) -> Axes:
    """A class to a row. Cells are labelled where there is room."""
    from matplotlib.colors import LinearSegmentedColormap

    axes = canvas.subplots()
    (rows, columns), headings = shades.shape, cells.columns[1:]
    palette = LinearSegmentedColormap.from_list("", ["white", colour])
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    axes.pcolormesh(*edges, shades, cmap=palette, vmin=0, vmax=1, edgecolors="white", lw=0.5)
    if max(rows, columns) <= _MOST_LABELLED:
        for (row, column), value in np.ndenumerate(cells.drop("rating").to_numpy()):
            if not np.isnan(value) and (text := label(float(value))):
                ink = "white" if shades[row, column] > 0.6 else INK
                axes.text(column, row, text, color=ink, size=7.5, ha="center", va="center")
    crowded = columns * (max(map(len, headings)) + 1) > 1.3 * _LABEL_ROOM
    axes.set_xticks(range(columns), headings, rotation=90 if crowded else 0)
    axes.set_yticks(range(rows), cells["rating"].to_list())
    axes.invert_yaxis()
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return axes


def _name_classes(axes: Axes, names: list[str]) -> None:
    crowded = len(names) * (max(map(len, names)) + 1) > _LABEL_ROOM
    axes.set_xticks(range(len(names)), names, rotation=90 if crowded else 0)
    axes.set_xlabel("Rating class")


def _name_above(axes: Axes, names: list[str], places: Floats) -> None:
    """Clear of the curves, at `places` from 0 to 1. A name goes up a line to avoid another."""
    taken_to = np.full(_NAME_LINES, -np.inf)
    for place, name in sorted(zip(places, names, strict=True)):
        half_width = (len(name) + 0.5) / _LABEL_ROOM / 2
        free = taken_to <= place - half_width
        line = int(free.argmax() if free.any() else taken_to.argmin())
        taken_to[line] = place + half_width
        lift = (0, 4 + 10 * line)
        axes.annotate(name, (place, 1), lift, "axes fraction", "offset points", ha="center")
