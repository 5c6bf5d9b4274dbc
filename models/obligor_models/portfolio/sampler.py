"""Blocks of weighted scenarios, by two-step importance sampling (Glasserman and Li 2005).

First the factors are drawn from a `Proposal`, and all but the largest borrowers default as the
model says. Then the largest borrowers' chances are twisted exponentially, toward what is still
missing from the proposal's target. Some scenarios skip the second step and some skip both. That
bounds every weight, whatever the book looks like. Importing this loads Numba.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.portfolio import kernels
from obligor_models.portfolio.book import Book
from obligor_models.portfolio.proposal import Proposal, first_proposal
from obligor_models.portfolio.rounds import BLOCK
from obligor_models.portfolio.rows import kernel_rows
from obligor_models.portfolio.tally import Tally

# The fraction of all scenarios that are drawn as the model has them.
PLAIN = 0.15
# The fraction of the shifted scenarios that are twisted too.
TWISTED_PART = 0.8
# A target is taken as uncertain by this fraction of itself. Without that, the twist would force
# borrowers who are too small to matter to make up the last fraction of a percent.
TARGET_SPREAD = 0.05
# No borrower's odds of default are raised by more than e to this power.
MOST_TWIST = 40.0
# The twist favours size. So that it overlooks no row with a tiny PD, each gets at least an equal
# part of this many defaults in a scenario.
LEAST_DEFAULTS = 0.4
TRIAL_ROUNDS, TRIAL_BLOCKS = 3, 2


@dataclass(frozen=True)
class Economy:
    """The factors' part of a block of scenarios."""

    years: kernels.Years
    shocks: Floats
    twisted_by: Ints
    """For each scenario, the proposal whose twist applies, or −1."""


@dataclass(frozen=True)
class Block:
    """Scenarios in full. The arrays of two dimensions are (largest rows, scenarios)."""

    losses: Floats
    weights: Floats
    densities: Floats
    """(proposals, scenarios): the twisted draws' part in the reciprocal of the weight."""
    untwisted_density: Floats
    """The rest of that reciprocal."""
    growths: Floats
    """(proposals, largest rows, scenarios): what the twist multiplies the odds of default by."""
    chances: Floats
    sizes: Floats
    first_defaults: Flags
    row_losses: Floats

    def weights_without_first_member(self) -> Floats:
        """Each row's weights, had the fate of its first member not been drawn."""
        own = np.where(self.first_defaults, self.growths, 1) / (
            1 + self.chances * (self.growths - 1)
        )
        return 1 / (self.untwisted_density + np.sum(self.densities[:, None] / own, axis=0))


