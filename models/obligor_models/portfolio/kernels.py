"""The compiled loops over borrowers and scenarios. Importing this loads Numba.

Every random number is a hash of the seed, the row and the scenario's number. Any borrower's fate in
any scenario can therefore be drawn again, by any task and in any order, and books that differ only
in their parameters meet the same random numbers. The inner loops run over scenarios, which lets
them vectorise without changing the order of any sum over borrowers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from obligor_models.arrays import Floats, Ints
from obligor_models.compiling import cached_kernel
from obligor_models.vector_math import exp, inlined, log, scaled_tail

# A row has a stream of random numbers for each of these purposes.
DEFAULT, SEVERITY, POOL_DEFAULTS, POOL_SEVERITY = range(4)
# LGD's quantiles are tabulated at probabilities whose logits run evenly between ±LOGIT_END.
LOGIT_END, LOGIT_STEP = 14.0, 0.1
# From this variance on, a binomial's quantile comes from its expansion about the normal's.
LARGE_VARIANCE = 25.0
# The LGDs of more defaults than this in one pool are added up by the central limit theorem.
MANY_DEFAULTS = 32


class Rows(NamedTuple):
    """A book as the loops take it. A member defaults with chance N(threshold + slope × stress)."""

    key: np.uint64
    threshold: Floats
    slope: Floats
    sector: Ints
    borrowers: Floats
    size: Floats
    """A member's mean loss in default. For an infinite pool, that of all of it."""
    size_spread: Floats
    """The standard deviation of that loss. It is 0 where LGD is fixed."""
    first_loan: Ints
    ead: Floats
    """For each loan, one member's part."""
    lgd_position: Floats
    """For each loan, where its mean LGD lies among the rows of `lgd_quantiles`."""
    lgd_quantiles: Floats


class Years(NamedTuple):
    """The state of the economy in some scenarios."""

    number: Ints
    stress: Floats
    """(sectors, scenarios), in standard deviations on the bad side."""
    scale: Floats
    """What multiplies every threshold: √(χ²/ν) under the t copula, and otherwise 1."""


@inlined
def _mix(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def _substream(stream: np.uint64, number: int) -> np.uint64:
    return _mix(stream + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15))


@inlined
def _stream(key: np.uint64, row: int, purpose: int) -> np.uint64:
    return _substream(key, 4 * row + purpose)


@inlined
def _uniform(stream: np.uint64, number: int) -> float:
    """Strictly between 0 and 1."""
    bits = (_substream(stream, number) >> np.uint64(12)) | np.uint64(0x3FF0000000000001)
    return np.uint64(bits).view(np.float64) - 1


@inlined
def _normal(stream: np.uint64) -> float:
    return math.sqrt(-2 * log(_uniform(stream, 0))) * math.cos(2 * math.pi * _uniform(stream, 1))


@cached_kernel(error_model="numpy")
def _binomial(trials: float, chance: float, stream: np.uint64) -> float:
    p = min(chance, 1 - chance)
    variance = trials * p * (1 - p)
    if variance >= LARGE_VARIANCE:
        # The Cornish–Fisher expansion, with its correction for whole numbers.
        z, pq, spread = _normal(stream), p * (1 - p), math.sqrt(variance)
        skew = 0.5 + (1 - 2 * p) * (z * z - 1) / 6
        kurtosis = ((14 * pq - 2) * z - (1 + 2 * pq) * z**3) / (72 * spread)
        found = min(max(np.floor(trials * p + spread * z + skew + kurtosis), 0.0), trials)
    else:
        left, odds, found = _uniform(stream, 0), p / (1 - p), 0.0
        mass = exp(trials * math.log1p(-p))
        while left > mass > 0 and found < trials:
            left -= mass
            mass *= odds * (trials - found) / (found + 1)
            found += 1
    return found if chance <= 0.5 else trials - found


