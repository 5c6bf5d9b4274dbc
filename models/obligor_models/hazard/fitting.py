"""One hazard: the chance that a row meets an event within a step, given its predictors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.checks import check_choice
from obligor_models.hazard.errors import variances
from obligor_models.hazard.links import Link, chance
from obligor_models.hazard.newton import Block, Blocks, Solution, Status, block_rows, solve
from obligor_models.regression import infer

# A predictor is blamed for separation if it moves this much, beside the one that moves most.
_BLAMED = 0.3


@dataclass(frozen=True)
class Fit:
    """A fitted hazard. Each array has the intercept first, and then an entry for each predictor.

    An entry is NaN where there is no estimate: throughout if `status` is "few_events" or
    "separation", and otherwise for a predictor that is constant or repeats the earlier ones.
    `p` is two-sided, from the most widely clustered error that the fit was given the groups for.
    `firms` and `years` count those groups, and `separating` marks the predictors that cause a
    separation.
    """

    status: Status
    link: Link
    n: int
    events: int
    estimate: Floats
    std_error: Floats
    std_error_firm: Floats
    std_error_firm_year: Floats
    p: Floats
    separating: Flags
    firms: int = 0
    years: int = 0

    def predict(self, x: ArrayLike) -> Floats:
        """Return the chance of the event for each row of `x`, which has the fitted columns."""
        rows = _as_rows(x)
        if rows.shape[1] != self.estimate.size - 1:
            raise ValueError(
                f"The fit has {self.estimate.size - 1} predictors, and x has {rows.shape[1]}. Give "
                "a row for each observation and a column for each predictor."
            )
        return predict(self.estimate, rows.T, self.link)


def fit(
    x: ArrayLike,
    event: ArrayLike,
    *,
    link: Link = "cloglog",
    firms: ArrayLike | None = None,
    years: ArrayLike | None = None,
) -> Fit:
    """Fit h = 1 − exp(−exp(β₀ + x′β)), the chance of an event in one step, by maximum likelihood.

    Args:
        x: A row for each observation and a column for each predictor, with no column of ones.
        event: 1 where the row's firm defaulted (or left) within the step, and 0 where it did not.
        link: "cloglog" for the forward intensity above, or "logit" for Shumway's (2001) model.
        firms: Each row's firm, for errors clustered by firm.
        years: Each row's year, for errors clustered by firm and year. It needs `firms`.

    Returns:
        The coefficients with the intercept first, their errors, and `predict` for other rows.

    Example:
        >>> found = fit([0, 0, 0, 0, 1, 1, 1, 1], [0, 0, 0, 1, 0, 0, 1, 1])
        >>> found.predict([0, 1]).round(2)
        array([0.25, 0.5 ])
    """
    check_choice("link", link, get_args(Link))
    rows, outcome = _as_rows(x), np.asarray(event)
    if outcome.shape != rows.shape[:1]:
        raise ValueError(f"x has {len(rows)} rows, and event has the shape {outcome.shape}.")
    if not ((outcome == 0) | (outcome == 1)).all():
        raise ValueError("Give each row a 0 or a 1 for event.")
    if rows.size and not np.isfinite([rows.min(), rows.max()]).all():
        raise ValueError("x has values that are NaN or infinite. Leave those rows out.")
    if firms is None and years is not None:
        raise ValueError("Errors are clustered by year only together with firms. Give firms too.")
    firm, year = _codes("firms", firms, len(rows)), _codes("years", years, len(rows))
    struck, length = outcome == 1, block_rows(rows.shape[1])

    def blocks(order: Ints | None = None) -> Iterator[Block]:
        for start in range(0, len(rows), length):
            span = slice(start, start + length)
            at = span if order is None else order[span]
            groups = (None if codes is None else codes[at] for codes in (firm, year))
            yield Block(rows[at].T, struck[at], *groups)

    solution = solve(blocks, rows.shape[1], link)
    by_year = None if year is None else np.argsort(year, kind="stable")
    firm_count = 0 if firm is None else int(firm.max(initial=0)) + 1
    return with_errors(solution, lambda: blocks(by_year), link, firm_count)


def without_errors(solution: Solution, link: Link) -> Fit:
    sample = solution.sample
    empty = np.full(sample.kept.size + 1, np.nan)
    estimate, separating = empty, np.zeros(empty.size, bool)
    if solution.status == "ok":
        estimate = _for_all_terms(sample.uncentring @ solution.centred, sample.kept)
    elif solution.status == "separation":
        moves = np.abs(solution.centred * np.sqrt(np.diag(sample.mean_squares)))[1:]
        separating[1:][sample.kept] = moves >= _BLAMED * moves.max()
    counts = sample.n, sample.events
    return Fit(solution.status, link, *counts, estimate, empty, empty, empty, empty, separating)


def with_errors(solution: Solution, blocks: Blocks, link: Link, firms: int) -> Fit:
    """`blocks` gives the rows that were solved, in order of year, with firm codes below `firms`."""
    bare, kept = without_errors(solution, link), solution.sample.kept
    if solution.status != "ok":
        return bare
    found = variances(solution, blocks, link, firms)
    classical, by_firm, by_both = (
        infer(bare.estimate, _for_all_terms(variance, kept), freedom)
        for variance, freedom in (
            (found.classical, np.inf),
            (found.by_firm, found.firms - 1),
            (found.by_firm_and_year, min(found.firms, found.years) - 1),
        )
    )
    return replace(
        bare,
        std_error=classical.std_error,
        std_error_firm=by_firm.std_error,
        std_error_firm_year=by_both.std_error,
        p=(by_both if found.years > 1 else by_firm if firms else classical).p,
        firms=found.firms,
        years=found.years,
    )


def predict(estimate: Floats, x: Floats, link: Link) -> Floats:
    """`x` has a row for each predictor. One with no estimate is left out.

    The sum runs term by term, since a matrix product would round a row by its place in the array.
    """
    index = np.full(x.shape[1], estimate[0])
    for coefficient, values in zip(estimate[1:], x, strict=True):
        if not np.isnan(coefficient):
            index += coefficient * values
    return chance(index, link)


def _for_all_terms(values: Floats, kept: Flags) -> Floats:
    spread = np.full(kept.size + 1, np.nan)
    spread[np.append(True, kept)] = values
    return spread


def _as_rows(x: ArrayLike) -> Floats:
    rows = np.asarray(x, dtype=np.float64)
    if rows.ndim not in (1, 2):
        raise ValueError("Give x a row for each observation and a column for each predictor.")
    return rows[:, None] if rows.ndim == 1 else rows


def _codes(name: str, groups: ArrayLike | None, rows: int) -> Ints | None:
    if groups is None:
        return None
    labels = np.asarray(groups)
    if labels.shape != (rows,):
        raise ValueError(f"x has {rows} rows, and {name} has the shape {labels.shape}.")
    return np.unique(labels, return_inverse=True)[1]
