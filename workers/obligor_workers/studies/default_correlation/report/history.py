"""The part of the report on the history itself: default rates, transitions and joint defaults."""

from functools import partial

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports.document import Blocks, Figure, Table
from obligor_workers.reports.formats import count, percent, quoted
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report import figures
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts
from obligor_workers.studies.default_correlation.stages.screen.actions import Scale

_MOST_IN_MATRIX = 12


def history_blocks(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Blocks:
    rates = task.table("default_rates")
    if task.has_input("ratings"):
        yield _cohort_account(task, rates)
        yield Figure(
            name="transitions",
            caption="One-year transitions, in percent of each class",
            draw=partial(figures.transition_map, task.table("transitions")),
            height=figures.map_height(classes.height),
        )
    if rates["year"].n_unique() < 2 or not rates["default_rate"].sum():
        return
    yield Figure(
        name="default_rates",
        caption="Default rates by year and class, on a square-root scale",
        draw=partial(figures.default_rates, rates),
    )


def between_classes(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Blocks:
    names, rates = classes["rating"].to_list(), task.table("default_rates")
    varies = rates["year"].n_unique() > 1 and rates["default_rate"].sum()
    if varies and has_counts(task) and 1 < len(names) <= _MOST_IN_MATRIX:
        pairs = task.table("between_classes").select("other_rating", "rating", "rho").rows()
        rho = {(row, column): percent(value) for row, column, value in pairs}
        rho |= {(name, name): percent(v) for name, v in classes.select("rating", "jdp_rho").rows()}
        yield Table(
            caption="Asset correlation within and between classes",
            header=["Class", *names],
            rows=[[row, *(rho.get((row, column), "") for column in names)] for row in names],
            note="By the joint-default estimator. Between classes with few defaults it is "
            "noisy, and can be negative.",
        )


def _cohort_account(task: Task[DefaultCorrelationOptions], rates: pl.DataFrame) -> str:
    scale, years = Scale.settled(task), rates["year"].to_numpy()
    text = f"The cohorts are the firms with a grade on 1 January of {years.min()} to {years.max()}."
    if scale.defaults:
        text += f" Default is {quoted(scale.defaults)}."
    if scale.withdrawals:
        fate = "stays in" if task.options.withdrawals == "keep" else "is removed from"
        text += (
            f" A firm that ends a year as {quoted(scale.withdrawals)} {fate} that year's cohort."
        )
    seen = sum(facts["default_years"] for facts in task.facts("count:actions"))
    if outside := seen - int(rates["defaults"].sum()):
        text += (
            f" Of {count(seen)} firm-years with a default, {count(outside)} are in no cohort, as "
            "the firm began the year new, withdrawn or in default."
        )
    return text
