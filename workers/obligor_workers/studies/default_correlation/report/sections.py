"""The default-correlation report."""

from functools import partial

import polars as pl

from obligor_models.basel import asset_correlation
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, Report, sections, tabulate
from obligor_workers.reports.formats import exact_percent, interval, percent
from obligor_workers.studies.default_correlation.inputs import history_input
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.outputs import REASONS
from obligor_workers.studies.default_correlation.report import figures
from obligor_workers.studies.default_correlation.report.backtest import pd_blocks
from obligor_workers.studies.default_correlation.report.capital import capital_blocks
from obligor_workers.studies.default_correlation.report.comparison import compare_classes
from obligor_workers.studies.default_correlation.report.findings import summary_and_findings
from obligor_workers.studies.default_correlation.report.history import (
    between_classes,
    history_blocks,
)
from obligor_workers.studies.default_correlation.report.rating_grid import grid_blocks
from obligor_workers.studies.default_correlation.report.verdicts import fit_warning, objection
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts

_ESTIMATORS = {
    "mle": "Maximum likelihood",
    "jdp": "Joint default",
    "jdp_mean": "Joint default, mean of years",
    "moments": "Moments",
    "moments_finite": "Moments, finite pool",
}


def build_report(task: Task[DefaultCorrelationOptions]) -> Report:
    classes = compare_classes(task)
    parts = {
        "Implied against regulatory correlation": _correlation(task, classes),
        "Capital": capital_blocks(task),
        "Probabilities of default": pd_blocks(task),
        "Default history": history_blocks(task, classes),
        "Score and rating grid": grid_blocks(task),
    }
    summary, findings = summary_and_findings(task, classes)
    return Report(
        summary=summary,
        findings=findings,
        paper=[*_estimators(task), *between_classes(task, classes)],
        sections=sections(parts),
        counted_input=history_input(task),
        reasons=REASONS,
    )


def _correlation(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Blocks:
    estimated = classes.drop_nulls("rho")
    if estimated.is_empty():
        return
    level = exact_percent(task.options.confidence)
    yield Figure(
        name="correlations",
        caption=f"Implied correlation against Basel's curves{fit_warning(task)}",
        draw=partial(figures.against_basel, estimated, _curves(task), level),
        height=3.9,
    )
    verdict = pl.col("verdict").fill_null(pl.format("untested: {}", "status"))
    yield tabulate(
        f"The regulatory correlation, tested class by class{fit_warning(task)}",
        classes.with_columns(
            verdict=pl.format("untested: {}", pl.lit(why)) if (why := objection(task)) else verdict,
            interval=pl.concat_list("lower", "upper"),
            persistent=pl.concat_list("lower_persistent", "upper_persistent"),
        ),
        {
            "rating": ("Class", formats.text),
            "verdict": ("Basel is", formats.status),
            "default_rate": ("Default rate", formats.probability),
            "basel": ("Regulatory", percent),
            "rho": ("Implied", percent),
            "persistent": ("Interval if bad years cluster", interval),
            "interval": ("Interval if years are independent", interval),
            "autocorrelation": ("Autocorrelation", partial(formats.decimal, digits=2)),
        },
        note="The regulatory correlation is the mean over the class's exposures. The implied one "
        f"is by maximum likelihood, and both intervals are at {level}. "
        "Each class is a test of its own, so one of many may fail by chance.",
        text_columns=2,
        latex="correlations",
    )


def _curves(task: Task[DefaultCorrelationOptions]) -> figures.Curves:
    """Basel's correlation as a function of PD, for each kind of exposure in the book."""
    options, kinds = task.options, task.facts("count:book")[0]["asset_classes"]
    curves: figures.Curves = {}
    for kind in kinds or [options.asset_class]:
        if kind in ("corporate", "sme"):
            curves["Basel, large"] = asset_correlation
            small = partial(asset_correlation, turnover=options.sme_turnover)
            curves[f"Basel, SMEs (€{options.sme_turnover:g}m)"] = small
        else:
            curve = partial(asset_correlation, asset_class=kind, regime=options.regime)
            curves[f"Basel, {formats.status(kind)}"] = curve
    return curves


def _estimators(task: Task[DefaultCorrelationOptions]) -> Blocks:
    correlations = task.table("correlations")
    if correlations["rho"].is_null().all():
        return
    if not has_counts(task):  # The others need counts.
        return
    cells = correlations.with_columns(cell=pl.concat_list("rho", "lower", "upper"))
    wide = cells.pivot("estimator", index="rating", values="cell", maintain_order=True)
    bootstrap = (
        f"for the others by {formats.count(task.options.replicates)} bootstrap replicates"
        if task.options.replicates
        else "the others have none, as the bootstrap is off"
    )
    yield (
        "Ammari and Lakhnati estimate the correlation from the joint default probability, which "
        "runs low on short histories. The findings therefore rest on maximum likelihood."
    )
    level = exact_percent(task.options.confidence)
    yield tabulate(
        f"Asset correlation in percent by estimator, with {level} intervals{fit_warning(task)}",
        wide,
        {"rating": ("Class", formats.text)}
        | {name: (_ESTIMATORS.get(name, name), _estimate) for name in ("mle", *wide.columns[1:])},
        note="These intervals take years as independent. They are by profile likelihood for "
        f"maximum likelihood; {bootstrap}. The plain method of moments counts binomial "
        "chance as correlation, and so runs high in a class with few defaults.",
        latex="correlations",
    )
    yield tabulate(
        "The joint-default estimator, with Fisher's interval",
        correlations.filter(estimator="jdp").with_columns(
            fisher=pl.concat_list("fisher_lower", "fisher_upper")
        ),
        {
            "rating": ("Class", formats.text),
            "pd": ("PD", formats.probability),
            "jdp": ("Joint PD", formats.significant_percent),
            "default_correlation": ("Default corr.", partial(percent, digits=2)),
            "rho": ("Asset corr.", percent),
            "fisher": ("Fisher interval", interval),
            "basel_large": ("Basel, large", percent),
            "basel_sme": ("Basel, SME", percent),
        },
        note="Fisher's interval is here for comparison with the paper. It takes each pair of "
        "obligors for an independent observation, and so is far too narrow.",
        latex="correlations",
    )


def _estimate(values: list[float | None]) -> str:
    rho, lower, upper = (percent(value).removesuffix("%") for value in values)
    return rho if None in values else f"{rho} ({lower}–{upper})"
