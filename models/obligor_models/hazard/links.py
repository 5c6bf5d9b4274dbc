"""How the index x′β becomes the chance of an event within one step."""

from typing import Literal

import numpy as np
from scipy.special import expit

from obligor_models.arrays import Floats, Ints

Link = Literal["cloglog", "logit"]

# Beyond this index the chance is 0 or 1 for every purpose, and exp() is still far from overflow.
_REACH = 300.0


def chance(index: Floats, link: Link) -> Floats:
    return expit(index) if link == "logit" else -np.expm1(-_intensity(index))


def likelihood(index: Floats, events: Ints, link: Link) -> tuple[float, Floats, Floats]:
    """The log-likelihood, and each row's first and negated second derivative by its index.

    `events` are the positions of the rows that have one. They are few, so all rows are first
    treated as having none, which takes a single exp().
    """
    intensity = _intensity(index)
    if link == "logit":
        spared = 1 / (1 + intensity)
        slope = -intensity * spared
        curvature = -slope * spared
        slope[events] = spared[events]
        at_events = np.log(intensity[events]).sum()
        return float(at_events - np.log1p(intensity).sum()), slope, curvature
    struck = intensity[events]
    hazard = -np.expm1(-struck)
    intensity[events] = 0
    total = float(np.log(hazard).sum() - intensity.sum())
    slope, curvature = -intensity, intensity
    slope[events] = struck * np.exp(-struck) / hazard
    curvature[events] = slope[events] * np.maximum(struck / hazard - 1, 0)
    return total, slope, curvature


def information(index: Floats, link: Link) -> Floats:
    """Each row's expected curvature, which is its weight in Fisher's information."""
    intensity = _intensity(index)
    if link == "logit":
        return intensity / (1 + intensity) ** 2
    return intensity**2 * np.exp(-intensity) / -np.expm1(-intensity)


def index_of(rate: float, link: Link) -> float:
    return float(np.log(rate / (1 - rate) if link == "logit" else -np.log1p(-rate)))


def _intensity(index: Floats) -> Floats:
    return np.exp(index.clip(-_REACH, _REACH))
