"""The `summary` table: a row for each figure that describes the pool as a whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from scipy.special import ndtri, stdtrit

from obligor_models.arrays import Floats
from obligor_models.pooling.bootstrap import percentile_interval
from obligor_models.pooling.history import capital_ratio, standalone_capital, stressed_capital
from obligor_models.pooling.simulation import LEVEL
from obligor_models.vasicek.distribution import quantile
from obligor_models.vasicek.levels import sample_quantiles
from obligor_models.vasicek.matching import MAX_RHO
from obligor_models.vasicek.worst_years import IMPLAUSIBLE
from obligor_workers.kit import Task
from obligor_workers.kit.evidence import too_little
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import ANNUAL, Panel
from obligor_workers.studies.diversification.stages.bootstrap import few_years, load_replicates
from obligor_workers.studies.diversification.stages.calibrate.fits import quantile_fits
from obligor_workers.studies.diversification.stages.capital import MISFIT, irb_capital
from obligor_workers.studies.diversification.stages.simulate import load_tails, simulated_chance

_ENDS = ("lower", "upper", "lower_persistent", "upper_persistent")


@dataclass(frozen=True)
class Metric:
    metric: str
    value: float | None
    lower: float | None = None
    upper: float | None = None
    status: str = "ok"
    lower_persistent: float | None = None
    upper_persistent: float | None = None


def load_metrics(task: Task[DiversificationOptions]) -> dict[str, Metric]:
    return {row["metric"]: Metric(**row) for row in task.table("summary").iter_rows(named=True)}


def summary_metrics(
    task: Task[DiversificationOptions],
    panel: Panel,
    fits: pl.DataFrame,
    contributions: pl.DataFrame,
) -> pl.DataFrame:
    autocorrelation = task.table("annual_fits")["autocorrelation"][-1]
    metrics = [
        *_stressed(task, panel),
        *_correlations(task, panel, fits, panel.calendar.frequency, ""),
        Metric("hhi", np.sum(panel.history.weights**2)),
        _on_common_years(panel),
        *_correlations(task, panel, fits, ANNUAL, "_annual"),
        *_regulatory(task),
        Metric("expected_loss", contributions["expected_loss"].to_numpy().sum()),
        _one_factor(task, contributions),
        *(_simulated(task, panel, measure) for measure in ("var", "es")),
        _at_fixed_weights(task, panel),
        _basel_rho(task.table("capital").head(-1)),
        Metric(
            "autocorrelation",
            autocorrelation,
            status="not_measurable" if autocorrelation is None else "ok",
        ),
    ]
    numbers = dict.fromkeys(("value", *_ENDS), pl.Float64)
    return pl.DataFrame(metrics, schema_overrides=numbers)


def _stressed(task: Task[DiversificationOptions], panel: Panel) -> Iterator[Metric]:
    capital, weights = stressed_capital(panel.history.annual), panel.history.weights
    replicates, metric = load_replicates(task, "capital"), partial(_bootstrapped, task)
    yield metric("pooled_capital", capital[-1], replicates[:, -1])
    for name, figure in (
        ("standalone_capital", standalone_capital),
        ("capital_ratio", capital_ratio),
    ):
        yield metric(name, float(figure(capital, weights)), figure(replicates, weights))


def _on_common_years(panel: Panel) -> Metric:
    """In a ragged panel the capital ratio compares unlike years. This one does not."""
    history = panel.history
    common = history.common_years
    ratio = float(capital_ratio(stressed_capital(history.annual[:, common]), history.weights))
    status = "too_few_years" if common.sum() < 2 else "no_variation" if np.isnan(ratio) else "ok"
    if status == "ok" and (lacking := too_little(years=int(common.sum()))):
        status = lacking.status
    return Metric("capital_ratio_common_years", ratio, status=status)


def _at_fixed_weights(task: Task[DiversificationOptions], panel: Panel) -> Metric:
    name, history = "capital_ratio_fixed_weights", panel.history
    if history.common_years.sum() < 2:
        return Metric(name, None, status="too_few_years")
    ratio = capital_ratio(stressed_capital(history.at_fixed_weights().annual), history.weights)
    replicates = capital_ratio(load_replicates(task, "fixed_capital"), history.weights)
    return _bootstrapped(task, name, float(ratio), replicates, "fixed_capital")


def _correlations(
    task: Task[DiversificationOptions],
    panel: Panel,
    fits: pl.DataFrame,
    frequency: str,
    suffix: str,
) -> Iterator[Metric]:
    fits = quantile_fits(fits, frequency)
    pool = fits.select("status", *_ENDS, value="rho").row(-1, named=True)
    if frequency == ANNUAL:
        pool["status"] = task.table("capital")["status"][-1]
    if pool["status"] == "ok" and (lacking := few_years(task, frequency)):
        pool["status"] = lacking.status
    yield Metric(f"pooled_rho{suffix}", **pool)
    rho = fits["rho"].to_numpy()
    counted = np.append(panel.history.weights > 0, False) & ~np.isnan(rho)
    if not counted.any():
        yield Metric(f"median_rho{suffix}", None, status="no_member_fitted")
        return
    medians = sample_quantiles(load_replicates(task, frequency)[:, counted], np.array([0.5]))
    yield _bootstrapped(task, f"median_rho{suffix}", float(np.median(rho[counted])), medians[:, 0])


def _basel_rho(members: pl.DataFrame) -> Metric:
    """The members' as one figure, each counting as much as its losses move with the factor.

    A mean by stock would give safe loans, whose correlation is highest, a say in the verdict that
    they do not have in the pool's losses.
    """
    weights, pd, rho = members.select("weight", "pd", "basel_correlation").to_numpy().T
    swings = weights * np.exp(-(ndtri(pd) ** 2) / 2)
    return Metric("basel_rho", np.average(rho, weights=swings if swings.any() else weights))


def _regulatory(task: Task[DiversificationOptions]) -> Iterator[Metric]:
    capital = task.table("capital")
    members, pool = capital.head(-1), capital.row(-1, named=True)
    weights, pd = members["weight"].to_numpy(), members["pd"].to_numpy()
    figure = partial(irb_capital, task.options, pd)
    alone = Metric("irb_capital_standalone", weights @ members["irb_capital"].to_numpy())
    pooled = Metric("irb_capital_pooled", pool["irb_capital"], status=pool["status"])
    spans = _spans(task)
    # The formula asks nothing for a PD of 1, so such a member makes every total too low.
    is_understated = ((pd == 1) & (weights > 0)).any()
    for metric in (
        Metric("irb_capital_basel", pool["basel_capital"]),
        _over(alone, figure, weights, _members_spans(spans, members)),
        _over(pooled, figure, weights, spans[:, -1:]),
    ):
        yield replace(metric, status="exceeds_lgd") if is_understated else metric


def _one_factor(task: Task[DiversificationOptions], contributions: pl.DataFrame) -> Metric:
    members = task.table("capital").head(-1)
    return _over(
        Metric("standalone_var", contributions["standalone_var"].to_numpy().sum()),
        partial(quantile, LEVEL, members["pd"].to_numpy(), lgd=task.options.lgd),
        members["weight"].to_numpy(),
        _members_spans(_spans(task), members),
    )


def _spans(task: Task[DiversificationOptions]) -> Floats:
    """(points, members + 1): correlations from end to end of each persistent interval."""
    lower, upper = task.table("annual_fits", _ENDS[2:]).to_numpy().T
    return np.linspace(lower, np.minimum(upper, MAX_RHO), 33)


def _members_spans(spans: Floats, members: pl.DataFrame) -> Floats:
    """A member without an interval stays at its correlation, unless none has one."""
    spans = spans[:, :-1]
    unknown = np.isnan(spans)
    return spans if unknown.all() else np.where(unknown, members["rho"].to_numpy(), spans)


def _over(
    metric: Metric, figure: Callable[[Floats], Floats], weights: Floats, spans: Floats
) -> Metric:
    """With its range over the spans. Capital can peak inside one, so the ends will not do."""
    if np.isnan(spans).any():
        return metric
    totals = np.append(figure(spans) @ weights, metric.value or 0)
    return replace(metric, lower_persistent=totals.min(), upper_persistent=totals.max())


def _simulated(task: Task[DiversificationOptions], panel: Panel, measure: str) -> Metric:
    """Its interval is that of the simulation's own error, at the fitted parameters."""
    batches = load_tails(task, measure).sum(axis=1)
    error = batches.std(ddof=1) / np.sqrt(batches.size)
    margin = stdtrit(batches.size - 1, (1 + task.options.confidence) / 2) * error
    mean = batches.mean()
    status = MISFIT if simulated_chance(task, panel.history) < IMPLAUSIBLE else "ok"
    return Metric(f"simulated_{measure}", mean, mean - margin, mean + margin, status)


def _bootstrapped(
    task: Task[DiversificationOptions],
    name: str,
    value: float,
    replicates: Floats,
    figure: str = "capital",
) -> Metric:
    if np.isnan(value):
        return Metric(name, None, status="no_variation")
    if lacking := few_years(task, figure):
        return Metric(name, value, status=lacking.status)
    return Metric(
        name, value, *percentile_interval(replicates[:, None], task.options.confidence)[0]
    )
