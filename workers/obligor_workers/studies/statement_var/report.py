"""The study's report."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from obligor_models.rating_scale import DEFAULTED, UNRATED
from obligor_models.regression import INTERCEPT
from obligor_workers.reports import formats
from obligor_workers.reports.document import Figure, Format, Report, Section, Table, tabulate
from obligor_workers.reports.formats import count, decimal, listing, p_value, percent, plural
from obligor_workers.reports.regressions import regression_table
from obligor_workers.studies.statement_var import figures
from obligor_workers.studies.statement_var.findings import findings
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.results import Results
from obligor_workers.studies.statement_var.variables import (
    CONTROLS_ALONE,
    LABELS,
    MEASURES,
    MODEL_OF_ALL,
)
from obligor_workers.tasks.task import Task

Blocks = Iterator[str | Table | Figure]

REASONS = {
    "regulated_industry": "Communications, utilities and finance: SIC 48xx, 49xx and 61xx–69xx.",
    "short_history": "Too few earlier quarterly changes for any of the three VaRs.",
    "no_rating": "The firm has no rating in force at the quarter end.",
    **{f"rating_{s}": f"The last rating is {s}: withdrawn or not rated." for s in UNRATED},
    **{f"rating_{s}": f"The last rating is {s}: in default, and off the scale." for s in DEFAULTED},
}
FORMATS: dict[str, Format] = {**dict.fromkeys(MEASURES, percent), "size": formats.amount}
MODELS = {
    CONTROLS_ALONE: "Controls alone",
    1: "With balance-sheet VaR",
    2: "With income VaR",
    3: "With cash-flow VaR",
    MODEL_OF_ALL: "With all VaRs",
}
AGGREGATIONS = {
    "sum": "the sum of its items' VaRs, which assumes that they all go wrong together",
    "independent": "the root sum of squares of its items' VaRs, as if they were independent",
    "covariance": "its items' VaRs combined by their past correlations",
}


def build_report(task: Task[StatementVarOptions]) -> Report:
    results = Results.of(task)
    sections = []
    if results.sample.rated:
        sections += [
            Section("VaR by grade", list(_grades(results))),
            Section("Prediction out of sample", list(_out_of_sample(results))),
            Section("Rating regressions", list(_regressions(results))),
        ]
    if results.sample.rows:
        sections += [
            Section("VaR by year", list(_years(results))),
            Section("VaR and the economy", list(_economy(results))),
            Section("Correlations", [_correlations(results.tables["correlations"])]),
        ]
    sections.append(Section("What was measured", list(_method(results))))
    return Report(findings(results), sections, counted_input="statements", reasons=REASONS)


def _grades(results: Results) -> Blocks:
    yield figures.var_by_grade(results)
    rows = [
        [LABELS[row["variable"]], *_centres(row), *_tests(row)]
        for row in results.tables["grade_comparison"].to_dicts()
    ]
    yield Table(
        "Investment grade (BBB− or better) against speculative grade",
        ["Mean (median)", "Investment", "Speculative", "t", "Rank-sum z", "t by firm"],
        rows,
        note=(
            "Tests are of investment less speculative grade. The first two are the paper's, and "
            "take every firm-quarter as independent; the last is clustered by firm. Stars: * 10%, "
            "** 5%, *** 1%. EBIT and sales are a quarter's; the Z-score annualises them."
        ),
        latex="grade_comparison",
    )


def _centres(row: dict[str, Any]) -> Iterator[str]:
    show = FORMATS.get(row["variable"], decimal)
    for grade in ("investment", "speculative"):
        mean, median = row[f"mean_{grade}"], row[f"median_{grade}"]
        yield formats.EMPTY if mean is None else f"{show(mean)} ({show(median)})"


def _tests(row: dict[str, Any]) -> Iterator[str]:
    for statistic, p in (("t", "p"), ("z_rank_sum", "p_rank_sum"), ("t_firm", "p_firm")):
        yield decimal(row[statistic], 2) + formats.stars(row[p])


def _out_of_sample(results: Results) -> Blocks:
    yield (
        f"Firms are dealt into {results.options.folds} groups, and each group's rating scores are "
        "predicted by a regression on the others. Then each year is predicted from the years "
        "before it. That is the easier test, as the fit has seen the same firms."
    )
    yield tabulate(
        "Predicting ratings that the fit has not seen",
        results.tables["out_of_sample"],
        {
            "held_out": ("Held out", str.capitalize),
            "model": ("Model", MODELS.__getitem__),
            "n": ("Rows", count),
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
        latex="out_of_sample",
    )


def _regressions(results: Results) -> Blocks:
    yield (
        "The rating score runs from 1 for AAA to 9 for C, so a positive coefficient means a worse "
        "rating. The ordered probit uses only the order of the ratings, not their spacing."
    )
    linear = _measures_first(results.tables["regressions"])
    yield regression_table("The rating score on VaR and the controls", linear, LABELS)
    probit = results.of_measures("ordered_probit", "term").with_columns(
        adj_r2="pseudo_r2", dummies=None
    )
    table = regression_table(
        "Ordered probit of the rating, with the same controls",
        probit,
        LABELS,
        latex="ordered_probit",
    )
    rows = [[row[0].replace("Adjusted", "McFadden's"), *row[1:]] for row in table.rows]
    yield replace(table, rows=rows)


def _measures_first(table: pl.DataFrame) -> pl.DataFrame:
    term = pl.col("term")
    return table.sort(term == INTERCEPT, ~term.is_in(list(MEASURES)), maintain_order=True)


def _years(results: Results) -> Blocks:
    yield figures.var_by_year(results)
    if not results.sample.rated:
        return
    measures = results.sample.measures
    found = {
        (row["year"], row["variable"]): row for row in results.of_measures("by_year").to_dicts()
    }
    rows = [
        [str(year), *(_gap(found.get((year, name))) for name in measures)]
        for year in sorted({year for year, _ in found})
    ]
    yield Table(
        "Mean VaR by year: investment grade / speculative grade",
        ["Year", *(LABELS[name] for name in measures)],
        rows,
        note="Stars are for the difference, clustered by firm: * 10%, ** 5%, *** 1%.",
        latex="by_year",
    )


def _gap(row: dict[str, Any] | None) -> str:
    if row is None:
        return formats.EMPTY
    means = f"{percent(row['mean_investment'])} / {percent(row['mean_speculative'])}"
    return means + formats.stars(row["p_firm"])


def _economy(results: Results) -> Blocks:
    if "macro_regressions" not in results.tables:
        yield "Add the input `spreads` to regress each VaR on the term and default spreads."
        return
    yield (
        "All firms share a quarter's spreads, so the evidence grows with the number of quarters, "
        "not of rows. A VaR that rests on years of history can move only a little in one quarter."
    )
    yield regression_table(
        "Each VaR on the term and default spreads",
        results.tables["macro_regressions"],
        LABELS,
        clustered=("quarter", "quarter"),
        latex="macro_regressions",
    )


def _correlations(table: pl.DataFrame) -> Table:
    by_variable = table.partition_by("variable")
    rows = [
        [
            f"{at + 1}. {LABELS[pairs['variable'][0]]}",
            *(
                decimal(r, 2) + "*" * (p is not None and p < 0.05) if column < at else ""
                for column, (r, p) in enumerate(pairs.select("correlation", "p").rows()[:-1])
            ),
        ]
        for at, pairs in enumerate(by_variable)
    ]
    return Table(
        "Pearson correlations",
        ["", *map(str, range(1, len(by_variable)))],
        rows,
        note="* p < 0.05, with every firm-quarter taken as independent, as in the paper.",
        latex="correlations",
    )


def _method(results: Results) -> Blocks:
    options, sample = results.options, results.sample
    if options.method == "normal":
        statistic = f"{options.multiplier:g} times the standard deviation"
    else:
        statistic = f"the loss at the {100 * (1 - options.confidence):g}% quantile"
    frozen = f", up to {options.estimation_end}" if options.estimation_end else ""
    yield (
        f"An item's VaR is {statistic} of its earlier quarterly changes{frozen}, each as a share "
        f"of total assets. It needs {options.min_quarters} of them. A measure is "
        f"{AGGREGATIONS[options.aggregation]}. The sample has "
        f"{plural(sample.rows, 'firm-quarter')} of {plural(sample.firms, 'firm')}."
    )
    if options.winsorise:
        yield (
            f"The VaRs and controls in this report are winsorised at {100 * options.winsorise:g}% "
            "in each tail."
        )
    rows = [
        [
            LABELS[name],
            listing([item for item in items if item not in results.absent_items]) or formats.EMPTY,
            listing([item for item in items if item in results.absent_items]) or formats.EMPTY,
        ]
        for name, items in MEASURES.items()
    ]
    yield Table(
        "The items in each measure", ["Measure", "Used", "Not in the data"], rows, text_columns=3
    )
