"""Least-squares predictions for rows that the fit has not seen."""

from collections.abc import Sequence

import numpy as np

from obligor_models.arrays import Floats, Ints
from obligor_models.regression import COLLINEAR


def predict_held_out(
    y: Floats,
    x: Floats,
    folds: Ints,
    models: Sequence[Sequence[int]],
    *,
    earlier_only: bool = False,
) -> Floats:
    """Predict each fold from the other folds, or with `earlier_only` from those numbered lower.

    `y` and `folds` have shape (rows,), and `x` (rows, terms). A model lists columns of `x`, and
    has an intercept. The result has shape (models, rows). Predictions are kept within the range of
    the y that they were fitted on, and are NaN for a fold with too few rows to learn from.
    """
    members = [np.flatnonzero(folds == fold) for fold in np.unique(folds)]
    # The R of a fold's QR stands for its rows in any least-squares fit, so each row is read once.
    factors = [_factor(np.column_stack([np.ones(r.size), x[r], y[r]])) for r in members]
    lowest, highest = (np.array([end(y[rows]) for rows in members]) for end in (np.min, np.max))

    predictions = np.full((len(models), y.size), np.nan)
    for fold, rows in enumerate(members):
        others = [n for n in range(fold if earlier_only else len(members)) if n != fold]
        if sum(members[n].size for n in others) <= x.shape[1] + 1:
            continue
        factor = _factor(np.vstack([factors[n] for n in others]))
        for at, columns in enumerate(models):
            intercept, slopes = _solve(factor, columns)
            fitted = intercept + x[rows] @ slopes
            predictions[at, rows] = fitted.clip(lowest[others].min(), highest[others].max())
    return predictions


def _factor(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _solve(factor: Floats, columns: Sequence[int]) -> tuple[float, Floats]:
    """From the R of [1, x, y]: its first row holds the means, and the rest the centred data."""
    means, centred = factor[0, 1:] / factor[0, 0], factor[1:, 1:]
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > COLLINEAR * np.linalg.norm(factor[:, 1:], axis=0)
    kept = [column for column in columns if varies[column]]
    slopes = np.zeros(means.size - 1)
    if kept:
        scaled = centred[:, kept] / lengths[kept]
        slopes[kept] = np.linalg.lstsq(scaled, centred[:, -1], rcond=COLLINEAR)[0] / lengths[kept]
    return means[-1] - means[:-1] @ slopes, slopes
