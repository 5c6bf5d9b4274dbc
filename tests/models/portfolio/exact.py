"""The exact loss distribution of a book with whole-number losses, to test the simulation against.

Given the factors, borrowers are independent, and the Fourier transform of their total loss is the
product of theirs. That product is integrated over the factors by quadrature.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special, stats

_NODES = np.linspace(-7, 7, 57)


def _quadrature(is_random, nodes=_NODES):
    weights = stats.norm.pdf(nodes)
    return (nodes, weights / weights.sum()) if is_random else (np.zeros(1), np.ones(1))


@dataclass
class ExactBook:
    """The arguments of `simulate`. With fixed LGD, ead × lgd / count must be whole numbers."""

    ead: np.ndarray
    pd: np.ndarray
    correlation: np.ndarray
    lgd: float = 1.0
    count: np.ndarray | int = 1
    sector: np.ndarray | int = 0
    sector_correlation: float = 1.0
    copula: str = "gaussian"
    degrees_of_freedom: float = 8
    lgd_variance: float = 0.0

    @property
    def arguments(self):
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def risk(self, level=0.999):
        """The VaR and the expected shortfall."""
        var = self._losses[np.argmax(np.cumsum(self._chances) >= level)]
        return var, var + self._chances @ np.maximum(self._losses - var, 0) / (1 - level)

    def contributions(self, level=0.999, rows=None):
        var = int(self.risk(level)[0])
        weight = (self._losses > var).astype(float)
        weight[var] = (self._chances[: var + 1].sum() - level) / self._chances[var]
        rows = range(len(self._rows)) if rows is None else rows
        return np.array([self._integrate(row) @ weight for row in rows]) / (1 - level)

    @cached_property
    def _rows(self):
        columns = np.broadcast_arrays(self.ead, self.pd, self.correlation, self.count, self.sector)
        return list(zip(*columns, strict=True))

    @cached_property
    def _losses(self):
        most = np.sum(self.ead) * (1 if self.lgd_variance else self.lgd)
        return np.arange(2 * (round(most) // 2) + 2)

    @cached_property
    def _chances(self):
        return self._integrate(None)

    def _severity(self, ead):
        """The chance of each loss, given one member's default. A random LGD is rounded."""
        if not self.lgd_variance:
            return (self._losses == round(ead * self.lgd)).astype(float)
        size = 1 / self.lgd_variance - 1
        lgd = stats.beta(self.lgd * size, (1 - self.lgd) * size)
        return np.diff(lgd.cdf((self._losses + 0.5) / ead), prepend=0)

    def _integrate(self, marked):
        """The chance of each total loss, times the mean loss of the `marked` row at that total."""
        between, is_t = self.sector_correlation, self.copula == "t"
        common, common_weights = _quadrature(between > 0)
        own, own_weights = _quadrature(between < 1)
        factor = np.sqrt(between) * common[:, None] + np.sqrt(1 - between) * own
        if between in (0, 1) and not is_t:  # With one dimension, a finer grid is cheap.
            nodes, weights = _quadrature(True, np.linspace(-7, 7, 401))
            factor = nodes[:, None] if between else nodes[None]
            common_weights, own_weights = (
                (weights, own_weights) if between else (common_weights, weights)
            )
        total, freedom = 0, self.degrees_of_freedom
        for node, weight in zip(*_quadrature(is_t), strict=True):
            scale = np.sqrt(stats.chi2.isf(stats.norm.sf(node), freedom) / freedom) if is_t else 1
            by_sector = {}
            for row, (ead, pd, rho, count, sector) in enumerate(self._rows):
                threshold = special.stdtrit(freedom, pd) if is_t else special.ndtri(pd)
                chance = special.ndtr(
                    (threshold * scale - np.sqrt(rho) * factor) / np.sqrt(1 - rho)
                )
                chance, severity = chance[..., None], self._severity(ead / count)
                term = 1 + chance * (np.fft.rfft(severity) - 1)
                if (power := count - (row == marked)) != 1:
                    term = term**power
                if row == marked:
                    term = term * count * chance * np.fft.rfft(severity * self._losses)
                by_sector[sector] = by_sector.get(sector, 1) * term
            given_common = np.prod([own_weights @ each for each in by_sector.values()], axis=0)
            total = total + weight * (common_weights @ given_common)
        return np.fft.irfft(total)
