"""The report's tables."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from obligor_workers.reports import formats
from obligor_workers.reports.document import Format, Table, tabulate
from obligor_workers.reports.formats import (
    SIGNIFICANCE,
    STARS_NOTE,
    count,
    decimal,
    listing,
    p_value,
    percent,
)
from obligor_workers.reports.regressions import regression_table
from obligor_workers.studies.statement_var.report.evidence import Evidence
from obligor_workers.studies.statement_var.variables import (
    CONTROLS_ALONE,
    LABELS,
    MEASURES,
    MODEL_OF_ALL,
)

MODELS = {
    CONTROLS_ALONE: "Controls alone",
    1: "With balance-sheet VaR",
    2: "With income VaR",
    3: "With cash-flow VaR",
    MODEL_OF_ALL: "With all VaRs",
}


def grade_comparison(evidence: Evidence, size: Format) -> Table:
    rows = [
        [LABELS[row["variable"]], *_centres(row, size), *_tests(row)]
        for row in evidence.tables["grade_comparison"].to_dicts()
    ]
    return Table(
        caption="Investment grade (BBB− or better) against speculative grade",
        header=["Mean (median)", "Investment", "Speculative", "t", "Rank-sum z", "t by firm"],
        rows=rows,
        note=(
            "Tests are of investment less speculative grade. The first two "
            "take every firm-quarter as independent; the last is clustered by firm. "
            f"{STARS_NOTE}. EBIT and sales are a quarter's; the Z-score annualises them."
        ),
        latex="grade_comparison",
    )


def _centres(row: dict[str, Any], size: Format) -> Iterator[str]:
    show: Format = {**dict.fromkeys(MEASURES, percent), "size": size}.get(row["variable"], decimal)
    for grade in ("investment", "speculative"):
        mean, median = row[f"mean_{grade}"], row[f"median_{grade}"]
        yield formats.EMPTY if mean is None else f"{show(mean)} ({show(median)})"


def _tests(row: dict[str, Any]) -> Iterator[str]:
    for statistic, p in (("t", "p"), ("z_rank_sum", "p_rank_sum"), ("t_firm", "p_firm")):
        yield decimal(row[statistic], 2) + formats.stars(row[p])


def out_of_sample(evidence: Evidence, name: str, caption: str) -> Table:
    return tabulate(
        caption,
        evidence.tables[name],
        {
            "held_out": ("Held out", str.capitalize),
            "model": ("Model", MODELS.__getitem__),
            "n": ("Firm-quarters", count),
            "rmse": ("RMSE", decimal),
            "r2": ("R²", decimal),
            "auc": ("AUC", decimal),
            "gain": ("Gain", percent),
            "p_firm": ("p", p_value),
        },
        note=(
            "RMSE is in letter grades. AUC is for telling speculative from investment grade. Gain "
            "is the fall in mean squared error from the controls alone, with its p-value clustered "
            "by firm."
        ),
        text_columns=2,
        latex=name,
    )


def regressions(evidence: Evidence, name: str, caption: str) -> Table:
    is_control = ~pl.col("term").is_in(list(MEASURES))
    measures_first = evidence.tables[name].sort(is_control, maintain_order=True)
    return regression_table(caption, measures_first, LABELS, latex=name)


def macro_changes(evidence: Evidence) -> Table:
    return tabulate(
        "The mean quarterly change in each VaR on the changes in the spreads",
        evidence.tables["macro_changes"],
        {
            "dependent": ("VaR", LABELS.__getitem__),
            "term": ("Spread", LABELS.__getitem__),
            "estimate": ("Slope", formats.significant),
            "std_error": ("Standard error", formats.significant),
            "p_holm": ("p (Holm)", p_value),
            "quarters": ("Changes", count),
        },
        note="Each error is the larger of the classical one and Newey and West's.",
        text_columns=2,
        latex="macro_changes",
    )


def ordered_probit(evidence: Evidence) -> Table:
    return regression_table(
        "Ordered probit of the rating, with the same controls",
        evidence.of_measures("ordered_probit", "term"),
        LABELS,
        fit=("pseudo_r2", "McFadden's R²"),
        latex="ordered_probit",
    )


def by_year(evidence: Evidence) -> Table:
    measures = evidence.sample.measures
    found = {
        (row["year"], row["variable"]): row for row in evidence.of_measures("by_year").to_dicts()
    }
    rows = [
        [str(year), *(_gap(found.get((year, name))) for name in measures)]
        for year in sorted({year for year, _ in found})
    ]
    return Table(
        caption="Mean VaR by year: investment grade / speculative grade",
        header=["Year", *(LABELS[name] for name in measures)],
        rows=rows,
        note=f"{STARS_NOTE} of the difference, with errors clustered by firm.",
        latex="by_year",
    )


def _gap(row: dict[str, Any] | None) -> str:
    if row is None:
        return formats.EMPTY
    means = f"{percent(row['mean_investment'])} / {percent(row['mean_speculative'])}"
    return means + formats.stars(row["p_firm"])


def correlations(evidence: Evidence) -> Table:
    by_variable = evidence.tables["correlations"].partition_by("variable")
    rows = [
        [
            f"({at + 1}) {LABELS[pairs['variable'][0]]}",
            *(
                decimal(r, 2) + "†" * (p is not None and p < SIGNIFICANCE) if column < at else ""
                for column, (r, p) in enumerate(pairs.select("correlation", "p").rows()[:-1])
            ),
        ]
        for at, pairs in enumerate(by_variable)
    ]
    return Table(
        caption="Pearson correlations",
        header=["", *(f"({number})" for number in range(1, len(by_variable)))],
        rows=rows,
        note="† marks significance at 5%. As in the paper, firm-quarters count as independent.",
        latex="correlations",
    )


def items_used(evidence: Evidence) -> Table:
    rows = [
        [
            LABELS[name],
            listing([item for item in items if item not in evidence.absent_items]) or formats.EMPTY,
            listing([item for item in items if item in evidence.absent_items]) or formats.EMPTY,
        ]
        for name, items in MEASURES.items()
    ]
    return Table(
        caption="The items in each measure",
        header=["Measure", "Used", "Absent"],
        rows=rows,
        text_columns=3,
    )
