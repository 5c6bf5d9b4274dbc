"""The whole simulation in one call, on plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from numpy.typing import ArrayLike

from obligor_models import basel
from obligor_models.arrays import Floats, Ints, broadcast_floats
from obligor_models.checks import check_choice, check_range
from obligor_models.pooling.factors import factor_loadings
from obligor_models.portfolio import rounds
from obligor_models.portfolio.book import Book
from obligor_models.portfolio.formulas import check_terms
from obligor_models.portfolio.matrices import (
    MOST_MENDING,
    equicorrelated,
    nearest_correlation_matrix,
)
from obligor_models.portfolio.tally import Tally


@dataclass(frozen=True)
class Simulation:
    """A book's risk over one year. Amounts are in the unit of `ead`."""

    level: float
    expected_loss: float
    var: float
    var_std_error: float
    expected_shortfall: float
    shortfall_std_error: float
    capital: float
    """The VaR less the expected loss. Its standard error is the VaR's."""
    contributions: Floats
    """Each entry's part of the expected shortfall. They add up to it."""
    contribution_std_errors: Floats
    scenarios: int
    status: str
    """`ok`, or `imprecise` if `max_scenarios` were too few for the precision."""


def simulate(
    ead: ArrayLike,
    pd: ArrayLike,
    lgd: ArrayLike = 0.45,
    correlation: ArrayLike | None = None,
    *,
    count: ArrayLike = 1,
    sector: ArrayLike = 0,
    sector_correlation: ArrayLike = 1.0,
    copula: str = "gaussian",
    degrees_of_freedom: float = 8.0,
    lgd_variance: float = 0.0,
    level: float = basel.CONFIDENCE,
    precision: float = 0.005,
    max_scenarios: int = 1_000_000,
    seed: int = 0,
) -> Simulation:
    """Simulate a loan book's loss over one year, and split its expected shortfall by borrower.

    Give one entry for each borrower, or for each pool of `count` equal borrowers that together
    owe `ead`. `correlation` is the asset correlation within a sector, and is used as it is. It is
    Basel's for corporates unless you give it. `sector` numbers the sectors from 0, and
    `sector_correlation` is the matrix of their factors' correlations, or one number for all pairs.
    `copula` is "gaussian" or "t". LGD is drawn from a beta distribution with the variance
    `lgd_variance` × LGD × (1 − LGD).

    Scenarios are added until the shortfall's standard error is under `precision` of it, and that of
    each contribution above 2% of the shortfall is under six times `precision` of itself.

    >>> book = simulate(ead=[60, 30, 10], pd=[0.01, 0.02, 0.05], lgd=1)
    >>> book.var
    70.0
    """
    check_choice("copula", copula, ("gaussian", "t"))
    check_range("degrees_of_freedom", degrees_of_freedom, 2, np.inf, "[)")
    check_range("level", level, 0.5, 1, "[)")
    check_range("precision", precision, 0, np.inf, "(]")
    check_range("max_scenarios", max_scenarios, rounds.BLOCK, np.inf, "[)")
    if np.asarray(sector).dtype.kind not in "iuf":
        raise ValueError("sector must hold numbers from 0 on. Get them with pandas.factorize.")
    if correlation is None:
        correlation = basel.asset_correlation(pd)
    given = broadcast_floats(np.atleast_1d(ead), pd, lgd, correlation, count, sector)
    ead, pd, lgd, correlation, count, sector = given
    if ead.ndim > 1:
        raise ValueError(f"Give one entry for each borrower, not a table of shape {ead.shape}.")
    check_terms(ead, pd, lgd, correlation, count, lgd_variance)
    if (count != np.floor(count)).any():
        raise ValueError("count must hold whole numbers.")
    if not (sector == np.abs(np.floor(sector))).all():
        raise ValueError("sector must hold whole numbers from 0 on.")
    sectors = sector.astype(np.int64)
    book = Book(
        pd=pd,
        correlation=correlation,
        sector=sectors,
        count=count,
        loan_row=np.arange(ead.size),
        ead=ead,
        lgd=lgd,
        loadings=factor_loadings(_sector_matrix(sector_correlation, sectors)),
        degrees_of_freedom=degrees_of_freedom if copula == "t" else None,
        lgd_variance=lgd_variance,
    )
    return simulate_book(book, level, precision, int(max_scenarios), seed)


def simulate_book(
    book: Book, level: float, precision: float, max_scenarios: int, seed: int
) -> Simulation:
    """The rounds that the `portfolio` study spreads over tasks, in one process."""
    # These load Numba, which takes too long for whoever only imports this module.
    from obligor_models.portfolio import contributions
    from obligor_models.portfolio.sampler import Sampler, fit_proposals

    sampler = Sampler(book, fit_proposals(book, [level], level, seed), seed)
    drawn: list[tuple[range, Floats]] = []
    blocks, wanted = 0, rounds.first_blocks(max_scenarios)
    while blocks < wanted:
        drawn.append((range(blocks, wanted), sampler.draw(range(blocks, wanted))))
        blocks, tally = wanted, _tally(drawn)
        risk, tail = tally.risk(level), tally.tail(level)
        watched = contributions.watched_rows(book, risk)
        sums = contributions.sum_watched(sampler, drawn, tail, watched)
        estimates = sums.estimate(risk, tally.scenarios)
        ratio = max(
            rounds.shortfall_error_ratio([risk], precision),
            rounds.contribution_error_ratio(*estimates, risk, precision),
        )
        wanted = rounds.blocks_wanted(blocks, ratio, len(drawn), max_scenarios)

    others = np.setdiff1d(book.at_risk, watched)
    rows = np.zeros((book.pd.size, 5))
    rows[watched], rows[others] = sums.rows, contributions.sum_smaller(sampler, drawn, tail, others)
    values, errors = contributions.scaled_to(
        risk.expected_shortfall,
        *contributions.Sums(rows, sums.shared).estimate(risk, tally.scenarios),
    )
    return Simulation(
        **vars(risk),
        expected_loss=book.expected_loss,
        capital=risk.var - book.expected_loss,
        contributions=values,
        contribution_std_errors=errors,
        scenarios=tally.scenarios,
        status="ok" if ratio < 1 else "imprecise",
    )


def _tally(drawn: Sequence[tuple[range, Floats]]) -> Tally:
    return reduce(add, (Tally.of(losses, weights) for _, (losses, weights, _) in drawn))


def _sector_matrix(given: ArrayLike, sector: Ints) -> Floats:
    matrix, sectors = np.asarray(given, dtype=np.float64), int(sector.max(initial=0)) + 1
    check_range("sector_correlation", matrix, -1, 1)
    if matrix.ndim == 0:
        matrix = equicorrelated(sectors, float(matrix))
    if matrix.shape != (len(matrix), len(matrix)) or len(matrix) < sectors:
        raise ValueError(
            f"sector_correlation must be a number, or a square matrix of at least {sectors} rows."
        )
    if not (np.allclose(matrix, matrix.T) and np.allclose(np.diagonal(matrix), 1)):
        raise ValueError("sector_correlation must be symmetric, with ones on its diagonal.")
    nearest = nearest_correlation_matrix(matrix)
    if (moved := np.abs(nearest - matrix).max()) >= MOST_MENDING:
        raise ValueError(
            "sector_correlation is not a correlation matrix: the nearest one that is positive "
            f"semi-definite differs from it by {moved:.3f} in a cell."
        )
    return nearest
