"""The stage that finds, for one predictor in each vintage, its limits or its dummies' levels."""

from typing import Any

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_workers.base.errors import InputError
from obligor_workers.kit import Task
from obligor_workers.reports.formats import count, quoted
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.arrange import usable_rows
from obligor_workers.studies.default_hazard.stages.predictors import Predictor, predictors
from obligor_workers.studies.default_hazard.stages.vintages import vintages

MOST_LEVELS = 100


def clip(task: Task[HazardOptions]) -> None:
    predictor = predictors(task)[task.part]
    values = pl.concat(rows[predictor.column] for rows in usable_rows(task, [predictor.column]))
    known = [vintage.rows for vintage in vintages(task)]
    if predictor.is_dummies:
        _check_levels(predictor, values.unique().sort())
        levels = [values.head(rows).unique().sort().to_list() for rows in known]
        task.note(shapes=levels, typical_change=1.0)
        return
    numbers = values.to_numpy()
    tail = 0 if predictor.is_macro else task.options.winsorise
    limits = [_limits(numbers[:rows], tail) for rows in known]
    low, high = limits[0] or (-np.inf, np.inf)
    clipped = numbers.clip(low, high)
    deviation = float(clipped.std(ddof=1)) if clipped.size > 1 else 0.0
    task.note(shapes=limits, typical_change=1.0 if _is_flag(numbers) else deviation)


class Design:
    """How one vintage turns the predictors' values into the terms of its fits."""

    def __init__(self, task: Task[HazardOptions], vintage: int) -> None:
        shapes = (facts["shapes"][vintage] for facts in task.facts("clip"))
        self.shapes: dict[Predictor, Any] = dict(zip(predictors(task), shapes, strict=True))
        """The levels of a set of dummies, of which the first is the base, or else the limits."""
        self.terms = [term for each in self.shapes for term in self.terms_of(each)]

    def terms_of(self, predictor: Predictor) -> list[str]:
        if not predictor.is_dummies:
            return [predictor.label]
        return [f"{predictor.label}[{level}]" for level in self.shapes[predictor][1:]]

    def matrix(self, rows: pl.DataFrame) -> Floats:
        """A row for each term. A level that the vintage had not seen counts as the base."""
        matrix = np.empty((len(self.terms), rows.height))
        terms = iter(matrix)
        for predictor, shape in self.shapes.items():
            values = rows[predictor.column]
            if predictor.is_dummies:
                for level in shape[1:]:
                    next(terms)[:] = (values == level).to_numpy()
            else:
                low, high = shape or (-np.inf, np.inf)
                np.clip(values.to_numpy(), low, high, out=next(terms))
        return matrix


def _limits(values: Floats, tail: float) -> list[float] | None:
    if not tail or _is_flag(values):
        return None
    return np.quantile(values, [tail, 1 - tail]).tolist()


def _is_flag(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1)).all())


def _check_levels(predictor: Predictor, levels: pl.Series) -> None:
    if levels.len() > MOST_LEVELS:
        raise InputError(
            f"options.predictors: '{predictor.label}' would become {count(levels.len())} dummies "
            f"({quoted(levels, 3)}), and the limit is {MOST_LEVELS}. Group its values. If they are "
            f"meant as numbers, write 1 * {predictor.label} to find the cell that is not one.",
            field="options.predictors",
        )