@cached_kernel(error_model="numpy", fastmath={"contract"})
def _fill_chances(rows: Rows, row: int, years: Years, chances: Floats) -> None:
    threshold, slope = rows.threshold[row], rows.slope[row]
    stress, scale = years.stress[rows.sector[row]], years.scale
    for at in range(chances.size):
        probit = threshold * scale[at] + slope * stress[at]
        tail = scaled_tail(probit) * exp(-0.5 * probit * probit)
        chances[at] = tail if probit < 0 else 1 - tail


@cached_kernel(error_model="numpy")
def _fill_random_sizes(
    rows: Rows, row: int, stream: np.uint64, numbers: Ints, sizes: Floats
) -> None:
    """A member's loss in default, with all its loans at one quantile of their LGDs."""
    sizes.fill(0)
    for loan in range(rows.first_loan[row], rows.first_loan[row + 1]):
        ead, position = rows.ead[loan], rows.lgd_position[loan]
        low, high = rows.lgd_quantiles[int(position)], rows.lgd_quantiles[int(position) + 1]
        upper = position - int(position)
        for at in range(sizes.size):
            level = _uniform(stream, numbers[at])
            logit = min(max(log(level / (1 - level)), -LOGIT_END), LOGIT_END)
            place = (logit + LOGIT_END) / LOGIT_STEP
            node = min(int(place), low.size - 2)
            left = low[node] + upper * (high[node] - low[node])
            right = low[node + 1] + upper * (high[node + 1] - low[node + 1])
            sizes[at] += ead * (left + (place - node) * (right - left))


@inlined
def _fill_sizes(rows: Rows, row: int, numbers: Ints, sizes: Floats) -> None:
    if rows.size_spread[row] > 0:
        _fill_random_sizes(rows, row, _stream(rows.key, row, SEVERITY), numbers, sizes)
    else:
        sizes.fill(rows.size[row])


@cached_kernel(error_model="numpy")
def _add_other_members(
    rows: Rows, row: int, numbers: Ints, chances: Floats, defaults: Floats, losses: Floats
) -> None:
    """Draw a pool's members after its first, which is drawn as a single borrower is."""
    others, size, spread = rows.borrowers[row] - 1, rows.size[row], rows.size_spread[row]
    counting = _stream(rows.key, row, POOL_DEFAULTS)
    sizing = _stream(rows.key, row, POOL_SEVERITY)
    members, sizes = np.arange(MANY_DEFAULTS), np.empty(MANY_DEFAULTS)
    for at in range(numbers.size):
        found = _binomial(others, chances[at], _substream(counting, numbers[at]))
        defaults[at] += found
        if spread == 0 or found == 0:
            losses[at] += found * size
        elif found > MANY_DEFAULTS:
            luck = _normal(_substream(sizing, numbers[at]))
            losses[at] += max(found * size + math.sqrt(found) * spread * luck, 0.0)
        else:
            drawn = sizes[: int(found)]
            _fill_random_sizes(rows, row, _substream(sizing, numbers[at]), members, drawn)
            losses[at] += drawn.sum()


@inlined
def _same_chances(rows: Rows, row: int, other: int) -> bool:
    return (
        rows.threshold[row] == rows.threshold[other]
        and rows.slope[row] == rows.slope[other]
        and rows.sector[row] == rows.sector[other]
    )


@cached_kernel(error_model="numpy")
def total_losses(rows: Rows, chosen: Ints, years: Years) -> Floats:
    """What the chosen rows lose together in each scenario. Equal neighbours save time."""
    numbers = years.number
    losses, unread = np.zeros(numbers.size), np.zeros(numbers.size)
    chances, sizes = np.empty(numbers.size), np.empty(numbers.size)
    for place, row in enumerate(chosen):
        if place == 0 or not _same_chances(rows, row, chosen[place - 1]):
            _fill_chances(rows, row, years, chances)
        _fill_sizes(rows, row, numbers, sizes)
        if math.isinf(rows.borrowers[row]):
            for at in range(numbers.size):
                losses[at] += sizes[at] * chances[at]
            continue
        stream = _stream(rows.key, row, DEFAULT)
        for at in range(numbers.size):
            losses[at] += sizes[at] * (_uniform(stream, numbers[at]) < chances[at])
        if rows.borrowers[row] > 1:
            _add_other_members(rows, row, numbers, chances, unread, losses)
    return losses


