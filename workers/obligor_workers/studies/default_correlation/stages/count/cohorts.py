"""The stage that counts obligors and defaults by class and year, for every estimate to rest on."""

from collections import Counter

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.default_correlation.history import History
from obligor_workers.kit import Task, count_exclusions
from obligor_workers.reports.formats import count, listing, quoted
from obligor_workers.studies.default_correlation import rating_classes
from obligor_workers.studies.default_correlation.inputs import history_error, history_input
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import MAX_CLASSES, TOTAL
from obligor_workers.studies.default_correlation.stages.count.actions import (
    action_cohorts,
    transitions,
)
from obligor_workers.studies.default_correlation.stages.count.given import given_cohorts
from obligor_workers.studies.default_correlation.stages.count.grid import write_grid
from obligor_workers.studies.default_correlation.stages.count.history_checks import warn_of_history
from obligor_workers.studies.default_correlation.stages.count.horizon import settle_horizon
from obligor_workers.studies.default_correlation.stages.fit.scorecard import fits
from obligor_workers.studies.default_correlation.stages.grade import PD_TICKS
from obligor_workers.studies.default_correlation.years import UNDATED, shown_year


def has_counts(task: Task[DefaultCorrelationOptions]) -> bool:
    """Tell whether the history has obligors and defaults, rather than bare rates."""
    return bool(task.facts("count:cohorts")[0]["has_counts"])


def histories(task: Task[DefaultCorrelationOptions]) -> dict[str, History]:
    """Return the history of each class, safest first."""
    ratings = task.table("classes")["rating"]
    return dict(zip(ratings, map(History.of, *count_matrices(task)), strict=True))


def count_matrices(task: Task[DefaultCorrelationOptions]) -> tuple[Floats, Floats]:
    """Return defaults and obligors by class and calendar year, with zero where none is counted."""
    return np.nan_to_num(_matrix(task, "defaults")), np.nan_to_num(_matrix(task, "obligors"))


def rate_matrix(task: Task[DefaultCorrelationOptions]) -> Floats:
    """Return default rates by class and calendar year, with NaN where a class is absent."""
    return _matrix(task, "default_rate")


def _matrix(task: Task[DefaultCorrelationOptions], column: str) -> Floats:
    rates = task.table("default_rates")
    years, classes = (
        rates["year"].fill_null(UNDATED).to_numpy(),
        rates["rating"].rle_id().to_numpy(),
    )
    matrix = np.full((classes.max() + 1, np.ptp(years) + 1), np.nan)
    matrix[classes, years - years.min()] = rates[column].to_numpy()
    return matrix


def count_cohorts(task: Task[DefaultCorrelationOptions]) -> None:
    gathered, left_out = _gather(task)
    cohorts = _on_one_scale(task, gathered)
    if "default_rate" not in cohorts:
        cohorts = cohorts.with_columns(default_rate=pl.col("defaults") / pl.col("obligors"))
    cohorts = cohorts.sort("rating_key", "year")
    classes = _sum_by_class(cohorts)
    in_default = _in_default(task, classes)
    classes = classes.join(in_default, on="rating_key", how="anti")
    kept = cohorts.join(classes, on="rating_key", how="semi")
    if task.has_input("obligors"):
        left_out["in_default"] += int(in_default["obligors"].sum())
        used = int(kept["obligors"].sum())
    elif task.has_input("cohorts"):
        left_out["in_default"] += cohorts.height - kept.height
        used = gathered.height - left_out["in_default"]
    else:
        used = sum(facts["used"] for facts in task.facts("count:actions"))
    exclusions = count_exclusions(
        task.reading(history_input(task)), dict([*left_out.items(), (None, used)])
    )
    _check_classes(task, classes, exclusions)

    order = rating_classes.safest_first(dict(classes.select("rating", "default_rate").iter_rows()))
    classes = classes.sort(pl.col("rating").cast(pl.Enum(order)))
    cohorts = (
        classes.select("rating_key", "rating")
        .with_row_index("class")
        .join(kept.drop("rating"), on="rating_key")
        .sort("class", "year")
        .with_columns(shown_year())
    )
    task.write("classes", classes)
    task.write("classes_in_default", in_default.select("rating_key", "rating"))
    task.write("default_rates", cohorts["rating", "year", "obligors", "defaults", "default_rate"])
    task.write("exclusions", exclusions)
    if "assigned_pd" in cohorts:
        task.write("assigned_pds", cohorts["rating_key", "year", "assigned_pd"])
    if task.has_input("ratings"):
        task.write("transitions", transitions(task, order))
    if fits(task):
        write_grid(task, classes)
    vintages = settle_horizon(task, cohorts)
    task.note(has_counts=not cohorts["obligors"].has_nulls(), vintages=vintages)
    warn_of_history(task, cohorts)


