"""One vintage's fitted hazards, as the PD curve that they give a row."""

from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.hazard.fitting import predict
from obligor_models.hazard.term_structure import Curve, curve
from obligor_workers.kit import Task
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.clip import Design
from obligor_workers.studies.default_hazard.stages.fit.hazards import Hazard

Fits = Mapping[Hazard, Mapping[str, Any]]
# A curve of many steps is held for only so many rows at a time.
_ROWS_AT_ONCE = 20_000


def fitted_steps(fitted: Fits, vintage: int, steps: int) -> int:
    """The curve ends before the first step whose default fit failed."""
    statuses = (fitted[Hazard(vintage, k + 1, "default")]["status"] for k in range(steps))
    return len(list(takewhile("ok".__eq__, statuses)))


class Model:
    def __init__(self, task: Task[HazardOptions], fitted: Fits, vintage: int) -> None:
        self._options, self._fitted, self._vintage = task.options, fitted, vintage
        self._design = Design(task, vintage)
        self.steps = fitted_steps(fitted, vintage, task.options.steps)

    def curve(self, rows: pl.DataFrame, steps: int) -> Curve:
        x = self._design.matrix(rows)
        default, leaving = np.empty((2, rows.height, steps))
        for at in range(steps):
            default[:, at] = self._chance(Hazard(self._vintage, at + 1, "default"), x)
            leaving[:, at] = self._chance(Hazard(self._vintage, at + 1, "exit"), x)
        return curve(default, leaving)

    def pds(self, rows: pl.DataFrame, horizons: range) -> Floats:
        """A row of cumulative PDs for each horizon in months. Beyond the curve's end it is NaN."""
        steps = [months // self._options.step_months for months in horizons]
        reached = np.array([step for step in steps if step <= self.steps], int)
        pds = np.full((len(steps), rows.height), np.nan)
        for start in range(0, rows.height if reached.size else 0, _ROWS_AT_ONCE):
            found = self.curve(rows.slice(start, _ROWS_AT_ONCE), reached[-1])
            pds[: reached.size, start : start + _ROWS_AT_ONCE] = found.pd[:, reached - 1].T
        return pds

    def _chance(self, hazard: Hazard, x: Floats) -> Floats | float:
        """An exit fit that failed gives way to the step's observed rate."""
        found = self._fitted[hazard]
        if found["status"] != "ok":
            return found["events"] / max(found["n"], 1)
        return predict(np.array(found["estimate"], np.float64), x, self._options.link)
