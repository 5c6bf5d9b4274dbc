"""Statistics of daily returns over windows, which may overlap."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from obligor_models.arrays import Floats, Ints


@dataclass(frozen=True)
class Windows:
    """Window i holds the days start[i] ≤ day < stop[i] of some daily arrays."""

    start: Ints
    stop: Ints

    def sums(self, daily: Floats | NDArray[np.bool_]) -> Floats:
        """Each is summed on its own, so no window's rounding depends on its neighbours."""
        padded = np.append(daily, 0.0)
        totals = np.add.reduceat(padded, np.column_stack([self.start, self.stop]).ravel())[::2]
        return np.where(self.stop > self.start, totals, 0)


@dataclass(frozen=True)
class Moments:
    """One entry per window, annualised, and NaN with fewer than two returns."""

    count: Ints
    total_return: Floats
    vol: Floats
    market_vol: Floats
    beta: Floats


def moments(
    returns: Floats,
    market_returns: Floats,
    counted: NDArray[np.bool_],
    windows: Windows,
    trading_days: float,
) -> Moments:
    """Of log returns that are 0 on the days which are not `counted`."""
    count = windows.sums(counted)
    own, market = windows.sums(returns), windows.sums(market_returns)
    n = np.where(count > 1, count, np.nan)
    variance = np.maximum(windows.sums(returns**2) - own**2 / n, 0) / (n - 1)
    market_variance = np.maximum(windows.sums(market_returns**2) - market**2 / n, 0) / (n - 1)
    covariance = (windows.sums(returns * market_returns) - own * market / n) / (n - 1)
    market_variance[market_variance == 0] = np.nan
    return Moments(
        count=count.astype(np.int64),
        total_return=own,
        vol=np.sqrt(variance * trading_days),
        market_vol=np.sqrt(market_variance * trading_days),
        beta=covariance / market_variance,
    )
