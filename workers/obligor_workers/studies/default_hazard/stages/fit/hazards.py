"""One hazard for each vintage, step and event. Each is a task, unless its vintage is small."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from tempfile import SpooledTemporaryFile
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.hazard import fitting, newton
from obligor_workers.kit import Task
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.arrange import usable_rows
from obligor_workers.studies.default_hazard.stages.clip import Design
from obligor_workers.studies.default_hazard.stages.fit.spool import IN_MEMORY_BYTES, Spool
from obligor_workers.studies.default_hazard.stages.vintages import (
    EVENTS,
    Ends,
    Event,
    firm_count,
    vintages,
)

# A fit of fewer rows takes less time than handing a task to a worker.
FEW_ROWS = 200_000
# A large fit starts from that of one in so many of its own blocks. Another vintage's estimate
# would serve as well, but would make the tasks wait for each other.
_THINNING = 12


class Hazard(NamedTuple):
    vintage: int
    step: int
    event: Event


def batches(task: Task[HazardOptions]) -> list[list[Hazard]]:
    """The hazards of each task. All those of one task are of one vintage."""
    found: list[list[Hazard]] = []
    for at, vintage in enumerate(vintages(task)):
        steps = range(1, task.options.steps + 1)
        hazards = [Hazard(at, step, event) for step in steps for event in EVENTS]
        found += [hazards] if vintage.rows < FEW_ROWS else [[each] for each in hazards]
    return found


def fit(task: Task[HazardOptions]) -> None:
    hazards = batches(task)[task.part]
    fitter = _Fitter(task, hazards[0].vintage)
    # Several hazards share one reading of their few rows. A single one streams its many.
    shared = list(fitter.rows(hazards[0])) if len(hazards) > 1 else None
    task.note(fits=[fitter.fit(each, shared or fitter.rows(each)) for each in hazards])


def fits(task: Task[HazardOptions]) -> dict[Hazard, dict[str, Any]]:
    """The fields of each hazard's `Fit`, with None for NaN."""
    noted = (each for facts in task.facts("fit") for each in facts["fits"])
    return {Hazard(*each["hazard"]): each for each in noted}


class _Fitter:
    def __init__(self, task: Task[HazardOptions], at: int) -> None:
        self._task, self._vintage = task, vintages(task)[at]
        self._design, self._ends = Design(task, at), Ends(task, self._vintage)
        self._needs_errors = self._vintage.year is None

    def rows(self, hazard: Hazard) -> Iterator[pl.DataFrame]:
        """Those for which the hazard's step had ended."""
        columns = ["firm", "month", "ahead", *(each.column for each in self._design.shapes)]
        reach = hazard.step * self._task.options.step_months
        return usable_rows(self._task, columns, self._vintage.until(hazard.event) - reach)

    def fit(self, hazard: Hazard, ranges: Iterable[pl.DataFrame]) -> dict[str, Any]:
        link, terms = self._task.options.link, len(self._design.terms)
        struck = np.zeros(firm_count(self._task), bool)
        with SpooledTemporaryFile(IN_MEMORY_BYTES) as file:
            spool = Spool(file, terms, (self._at_risk(hazard, rows) for rows in ranges))
            start, tolerance = None, newton.EXACT
            if len(spool) >= 2 * _THINNING:
                start = newton.solve(lambda: spool.blocks(_THINNING), terms, link)
                # A test's fit only predicts, so seven digits will do, which saves a pass.
                tolerance = newton.EXACT if self._needs_errors else newton.ROUGH
            solution = newton.solve(spool.blocks, terms, link, start, tolerance)
            found = fitting.without_errors(solution, link)
            if self._needs_errors:
                found = fitting.with_errors(solution, spool.blocks, link, struck.size)
                for block in spool.blocks():
                    struck[np.asarray(block.firm)[block.event]] = True
        fields = {name: np.asarray(value).tolist() for name, value in asdict(found).items()}
        return {**fields, "hazard": hazard, "firms_with_events": int(struck.sum())}

    def _at_risk(self, hazard: Hazard, rows: pl.DataFrame) -> Floats:
        length = self._task.options.step_months
        span = (hazard.step - 1) * length, hazard.step * length
        until = self._vintage.until(hazard.event)
        at_risk, struck = self._ends.of(rows).in_step(hazard.event, *span, until)
        rows = rows.filter(at_risk)
        groups = (rows["firm"], rows["month"] // YEAR) if self._needs_errors else ()
        return np.vstack([self._design.matrix(rows), struck[at_risk], *groups])
