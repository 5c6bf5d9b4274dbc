"""The VaRs on the spreads: in levels as in the paper, and in changes for the verdict."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from obligor_models.regression import NotEstimableError
from obligor_models.time_series import regress_series
from obligor_workers.kit import Task
from obligor_workers.kit.ordered_sums import ordered_mean
from obligor_workers.kit.regressions import STATISTICS, Clusters, Model
from obligor_workers.reports.formats import plural
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.periods import SAME_FIRM
from obligor_workers.studies.statement_var.stages.regress.fitting import holm, regress_each
from obligor_workers.studies.statement_var.stages.sample import Sample
from obligor_workers.studies.statement_var.stages.screen.spreads import SPREADS, with_spreads
from obligor_workers.studies.statement_var.variables import MODEL_OF

# Two-way variances mostly come out negative for a persistent VaR on a spread that all firms share.
SPREAD_CLUSTERS: Clusters = {"firm": ("firm_key",), "quarter": ("quarter",)}
CHANGES = {
    "dependent": pl.String,
    "term": pl.String,
    **dict.fromkeys(("estimate", *STATISTICS, "p_holm"), pl.Float64),
    "quarters": pl.Int64,
    "status": pl.String,
}


def regress_on_spreads(task: Task[StatementVarOptions]) -> None:
    sample = Sample.of(task)
    if not (sample.rows and task.has_table("spreads")):
        return
    frame = task.table("sample", [*sample.measures, "firm_key", "month"])
    frame = with_spreads(frame, task.table("spreads"))
    if lacking := frame["term"].null_count():
        task.warn(
            f"The regressions on the spreads leave out {plural(lacking, 'row')} whose quarter has "
            "no spreads."
        )
    models = [Model(MODEL_OF[name], name, SPREADS) for name in sample.measures]
    task.write("macro_regressions", regress_each(task, frame, models, SPREAD_CLUSTERS))
    slopes = [row for name in sample.measures for row in _slopes_in_changes(frame, name)]
    changes = pl.DataFrame(slopes, CHANGES)
    task.write("macro_changes", changes.with_columns(holm(changes["p"])))


def _slopes_in_changes(frame: pl.DataFrame, measure: str) -> Iterator[dict[str, Any]]:
    """Changes are taken within firms before they are averaged, so that entry and exit move none."""
    follows = SAME_FIRM & (pl.col("quarter").diff() == 1)
    changes = frame.select("quarter", pl.when(follows).then(pl.col(measure, *SPREADS).diff()))
    by_quarter = changes.drop_nulls().group_by("quarter")
    means = by_quarter.agg(map(ordered_mean, (measure, *SPREADS))).sort("quarter")
    shared = {"dependent": measure, "quarters": means.height}
    try:
        slopes, errors = regress_series(means[measure].to_numpy(), means[SPREADS].to_numpy())
    except NotEstimableError as error:
        yield from ({**shared, "term": term, "status": str(error)} for term in SPREADS)
        return
    for at, term in enumerate(SPREADS):
        found = {name: getattr(errors, name)[at] for name in STATISTICS}
        yield {**shared, "term": term, "estimate": slopes[at], **found, "status": "ok"}
