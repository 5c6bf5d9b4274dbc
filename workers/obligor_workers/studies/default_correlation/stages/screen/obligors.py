"""The stage that checks each partition of obligors, and keeps its usable rows."""

from typing import Literal

import polars as pl

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.kit import Task, first_reason
from obligor_workers.studies.default_correlation.inputs import OBLIGORS, TERMS
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.years import by_year
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import FILE, LINE

Basis = Literal["rating", "score", "pd", "ratios"]


def obligor_partitions(task: Task[DefaultCorrelationOptions]) -> int:
    return task.partitions if task.has_input("obligors") else 0


def grading_basis(task: Task[DefaultCorrelationOptions]) -> Basis:
    columns = task.columns("obligors")
    if task.options.ratios:
        return "ratios"
    if "rating" in columns or not task.has_input("obligors"):
        return "rating"
    return "score" if "score" in columns else "pd" if "pd" in columns else "ratios"


def further_columns(task: Task[DefaultCorrelationOptions]) -> dict[str, bool]:
    """Return the columns that have no declared role, and whether each is numeric."""
    declared = {column.name for column in OBLIGORS.columns}
    kinds = task.reading("obligors").kinds
    return {name: kinds[name] == "number" for name in sorted(kinds) if name not in declared}


def predictors(task: Task[DefaultCorrelationOptions]) -> list[str]:
    """Return the columns that a score is made from."""
    basis = grading_basis(task)
    if basis != "ratios":
        return [] if basis == "rating" else [basis]
    return task.options.ratios or [name for name, ok in further_columns(task).items() if ok]


def screen(task: Task[DefaultCorrelationOptions]) -> None:
    rows = by_year(task.partition("obligors"), "firm")
    basis, present = grading_basis(task), task.columns("obligors")
    if basis == "rating":
        grounds = rows.frame.select("rating", "rating_key")
    else:
        grounds = pl.DataFrame(_predictor_values(task, rows))
    frame = rows.frame.select(
        "firm",
        "firm_key",
        "default",
        "year",
        *(name for name in (*TERMS, FILE, LINE) if name in rows.frame),
        *[pl.col("pd").alias("assigned_pd")] * ("pd" in present),
    ).hstack(grounds)
    if task.options.default_horizon == "last_row":
        goes_on = pl.col("firm_key").eq_missing(pl.col("firm_key").shift(-1))
        frame = frame.with_columns(default=pl.col("default") & ~goes_on)

    unusable = {"no_year": pl.col("year").is_null()}
    if basis != "ratios":  # Firms in trouble stop filing, so one without ratios stays in.
        unusable[f"no_{basis}"] = pl.col(grounds.columns[0]).is_null()
    # These have no outcome for the history, but are graded, and can be part of the book.
    unfinished = {"in_default": pl.col("assigned_pd") == 1} if "pd" in present else {}
    unfinished["no_outcome"] = pl.col("default").is_null()
    causes = unusable | unfinished
    frame = frame.with_columns(reason=first_reason(causes).cast(pl.Enum(list(causes))))
    kept = (
        frame.remove(pl.any_horizontal(unusable.values()))
        .with_columns(default=pl.when(pl.col("reason").is_null()).then("default"))
        .drop("reason")
    )
    task.write("obligor_years", kept)
    task.note(
        reasons=dict(frame["reason"].drop_nulls().value_counts().iter_rows()),
        rows=kept.height,
        ead=kept["ead"].sum() if "ead" in kept else 0,
        defaults=kept["default"].sum(),
        survivors=(~kept["default"]).sum(),
        years=kept["year"].unique().sort().to_list(),
        **_count_flagged_firms(kept),
    )


def _count_flagged_firms(rows: pl.DataFrame) -> dict[str, int]:
    """Count the firms with several years that are flagged in all of them, or in only some."""
    known = rows.select(pl.col("firm_key").rle_id(), "default").drop_nulls()
    firms = known.group_by("firm_key").agg(pl.len(), pl.sum("default")).filter(pl.col("len") > 1)
    always = firms.filter(pl.col("default") == pl.col("len")).height
    flagged = firms.filter(pl.col("default") > 0).height
    return {"always_flagged": always, "flagged_later": flagged - always}


def screened_total(task: Task[DefaultCorrelationOptions], fact: str) -> int:
    return sum(facts[fact] for facts in task.facts("screen"))


def screened_years(task: Task[DefaultCorrelationOptions]) -> list[int]:
    return sorted({year for facts in task.facts("screen") for year in facts["years"]})


def _predictor_values(task: Task[DefaultCorrelationOptions], rows: Rows) -> dict[str, pl.Series]:
    """Return the predictors under the names x0, x1, …, which cannot clash with the study's."""
    names = predictors(task)
    if not names:
        raise rows.error(
            "there is nothing to grade the obligors on. Add a column 'rating' or 'score', or "
            "numeric columns of financial ratios, or name their headers under `columns`."
        )
    allowed = [
        *further_columns(task),
        *task.columns("obligors") & {"score", "pd", *TERMS} - {"asset_class"},
    ]
    for name in names:
        if name not in allowed:
            raise InputError(
                f"options.ratios: '{name}' is no ratio in {rows.source.label}. "
                f"{suggest(name, sorted(allowed))}",
                field="options.ratios",
            )
    return {f"x{index}": rows.numbers(name) for index, name in enumerate(names)}
