"""The stages that give every obligor-year a class, and count it in its cohort."""

import polars as pl
from scipy.special import expit

from obligor_workers.kit import Task
from obligor_workers.studies.default_correlation.inputs import TERMS
from obligor_workers.studies.default_correlation.options import (
    CLASS_NAMES,
    DefaultCorrelationOptions,
)
from obligor_workers.studies.default_correlation.stages.fit.scorecard import Grader, fits
from obligor_workers.studies.default_correlation.stages.fit.training_sample import ratio_matrix
from obligor_workers.studies.default_correlation.stages.screen.obligors import screened_years
from obligor_workers.studies.default_correlation.years import UNDATED, shown_year
from obligor_workers.tables.declared.schema import FILE, LINE

PD_TICKS = 10**10
"""PDs are summed as whole numbers of ticks, since a sum of floats depends on its order."""


def grade(task: Task[DefaultCorrelationOptions]) -> None:
    frame = task.table("obligor_years", part=task.part)
    default, returning = pl.col("default"), pl.col("firm_key") == pl.col("firm_key").shift()
    frame = frame.with_columns(
        returning=returning,
        defaults_again=returning & (pl.col("year").diff() == 1) & default & default.shift(),
    )
    sums = {
        "obligors": pl.len(),
        "defaults": default.sum(),
        "returning": pl.sum("returning"),
        "defaults_again": pl.sum("defaults_again"),
    }
    if "assigned_pd" in frame:
        sums |= {"assigned": pl.count("assigned_pd"), "assigned_ticks": _ticks("assigned_pd")}
    if fits(task):
        frame = _graded(frame, Grader.fitted(task))
        sums["pd_ticks"] = _ticks("pd")
        scores = frame.select("firm", "firm_key", "year", "default", "score", "pd", "rating")
        for (year,), rows in scores.group_by("year"):
            task.write(f"scores-{year}", rows)
    cohorts = frame.drop_nulls("default").group_by("rating_key", "year")
    whole = {name: total.cast(pl.Int64) for name, total in sums.items()}
    task.write("counts", cohorts.agg(pl.min("rating"), **whole))

    latest = frame.filter(pl.col("year") == max(screened_years(task), default=UNDATED))
    kept = [name for name in ("rating_key", "assigned_pd", *TERMS, FILE, LINE) if name in latest]
    task.write("latest", latest.select(kept).rename({"assigned_pd": "pd"}, strict=False))


def scored_years(task: Task[DefaultCorrelationOptions]) -> int:
    return len(screened_years(task)) if fits(task) else 0


def list_scores(task: Task[DefaultCorrelationOptions]) -> None:
    """One year a task: that orders the table without ever holding all of it."""
    scores = task.table(f"scores-{screened_years(task)[task.part]}")
    scores = scores.sort(pl.col("firm_key").cast(pl.Int64, strict=False), "firm_key")
    default = pl.col("default").cast(pl.Int64)
    task.write("scores", scores.select("firm", shown_year(), default, "score", "pd", "rating"))


def _ticks(column: str) -> pl.Expr:
    return (pl.col(column) * PD_TICKS).round().cast(pl.Int64).sum()


def _graded(frame: pl.DataFrame, grader: Grader) -> pl.DataFrame:
    ratios = ratio_matrix(frame)
    scores = grader.scores(ratios)
    rating = pl.Series(list(CLASS_NAMES)).gather(grader.classes(scores))
    return frame.drop(r"^x\d+$").with_columns(
        score=scores,
        pd=expit(grader.log_odds(ratios)),
        rating=rating,
        rating_key=rating.str.to_lowercase(),
    )
