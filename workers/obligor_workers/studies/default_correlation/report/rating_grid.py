"""The part of the report on scoring and grading."""

from collections.abc import Iterator
from functools import partial

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, tabulate
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report import figures
from obligor_workers.studies.default_correlation.stages.fit.training_sample import FOLDS

_SCORERS = {"logit": "a logistic regression", "discriminant": "a linear discriminant"}


def grid_blocks(task: Task[DefaultCorrelationOptions]) -> Blocks:
    if not task.has_table("rating_grid"):
        return
    grid = task.table("rating_grid")
    yield " ".join(_account(task, int(grid["obligors"].sum())))
    yield tabulate(
        "The rating grid",
        grid,
        {
            "rating": ("Class", formats.text),
            "score_min": ("Lowest score", formats.significant),
            "score_max": ("Highest score", formats.significant),
            "obligors": ("Obligor-years", formats.count),
            "share": ("Share", formats.percent),
            "defaults": ("Defaults", formats.count),
            "pd": ("Predicted PD", formats.probability),
            "default_rate": ("Observed", formats.probability),
        },
        latex="rating_grid",
    )
    yield Figure(
        name="rating_grid",
        caption="Predicted beside observed default rates",
        draw=partial(figures.calibration, grid),
        height=2.8,
    )
    if task.has_table("scorecard"):
        yield tabulate(
            "The scorecard",
            task.table("scorecard").drop_nulls("median"),
            {
                "ratio": ("Ratio", formats.text),
                "coefficient": ("Coefficient", formats.significant),
                "points_per_sd": ("Points per s.d.", partial(formats.decimal, digits=1)),
                "missing": ("Missing", formats.percent),
                "median": ("Median", formats.significant),
                "lower": ("Lower clip", formats.significant),
                "upper": ("Upper clip", formats.significant),
            },
            note="Coefficients are on the log-odds of default. Points are the change in score for "
            "a rise of one standard deviation, with the other ratios held still.",
        )


def _account(task: Task[DefaultCorrelationOptions], obligor_years: int) -> Iterator[str]:
    options, discrimination = task.options, task.table("discrimination")
    auc = {name: formats.decimal(area) for name, area in discrimination["sample", "auc"].rows()}
    if "own_score" in auc:
        yield "The score is the input's own. A logistic regression on it gives the predicted PD."
    else:
        yield (
            f"The score comes from {_SCORERS[options.scorer]} on the ratios, and runs from 0 to "
            "100, high being safe."
        )
        if options.winsorise:
            tail = formats.exact_percent(options.winsorise)
            yield f"The lowest and highest {tail} of each ratio are clipped."
        yield (
            "A missing ratio takes the median, and where gaps are common they get a coefficient "
            f"of their own. The AUC is {auc['in_sample']} in sample."
        )
    if "out_of_sample" in auc:
        yield (
            f"It is {auc['out_of_sample']} out of sample, where each of {FOLDS} groups of firms is "
            "scored by a fit on the others."
        )
    if (fitted := discrimination["rows"][0]) < obligor_years:
        yield (
            f"The fit and the AUC rest on a weighted sample of {formats.count(fitted)} of the "
            f"{formats.count(obligor_years)} obligor-years."
        )
    if not options.cutoffs:
        yield (
            "The cutoffs keep like PDs together and, where they can, make observed default rates "
            "rise from class to class, so that rise is no independent test of the score."
        )
