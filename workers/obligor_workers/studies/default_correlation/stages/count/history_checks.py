"""Warnings about a history that can be counted, but may not be what the user meant."""

import polars as pl

from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.reports.formats import listing, plural
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.stages.fit.scorecard import fits

BENCHMARKED_YEARS = 7


def warn_of_history(task: Task[DefaultCorrelationOptions], cohorts: pl.DataFrame) -> None:
    if "defaults_again" in cohorts and (again := int(cohorts["defaults_again"].sum())):
        task.warn(
            f"In {plural(again, 'row')} a firm defaults that also did the year before, and each "
            "counts as a new default. If the flag marks firms that are still in default, remove "
            "their later rows: they inflate both PD and correlation."
        )
    _warn_of_thin_history(task, cohorts)
    if task.options.cutoffs and not fits(task):
        task.warn("The obligors have a rating, so the option `cutoffs` has no effect.")
    if "score" in task.columns("obligors") and not fits(task):
        task.warn(
            "The obligors have a rating, so column 'score' changes nothing.",
            Remedy("Grade on the score instead", "columns", {"rating": ""}, "obligors"),
        )
    percents = 100 * cohorts["default_rate"].filter(cohorts["default_rate"] > 0)
    is_whole = ((percents - percents.round()).abs() < 1e-9).all()
    if cohorts["obligors"].has_nulls() and percents.len() >= BENCHMARKED_YEARS and is_whole:
        task.warn(
            "Every default rate is a whole percent. If these are numbers of defaults, they are no "
            "rates: give the columns 'defaults' and 'obligors' instead."
        )


def _warn_of_thin_history(task: Task[DefaultCorrelationOptions], cohorts: pl.DataFrame) -> None:
    years = cohorts["year"].n_unique()
    classes = cohorts.group_by("rating", maintain_order=True).agg(
        pl.len(), pl.min("default_rate"), span=pl.max("year") - pl.min("year") + 1
    )
    short = classes.filter(pl.col("len").is_between(2, BENCHMARKED_YEARS - 1))["rating"]
    if short.len():
        task.warn(
            f"The history of {listing(short.to_list())} is under {BENCHMARKED_YEARS} years. In so "
            "few, estimates run low, and how often the intervals hold has not been measured."
        )
    gapped = classes.filter(
        pl.col("len") < pl.max_horizontal("span", years), pl.col("default_rate") > 0
    )["rating"]
    if gapped.len() and years > 1 and task.has_input("cohorts"):
        task.warn(
            f"Some years are missing for {listing(gapped.to_list())}, and every year that is there "
            "has a default. If years with none were left out, put them back: without them PD is "
            "too high and the correlation too low."
        )
