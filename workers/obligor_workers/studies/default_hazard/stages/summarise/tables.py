"""The coefficients of the model that has all the data, and what they mean for a firm."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from scipy.special import stdtrit

from obligor_models.hazard.validation import USUAL_MEMORY, widening
from obligor_models.regression import INTERCEPT
from obligor_workers.kit import Task
from obligor_workers.kit.evidence import too_little
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.clip import Design
from obligor_workers.studies.default_hazard.stages.fit.hazards import Hazard, fits
from obligor_workers.studies.default_hazard.stages.model import Fits
from obligor_workers.studies.default_hazard.stages.predictors import Predictor
from obligor_workers.studies.default_hazard.stages.summarise.warnings import warn_of_fits

_BY_TERM = ("estimate", "std_error", "std_error_firm", "std_error_firm_year", "p")
_COUNTS = ("n", "events", "firms", "years")
_COEFFICIENTS = {
    "event": pl.String,
    "step": pl.Int64,
    "term": pl.String,
    **dict.fromkeys(_BY_TERM, pl.Float64),
    **dict.fromkeys(_COUNTS, pl.Int64),
    "status": pl.String,
}
_EFFECTS = {
    "term": pl.String,
    **dict.fromkeys(("typical_change", "multiplier", "lower", "upper"), pl.Float64),
    **dict.fromkeys(("clipped_below", "clipped_above"), pl.Float64),
    "status": pl.String,
}


def summarise(task: Task[HazardOptions]) -> None:
    fitted, design = fits(task), Design(task, 0)
    coefficients = pl.DataFrame(list(_coefficients(fitted, design)), _COEFFICIENTS)
    task.write("coefficients", coefficients)
    slopes = {row["term"]: row for row in coefficients.filter(event="default", step=1).to_dicts()}
    defaults = fitted[Hazard(0, 1, "default")]["firms_with_events"]
    effects = []
    for (predictor, shape), facts in zip(design.shapes.items(), task.facts("clip"), strict=True):
        low, high = shape if shape and not predictor.is_dummies else (None, None)
        change = facts["typical_change"]
        for term in design.terms_of(predictor):
            effect = _effect(slopes[term], predictor, change, defaults, task.options.confidence)
            limits = {"clipped_below": low, "clipped_above": high}
            effects.append({"term": term, "typical_change": change} | limits | effect)
    task.write("effects", pl.DataFrame(effects, _EFFECTS))
    warn_of_fits(task, fitted, design)


def _coefficients(fitted: Fits, design: Design) -> Iterator[dict[str, Any]]:
    for hazard, found in fitted.items():
        for at, term in enumerate([INTERCEPT, *design.terms] if hazard.vintage == 0 else []):
            row = {name: found[name][at] for name in _BY_TERM} | {n: found[n] for n in _COUNTS}
            is_dropped = found["status"] == "ok" and row["estimate"] is None
            status = "collinear" if is_dropped else found["status"]
            yield {"event": hazard.event, "step": hazard.step, "term": term, "status": status} | row


def _effect(
    slope: dict[str, Any], predictor: Predictor, change: float, defaults: int, confidence: float
) -> dict[str, Any]:
    """By how much a typical change multiplies the first step's intensity, or odds, of default."""
    if slope["status"] != "ok":
        return {"status": slope["status"]}
    shift = slope["estimate"] * change
    if lacking := too_little(defaults=defaults, firms=slope["firms"], years=slope["years"]):
        return {"multiplier": np.exp(shift), "status": lacking.status}
    # With a few years the two-way error can come out below the error by firm, or not at all.
    error = max(slope["std_error_firm"], slope["std_error_firm_year"] or 0)
    if predictor.is_macro:
        # Clusters take the years as independent, but the economy's years come in runs.
        error *= np.sqrt(widening(USUAL_MEMORY))
    reach = stdtrit(slope["years"] - 1, (1 + confidence) / 2) * error * change
    multiplier, lower, upper = np.exp([shift, shift - reach, shift + reach])
    return {"multiplier": multiplier, "lower": lower, "upper": upper, "status": "ok"}