def _gather(task: Task[DefaultCorrelationOptions]) -> tuple[pl.DataFrame, Counter[str]]:
    """Return the cohorts of whichever history the job has, and the rows left out by reason."""
    if task.has_input("cohorts"):
        cohorts, reasons = given_cohorts(task)
        return cohorts, Counter(reasons.drop_nulls())
    stage = "count:actions" if task.has_input("ratings") else "screen"
    left_out = sum((Counter(facts["reasons"]) for facts in task.facts(stage)), Counter[str]())
    if task.has_input("ratings"):
        return action_cohorts(task), left_out
    parts = task.table("counts").group_by("rating_key", "year")
    cohorts = parts.agg(pl.min("rating"), pl.exclude("rating").sum())
    if "assigned_ticks" in cohorts:
        mean = pl.col("assigned_ticks") / pl.col("assigned") / PD_TICKS
        cohorts = cohorts.with_columns(assigned_pd=mean.fill_nan(None))
    return cohorts, left_out


def _on_one_scale(task: Task[DefaultCorrelationOptions], cohorts: pl.DataFrame) -> pl.DataFrame:
    """Merge the cohorts of a year whose classes are two agencies' symbols for one grade."""
    twins = rating_classes.merge_scales(task, cohorts["rating"].unique().to_list())
    if not twins:
        return cohorts
    keys = dict(cohorts.select("rating", "rating_key").iter_rows())
    key = pl.col("rating_key").replace({keys[name]: keys[twin] for name, twin in twins.items()})
    weight = pl.col("obligors").fill_null(1)
    means = [name for name in ("default_rate", "assigned_pd") if name in cohorts]
    sums = pl.exclude("rating", *means)
    return (
        cohorts.with_columns(key, pl.col("rating").replace(twins))
        .group_by("rating_key", "year")
        .agg(
            pl.min("rating"),
            pl.when(sums.count() > 0).then(sums.sum()),
            *(
                (pl.col(name) * weight).sum() / weight.filter(pl.col(name).is_not_null()).sum()
                for name in means
            ),
        )
        .fill_nan(None)
    )


def _sum_by_class(cohorts: pl.DataFrame) -> pl.DataFrame:
    counts = pl.col("^(obligors|defaults|pd_ticks)$")
    classes = cohorts.group_by("rating_key", maintain_order=True).agg(
        pl.min("rating"),
        counts.sum(),
        # The last of a running sum is added up in the order of the years, on every machine.
        default_rate=pl.col("default_rate").cum_sum().last() / pl.len(),
    )
    if cohorts["obligors"].has_nulls():
        return classes.with_columns(pl.when(False).then(counts))
    return classes.with_columns(default_rate=pl.col("defaults") / pl.col("obligors"))


def _in_default(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> pl.DataFrame:
    """Return the classes for obligors that are in default already, and so in no cohort."""
    names, rate = classes["rating"].to_list(), pl.col("default_rate")
    if task.has_input("ratings") or fits(task) or len(names) > 2 * MAX_CLASSES:
        return classes.clear()
    if stated := task.options.default_ratings:
        found = classes.filter(pl.col("rating").is_in(list(rating_classes.named(names, stated))))
    else:
        labels = [] if rating_classes.is_lettered(names) else rating_classes.default_names(names)
        # Their flag marks either a default that goes on, or the lack of a new one.
        found = classes.filter(pl.col("rating").is_in(list(labels)), (rate == 0) | (rate > 0.5))
    if found.height:
        task.warn(
            f"Obligors rated {quoted(found['rating'])} are in default already, so they are left "
            "out of the history. In the book their PD is 1."
        )
    if 0 < found.filter(rate > 0).height == classes.filter(rate > 0).height < classes.height:
        raise history_error(
            task,
            f"every default is rated {quoted(found['rating'])}, and no other class has one, so the "
            "ratings look like those after the default. Give each obligor's rating at the start "
            "of the year, or give the dated ratings as the input 'ratings'.",
        )
    return found


def _check_classes(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame, exclusions: pl.DataFrame
) -> None:
    if classes.is_empty():
        causes = listing([f"{reason} ({count(rows)})" for reason, rows in exclusions.iter_rows()])
        problem = f"no row can be used{': ' if causes else ''}{causes}. Check the columns."
        if task.has_input("ratings"):
            problem = "no firm has a grade on 1 January of a whole year. Check the columns."
    elif classes.height > MAX_CLASSES:
        problem = (
            f"column 'rating' has {count(classes.height)} different values, and at most "
            f"{MAX_CLASSES} classes are estimated. Merge some, or give a score as column 'score'."
        )
    elif TOTAL in classes["rating"]:
        problem = f"column 'rating' holds '{TOTAL}', the name of the sum of classes. Rename it."
    else:
        return
    raise history_error(task, problem)