@cached_kernel(error_model="numpy")
def chances_and_sizes(rows: Rows, chosen: Ints, years: Years) -> tuple[Floats, Floats]:
    """For each chosen row and scenario, its first member's chance of default and loss in it."""
    shape = (chosen.size, years.number.size)
    chances, sizes = np.empty(shape), np.empty(shape)
    for place, row in enumerate(chosen):
        _fill_chances(rows, row, years, chances[place])
        _fill_sizes(rows, row, years.number, sizes[place])
    return chances, sizes


@cached_kernel(error_model="numpy")
def draw_defaults(
    rows: Rows, chosen: Ints, numbers: Ints, chances: Floats, sizes: Floats
) -> tuple[NDArray[np.bool_], Floats, Floats]:
    """By chosen row and scenario: whether its first member defaults, how many do, and the loss."""
    first = np.empty(chances.shape, np.bool_)
    defaults, losses = np.empty(chances.shape), np.empty(chances.shape)
    for place, row in enumerate(chosen):
        stream = _stream(rows.key, row, DEFAULT)
        for at in range(numbers.size):
            fails = _uniform(stream, numbers[at]) < chances[place, at]
            first[place, at], defaults[place, at] = fails, fails
            losses[place, at] = fails * sizes[place, at]
        if rows.borrowers[row] > 1:
            _add_other_members(rows, row, numbers, chances[place], defaults[place], losses[place])
    return first, defaults, losses


@cached_kernel(error_model="numpy", fastmath={"contract"})
def solve_twists(
    chances: Floats, sizes: Floats, count: Floats, gaps: Floats, variance: float, most: float
) -> Floats:
    """For each scenario the θ, at most `most`, at which twisted mean loss + θ × variance = gap."""
    low = np.zeros(gaps.size)
    step = np.minimum(np.maximum(gaps, 0) / variance, most)
    for _ in range(10):
        step /= 2
        trial = low + step
        mean = trial * variance
        for place in range(count.size):
            chance, size, members = chances[place], sizes[place], count[place]
            for at in range(gaps.size):
                raised = chance[at] * exp(trial[at] * size[at])
                mean[at] += members * size[at] * raised / (1 - chance[at] + raised)
        for at in range(gaps.size):
            low[at] = trial[at] if mean[at] < gaps[at] else low[at]
    return low


@cached_kernel(error_model="numpy", fastmath={"contract", "reassoc"})
def tail_sums(
    rows: Rows,
    chosen: Ints,
    years: Years,
    losses: Floats,
    weights: Floats,
    in_tail: Floats,
    edges: tuple[float, float, float, float, float],
) -> Floats:
    """For each chosen row, the first four of the sums that `contributions.Sums` describes."""
    tie_low, tie_high, tie_weight, near_low, near_high = edges
    numbers, sums = years.number, np.empty((chosen.size, 4))
    chances, sizes = np.empty(numbers.size), np.empty(numbers.size)
    for place, row in enumerate(chosen):
        if place == 0 or not _same_chances(rows, row, chosen[place - 1]):
            _fill_chances(rows, row, years, chances)
        _fill_sizes(rows, row, numbers, sizes)
        stream, finite = _stream(rows.key, row, DEFAULT), math.isfinite(rows.borrowers[row])
        total = near = squares = products = 0.0
        for at in range(numbers.size):
            survives = finite & (_uniform(stream, numbers[at]) >= chances[at])
            loss = losses[at] + sizes[at] * survives
            expected = weights[at] * chances[at] * sizes[at]
            term = expected * (1.0 if loss >= tie_high else tie_weight * (loss >= tie_low))
            total += term
            near += expected * ((loss >= near_low) & (loss < near_high))
            squares += term * term
            products += term * in_tail[at]
        sums[place, 0], sums[place, 1], sums[place, 2] = total, near, squares
        sums[place, 3] = products
    return sums
