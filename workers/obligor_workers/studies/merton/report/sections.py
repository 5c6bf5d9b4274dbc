"""The Merton report."""

from collections import Counter
from functools import partial

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.amounts import amount_unit
from obligor_workers.reports import formats
from obligor_workers.reports.document import (
    Blocks,
    Columns,
    Figure,
    Format,
    Report,
    Table,
    sections,
    tabulate,
)
from obligor_workers.reports.regressions import regression_table
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.report import figures
from obligor_workers.studies.merton.report.findings import against_the_paper, findings, summary
from obligor_workers.studies.merton.stages.capital import QUINTILE
from obligor_workers.studies.merton.stages.describe import described_rows
from obligor_workers.studies.merton.stages.estimate.firm_years import STATUSES
from obligor_workers.studies.merton.stages.measure import UNUSED
from obligor_workers.studies.merton.stages.regress import (
    DEPENDENTS,
    FULL_MODEL,
    book_to_market_slope,
)
from obligor_workers.studies.merton.stages.sample import FILTERS, one_year_pd

VARIABLES: Columns = {
    "asset_value": ("Market value of assets", formats.amount),
    "market_cap": ("Market value of equity", formats.amount),
    "default_point": ("Default point", formats.amount),
    "sales": ("Sales", formats.amount),
    "equity_vol": ("Equity volatility", formats.percent),
    "asset_vol": ("Asset volatility", formats.percent),
    "book_to_market": ("Book-to-market", formats.significant),
    "pd": ("PD", formats.probability),
    "asset_correlation": ("Asset correlation", formats.percent),
    "distance_to_default": ("Distance to default", partial(formats.decimal, digits=2)),
}
LABELS = {
    **{name: label for name, (label, _) in VARIABLES.items()},
    "logit_asset_correlation": "Logit of asset correlation",
    "ln_book_to_market": "ln(Book-to-market)",
    "ln_sales": "ln(Sales)",
}
METHODS = {
    "two_equation": "Asset value and volatility solve Merton's two equations at each year end. "
    "Leverage then cancels out of the asset correlation, which equals the R² of the firm's equity "
    "returns on the market's. The methods 'iterative' and 'mle' measure it on asset returns.",
    "iterative": "Asset values are inferred for every day, and their volatility updated until it "
    "settles (Vassalou and Xing). Asset correlation is the R² of their returns on the market's.",
    "mle": "Asset volatility maximises the likelihood of the daily equity values (Duan). Asset "
    "correlation is the R² of daily asset returns on the market's.",
    "naive": "Asset value is equity plus debt, and its volatility a weighted mean of equity's and "
    "a rule of thumb for debt's (Bharath and Shumway).",
}


def build_report(task: Task[MertonOptions]) -> Report:
    rows = described_rows(task, ["firm", "year", "pd", "asset_correlation", "basel_correlation"])
    parts = {
        "Asset correlation": _correlation(task, rows.drop_nulls("asset_correlation")),
        "Capital": _capital(task),
        "Regressions": _regressions(task),
        "The sample": _sample(task),
    }
    return Report(
        summary=list(summary(task, rows)),
        findings=findings(task, rows),
        paper=list(_paper(task)) if rows.height else [],
        sections=sections(parts) if rows.height else [],
        counted_input="fundamentals",
        reasons=STATUSES | FILTERS,
    )


def _sample(task: Task[MertonOptions]) -> Blocks:
    yield METHODS[task.options.method]
    unit = amount_unit(task)

    def show(plain: Format) -> Format:
        return unit.number if plain is formats.amount else plain

    statistics = ["mean", "sd", "min", "q1", "median", "q3", "max"]
    yield Table(
        caption="Summary statistics",
        header=["", "Mean", "Std. dev.", "Minimum", "Q1", "Median", "Q3", "Maximum"],
        rows=[
            [VARIABLES[name][0], *map(show(VARIABLES[name][1]), values)]
            for name, *values in task.table("summary")
            .filter(pl.col("n") > 0)[["variable", *statistics]]
            .rows()
        ],
        note=f"Amounts are in {unit.currency or 'the unit of the data'}, with m, bn and tn for "
        "10⁶, 10⁹ and 10¹².",
        latex="summary",
    )
    countries = task.table("by_country")
    if countries.height > 1:
        columns = {
            "country": ("Country", formats.text),
            "firms": ("Firms", formats.count),
            "firm_years": ("Firm-years", formats.count),
            **{name: VARIABLES[name] for name in ("book_to_market", "asset_vol", "pd")},
            "asset_correlation": VARIABLES["asset_correlation"],
        }
        yield tabulate("Means by country", countries, columns)
    unused: Counter[str] = Counter()
    for facts in task.facts("measure"):
        unused.update(facts.get("unused", {}))
    if causes := [f"{formats.count(unused[key])} {UNUSED[key]}" for key in UNUSED if unused[key]]:
        yield f"Some rows of 'prices' gave no return: {formats.listing(causes)}."
    debts = {"liabilities"} if task.options.default_point == "kmv" else {"debt_short", "debt_long"}
    if idle := sorted(debts & task.columns("fundamentals")):
        yield (
            f"Under the `default_point` '{task.options.default_point}', {formats.quoted(idle)} "
            "served only to check the other amounts."
        )


