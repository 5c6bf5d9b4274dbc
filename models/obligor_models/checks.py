"""Refusing an argument of a public function, in the same words for all."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike


def check_choice(name: str, value: str, allowed: Collection[str]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} is {value!r}. Choose from: {', '.join(allowed)}.")


def check_range(name: str, values: ArrayLike, low: float, high: float, ends: str = "[]") -> None:
    """A round bracket in `ends` leaves that end out. NaN passes, as it marks a missing value."""
    values = np.asarray(values, dtype=np.float64)
    below = values < low if ends[0] == "[" else values <= low
    above = values > high if ends[1] == "]" else values >= high
    if (outside := values[below | above]).size:
        hint = " Give it as a decimal, not in percent." if outside[0] > high == 1 else ""
        raise ValueError(
            f"{name} must lie in {ends[0]}{low}, {high}{ends[1]}, and is {outside[0]:g}.{hint}"
        )
