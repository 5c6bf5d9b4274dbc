"""How many scenarios a simulation takes. It adds them in rounds, until its errors are small."""

import math
from collections.abc import Sequence

import numpy as np

from obligor_models.arrays import Floats
from obligor_models.portfolio.tally import Risk

BLOCK = 1000
FIRST_BLOCKS = 4
# Each further round aims at this multiple of the scenarios that the errors so far call for.
MARGINS = (1.2, 1.4, 2.0, math.inf)
ROUNDS = 1 + len(MARGINS)
# A contribution above 2% of the shortfall must be precise too, but less so. The bound here is a
# little lower, as scaling the contributions may yet carry one across it.
LARGE_CONTRIBUTION, CONTRIBUTION_SLACK = 0.019, 6


def shortfall_error_ratio(risks: Sequence[Risk], precision: float) -> float:
    """The largest standard error as a multiple of the one allowed. Under 1 is precise enough."""
    relative = (r.shortfall_std_error / r.expected_shortfall for r in risks if r.expected_shortfall)
    return max(relative, default=0) / precision


def contribution_error_ratio(values: Floats, errors: Floats, risk: Risk, precision: float) -> float:
    """The same for the contributions that are large."""
    large = values > LARGE_CONTRIBUTION * risk.expected_shortfall
    return float(np.max(errors[large] / values[large], initial=0)) / CONTRIBUTION_SLACK / precision


def first_blocks(max_scenarios: int) -> int:
    return min(FIRST_BLOCKS, max_scenarios // BLOCK)


def blocks_wanted(blocks: int, ratio: float, rounds_done: int, max_scenarios: int) -> int:
    """How many blocks to have after the next round, given how many gave this error ratio."""
    if ratio < 1 or rounds_done == ROUNDS:
        return blocks
    return math.ceil(min(blocks * ratio**2 * MARGINS[rounds_done - 1], max_scenarios // BLOCK))
