"""All classes at once: by what one multiple do their correlations differ from a given curve?

The classes share the year's factor, as in Basel's model, and each has its own PD. The multiple m
applies to the odds: ρₖ / (1 − ρₖ) = m rₖ / (1 − rₖ) for reference correlations r. So m = 1 is the
reference itself, and the evidence of every class bears on one number.
"""

from dataclasses import dataclass

import numpy as np

from obligor_models.arrays import Floats
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.likelihood import Likelihood
from obligor_models.default_correlation.mle import (
    correlation,
    maximum_likelihood,
    profile_interval,
)


@dataclass(frozen=True)
class Multiple:
    """With its profile-likelihood interval, whose upper end can be infinite."""

    status: str
    value: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


def pooled_multiple(
    defaults: Floats, obligors: Floats, reference: Floats, confidence: float
) -> Multiple:
    """From counts (classes, years), zero where a class is absent, and `reference` (classes).

    A class that gives no estimate of its own, such as one with no default, takes no part.
    """
    usable = np.array([not history.obstacle for history in map(History.of, defaults, obligors)])
    if usable.sum() < 2:
        return Multiple("too_few_classes")
    cohorts = np.ix_(usable, obligors[usable].any(axis=0))
    sigmas = _sigma(reference[usable])
    likelihood = Likelihood(defaults[cohorts], obligors[cohorts], sigmas / sigmas.mean())
    best = maximum_likelihood(likelihood)
    if best is None:
        return Multiple("out_of_range")
    found = np.array([best.sigma, *profile_interval(likelihood, best, confidence)])
    return Multiple("ok" if best.sigma else "boundary", *((found / sigmas.mean()) ** 2).tolist())


def scaled_correlation(reference: Floats, multiple: float) -> Floats:
    return correlation(np.sqrt(multiple) * _sigma(reference))


def _sigma(rho: Floats) -> Floats:
    return np.sqrt(rho / (1 - rho))
