"""The last stage: estimates beside their intervals, and the simulation's batches combined."""

import numpy as np
import polars as pl

from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_models.pooling.bootstrap import percentile_interval
from obligor_models.pooling.history import stressed_capital
from obligor_models.pooling.simulation import LEVEL
from obligor_models.vasicek.distribution import quantile
from obligor_models.vasicek.fits import count_and_mean
from obligor_workers.kit import Task
from obligor_workers.reports.formats import quoted
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import (
    ANNUAL,
    POOLED,
    Panel,
    load_panel,
    real_names,
)
from obligor_workers.studies.diversification.stages.bootstrap import few_years, load_replicates
from obligor_workers.studies.diversification.stages.calibrate.fits import quantile_fits
from obligor_workers.studies.diversification.stages.capital import MISFIT
from obligor_workers.studies.diversification.stages.simulate import load_tails
from obligor_workers.studies.diversification.stages.summarise.metrics import summary_metrics

_FIT = ("portfolio", "frequency", "method")
NO_FIT = {
    "mean_not_positive": "the mean loss is not positive",
    "exceeds_lgd": "the mean loss rate is no lower than `lgd`",
    "too_few_observations": "there are fewer than three loss rates",
    "not_identified": "too few periods have a loss for the quantiles to show their spread",
}


def summarise(task: Task[DiversificationOptions]) -> None:
    panel = load_panel(task)
    calibrations = _calibrations(task, panel)
    own = quantile_fits(calibrations, panel.calendar.frequency)
    _warn_of_fits(task, panel, own)
    _warn_of_intervals(task)
    contributions = _contributions(task)
    task.write("calibrations", calibrations)
    task.write("portfolios", _portfolios(task, panel, own))
    task.write("contributions", contributions)
    task.write("summary", summary_metrics(task, panel, calibrations, contributions))


def _warn_of_fits(task: Task[DiversificationOptions], panel: Panel, own: pl.DataFrame) -> None:
    names = pl.Series(real_names(task))
    for status, cause in NO_FIT.items():
        if unfitted := names.filter(own["status"] == status).to_list():
            task.warn(f"There is no correlation for {quoted(unfitted)}: {cause}.")
    is_sparse = pl.Series(np.nanmedian(panel.history.series, axis=1) <= 0)
    if sparse := names.filter(is_sparse & own["rho"].is_not_null()).to_list():
        task.warn(
            f"Most periods of {quoted(sparse)} have no loss, so the quantile fit rests on a few "
            "and runs high. Compare it with the likelihood's."
        )
    if task.table("capital")["status"][-1] == MISFIT:
        task.warn(
            "The quantile fit to the pool's annual rates makes its worst years implausible. Do not "
            "rely on that correlation, or on the capital at it."
        )


def _warn_of_intervals(task: Task[DiversificationOptions]) -> None:
    if task.options.replicates and (lacking := few_years(task, "capital")):
        task.warn(f"There are no bootstrap intervals, since the pool has only {lacking}.")
    autocorrelations = task.table("annual_fits")["autocorrelation"]
    if (
        names := pl.Series(real_names(task))
        .filter(autocorrelations > MAX_AUTOCORRELATION)
        .to_list()
    ):
        # The pool comes last, and matters most.
        names = sorted(names, key=lambda name: name != POOLED)
        task.warn(
            f"The yearly autocorrelation of {quoted(names, 5)} is over {MAX_AUTOCORRELATION}. Even "
            "the persistent interval may then lie below the true correlation."
        )


def _calibrations(task: Task[DiversificationOptions], panel: Panel) -> pl.DataFrame:
    fits = task.table("fits")
    ends = np.full((fits.height, 2), np.nan)
    for frequency in panel.horizons:
        rows = ((fits["frequency"] == frequency) & (fits["method"] == "quantile")).to_numpy()
        ends[rows] = percentile_interval(load_replicates(task, frequency), task.options.confidence)
    ends[fits["rho"].is_null().to_numpy()] = np.nan
    persistent = task.table("annual_fits", ["lower_persistent", "upper_persistent"])
    persistent = quantile_fits(fits, ANNUAL).select(_FIT).hstack(persistent)
    return fits.select(
        pl.exclude("status", "worst_years_chance"),
        lower=ends[:, 0],
        upper=ends[:, 1],
        status="status",
        worst_years_chance="worst_years_chance",
    ).join(persistent, on=_FIT, how="left", maintain_order="left")


def _portfolios(
    task: Task[DiversificationOptions], panel: Panel, fits: pl.DataFrame
) -> pl.DataFrame:
    annual = panel.history.annual
    years, mean = count_and_mean(annual)
    estimated = fits.select(
        "portfolio",
        weight=np.append(panel.history.weights, 1),
        mean_annual_loss=mean,
        max_annual_loss=np.fmax.reduce(annual, axis=1),
        stressed_capital=stressed_capital(annual),
        **{name: name for name in ("pd", "rho", "lower", "upper", "status")},
        years=years,
    ).hstack(task.table("annual_fits"))
    short = task.table("roster").filter("too_short")
    short = short.select("portfolio", "years", status=pl.lit("too_short"))
    return pl.concat([estimated.head(-1), short, estimated.tail(1)], how="diagonal")


def _contributions(task: Task[DiversificationOptions]) -> pl.DataFrame:
    members, lgd = task.table("capital").head(-1), task.options.lgd
    weight, pd, rho = (members[name].to_numpy() for name in ("weight", "pd", "rho"))
    shortfall = load_tails(task, "es").mean(axis=0)
    return members.select(
        "portfolio",
        "weight",
        expected_loss=weight * lgd * pd,
        standalone_var=weight * quantile(LEVEL, pd, rho, lgd),
        var_contribution=load_tails(task, "var").mean(axis=0),
        es_contribution=shortfall,
        es_share=shortfall / (shortfall.sum() or np.nan),
        status="status",
    )