class Sampler:
    """A block's scenarios depend on the book, the proposals, the seed and its number alone."""

    def __init__(
        self, book: Book, proposals: Sequence[Proposal], seed: int, *, trial: bool = False
    ) -> None:
        self.book, self.proposals = book, list(proposals)
        self._entropy = (int(trial), seed)
        key = np.random.SeedSequence(self._entropy).generate_state(1, np.uint64)[0]
        self.rows = kernel_rows(book, key)
        self.smaller = book.at_risk[~np.isin(book.at_risk, book.largest)]

    def economy(self, block: int) -> Economy:
        generator = np.random.default_rng(np.random.SeedSequence(self._entropy, spawn_key=[block]))
        for_proposal, for_shift, for_twist = generator.random((3, BLOCK))
        # Drawn factor by factor, so that the t copula's extra one leaves the others as they were.
        shocks = generator.standard_normal((self.proposals[0].shifts.shape[1], BLOCK)).T.copy()
        picked = np.searchsorted(np.cumsum([each.part for each in self.proposals]), for_proposal)
        for index, proposal in enumerate(self.proposals):
            its = picked == index
            shocks[its] = proposal.move(shocks[its], for_shift[its])
        loadings, freedom = self.book.loadings, self.book.degrees_of_freedom
        stress = np.einsum("kf,sf->ks", loadings, shocks[:, : loadings.shape[1]], order="C")
        scale = np.ones(BLOCK)
        if freedom is not None:
            level = ndtr(-np.clip(shocks[:, -1], -8, 8))
            scale = np.sqrt(2 * gammaincinv(freedom / 2, level) / freedom)
        twisted = (picked < len(self.proposals)) & (for_twist < TWISTED_PART)
        years = kernels.Years(block * BLOCK + np.arange(BLOCK), stress, scale)
        return Economy(years, shocks, np.where(twisted, picked, -1))

    def smaller_losses(self, economy: Economy) -> Floats:
        """What all but the largest rows lose. On a large book this is nearly all of the work."""
        return kernels.total_losses(self.rows, self.smaller, economy.years)

    def complete(self, economy: Economy, smaller_losses: Floats) -> Block:
        """Draw the largest rows, and weigh the scenarios."""
        largest, years = self.book.largest, economy.years
        chances, sizes = kernels.chances_and_sizes(self.rows, largest, years)
        count = self.rows.borrowers[largest]
        # A pool's members have one twist, so it goes by their mean size.
        twist_sizes = np.where(count[:, None] > 1, self.rows.size[largest, None], sizes)
        least = np.log(LEAST_DEFAULTS / (largest.size * count[:, None] * chances + 1e-300))
        twists = [
            _solve_twists(chances, twist_sizes, count, each.target, smaller_losses)
            for each in self.proposals
        ]
        log_growths = np.maximum(np.array(twists)[:, None] * twist_sizes, least).clip(0, MOST_TWIST)
        growths = np.exp(log_growths)
        norms = 1 + chances * (growths - 1)

        used = np.take_along_axis(chances * growths / norms, economy.twisted_by[None, None], 0)[0]
        used = np.where(economy.twisted_by < 0, chances, np.minimum(used, 1))
        first, defaults, row_losses = kernels.draw_defaults(
            self.rows, largest, years.number, used, sizes
        )
        log_twists = np.sum(log_growths * defaults - count[:, None] * np.log(norms), axis=1)
        log_shifts = np.array(
            [np.log(each.part) + each.log_ratio(economy.shocks) for each in self.proposals]
        )
        densities = TWISTED_PART * np.exp(np.minimum(log_shifts + log_twists, 300))
        untwisted = PLAIN + (1 - TWISTED_PART) * np.exp(log_shifts).sum(axis=0)
        return Block(
            losses=smaller_losses + row_losses.sum(axis=0),
            weights=1 / (untwisted + densities.sum(axis=0)),
            densities=densities,
            untwisted_density=untwisted,
            growths=growths,
            chances=chances,
            sizes=sizes,
            first_defaults=first,
            row_losses=row_losses,
        )

    def draw(self, blocks: range) -> Floats:
        """(3, scenarios): their losses, their weights, and the smaller rows' part of the losses."""
        drawn = []
        for economy in map(self.economy, blocks):
            smaller = self.smaller_losses(economy)
            block = self.complete(economy, smaller)
            drawn.append([block.losses, block.weights, smaller])
        return np.concatenate(drawn, axis=1)


def fit_proposals(book: Book, levels: Sequence[float], main: float, seed: int) -> list[Proposal]:
    """A proposal for each level, from trial runs on a sketch of the book.

    The `main` level gets twice the scenarios of another. The trials have random numbers of their
    own, so that they cannot bias the result.
    """
    parts = np.array([2.0 if level == main else 1.0 for level in levels])
    parts *= (1 - PLAIN) / parts.sum()
    sketch = book.sketch()
    proposals = [
        first_proposal(sketch, level, float(part))
        for level, part in zip(levels, parts, strict=True)
    ]
    sampler = Sampler(sketch, proposals, seed, trial=True)
    for first in range(0, TRIAL_ROUNDS * TRIAL_BLOCKS, TRIAL_BLOCKS):
        blocks = range(first, first + TRIAL_BLOCKS)
        shocks = np.concatenate([sampler.economy(block).shocks for block in blocks])
        losses, weights, _ = sampler.draw(blocks)
        tally = Tally.of(losses, weights)
        for index, proposal in enumerate(sampler.proposals):
            risk = tally.risk(proposal.level)
            beyond = risk.expected_shortfall - risk.var
            # The VaR needs the tail's scenarios, and the shortfall needs the worst of them most.
            importance = tally.tail(proposal.level).weight(losses)
            if beyond > 0:
                importance = importance + np.maximum(losses - risk.var, 0) / beyond
            target = risk.var + beyond / 4
            sampler.proposals[index] = proposal.refitted(shocks, weights * importance, target)
    return sampler.proposals


def _solve_twists(
    chances: Floats, sizes: Floats, count: Floats, target: float, smaller_losses: Floats
) -> Floats:
    if not (count.size and target):
        return np.zeros(BLOCK)
    gaps, variance = target - smaller_losses, (TARGET_SPREAD * target) ** 2
    return kernels.solve_twists(chances, sizes, count, gaps, variance, MOST_TWIST / sizes.max())
