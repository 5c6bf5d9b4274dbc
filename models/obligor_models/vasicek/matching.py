"""Least squares between Vasicek quantiles and sample quantiles, for many series at once.

The objective can have several minima, since an upper quantile first rises with ρ and then falls.
Both searches therefore start from every candidate and keep the best end. Rates here are default
rates, that is, already divided by LGD. No row's result depends on the other rows.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from obligor_models.arrays import Floats, Ints

MAX_RHO = 0.99

_ANGLES = np.linspace(0, np.arcsin(np.sqrt(MAX_RHO)), 33)
_FARTHEST = 8.5  # N(−8.5) is 1e-17, as good as a PD of zero.
_TABLE_DENSITY = 64
_MAX_STEPS = 200
_ROOT_2PI = np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class _Objective:
    """Σ (q − target)² as a function of the angle θ with sin θ = √ρ.

    A member's quantile is then N(x) with x = (N⁻¹(PD) + z sin θ) / cos θ, which is smooth at ρ = 0.
    Rows come last, because NumPy is fastest along a long last axis.
    """

    thresholds: Floats  # (members, rows)
    weights: Floats  # (members,)
    scores: Floats  # (levels,)
    targets: Floats  # (levels, rows)

    def rows(self, index: Ints) -> "_Objective":
        thresholds, targets = self.thresholds.take(index, axis=1), self.targets.take(index, axis=1)
        return _Objective(thresholds, self.weights, self.scores, targets)

    def value(self, angle: Floats) -> Floats:
        """Less the constant Σ target², which would swamp the rest where q is tiny."""
        fitted = self._pool(ndtr(self.thresholds / np.cos(angle) + self._z * np.tan(angle)))
        return np.einsum("lr,lr->r", fitted, fitted - 2 * self.targets)

    def survey(self) -> Floats:
        """`value` at every angle of the grid, (rows, angles), to about four digits.

        Quantiles are interpolated from a table, which is ten times as fast as computing them.
        """
        from scipy.sparse import csr_array

        table, (members, rows) = _quantile_table(tuple(self.scores)), self.thresholds.shape
        position = (np.nan_to_num(self.thresholds.T[:, :, None]) + _FARTHEST) * _TABLE_DENSITY
        below = position.astype(np.int64)
        nearness = np.concatenate([below + 1 - position, position - below], axis=2)
        interpolation = csr_array(
            (
                (nearness * self.weights[:, None]).ravel(),
                np.concatenate([below, below + 1], axis=2).ravel(),
                2 * members * np.arange(rows + 1),
            ),
            shape=(rows, len(table)),
        )
        fitted = (interpolation @ table).reshape(rows, _ANGLES.size, self.scores.size)
        overlap = np.einsum("ral,rl->ra", fitted, self.targets.T)
        return np.einsum("ral,ral->ra", fitted, fitted) - 2 * overlap

    def derivatives(self, angle: Floats) -> tuple[Floats, Floats]:
        """Half the first and half the second."""
        secant, tangent = 1 / np.cos(angle), np.tan(angle)
        offset = self.thresholds * secant
        x = offset + self._z * tangent
        speed = offset * tangent + self._z * secant**2
        density = np.exp(-0.5 * x * x)
        error = self._pool(ndtr(x)) - self.targets
        slope = self._pool(density * speed) / _ROOT_2PI
        bend = self._pool(density * (offset + speed * (2 * tangent - x * speed))) / _ROOT_2PI
        return (error * slope).sum(axis=0), (slope * slope + error * bend).sum(axis=0)

    @property
    def _z(self) -> Floats:
        return self.scores[:, None, None]

    def _pool(self, values: Floats) -> Floats:
        """(levels, members, rows) to (levels, rows)."""
        if self.weights.size == 1:
            return values[:, 0]
        return np.einsum("lmr,m->lr", values, self.weights)


@cache
def _quantile_table(scores: tuple[float, ...]) -> Floats:
    """(evenly spaced values of N⁻¹(PD), angles × levels)"""
    thresholds = np.arange(2 * _FARTHEST * _TABLE_DENSITY + 2) / _TABLE_DENSITY - _FARTHEST
    angles = _ANGLES[:, None]
    x = thresholds[:, None, None] / np.cos(angles) + np.array(scores) * np.tan(angles)
    return ndtr(x).reshape(thresholds.size, -1)


def match_rho(pds: Floats, weights: Floats, levels: Floats, targets: Floats) -> Floats:
    """For each row, the ρ in [0, MAX_RHO] at which a pool's quantiles lie nearest its targets.

    `pds` is (rows, members), `weights` (members,) adds up to one, and `targets` is (rows, levels).
    A single portfolio is a pool of one. A member whose "PD" lies outside (0, 1), as with net
    recoveries, adds just that mean to every quantile.
    """
    possible = np.clip(pds, 0, 1)
    targets = targets - np.sum((pds - possible) * weights, axis=1, keepdims=True)
    thresholds = np.clip(ndtri(possible), -_FARTHEST, _FARTHEST)
    objective = _Objective(thresholds.T, weights, ndtri(levels), targets.T)
    row, start = _valleys(objective.survey())
    candidates = objective.rows(row)
    angle = _descend(candidates, start)

    misfit = np.zeros(row.size)
    rivals = np.flatnonzero(np.bincount(row)[row] > 1)
    misfit[rivals] = candidates.rows(rivals).value(angle[rivals])
    by_merit = np.lexsort((misfit, row))
    solved, best = np.unique(row[by_merit], return_index=True)
    rho = np.full(len(targets), np.nan)
    rho[solved] = np.sin(angle[by_merit[best]]) ** 2
    return np.select([rho < 1e-15, rho > MAX_RHO - 1e-6], [0, MAX_RHO], rho)


def _valleys(values: Floats) -> tuple[Ints, Floats]:
    """The row of each local minimum on the grid, and its angle by a parabola through it."""
    rise = np.diff(values, axis=1, prepend=np.inf, append=np.inf)
    row, point = np.nonzero((rise[:, :-1] <= 0) & (rise[:, 1:] > 0))
    before, after = rise[row, point], rise[row, point + 1]
    with np.errstate(invalid="ignore"):
        offset = np.nan_to_num((before + after) / (before - after) / 2)
    return row, _ANGLES[point] + offset * _ANGLES[1]


def _descend(objective: _Objective, angle: Floats) -> Floats:
    """Newton's method on the slope, bisecting whenever a step would leave the bracket."""
    low, high = np.clip([angle - 2 * _ANGLES[1], angle + 2 * _ANGLES[1]], 0, _ANGLES[-1])
    found, active = angle.copy(), np.arange(angle.size)
    for _ in range(_MAX_STEPS):
        slope, curvature = objective.rows(active).derivatives(angle)
        low, high = np.where(slope <= 0, angle, low), np.where(slope > 0, angle, high)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = angle - slope / curvature
        trusted = (curvature > 0) & (low <= newton) & (newton <= high)
        found[active] = moved = np.where(trusted, newton, (low + high) / 2)
        # Newton's error after a step is about the square of that step.
        going = np.abs(moved - angle) > np.where(trusted, 3e-5, 1e-10)
        if not going.any():
            break
        active, angle, low, high = active[going], moved[going], low[going], high[going]
    return found


