"""From Basel's capital to the model's, one difference at a time."""

import math

import numpy as np
import polars as pl

from obligor_models import basel
from obligor_models.arrays import Floats
from obligor_models.portfolio.formulas import (
    granularity_adjustment,
    herfindahl,
    unexpected_default_rate,
)
from obligor_models.portfolio.tally import Risk
from obligor_workers.studies.portfolio.stages.books import borrower_means
from obligor_workers.studies.portfolio.stages.frames import floats, total
from obligor_workers.studies.portfolio.stages.summarise.priced import PricedBook

STANDARD_ERRORS = 1.96
"""A change of more than this many standard errors is an effect."""
# A change under this fraction of the capital is the rounding of sums taken in another order.
ROUNDING = 1e-10


def bridge(priced: PricedBook) -> pl.DataFrame:
    rows: list[dict[str, object]] = []
    before, error_before = 0.0, 0.0
    for step, (capital, error) in _capitals(priced).items():
        moves = abs(capital - before) > ROUNDING * abs(before)
        capital = capital if moves else before
        change = capital - before if rows else None
        # Taking the two errors as independent overstates that of the change, if anything.
        is_repeat = not moves and error == error_before
        change_error = 0.0 if is_repeat else math.hypot(error, error_before)
        rows.append(
            {
                "step": step,
                "capital": capital,
                "change": change,
                "std_error": change_error,
                "capital_std_error": error,
                "is_effect": None
                if change is None
                else abs(change) > STANDARD_ERRORS * change_error,
                "granularity_adjustment": _adjustment(priced, 0) if step == "names" else None,
            }
        )
        before, error_before = capital, error
    return pl.DataFrame(rows)


def _capitals(priced: PricedBook) -> dict[str, tuple[float, float]]:
    """The capital after each step, with its standard error."""
    loans, book, level = priced.loans, priced.book, priced.task.options.confidence_level
    loan_losses = floats(loans, "ead") * floats(loans, "lgd")
    by_loan = (loan_losses, floats(loans, "pd"), floats(loans, "basel_correlation"))

    def formula(loss: Floats, pd: Floats, rho: Floats, level: float) -> tuple[float, float]:
        return float(np.sum(loss * unexpected_default_rate(pd, rho, level))), 0.0

    def simulated(risk: Risk | None) -> tuple[float, float] | None:
        return (risk.var - book.expected_loss, risk.var_std_error) if risk else None

    final = simulated(priced.risk("main"))
    assert final
    one_factor = formula(book.loss, book.pd, book.correlation, level)
    return {
        "irb": (total(loans, "irb_capital"), 0.0),
        "one_year": formula(*by_loan, basel.CONFIDENCE),
        "level": formula(*by_loan, level),
        # Rescaling is part of going over to several factors, and so belongs to the next step.
        "correlation": formula(book.loss, book.pd, _unscaled(priced), level),
        "sectors": simulated(priced.risk("sectors")) or one_factor,
        "names": simulated(priced.risk("names")) or final,
        "tails": final,
    }


def concentration(priced: PricedBook) -> pl.DataFrame:
    book = priced.book
    ead = book.by_row(book.ead)
    hhi = herfindahl(ead, book.count)
    row = {
        "borrowers": int(book.count.sum()),
        "hhi": hhi,
        "effective_borrowers": 1 / hhi,
        "largest_exposure": float(np.max(ead / book.count, initial=0)),
        "granularity_adjustment": _adjustment(priced, priced.task.options.lgd_variance),
    }
    return pl.DataFrame([row])


def _unscaled(priced: PricedBook) -> Floats:
    return borrower_means(priced.loans, "unscaled_correlation")


def _adjustment(priced: PricedBook, lgd_variance: float) -> float:
    book = priced.book
    ead = book.by_row(book.ead)
    return granularity_adjustment(
        ead,
        book.pd,
        np.minimum(book.loss / np.where(ead > 0, ead, 1), 1),
        _unscaled(priced),
        count=book.count,
        level=priced.task.options.confidence_level,
        lgd_variance=lgd_variance,
    )
