"""Altman's (1968) Z-score."""

from numpy.typing import ArrayLike

from obligor_models.arrays import Floats, broadcast_floats


def z_score(
    x1: ArrayLike,
    x2: ArrayLike,
    x3: ArrayLike,
    x4: ArrayLike,
    x5: ArrayLike,
    *,
    periods_per_year: int = 1,
) -> Floats:
    """Return Altman's Z = 1.2 x1 + 1.4 x2 + 3.3 x3 + 0.6 x4 + x5, from ratios as decimals.

    x1, x2, x3 and x5 are working capital, retained earnings, EBIT and sales over total assets, and
    x4 is market capitalisation over liabilities. The weights are for a year's flows, so x3 and x5
    are first multiplied by `periods_per_year`: 4 for quarterly statements.
    """
    x1, x2, x3, x4, x5 = broadcast_floats(x1, x2, x3, x4, x5)
    return 1.2 * x1 + 1.4 * x2 + 0.6 * x4 + periods_per_year * (3.3 * x3 + x5)
