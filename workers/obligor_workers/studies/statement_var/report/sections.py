"""The study's report."""

from collections.abc import Iterable

from obligor_workers.kit import Task
from obligor_workers.kit.amounts import amount_unit
from obligor_workers.reports.document import Block, Blocks, Report, sections
from obligor_workers.reports.formats import exact_percent, plural
from obligor_workers.reports.regressions import regression_table
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.report import figures, tables
from obligor_workers.studies.statement_var.report.evidence import Evidence
from obligor_workers.studies.statement_var.report.findings import findings, papers_test, summary
from obligor_workers.studies.statement_var.variables import LABELS, REASONS

AGGREGATIONS = {
    "sum": "the sum of its items' VaRs, which assumes that they all go wrong together",
    "independent": "the root sum of squares of its items' VaRs, as if they were independent",
    "covariance": "its items' VaRs combined by their past correlations",
}


def build_report(task: Task[StatementVarOptions]) -> Report:
    evidence = Evidence.of(task)
    size = amount_unit(task).number
    parts: dict[str, Iterable[Block]] = {}
    if evidence.sample.rated:
        parts["Does VaR help to predict ratings?"] = _out_of_sample(evidence)
        parts["VaR by grade"] = [
            figures.var_by_grade(evidence),
            tables.grade_comparison(evidence, size),
        ]
        parts["Rating regressions"] = _regressions(evidence)
    if evidence.sample.rows:
        parts["VaR by year"] = _years(evidence)
        parts["VaR and the economy"] = _economy(evidence)
    parts["What was measured"] = _method(evidence)
    return Report(
        summary=list(summary(evidence)),
        paper=list(_paper(evidence)),
        findings=findings(evidence),
        sections=sections(parts),
        counted_input="statements",
        reasons=REASONS,
    )


def _out_of_sample(evidence: Evidence) -> Blocks:
    yield (
        f"Firms are dealt into {evidence.options.folds} groups, and each group's rating scores are "
        "predicted by a regression on the others. Then each year is predicted from the years "
        "before it. That is the easier test, as the fit has seen the same firms."
    )
    caption = "Predicting ratings that the fit has not seen, with log size among the controls"
    yield tables.out_of_sample(evidence, "out_of_sample_ln_size", caption)


def _regressions(evidence: Evidence) -> Blocks:
    yield (
        "The rating score runs from 1 for AAA to 9 for C, so a positive coefficient means a worse "
        "rating."
    )
    yield tables.regressions(
        evidence, "regressions_ln_size", "The rating score on VaR and log size"
    )


def _years(evidence: Evidence) -> Blocks:
    if evidence.of_measures("by_year")["year"].n_unique() > 1:
        yield figures.var_by_year(evidence)
    if evidence.sample.rated:
        yield tables.by_year(evidence)


def _economy(evidence: Evidence) -> Blocks:
    if "macro_regressions" not in evidence.tables:
        yield "Add the input 'spreads' to regress each VaR on the term and default spreads."
        return
    yield (
        "All firms share a quarter's spreads, so the evidence grows with the number of quarters, "
        "not of rows. A VaR that rests on years of history can move only a little in one quarter."
    )
    yield tables.macro_changes(evidence)


def _paper(evidence: Evidence) -> Blocks:
    if evidence.sample.rated:
        yield from papers_test(evidence)
        yield (
            "The tables below follow the paper, whose controls have size in levels. The ordered "
            "probit uses only the order of the ratings, and not their spacing."
        )
        yield tables.regressions(evidence, "regressions", "The rating score on the paper's terms")
        yield tables.ordered_probit(evidence)
        caption = "Predicting ratings that the fit has not seen, with the paper's controls"
        yield tables.out_of_sample(evidence, "out_of_sample", caption)
    if evidence.sample.rows:
        yield tables.correlations(evidence)
        if "macro_regressions" in evidence.tables:
            yield from _in_levels(evidence)


def _in_levels(evidence: Evidence) -> Blocks:
    yield (
        "VaRs and spreads both drift for years, so the paper's regression in levels finds links "
        "between unrelated series. No finding rests on it."
    )
    yield regression_table(
        "Each VaR on the term and default spreads, in levels",
        evidence.tables["macro_regressions"],
        LABELS,
        clustered=("quarter", "quarter"),
        latex="macro_regressions",
    )


def _method(evidence: Evidence) -> Blocks:
    options, sample = evidence.options, evidence.sample
    if options.method == "normal":
        statistic = f"{options.multiplier:g} times the standard deviation"
    else:
        statistic = f"the loss at the {exact_percent(1 - options.confidence)} quantile"
    frozen = f", up to {options.estimation_end}" if options.estimation_end else ""
    yield (
        f"An item's VaR is {statistic} of its earlier quarterly changes{frozen}, each as a share "
        f"of total assets. It needs {options.min_quarters} of them. A measure is "
        f"{AGGREGATIONS[options.aggregation]}. The sample has "
        f"{plural(sample.rows, 'firm-quarter')} of {plural(sample.firms, 'firm')}."
    )
    if options.winsorise:
        yield (
            "The VaRs and controls in this report are winsorised at "
            f"{exact_percent(options.winsorise)} in each tail."
        )
    yield tables.items_used(evidence)
