"""Each row's part of the expected shortfall, and its error. Importing this loads Numba.

A borrower's part is not taken from the few scenarios in which it defaulted. In every scenario it is
its loss in default, times its chance of default, times the tail weight that the year would have
with that default. That has the same mean and far less variance.
"""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from obligor_models.arrays import Floats, Ints
from obligor_models.portfolio import kernels
from obligor_models.portfolio.book import Book
from obligor_models.portfolio.rounds import BLOCK, LARGE_CONTRIBUTION
from obligor_models.portfolio.sampler import Sampler
from obligor_models.portfolio.tally import Risk, Tail

# Blocks that were drawn before: their numbers, and what `Sampler.draw` gave for them.
Drawn = Iterable[tuple[range, Floats]]


@dataclass(frozen=True)
class Sums:
    """Sums over scenarios of weighted terms.

    X is a row's term, and B the same for the years near the VaR in place of the tail. T is the
    scenario's tail weight, and N says whether it is near the VaR. G is the sum of the largest rows'
    terms less what these rows really lost in the tail, and has a mean of zero.
    """

    rows: Floats
    """(rows, 5): of X, B, X², XT and XG. The last is NaN but for the largest rows."""
    shared: Floats
    """Of T, N, T², G, G² and TG."""

    def estimate(self, risk: Risk, scenarios: int) -> tuple[Floats, Floats]:
        """The rows' contributions and their standard errors.

        The error allows for that of the VaR, which costs a row its mean loss in the years near the
        VaR, and for that of the scaling which makes all contributions add up.
        """
        x, b, xx, xt, xg = self.rows.T / scenarios
        t, n, tt, g, gg, tg = self.shared / scenarios
        at_var, part = b / n, x / t / (risk.expected_shortfall or 1)
        # A smaller row's own noise is taken as unrelated to that of the largest rows.
        xg = np.where(np.isnan(xg), at_var * tg, xg)
        mean = x - at_var * t - part * g
        square = xx + at_var**2 * tt + part**2 * gg
        square += 2 * (at_var * part * tg - at_var * xt - part * xg)
        return x / t, np.sqrt(np.maximum(square - mean**2, 0) / scenarios) / t


def watched_rows(book: Book, risk: Risk) -> Ints:
    """The rows whose precision the simulation must watch: the largest, and all that could be large.

    The largest come first.
    """
    most = np.minimum(book.worst_loss, book.loss * book.pd / (1 - risk.level))
    others = np.flatnonzero(most > LARGE_CONTRIBUTION * risk.expected_shortfall)
    return np.concatenate([book.largest, others[~np.isin(others, book.largest)]])


def sum_watched(sampler: Sampler, drawn: Drawn, tail: Tail, watched: Ints) -> Sums:
    """The sums of the `watched_rows`, for which the largest rows are drawn again."""
    largest = sampler.book.largest
    members = sampler.book.members[largest, None]
    rows, shared = np.zeros((watched.size, 5)), np.zeros(6)
    for blocks, scenarios in drawn:
        for number, smaller in zip(blocks, scenarios[2].reshape(-1, BLOCK), strict=True):
            economy = sampler.economy(number)
            block = sampler.complete(economy, smaller)
            with_default = block.losses + block.sizes * ~block.first_defaults
            expected = members * block.chances * block.sizes * block.weights_without_first_member()
            x, b = expected * tail.weight(with_default), expected * tail.is_near(with_default)
            t = block.weights * tail.weight(block.losses)
            n = block.weights * tail.is_near(block.losses)
            g = x.sum(axis=0) - t * block.row_losses.sum(axis=0)
            shared += np.sum([t, n, t * t, g, g * g, t * g], axis=1)
            rows[: largest.size] += np.sum([x, b, x * x, x * t, x * g], axis=2).T
            rows[largest.size :] += _sum_block(
                sampler, watched[largest.size :], economy.years, block.losses, block.weights, tail
            )
    return Sums(rows, shared)


def sum_smaller(sampler: Sampler, drawn: Drawn, tail: Tail, chosen: Ints) -> Floats:
    """`Sums.rows` for rows that are not among the largest."""
    rows = np.zeros((chosen.size, 5))
    for blocks, scenarios in drawn:
        losses, weights, _ = scenarios.reshape(3, -1, BLOCK)
        for at, number in enumerate(blocks):
            years = sampler.economy(number).years
            rows += _sum_block(sampler, chosen, years, losses[at], weights[at], tail)
    return rows


def scaled_to(shortfall: float, values: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Make the contributions of all rows add up to the shortfall, as their means do."""
    scale = shortfall / values.sum() if values.any() else 0.0
    return scale * values, scale * errors


def _sum_block(
    sampler: Sampler,
    chosen: Ints,
    years: kernels.Years,
    losses: Floats,
    weights: Floats,
    tail: Tail,
) -> Floats:
    book, sums = sampler.book, np.full((chosen.size, 5), np.nan)
    if not chosen.size:
        return sums
    # In most scenarios no default of one of these rows could carry the loss into the tail.
    kept = losses + np.max(book.worst_loss[chosen] / book.count[chosen]) >= tail.near_low
    years = kernels.Years(years.number[kept], years.stress[:, kept].copy(), years.scale[kept])
    losses, weights = losses[kept], weights[kept]
    in_tail = weights * tail.weight(losses)
    sums[:, :4] = kernels.tail_sums(
        sampler.rows, chosen, years, losses, weights, in_tail, astuple(tail)
    )
    return sums * book.members[chosen, None] ** [1, 1, 2, 1, 1]
