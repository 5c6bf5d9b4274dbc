"""The tests that the findings and the headline numbers rest on."""

from collections.abc import Iterator
from typing import Any

import polars as pl
from scipy.special import stdtrit

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.kit.evidence import too_little
from obligor_workers.reports.formats import SIGNIFICANCE
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.report.evidence import Evidence
from obligor_workers.studies.statement_var.stages.regress.fitting import holm
from obligor_workers.studies.statement_var.variables import LABELS, MEASURES, MODEL_OF_ALL

HEADLINES = (
    Headline(
        name="prediction_gain",
        label="Error in predicted ratings that VaR removes",
        style="percent",
        null=0,
    ),
    *(
        Headline(name=f"{name}_slope", label=f"{LABELS[name]}: slope of ratings", null=0)
        for name in MEASURES
    ),
    Headline(name="median_var_balance_sheet", label="Median balance-sheet VaR", style="percent"),
    Headline(name="median_var_cash_flow", label="Median cash-flow VaR", style="percent"),
)


def headline(task: Task[StatementVarOptions]) -> dict[str, Estimate]:
    evidence, sample = Evidence.of(task), task.table("sample", list(MEASURES))
    medians = {name: sample[name].median() for name in evidence.sample.measures}
    numbers = {f"median_{name}": Estimate(median) for name, median in medians.items()}  # type: ignore[arg-type]
    if evidence.sample.rated:
        numbers |= {"prediction_gain": gain(evidence), **dict(_slope_estimates(evidence))}
    return numbers


def held_out(
    evidence: Evidence, scheme: str = "firms", model: int = MODEL_OF_ALL
) -> dict[str, Any]:
    table = evidence.tables["out_of_sample_ln_size"]
    return table.filter(held_out=scheme, model=model).row(0, named=True)


def gain(evidence: Evidence, scheme: str = "firms") -> Estimate:
    row = held_out(evidence, scheme)
    lacking = too_little(firms=row["firms"])
    if lacking and evidence.sample.stale and not too_little(firms=evidence.sample.firms):
        return Estimate(None, status="stale_ratings")
    if row["status"] == "constant_dependent":
        return Estimate(None, status=row["status"])
    if lacking or not row["t_firm"]:
        return Estimate(None, status="few_firms")
    return _with_interval(row["gain"], row["gain"] / row["t_firm"], row["firms"])


def slopes(evidence: Evidence) -> pl.DataFrame:
    """Of the VaRs that have a test, with `p_holm`."""
    terms = evidence.of_measures("regressions_ln_size", "term").drop_nulls("p_firm")
    terms = terms.clear() if too_little(firms=held_out(evidence)["firms"]) else terms
    return terms.with_columns(holm(terms["p_firm"]))


def _slope_estimates(evidence: Evidence) -> Iterator[tuple[str, Estimate]]:
    firms = held_out(evidence)["firms"]
    for term, estimate, error in slopes(evidence)["term", "estimate", "std_error_firm"].rows():
        yield f"{term}_slope", _with_interval(estimate, error, firms)


def _with_interval(value: float, error: float, firms: int) -> Estimate:
    reach = stdtrit(firms - 1, 1 - SIGNIFICANCE / 2) * error
    return Estimate(value, value - reach, value + reach)
