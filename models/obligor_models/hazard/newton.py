"""A hazard's coefficients, by Newton's method over blocks of rows.

Each iteration is one pass over the blocks and keeps only sums, so the rows need never be in memory
together. Sums run block after block: the same blocks give the same estimate to the last bit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.hazard.links import Link, index_of, likelihood

Status = Literal["ok", "few_events", "separation"]

LONG_BLOCK = 8192
# OpenBLAS copies its matrices first if their product takes more multiplications than this.
_SMALL_PRODUCT = 1_000_000
_MAX_PASSES = 100
# A predictor with less of its variance left beside the earlier ones adds only rounding.
_COLLINEAR = 1e-11
# The mean square of a step's change in the index. The error after such a step is about as small.
EXACT, ROUGH = 1e-10, 1e-7
# Where the likelihood has a maximum, its curvature is of the order of the number of events.
_FLAT, _NO_GAIN = 1e-3, 1e-6


def block_rows(predictors: int) -> int:
    """Long blocks need fewer calls, for each of which a thread must win back the GIL."""
    is_small = LONG_BLOCK * (predictors + 1) ** 2 <= _SMALL_PRODUCT
    return LONG_BLOCK if is_small else LONG_BLOCK // 2


@dataclass(frozen=True)
class Block:
    x: Floats
    """A row for each predictor, and a column for each of up to `block_rows` observations."""
    event: Flags
    firm: Ints | None = None
    """Codes from 0. Only clustered errors need these and the years."""
    year: Ints | None = None


Blocks = Callable[[], Iterable[Block]]
"""Each call starts a new pass over the same rows."""


@dataclass(frozen=True)
class Sample:
    """What one pass tells of the rows."""

    n: int
    events: int
    mean: Floats
    covariance: Floats
    kept: Flags
    """The predictors that vary, and not only with those before them."""

    def centred(self, blocks: Blocks) -> Iterator[tuple[Block, Floats]]:
        """Each block with its design: a row of ones, then the kept predictors less their means."""
        kept = slice(None) if self.kept.all() else self.kept
        mean = self.mean[kept, None]
        buffer = np.ones((mean.size + 1, block_rows(self.kept.size)))
        for block in blocks():
            design = buffer[:, : block.event.size]
            np.subtract(block.x[kept], mean, out=design[1:])
            yield block, design

    @property
    def uncentring(self) -> Floats:
        """The matrix that turns the centred design's coefficients into the predictors' own."""
        matrix = np.eye(self.kept.sum() + 1)
        matrix[0, 1:] = -self.mean[self.kept]
        return matrix

    @property
    def mean_squares(self) -> Floats:
        """The mean of zz′ over the columns z of the centred design."""
        matrix = np.eye(self.kept.sum() + 1)
        matrix[1:, 1:] = self.covariance[np.ix_(self.kept, self.kept)]
        return matrix


@dataclass(frozen=True)
class Solution:
    status: Status
    sample: Sample
    centred: Floats
    """The centred design's coefficients. With separation, the direction in which they run off."""


def solve(
    blocks: Blocks,
    predictors: int,
    link: Link,
    start: Solution | None = None,
    tolerance: float = EXACT,
) -> Solution:
    """`start` is the solution for similar rows, which saves passes if it has the same terms."""
    sample = _survey(blocks, predictors)
    beta = np.zeros(sample.kept.sum() + 1)
    if min(sample.events, sample.n - sample.events) <= predictors:
        return Solution("few_events", sample, beta)
    rate = sample.events / sample.n
    beta[0] = index_of(rate, link)
    mean_squares = sample.mean_squares
    scale = np.sqrt(np.diag(mean_squares))
    best, step = -np.inf, np.zeros_like(beta)
    if start and start.status == "ok" and (start.sample.kept == sample.kept).all():
        # It is taken as a step from the constant hazard, and so is halved if it fits worse.
        best = sample.n * (rate * np.log(rate) + (1 - rate) * np.log1p(-rate))
        step = np.linalg.solve(sample.uncentring, start.sample.uncentring @ start.centred) - beta
    for _ in range(_MAX_PASSES):
        height, gradient, curvature = _sums(sample, blocks, beta + step, link)
        # The allowance is for rounding, which near the summit is larger than the true gain.
        if not height >= best - 1e-12 * abs(best):
            step /= 2
            continue
        best, beta = height, beta + step
        try:
            step = np.linalg.solve(curvature / np.outer(scale, scale), gradient / scale) / scale
        except np.linalg.LinAlgError:
            break
        gain, movement = float(step @ gradient), float(step @ mean_squares @ step)
        if movement < tolerance:
            return Solution("ok", sample, beta + step)
        if gain < min(_NO_GAIN, _FLAT * movement):
            break
    return Solution("separation", sample, step)


def _sums(sample: Sample, blocks: Blocks, beta: Floats, link: Link) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its gradient and its negated Hessian."""
    height, gradient, hessian = 0.0, np.zeros(beta.size), np.zeros((beta.size, beta.size))
    buffer = np.empty((beta.size, block_rows(sample.kept.size)))
    for block, design in sample.centred(blocks):
        own, slope, curvature = likelihood(beta @ design, np.flatnonzero(block.event), link)
        height += own
        gradient += design @ slope
        hessian += np.multiply(design, curvature, out=buffer[:, : slope.size]) @ design.T
    return height, gradient, hessian


def _survey(blocks: Blocks, predictors: int) -> Sample:
    n, events, origin = 0, 0, np.zeros(predictors)
    products = np.zeros((predictors, predictors + 1))
    buffer = np.ones((predictors + 1, block_rows(predictors)))
    for block in blocks():
        if not n:
            # Measured from a typical value, squares lose no digits, and a constant is exactly 0.
            origin = np.median(block.x, axis=1)
        design = buffer[:, : block.event.size]
        products += np.subtract(block.x, origin[:, None], out=design[1:]) @ design.T
        n, events = n + block.event.size, events + int(np.count_nonzero(block.event))
    offset = products[:, 0] / max(n, 1)
    covariance = products[:, 1:] / max(n, 1) - np.outer(offset, offset)
    return Sample(n, events, origin + offset, covariance, _independent(covariance))


def _independent(covariance: Floats) -> Flags:
    left, kept = covariance.copy(), np.zeros(len(covariance), bool)
    for at in range(kept.size):
        kept[at] = left[at, at] > _COLLINEAR * abs(covariance[at, at])
        if kept[at]:
            left -= np.outer(left[at], left[at] / left[at, at])
    return kept
