"""The paper's two figures, and three on the data and the fits behind them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_models.vasicek.distribution import quantile
from obligor_models.vasicek.levels import levels_for, sample_quantiles
from obligor_workers.reports.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    SKY,
    as_percent,
    legend_above,
    measure_in_percent,
    whole_numbers,
)
from obligor_workers.studies.diversification.panel import POOLED
from obligor_workers.studies.diversification.report.evidence import IS_MISFIT, Evidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

BASEL_BAND = (0.12, 0.24)  # The range of the corporate correlation.
MOST_LABELS = 40
MOST_PANELS = 6


def stressed_capital(evidence: Evidence, canvas: Canvas) -> None:
    ordered = evidence.portfolios.sort("stressed_capital", maintain_order=True)
    axes = _bars(canvas, ordered, "stressed_capital")
    alone = evidence.value("standalone_capital")
    axes.axhline(alone, color=INK, linestyle="--", linewidth=1, label="Stand-alone, weighted")
    measure_in_percent(axes, "Share of loans")
    legend_above(canvas)


def asset_correlations(evidence: Evidence, canvas: Canvas) -> None:
    fitted = evidence.portfolios.drop_nulls("rho_annual").sort("rho_annual", maintain_order=True)
    axes = _bars(canvas, fitted.with_columns(pl.when(~IS_MISFIT).then("rho_annual")), "rho_annual")
    axes.axhspan(*BASEL_BAND, color=PALE, alpha=0.7, zorder=0, label="Basel, corporate: 12–24%")
    if fitted["lower_persistent"].is_not_null().any():
        axes.vlines(
            np.arange(fitted.height),
            fitted["lower_persistent"].to_numpy(),
            fitted["upper_persistent"].to_numpy(),
            color=INK,
            linewidth=1 if fitted.height <= MOST_LABELS else 0.3,
            label=f"{evidence.level} interval if bad years cluster",
        )
    measure_in_percent(axes, "Asset correlation")
    legend_above(canvas)


def loss_rates(evidence: Evidence, canvas: Canvas) -> None:
    calendar, series = evidence.panel.calendar, evidence.panel.history.series
    years = calendar.first_year + np.arange(series.shape[1]) * calendar.months / 12
    axes = canvas.subplots()
    shown = largest(evidence, MOST_LABELS)
    lines = axes.plot(years, series[shown].T, color=BLUE, linewidth=0.7, alpha=0.5)
    lines[0].set_label("Portfolios" if len(shown) == len(series) - 1 else f"Largest {len(shown)}")
    axes.plot(years, series[-1], color=ORANGE, linewidth=2.2, label="Pool")
    _name_peaks(axes, years, series[shown], [evidence.panel.labels[row] for row in shown])
    measure_in_percent(axes, f"{calendar.frequency.capitalize()} loss rate")
    whole_numbers(axes.xaxis)
    legend_above(canvas)


def quantile_fits(evidence: Evidence, canvas: Canvas) -> None:
    history, lgd = evidence.panel.history, evidence.options.lgd
    pds = np.nanmean(history.series[:-1], axis=1) / lgd
    possible = pds.clip(0, 1)
    rows = fitted_panels(evidence)
    columns = min(len(rows), 3)
    for place, row in enumerate(rows, 1):
        axes = canvas.add_subplot(-(-len(rows) // columns), columns, place)
        series, rho = history.series[[row]], evidence.portfolios["rho"][row]
        levels = levels_for(int(np.count_nonzero(~np.isnan(series))))
        is_pool = row == len(pds)
        weights = history.weights if is_pool else np.arange(len(pds)) == row
        smooth = np.linspace(levels[0], levels[-1], 60)
        fitted = (quantile(smooth[:, None], possible, rho, lgd) + lgd * (pds - possible)) @ weights
        axes.plot(smooth, fitted, color=BLUE, label="Fitted")
        axes.plot(
            levels, sample_quantiles(series, levels)[0], "o", color=INK, ms=2.6, label="Sample"
        )
        axes.set(title=_short(evidence.panel.labels[row]), xlim=(0, 1), xticks=(0, 0.5, 1))
        axes.locator_params(axis="y", nbins=4)
        axes.set_xlabel("Quantile" if place > len(rows) - columns else "")
        measure_in_percent(axes, "Loss rate" if (place - 1) % columns == 0 else "")
        as_percent(axes.xaxis)
    legend_above(canvas)


def factor_correlations(evidence: Evidence, canvas: Canvas) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    members, shown = len(evidence.panel.labels) - 1, largest(evidence, MOST_LABELS)
    matrix = evidence.correlations["correlation"].to_numpy().reshape(members, members)
    matrix = matrix[np.ix_(shown, shown)]
    # Sorted by their mean correlation, portfolios that move together lie together.
    order = np.argsort(-np.nansum(matrix, axis=1), kind="stable")
    labels = [_short(evidence.panel.labels[row]) for row in shown[order]]
    colours = LinearSegmentedColormap.from_list("", [ORANGE, "white", BLUE]).with_extremes(bad=GREY)
    axes = canvas.subplots()
    cells = axes.imshow(
        matrix[np.ix_(order, order)], cmap=colours, vmin=-1, vmax=1, interpolation="nearest"
    )
    size = 8.5 if len(labels) <= 24 else 6
    axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(labels)), labels)
    axes.tick_params(length=0, labelsize=size)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    canvas.colorbar(cells, axes.inset_axes((1.04, 0.15, 0.035, 0.7)), ticks=(-1, -0.5, 0, 0.5, 1))


def largest(evidence: Evidence, most: int) -> Ints:
    """The rows of the members, by descending weight."""
    return np.argsort(-evidence.panel.history.weights, kind="stable")[:most]


def fitted_panels(evidence: Evidence) -> list[int]:
    """The rows of the pool and of the largest members that have a fit."""
    rho = evidence.portfolios["rho"].to_list()
    rows = [len(rho) - 1, *largest(evidence, len(rho)).tolist()]
    return [row for row in rows if rho[row] is not None][:MOST_PANELS]


def _bars(canvas: Canvas, ordered: pl.DataFrame, column: str) -> Axes:
    values = ordered[column].fill_null(0).to_numpy()
    is_pool = (ordered["portfolio"] == POOLED).to_numpy()
    places, axes = np.arange(ordered.height), canvas.subplots()
    if ordered.height <= MOST_LABELS:
        axes.bar(places[~is_pool], values[~is_pool], color=SKY, label="Portfolios")
        labels = [_short(name) for name in ordered["portfolio"]]
        axes.set_xticks(places, labels, rotation=45, ha="right", rotation_mode="anchor")
    else:
        edges = np.arange(ordered.height + 1) - 0.5
        axes.stairs(values, edges, fill=True, color=SKY, label="Portfolios")
        axes.set_xticks(places[is_pool], ordered["portfolio"].filter(is_pool).to_list())
    if is_pool.any():
        axes.bar(places[is_pool], values[is_pool], color=ORANGE, label="Pool")
        axes.get_xticklabels()[is_pool.argmax() if ordered.height <= MOST_LABELS else 0].set(
            color=ORANGE, fontweight="bold"
        )
    # A few bars would otherwise be as wide as the page.
    margin = max(0.7, (7 - ordered.height) / 2)
    axes.set_xlim(-margin, ordered.height - 1 + margin)
    return axes


def _name_peaks(axes: Axes, years: Floats, series: Floats, labels: list[str]) -> None:
    """The three highest, but for any whose name would run into that of a higher one."""
    peaks = np.column_stack([years[np.nanargmax(series, axis=1)], np.nanmax(series, axis=1)])
    room = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1) * (0.14, 0.06)
    highest = np.argsort(-peaks[:, 1], kind="stable")[:3]
    # Lower down, a name would lie among the lines.
    highest = highest[peaks[highest, 1] > peaks[:, 1].max() / 3]
    for rank, row in enumerate(highest):
        if not (np.abs(peaks[highest[:rank]] - peaks[row]) < room).all(axis=1).any():
            name, peak = _short(labels[row]), tuple(peaks[row])
            axes.annotate(name, peak, (3, 1), textcoords="offset points", color=BLUE, size=7.5)


def _short(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:15]}…{name[-8:]}"
