"""Cohorts that the user counted, or gave as default rates: checked, and rid of their totals."""

from dataclasses import replace

import polars as pl

from obligor_workers.kit import Task, first_reason
from obligor_workers.reports.formats import plural
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import total_names
from obligor_workers.studies.default_correlation.years import by_year
from obligor_workers.tables.assemble.rows import Rows

_OBLIGORS, _DEFAULTS, _RATE = pl.col("obligors"), pl.col("defaults"), pl.col("default_rate")


def given_cohorts(task: Task[DefaultCorrelationOptions]) -> tuple[pl.DataFrame, pl.Series]:
    """The cohorts, and why each row of the input is left out. Bare rates have empty counts."""
    rows = by_year(task.input("cohorts"), "rating")
    present = {column.name for column in rows.frame if column.count()}
    if "obligors" in present or "default_rate" not in present:
        rows = _counted(task, rows)
        unusable = {"no_obligors": _OBLIGORS.fill_null(0) == 0}
    else:
        if "defaults" in present:
            task.warn("Column 'defaults' is of no use without 'obligors', so only rates are used.")
        no_count = pl.lit(None, pl.Int64)
        rows = replace(rows, frame=rows.frame.with_columns(obligors=no_count, defaults=no_count))
        unusable = {"no_rate": _RATE.is_null()}

    totals = total_names(rows.frame["rating"].unique().to_list())
    decided = {label.casefold() for label in rows.source.settings.totals}
    totals = [name for name in totals if name.casefold() not in decided]
    unusable = {"total_row": pl.col("rating").is_in(totals), **unusable}
    reasons = rows.frame.select(first_reason(unusable)).to_series()
    used = rows.frame.filter(reasons.is_null())
    counts = ["obligors", "defaults", *(["default_rate"] if used["obligors"].has_nulls() else [])]
    return used.select("rating_key", "rating", "year", *counts, *_assigned(task, used)), reasons


def _counted(task: Task[DefaultCorrelationOptions], rows: Rows) -> Rows:
    frame, outcome = rows.frame, "defaults"
    if "obligors" not in frame:
        frame = frame.with_columns(obligors=pl.lit(None, pl.Int64))
    if "default_rate" in frame:
        frame = frame.with_columns(defaults=(_RATE * _OBLIGORS.fill_null(1)).round().cast(pl.Int64))
        outcome = "default_rate"
        if lost := frame.filter(_RATE > 0, _DEFAULTS == 0, _OBLIGORS > 0).height:
            task.warn(
                f"In {plural(lost, 'row')} the default rate is above 0 but under half a default. "
                "Check its unit. If it is no share of the obligors, leave 'obligors' out."
            )
    rows = replace(rows, frame=frame)
    for name in ("obligors", "defaults"):
        rows.refuse(
            pl.col(name) < 0,
            f"column '{name}' is {{{name}}} for {{rating}} in {{year}}, and a count cannot be "
            "negative. Correct it.",
        )
    rows.refuse(
        _DEFAULTS > _OBLIGORS,
        "{rating} in {year} has more defaults ({defaults}) than obligors ({obligors}). Count the "
        "obligors at the start of the year, and check that the two columns are not swapped.",
    )
    rows.refuse(
        _DEFAULTS.is_null() & (_OBLIGORS > 0),
        f"column '{outcome}' is empty for {{rating}} in {{year}}. Write 0 if there was no default, "
        "since such years are evidence, or remove the row if the number is not known.",
    )
    rows.refuse(
        _OBLIGORS.is_null() & (pl.col(outcome) > 0),
        "column 'obligors' is empty for {rating} in {year}, which has defaults. Fill it in.",
    )
    return rows


def _assigned(task: Task[DefaultCorrelationOptions], cohorts: pl.DataFrame) -> list[pl.Expr]:
    if "pd" not in cohorts or not cohorts["pd"].count():
        return []
    observed = _RATE if cohorts["obligors"].has_nulls() else _DEFAULTS / _OBLIGORS
    varies = (pl.col("pd").n_unique().over("rating_key") > 1).any()
    rounded = (pl.col("pd") - observed).abs() <= 0.01 * observed + 0.00051
    if cohorts.select(rounded.all() & varies).item():
        task.warn(
            "Column 'pd' repeats each year's default rate, so it is no PD assigned beforehand, and "
            "is not used."
        )
        return []
    return [pl.col("pd").alias("assigned_pd")]
