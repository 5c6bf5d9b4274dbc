"""Expected loss over the rest of a loan's life, from a curve of cumulative PDs."""

from dataclasses import dataclass

import numpy as np

from obligor_models.arrays import Floats, Ints


@dataclass(frozen=True)
class Curves:
    """Pieces of constant hazard, curve after curve. Each curve's last piece has no end."""

    first: Ints
    """For each curve, its first piece."""
    end: Floats
    """For each piece, in years."""
    hazard: Floats

    @classmethod
    def through(cls, curve: Ints, years: Floats, pd: Floats) -> "Curves":
        """From points in order of curve, numbered from 0, and of time, which is above 0."""
        starts = np.diff(curve, prepend=-1) > 0
        cumulative = -np.log1p(-np.minimum(pd, np.nextafter(1, 0)))

        def rise(values: Floats) -> Floats:
            return np.where(starts, values, np.diff(values, prepend=0))

        is_last = np.roll(starts, -1)
        hazard = rise(cumulative) / rise(years)
        # The last point ends a period like any other, so the endless piece is one more after it.
        copies = 1 + is_last
        ends = np.repeat(years, copies)
        ends[np.cumsum(copies)[is_last] - 1] = np.inf
        return cls((np.cumsum(copies) - copies)[starts], ends, np.repeat(hazard, copies))


def lifetime_default_rates(
    curves: Curves, curve: Ints, horizon: Floats, repaid_by: Floats, discount_rate: float
) -> tuple[Floats, Floats]:
    """For each loan, its PD up to its horizon, and its expected loss per unit of LGD × EAD.

    A period ends at each of the curve's points and at each whole year. Its defaults happen at its
    middle, by when the exposure has fallen in a straight line toward 0 at `repaid_by`. That is
    infinite for a loan that is repaid at once.
    """
    survival, loss = np.ones(curve.size), np.zeros(curve.size)
    start, piece = np.zeros(curve.size), curves.first[curve]
    while (live := np.flatnonzero(start < horizon)).size:
        began, piece_end = start[live], curves.end[piece[live]]
        end = np.minimum.reduce([piece_end, np.floor(began) + 1, horizon[live]])
        marginal = -survival[live] * np.expm1(-curves.hazard[piece[live]] * (end - began))
        middle = (began + end) / 2
        loss[live] += marginal * (1 - middle / repaid_by[live]) / (1 + discount_rate) ** middle
        survival[live] -= marginal
        start[live] = end
        piece[live] += end == piece_end
    return 1 - survival, loss
