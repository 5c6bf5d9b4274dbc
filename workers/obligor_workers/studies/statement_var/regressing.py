"""Ratings on the VaRs, by least squares and ordered probit, and the VaRs on the spreads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import polars as pl

from obligor_models.ordered_probit import fit_ordered_probit
from obligor_models.rating_scale import symbol_of
from obligor_models.regression import INTERCEPT, Clustering, NotEstimableError
from obligor_workers.regressions import STATISTICS, Clusters, Model, Regressions, regress
from obligor_workers.reports.formats import plural
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.sampling import Sample
from obligor_workers.studies.statement_var.spreads import SPREADS, with_spreads
from obligor_workers.studies.statement_var.variables import MEASURES
from obligor_workers.tasks.task import Task

RATING_CLUSTERS: Clusters = {"firm": ("firm_key",), "firm_quarter": ("firm_key", "quarter")}
# Two-way variances mostly come out negative for a lasting VaR on a spread that all firms share.
SPREAD_CLUSTERS: Clusters = {"firm": ("firm_key",), "quarter": ("quarter",)}
PROBIT = {
    "model": pl.Int64,
    "dependent": pl.String,
    "term": pl.String,
    **dict.fromkeys(("estimate", *STATISTICS, *(f"{s}_firm" for s in STATISTICS)), pl.Float64),
    "n": pl.Int64,
    "pseudo_r2": pl.Float64,
    "log_likelihood": pl.Float64,
    "status": pl.String,
}
PROBIT_FAILURES = {
    "too_few_rows": "it has no more rows than parameters",
    "constant_dependent": "all its rows have the same rating",
    "collinear": "none of its terms varies",
    "separated": "its terms tell some ratings apart perfectly, so the likelihood has no maximum",
    "no_convergence": "the search for the likelihood's maximum did not settle",
}


def regress_ratings(task: Task[StatementVarOptions]) -> None:
    sample = Sample.of(task)
    if not sample.rated:
        return
    columns = ["rating_score", *sample.measures, *sample.controls, "firm_key", "quarter"]
    frame = task.table("sample", columns).drop_nulls(sample.controls)
    if lacking := sample.rows - frame.height:
        task.warn(f"The rating models leave out {plural(lacking, 'row')} with an empty control.")
    models = [
        Model(number, "rating_score", (*measures, *sample.controls))
        for number, measures in sample.models.items()
    ]
    _keep(task, "regressions", regress(frame, models, RATING_CLUSTERS))


def regress_on_spreads(task: Task[StatementVarOptions]) -> None:
    sample = Sample.of(task)
    if not (sample.rows and task.has_table("spreads")):
        return
    frame = task.table("sample", [*sample.measures, "firm_key", "quarter", "month"])
    frame = with_spreads(frame, task.table("spreads")).drop_nulls(SPREADS)
    if lacking := sample.rows - frame.height:
        task.warn(
            f"The regressions on the spreads leave out {plural(lacking, 'row')} whose quarter has "
            "no spreads."
        )
    models = [
        Model(n, name, SPREADS) for n, name in enumerate(MEASURES, 1) if name in frame.columns
    ]
    _keep(task, "macro_regressions", regress(frame, models, SPREAD_CLUSTERS))


def _keep(task: Task[StatementVarOptions], table: str, fits: Regressions) -> None:
    task.write(table, fits.table)
    for text in fits.warnings:
        task.warn(text)


def probit_parts(task: Task[StatementVarOptions]) -> int:
    return len(Sample.of(task).models)


def fit_probit(task: Task[StatementVarOptions]) -> None:
    """One of the rating models again, on the same rows, without the terms found collinear."""
    number = list(Sample.of(task).models)[task.part]
    linear = task.table("regressions").filter(pl.col("term") != INTERCEPT, model=number)
    terms = linear["term"].to_list()
    frame = task.table("sample", ["rating_score", "firm_key", *terms]).drop_nulls()
    found = {term: {"status": status} for term, status in linear.select("term", "status").rows()}
    try:
        if not (kept := linear.filter(status="ok")["term"].to_list()):
            raise NotEstimableError(linear["status"][0])
        found |= _probit_rows(frame, kept)
    except NotEstimableError as error:
        found = {term: {"status": str(error)} for term in terms}
        task.warn(f"Ordered probit {number} has no fit: {PROBIT_FAILURES[str(error)]}.")
    shared = {"model": number, "dependent": "rating_score", "n": frame.height}
    rows = [{**shared, "term": term, **row} for term, row in found.items()]
    task.write("ordered_probit", pl.DataFrame(rows, PROBIT))


def _probit_rows(frame: pl.DataFrame, terms: Sequence[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    fit = fit_ordered_probit(
        frame["rating_score"].to_numpy(),
        frame.select(terms).cast(pl.Float64).to_numpy(),
        Clustering(frame["firm_key"].rle_id().cast(pl.Int64).to_numpy()),
    )
    cuts = (f"cut_{symbol_of(a)}/{symbol_of(b)}" for a, b in pairwise(fit.levels))
    for at, term in enumerate((*terms, *cuts)):
        row = {"estimate": fit.estimate[at], "status": "ok"}
        for suffix, errors in (("", fit.classical), ("_firm", fit.clustered)):
            row |= {name + suffix: getattr(errors, name)[at] for name in STATISTICS}
        yield term, {**row, "pseudo_r2": fit.pseudo_r2, "log_likelihood": fit.log_likelihood}
