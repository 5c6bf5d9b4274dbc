"""From each step's hazards to the probability of default by the end of each step."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from obligor_models.arrays import Floats, broadcast_floats
from obligor_models.checks import check_range


@dataclass(frozen=True)
class Curve:
    """A term structure of PDs, with the steps along the last axis of each array.

    `pd` is the chance of default by the step's end, and `marginal_pd` that within the step.
    `pd_no_exit` is what `pd` would be if no firm could leave. `survival` is the chance of having
    neither defaulted nor left by the step's end.
    """

    pd: Floats
    pd_no_exit: Floats
    marginal_pd: Floats
    survival: Floats


def curve(default: ArrayLike, exit: ArrayLike = 0.0) -> Curve:
    """Return the term structure of PDs of Duan, Sun and Wang (2012), from each step's hazards.

    The PD to the end of step K is Σ Sₖ₋₁ hₖ, where S₀ = 1 and Sₖ = Sₖ₋₁ (1 − hₖ)(1 − eₖ).

    Args:
        default: The chance h of default in each step, for a firm that is alive at its start. The
            steps run along the last axis, so a table has a row for each firm.
        exit: The chance e that a firm which does not default in a step leaves in it.

    Returns:
        The cumulative and marginal PDs and the chance of survival, in the shape of the hazards.

    Example:
        >>> curve([0.1, 0.1], exit=0.5).pd
        array([0.1  , 0.145])
    """
    check_range("default", default, 0, 1)
    check_range("exit", exit, 0, 1)
    hazard, leaving = np.atleast_1d(*broadcast_floats(default, exit))
    survival = np.cumprod((1 - hazard) * (1 - leaving), axis=-1, dtype=np.float64)
    marginal = hazard * _at_start(survival)
    # As a sum, and not as 1 − Π(1 − h), so that a tiny PD keeps its digits.
    spared = np.cumprod(1 - hazard, axis=-1, dtype=np.float64)
    no_exit = np.cumsum(hazard * _at_start(spared), axis=-1)
    pd = np.cumsum(marginal, axis=-1)
    return Curve(np.minimum(pd, 1), np.minimum(no_exit, 1), marginal, survival)


def _at_start(at_end: Floats) -> Floats:
    return np.concatenate([np.ones_like(at_end[..., :1]), at_end[..., :-1]], axis=-1)
