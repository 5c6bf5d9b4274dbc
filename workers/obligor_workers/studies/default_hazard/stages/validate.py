"""The stage that tests one horizon's out-of-time PDs against the defaults that followed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from obligor_models import backtest, basel
from obligor_models.arrays import Floats
from obligor_models.hazard.validation import Outcomes, Ranking, predicted_over_actual
from obligor_workers.kit import Task
from obligor_workers.kit.evidence import Shortage, too_little
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.months import horizons
from obligor_workers.studies.default_hazard.stages.predictors import benchmarks

MODEL = "model"
Row = dict[str, Any]

_DISCRIMINATION = {
    "months": pl.Int64,
    "score": pl.String,
    **dict.fromkeys(("accuracy_ratio", "lower", "upper", "auc"), pl.Float64),
    **dict.fromkeys(("model_lead", "lead_lower", "lead_upper", "predicted"), pl.Float64),
    **dict.fromkeys(("rows", "defaults", "firms", "defaulted_firms", "years"), pl.Int64),
    "status": pl.String,
}
_CALIBRATION = {
    "by": pl.String,
    **dict.fromkeys(("year", "decile", "rows", "defaults"), pl.Int64),
    **dict.fromkeys(("predicted", "mean_pd", "default_rate"), pl.Float64),
    **dict.fromkeys(("predicted_over_actual", "lower", "upper"), pl.Float64),
    **dict.fromkeys(("lower_independent", "upper_independent", "p"), pl.Float64),
    "status": pl.String,
}


def validate(task: Task[HazardOptions]) -> None:
    options = task.options
    months = horizons(options.steps, options.step_months)[task.part]
    rows = task.table(f"tested_{months}")
    outcomes = Outcomes(*(rows[name].to_numpy() for name in ("defaulted", "firm", "year")))
    pd = rows["pd"].to_numpy()

    ranked = [_ranked(pd, None, outcomes, options.confidence) | {"score": MODEL}]
    for name in benchmarks(task):
        has = rows[name].is_not_null().to_numpy()
        risk = rows[name].drop_nulls().to_numpy()
        ranked.append(
            _ranked(pd[has], risk, outcomes.where(has), options.confidence) | {"score": name}
        )
    table = pl.DataFrame([row | {"months": months} for row in ranked], _DISCRIMINATION)
    task.write("discrimination", table)
    if months == YEAR:
        calibration = list(_calibration(pd, outcomes, options.confidence))
        task.write("calibration", pl.DataFrame(calibration, _CALIBRATION))


def shortage(test: Row) -> Shortage | None:
    """What a row of `discrimination` lacks for a claim."""
    return too_little(defaults=test["defaulted_firms"], firms=test["firms"], years=test["years"])


def _counts(outcomes: Outcomes) -> Row:
    counts = {
        "rows": outcomes.defaulted.size,
        "defaults": np.count_nonzero(outcomes.defaulted),
        "firms": np.count_nonzero(np.bincount(outcomes.firm)),
        "defaulted_firms": outcomes.firms_with_defaults,
        "years": np.count_nonzero(np.bincount(outcomes.year)),
    }
    lacking = shortage(counts)
    status = lacking.status if lacking else "ok"
    return counts | {"status": status if counts["rows"] else "not_tested"}


def _ranked(pd: Floats, benchmark: Floats | None, outcomes: Outcomes, confidence: float) -> Row:
    """The model's ranking, or else a benchmark's, with the model's lead on the same rows."""
    row, model = _counts(outcomes), Ranking(pd, outcomes)
    ranking = model if benchmark is None else Ranking(benchmark, outcomes)
    auc, is_enough = ranking.auc(confidence), row["status"] == "ok"
    row |= {"auc": auc.value, "accuracy_ratio": 2 * auc.value - 1}
    if is_enough:
        row |= {"lower": 2 * auc.lower - 1, "upper": 2 * auc.upper - 1}
    if benchmark is None:
        return row | {"predicted": pd.sum()}
    lead = model.lead_over(ranking, confidence)
    ends = {"lead_lower": 2 * lead.lower, "lead_upper": 2 * lead.upper} if is_enough else {}
    return row | {"model_lead": 2 * lead.value} | ends


def _calibration(pd: Floats, outcomes: Outcomes, confidence: float) -> Iterator[Row]:
    if not pd.size:
        return
    yield _compared(pd, outcomes, confidence) | {"by": "all"}
    for year in np.flatnonzero(np.bincount(outcomes.year)):
        own = outcomes.year == year
        row = _compared(pd[own], outcomes.where(own), confidence)
        yield row | {"by": "year", "year": year, "p": _chance_of_so_many(row), "status": "ok"}
    deciles = 10 - np.searchsorted(np.quantile(pd, np.arange(1, 10) / 10), pd)
    for decile in np.flatnonzero(np.bincount(deciles)):
        own = deciles == decile
        yield _compared(pd[own], outcomes.where(own), confidence) | {
            "by": "decile",
            "decile": decile,
        }


def _compared(pd: Floats, outcomes: Outcomes, confidence: float) -> Row:
    row, ratio = _counts(outcomes), predicted_over_actual(pd, outcomes, confidence)
    row |= {"predicted": pd.sum(), "mean_pd": pd.mean(), "predicted_over_actual": ratio.value}
    row["default_rate"] = row["defaults"] / row["rows"]
    if row["status"] == "ok":
        narrow = predicted_over_actual(pd, outcomes, confidence, independent_years=True)
        row |= {"lower": ratio.lower, "upper": ratio.upper}
        row |= {"lower_independent": narrow.lower, "upper_independent": narrow.upper}
    return row


def _chance_of_so_many(year: Row) -> float:
    """The chance of at least a year's defaults, if its firms share a factor as Basel assumes.

    A firm counts once, however many rows it has in the year.
    """
    firms, pd = year["firms"], year["mean_pd"]
    defaults = round(year["default_rate"] * firms)
    return float(backtest.correlated_p(defaults, firms, pd, basel.asset_correlation(pd)))
