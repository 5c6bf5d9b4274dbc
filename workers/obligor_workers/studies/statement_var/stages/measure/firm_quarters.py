"""One partition's firm-quarters: their VaRs, controls and ratings."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.rating_scale import WORST_INVESTMENT_GRADE
from obligor_models.statement_var import ValueAtRisk, value_at_risk
from obligor_workers.kit import Task, first_reason
from obligor_workers.kit.suspects import FOUND, marks
from obligor_workers.studies.statement_var.changes import scaled_changes
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.stages.measure.controls import controls
from obligor_workers.studies.statement_var.stages.screen.ratings import ratings_in_force
from obligor_workers.studies.statement_var.variables import (
    BURDENS,
    LOG_SIZES,
    MEASURES,
    VARIABLES,
    measures_in,
)
from obligor_workers.tables.assemble.rows import Rows

COLUMNS = (
    "firm",
    "date",
    "status",
    "in_sample",
    *VARIABLES,
    "rating",
    "rating_score",
    "investment_grade",
    "exclusion",
    "short_items",
    "rating_date",
    "industry",
    "suspect",
)
NO_RATINGS = {
    "rating": pl.String,
    "rating_date": pl.Date,
    "rating_score": pl.Float64,
    "unrated": pl.String,
}


def measure(task: Task[StatementVarOptions]) -> None:
    statements = task.partition("statements")
    frame = statements.frame
    if task.has_input("ratings"):
        ratings = ratings_in_force(frame, task.partition("ratings").frame)
    else:
        ratings = pl.DataFrame(schema=NO_RATINGS).clear(frame.height)
    quarters = frame.select("firm_key", "firm", "date").with_columns(
        *_measures(task, statements),
        *controls(frame),
        *ratings,
        marks(frame, task.table(FOUND, part=task.part)),
    )

    measured = pl.any_horizontal(pl.col(*MEASURES).is_not_null())
    reasons = {"regulated_industry": pl.col("regulated"), "short_history": ~measured}
    exclusion = pl.coalesce(first_reason(reasons), "unrated")
    quarters = quarters.with_columns(
        status=pl.when(measured).then(pl.lit("ok")).otherwise(pl.lit("short_history")),
        in_sample=exclusion.is_null(),
        exclusion=exclusion,
        investment_grade=pl.col("rating_score") <= WORST_INVESTMENT_GRADE,
        short_items=pl.when(measured & (pl.col("short_items") != "")).then("short_items"),
    )
    task.write("measured", quarters.select("firm_key", *COLUMNS, *LOG_SIZES))


def _measures(task: Task[StatementVarOptions], statements: Rows) -> Iterator[pl.Series]:
    """The three measures, and `short_items`: the items whose history empties one of them."""
    options, changes = task.options, scaled_changes(task, statements)
    if options.signed:
        changes = changes.with_columns(-pl.col(item) for item in BURDENS if item in changes.columns)
    firm = statements.frame["firm_key"].rle_id().to_numpy()
    present = measures_in(changes.columns)
    short = []
    for name in MEASURES:
        if name not in present:
            yield pl.Series(name, dtype=pl.Float64).clear(changes.height)
            continue
        var = value_at_risk(
            changes.select(present[name]).to_numpy(),
            firm,
            min_quarters=options.min_quarters,
            method=options.method,
            aggregation=options.aggregation,
            multiplier=options.multiplier,
            confidence=options.confidence,
        )
        yield pl.Series(name, var.total, nan_to_null=True)
        short += [
            pl.when(pl.Series(lacking)).then(pl.lit(item))
            for item, lacking in zip(present[name], _lacking(var).T, strict=True)
        ]
    yield pl.select(short_items=pl.concat_str(short, separator=" ", ignore_nulls=True)).to_series()


def _lacking(var: ValueAtRisk) -> NDArray[np.bool_]:
    """Where each item has history enough but they share too little, all of them are short."""
    alone = np.isnan(var.items)
    return alone | (np.isnan(var.total) & ~alone.any(axis=1))[:, None]
