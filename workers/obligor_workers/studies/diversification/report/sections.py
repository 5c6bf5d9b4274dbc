"""The report: stressed capital first, then the fits, IRB capital and the simulation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.ordered_sums import ordered_sum
from obligor_workers.reports.aliases import Mask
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
from obligor_workers.reports.figures import GREY
from obligor_workers.reports.formats import (
    REGIMES,
    count,
    decimal,
    exact_percent,
    interval,
    listing,
    percent,
    plural,
    probability,
    status,
    text,
)
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import POOLED
from obligor_workers.studies.diversification.report import figures
from obligor_workers.studies.diversification.report.evidence import IS_MISFIT, Evidence
from obligor_workers.studies.diversification.report.findings import findings, summary
from obligor_workers.studies.diversification.stages.capital import MISFIT
from obligor_workers.studies.diversification.stages.prepare.anonymity import stored_aliases
from obligor_workers.studies.diversification.stages.prepare.rates import REASONS

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


MOST_ROWS = 40
fine = partial(percent, digits=2)


def build_report(task: Task[DiversificationOptions]) -> Report:
    evidence = Evidence.of(task, caveat=Mask(stored_aliases(task)).text(task.options.caveat))
    parts = {
        "Stressed capital": _stressed_capital(evidence),
        "Asset correlation": _asset_correlation(evidence),
        "IRB capital": _irb_capital(evidence),
        "The loss in the worst year of a thousand": _simulation(evidence),
    }
    return Report(
        summary=list(summary(evidence)),
        findings=findings(evidence),
        paper=list(_fitting_methods(evidence)),
        sections=sections(parts),
        counted_input="losses",
        reasons=REASONS,
    )


def _stressed_capital(evidence: Evidence) -> Blocks:
    hhi = evidence.value("hhi")
    yield (
        "Stressed capital is the loss rate of the worst complete calendar year, less that of the "
        "average year. A pool needs less than its members when their worst years differ. The "
        f"weights have a Herfindahl index of {decimal(hhi)}, that of {decimal(1 / hhi, 1)} "
        "portfolios of equal size."
    )
    yield _figure(evidence, figures.stressed_capital, "Stressed capital, in ascending order")
    columns: Columns = {
        "years": ("Years", count),
        "weight": ("Weight", percent),
        "mean_annual_loss": ("Average year", fine),
        "max_annual_loss": ("Worst year", fine),
        "stressed_capital": ("Stressed capital", fine),
    }
    yield _table(evidence, "Annual loss rates", evidence.portfolios, columns, latex="portfolios")
    yield _figure(evidence, figures.loss_rates, "Loss rates of the portfolios and of the pool")
    if evidence.options.replicates:
        block = plural(evidence.options.block_years, "year")
        yield (
            f"The intervals of capital come from {count(evidence.options.replicates)} histories, "
            f"redrawn {block} at a time for all portfolios together. They show how much rests on "
            "single years. None holds a year worse than those observed, so they say nothing of "
            "another kind of crisis."
        )


def _asset_correlation(evidence: Evidence) -> Blocks:
    yield (
        "The asset correlation sets how widely loss rates swing in Vasicek's model. The "
        "quantile fit fixes PD at the mean loss rate over LGD, and matches the rates' quantiles. "
        "Basel's correlations refer to a year, so compare them with the fits to annual rates. "
        "Bad years come in runs, which makes a history say less than its length suggests: the "
        "wider interval allows for that."
    )
    if evidence.portfolios["rho_annual"].is_not_null().any():
        caption = "Asset correlation fitted to annual loss rates, in ascending order"
        if evidence.portfolios.select(IS_MISFIT.any()).item():
            caption += " (no bar: the fit makes the worst years implausible)"
        yield _figure(evidence, figures.asset_correlations, caption, 3.7)
        yield _annual_correlations(evidence)


def _fitting_methods(evidence: Evidence) -> Blocks:
    yield "The paper uses the quantile fit. The other methods show how much rests on that choice."
    if panels := figures.fitted_panels(evidence):
        caption = "Fitted and sample quantiles of the loss rate: the pool and its largest members"
        if misfits := _misfits(evidence):
            caption += f" (the annual fit is implausible for {listing(misfits)})"
        yield _figure(evidence, figures.quantile_fits, caption, 4 if len(panels) > 3 else 2.4)
    columns: Columns = {
        "pd": ("PD", probability),
        "rho": ("Quantile fit", percent),
        "interval": ("Bootstrap interval", interval),
        "quantile_free_pd": ("With free PD", percent),
        "likelihood": ("Likelihood", percent),
        "moments": ("Moments", percent),
    }
    for horizon in evidence.panel.horizons:
        fits = evidence.calibrations.filter(frequency=horizon)
        others = fits.pivot("method", index="portfolio", values="rho")
        table = fits.filter(method="quantile").join(others, on="portfolio", maintain_order="left")
        table = table.with_columns(interval=pl.concat_list("lower", "upper"))
        note = (
            f"The PD and the {evidence.level} interval are those of the quantile fit. That "
            "interval is too narrow on few or persistent years."
        )
        if "censored" in fits["status"]:
            note += " The likelihood treats rates of zero or less as censored."
        caption = f"Asset correlation by four methods, on {horizon} loss rates"
        if horizon == "annual":
            table, note = _marked(evidence, table, note)
        yield _table(evidence, caption, table, columns, note, latex="calibrations")


def _misfits(evidence: Evidence) -> list[str]:
    return evidence.portfolios.filter(IS_MISFIT)["portfolio"].to_list()


def _marked(evidence: Evidence, table: pl.DataFrame, note: str) -> tuple[pl.DataFrame, str]:
    """Mark the portfolios whose annual fit is implausible, and explain the mark in the note."""
    if not (misfits := _misfits(evidence)):
        return table, note
    return (
        table.with_columns(pl.col("portfolio").replace({name: f"{name} †" for name in misfits})),
        f"{note} † The quantile fit is implausible: it cannot explain the worst years observed.",
    )


def _annual_correlations(evidence: Evidence) -> Table:
    columns: Columns = {
        "rho_annual": ("Quantile fit", percent),
        "persistent": ("Interval if bad years cluster", interval),
        "independent": ("Interval if years are independent", interval),
        "autocorrelation": ("Autocorrelation", partial(decimal, digits=2)),
        "worst_years_chance": ("Chance of the worst years", probability),
    }
    table = evidence.portfolios.with_columns(
        pl.concat_list(f"lower_{kind}", f"upper_{kind}").alias(kind)
        for kind in ("persistent", "independent")
    )
    note = (
        "The last column is the fit's chance of a worst year, or a second worst, as bad as "
        "observed. Below 1%, the fit is implausible."
    )
    caption = f"Annual asset correlation, with its {evidence.level} intervals"
    table, note = _marked(evidence, table, note)
    return _table(evidence, caption, table, columns, note, latex="calibrations")


def _irb_capital(evidence: Evidence) -> Blocks:
    options = evidence.options
    yield (
        f"Capital is 8% of the {REGIMES[options.regime]} IRB risk weight, at an LGD of "
        f"{exact_percent(options.lgd)} and a {options.maturity:g}-year maturity, with each "
        "portfolio's annual PD. The pool's row applies its one fitted correlation to every member. "
        "Basel's curve for corporate loans is used whatever the loans are. The fit sees no "
        "quantile beyond 95%, so capital for a 99.9% loss rests on the model's shape and not on "
        "the data. No capital is shown at a fit that makes the worst observed years implausible."
    )
    columns: Columns = {
        "pd": ("Annual PD", fine),
        "rho": ("Fitted correlation", percent),
        "basel_correlation": ("Basel correlation", percent),
        "irb_capital": ("Fitted capital", fine),
        "basel_capital": ("Basel capital", fine),
    }
    trusted = evidence.portfolios.select(~IS_MISFIT).to_series()
    table = evidence.capital.with_columns(pl.when(trusted).then(pl.col("rho", "irb_capital")))
    note = (
        "The pool's Basel correlation is a mean by loans. The findings weigh each portfolio by "
        f"how much its losses move, which gives {percent(evidence.value('basel_rho'))}."
    )
    yield _table(evidence, "IRB capital as a share of loans", table, columns, note)


def _simulation(evidence: Evidence) -> Blocks:
    imposed, var = evidence.options.factor_correlation, evidence.metrics["simulated_var"]
    source = "as their annual loss rates were" if imposed is None else f"at {imposed:g}, as set"
    result = (
        f"In {count(evidence.options.scenarios)} simulated years, the pool's 99.9% loss is "
        f"{fine(var.value)} of loans. The simulation's own error puts it between {fine(var.lower)} "
        f"and {fine(var.upper)}; the error of the fitted parameters is far larger."
    )
    if var.status == MISFIT:
        result = (
            "The pool's worst years have a chance below 1% in this simulation, so its tail is too "
            "thin and is not shown. The table `contributions` still holds it."
        )
    yield (
        "A single factor would make every portfolio's bad year the same year. Here each has its "
        f"own, and they are correlated {source}. {result}"
    )
    if evidence.contributions.height > 1:
        caption = "Correlation between the portfolios' annual loss rates, by normal scores"
        if evidence.contributions.height > figures.MOST_LABELS:
            caption += f": the largest {figures.MOST_LABELS}"
        if evidence.correlations["correlation"].has_nulls():
            caption += " (grey: no estimate)"
        height = min(2 + 0.3 * evidence.contributions.height, 5)
        yield _figure(evidence, figures.factor_correlations, caption, height)
    if var.status == MISFIT:
        return
    columns: Columns = {
        "weight": ("Weight", percent),
        "expected_loss": ("Expected loss", fine),
        "standalone_var": ("99.9% loss alone", fine),
        "var_contribution": ("Part of the pool's 99.9% loss", fine),
        "es_contribution": ("Part of the expected shortfall", fine),
        "es_share": ("Share of shortfall", percent),
    }
    total = evidence.contributions.select(ordered_sum(pl.col(*columns)), portfolio=pl.lit(POOLED))
    table = pl.concat([evidence.contributions, total], how="diagonal")
    note = "Losses are shares of the whole pool's loans, so each column adds up."
    yield _table(evidence, "What each portfolio adds to the tail", table, columns, note)


def _figure(
    evidence: Evidence, draw: Callable[[Evidence, Canvas], None], caption: str, height: float = 3.4
) -> Figure:
    def with_caveat(canvas: Canvas) -> None:
        draw(evidence, canvas)
        if evidence.caveat:
            canvas.supxlabel(evidence.caveat, x=0.01, ha="left", fontsize=7.5, color=GREY)

    return Figure(name=draw.__name__, caption=caption, draw=with_caveat, height=height)


def _table(
    evidence: Evidence,
    caption: str,
    frame: pl.DataFrame,
    columns: Columns,
    note: str = "",
    **layout: Any,
) -> Table:
    """`frame` has the members in order and then the pool. Of many, the largest are shown.

    A fit's status is shown if any is not ok.
    """
    if frame.height > MOST_ROWS + 1:
        frame = frame[[*sorted(figures.largest(evidence, MOST_ROWS).tolist()), frame.height - 1]]
        note += f" These are the largest {MOST_ROWS} portfolios. The table files hold all."
    note = f"{note} {evidence.caveat}".strip()
    words: dict[str, tuple[str, Format]] = {"portfolio": ("Portfolio", text)}
    if "rho" in columns and (frame["status"] != "ok").any():
        words["status"] = ("Status", status)
    return tabulate(
        caption, frame, {**words, **columns}, note=note, text_columns=len(words), **layout
    )