def _regressions(task: Task[MertonOptions]) -> Blocks:
    if not task.has_table("regressions"):
        return
    table = task.table("regressions")
    paper, own = (table.filter((pl.col("model") > FULL_MODEL) == mine) for mine in (False, True))
    if paper.height:
        yield (
            "A firm's years resemble one another, so classical errors "
            "overstate the evidence. The stars rest on errors clustered by firm. The findings take "
            "those by firm and year where they are wider and there are five years or more."
        )
    for dependent in list(DEPENDENTS)[:1]:
        if (models := paper.filter(dependent=dependent)).height:
            yield regression_table(f"{LABELS[dependent]} on book-to-market", models, LABELS)
    for models in own.partition_by("dependent", maintain_order=True):
        dependent = LABELS.get(models["dependent"][0], models["dependent"][0])
        yield regression_table(f"{dependent}: models of your own", models, LABELS)


def _paper(task: Task[MertonOptions]) -> Blocks:
    if not (slope := book_to_market_slope(task)):
        return
    yield (
        f"{against_the_paper(slope)} Models 1 to {FULL_MODEL} are the paper's. It uses classical "
        "errors, and also fits the logit of the correlation."
    )
    table = task.table("regressions").filter(pl.col("model") <= FULL_MODEL)
    for dependent in list(DEPENDENTS)[1:]:
        if (models := table.filter(dependent=dependent)).height:
            yield regression_table(f"{LABELS[dependent]} on book-to-market", models, LABELS)


def _correlation(task: Task[MertonOptions], rows: pl.DataFrame) -> Blocks:
    if rows.is_empty():
        return
    quintiles = task.table("capital").filter(cut=QUINTILE)
    if quintiles.height > 1:
        yield Figure(
            name="correlation_by_book_to_market",
            caption="Asset correlation by book-to-market, before any controls",
            draw=partial(figures.by_quintile, quintiles),
        )
    if (years := task.table("by_year"))["asset_correlation"].count() > 1:
        yield Figure(
            name="correlation_by_year",
            caption="Asset correlation by year",
            draw=partial(figures.by_year, years),
        )
    yield Figure(
        name="correlation_against_pd",
        caption="Asset correlation against PD, with Basel's curve",
        draw=partial(figures.against_pd, rows.with_columns(pd=one_year_pd(task.options.horizon))),
    )


def _capital(task: Task[MertonOptions]) -> Blocks:
    options, capital = task.options, task.table("capital")
    yield (
        f"These are mean IRB risk weights under {formats.REGIMES[options.regime]}, with "
        f"a loss given default of {formats.exact_percent(options.lgd)}, a "
        f"{options.maturity:g}-year maturity and each firm's one-year PD raised to Basel's floor."
    )
    if capital["adjusted_ratio"].count():
        yield (
            "The adjusted correlation is Basel's plus the effect of book-to-market, and the "
            "findings rest on it. The fitted one is the whole prediction of model 5 below, and "
            "moves mostly with the year."
        )
    columns: Columns = {
        "firm_years": ("Firm-years", formats.count),
        "pd": ("Floored PD", formats.probability),
        "share_at_floor": ("At the floor", partial(formats.percent, digits=0)),
        "basel_correlation": ("Basel correlation", formats.percent),
        "adjusted_correlation": ("Adjusted correlation", formats.percent),
        "fitted_correlation": ("Fitted correlation", formats.percent),
        "basel_risk_weight": ("Basel weight", formats.percent),
        "adjusted_risk_weight": ("Adjusted weight", formats.percent),
        "fitted_risk_weight": ("Fitted weight", formats.percent),
    }
    filled = {name: column for name, column in columns.items() if capital[name].count()}
    cuts = {QUINTILE: ("book-to-market, lowest first", "Quintile"), "year": ("year", "Year")}
    for cut, (words, heading) in cuts.items():
        if (groups := capital.filter(cut=cut)).height:
            shown = {"group": (heading, formats.text), **filled}
            yield tabulate(f"Risk weights by {words}", groups, shown)