def match_pd_and_rho(levels: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """For each row of `targets`, the PD and ρ in [0, MAX_RHO] whose quantiles lie nearest.

    Quantiles are N(a + b z), with b = √(ρ / (1 − ρ)) and a = N⁻¹(PD) √(1 + b²). Levenberg–Marquardt
    starts from a range of b, each with the a that meets the highest target.
    """
    scores, steepest = ndtri(levels), np.sqrt(MAX_RHO / (1 - MAX_RHO))
    targets = targets[:, None, :]
    b = np.broadcast_to([0.0, 0.1, 0.3, 0.6, 1.2, 2.5, 5.0], (len(targets), 7))
    a = ndtri(np.clip(targets[..., -1], 1e-12, 1 - 1e-12)) - b * scores[-1]
    damping = np.full(a.shape, 1e-3)
    for _ in range(_MAX_STEPS):
        x = a[..., None] + b[..., None] * scores
        error, density = ndtr(x) - targets, np.exp(-0.5 * x * x) / _ROOT_2PI
        misfit = np.sum(error**2, axis=-1)
        aa, ab, bb = (np.sum(density**2 * scores**power, axis=-1) for power in range(3))
        pull_a, pull_b = (np.sum(error * density * scores**power, axis=-1) for power in range(2))
        aa, bb = aa * (1 + damping), bb * (1 + damping)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            next_b = np.clip(b - (aa * pull_b - ab * pull_a) / (aa * bb - ab**2), 0, steepest)
            next_a = a - (pull_a + ab * (next_b - b)) / aa
        trial = ndtr(next_a[..., None] + next_b[..., None] * scores) - targets
        better = np.sum(trial**2, axis=-1) < misfit
        a, b = np.where(better, next_a, a), np.where(better, next_b, b)
        damping = np.where(better, damping / 5, damping * 10).clip(1e-12, 1e12)
        if np.all(damping == 1e12):
            break
    best = np.arange(len(a)), misfit.argmin(axis=1)
    a, b = a[best], b[best]
    rho = b**2 / (1 + b**2)
    return ndtr(a / np.hypot(1, b)), np.select([rho < 1e-15, b == steepest], [0, MAX_RHO], rho)
