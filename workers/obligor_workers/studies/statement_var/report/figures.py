"""VaR by rating and by year, a panel for each measure."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from obligor_models.rating_scale import LETTERS, WORST_INVESTMENT_GRADE
from obligor_workers.reports.document import Figure
from obligor_workers.reports.figures import BLUE, ORANGE, as_percent, legend_above, whole_numbers
from obligor_workers.studies.statement_var.report.evidence import Evidence
from obligor_workers.studies.statement_var.variables import LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

HEIGHT = 2.9
GRADES = (
    ("investment", "Investment grade", BLUE, "o"),
    ("speculative", "Speculative grade", ORANGE, "s"),
)


def var_by_grade(evidence: Evidence) -> Figure:
    caption = "VaR by rating: the median and the middle half of firm-quarters"
    return Figure(
        name="var_by_grade",
        caption=caption,
        draw=partial(_by_grade, evidence.tables["by_rating"]),
        height=HEIGHT,
    )


def var_by_year(evidence: Evidence) -> Figure:
    draw = partial(_by_year, evidence.of_measures("by_year"), evidence.sample.rated)
    return Figure(name="var_by_year", caption="Median VaR by year", draw=draw, height=HEIGHT)


def _by_grade(table: pl.DataFrame, canvas: Canvas) -> None:
    scores = {letters: score for score, letters in enumerate(LETTERS, start=1)}
    table = table.with_columns(score=pl.col("rating").replace_strict(scores))
    shown = range(min(table["score"]), max(table["score"]) + 1)
    investment = pl.col("score") <= WORST_INVESTMENT_GRADE
    for axes, rows in _panels(canvas, table):
        for (_, label, colour, marker), members in zip(
            GRADES, (investment, ~investment), strict=True
        ):
            grade = rows.filter(members)
            lower, upper = grade["lower_quartile"], grade["upper_quartile"]
            axes.bar(grade["score"], upper - lower, 0.45, lower, color=colour, alpha=0.3)
            axes.plot(grade["score"], grade["median"], marker, color=colour, label=label)
        axes.set_xticks(shown, [LETTERS[score - 1] for score in shown], fontsize=7.5)
        axes.set_xlim(shown.start - 0.6, shown.stop - 0.4)
    legend_above(canvas)


def _by_year(table: pl.DataFrame, rated: bool, canvas: Canvas) -> None:
    years = table["year"].to_list()
    for axes, rows in _panels(canvas, table):
        if rated:
            for grade, label, colour, marker in GRADES:
                medians = rows[f"median_{grade}"].to_numpy()
                axes.plot(rows["year"], medians, marker=marker, color=colour, label=label)
        else:
            axes.plot(rows["year"], rows["median"], marker="o")
        axes.set_xlim(min(years) - 0.5, max(years) + 0.5)
        whole_numbers(axes.xaxis)
    if rated:
        legend_above(canvas)


def _panels(canvas: Canvas, table: pl.DataFrame) -> Iterator[tuple[Axes, pl.DataFrame]]:
    """Axes for each measure's rows, which start from zero once they are drawn on."""
    measures = table.partition_by("variable")
    panels = canvas.subplots(1, len(measures), squeeze=False)[0]
    panels[0].set_ylabel("Share of total assets")
    for axes, rows in zip(panels, measures, strict=True):
        axes.set_title(LABELS[rows["variable"][0]])
        as_percent(axes.yaxis)
        yield axes, rows
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
