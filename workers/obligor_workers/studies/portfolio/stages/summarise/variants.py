"""The book under each source of correlation, and under each stress scenario."""

from dataclasses import asdict

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.portfolio.formulas import condition_factors, pd_given_factor
from obligor_models.portfolio.tally import Risk
from obligor_workers.studies.portfolio.stages.books import (
    borrower_means,
    chosen,
    loan_rows,
    stressed,
)
from obligor_workers.studies.portfolio.stages.frames import exposure_fraction, floats
from obligor_workers.studies.portfolio.stages.screen.scenarios import term_by_sector
from obligor_workers.studies.portfolio.stages.screen.sectors import (
    SECTOR_KEY,
    Factors,
    load_factors,
)
from obligor_workers.studies.portfolio.stages.screen.sources import ENDS
from obligor_workers.studies.portfolio.stages.summarise.priced import PricedBook

FIGURES = ("var", "var_std_error", "expected_shortfall", "shortfall_std_error", "capital")


def figures(risk: Risk | None, expected_loss: float) -> dict[str, float]:
    """A run's figures as the tables name them. They are empty if there was no such run."""
    if risk is None:
        return dict.fromkeys(FIGURES, np.nan)
    known = asdict(risk) | {"capital": risk.var - expected_loss}
    return {name: known[name] for name in FIGURES}


def by_correlation(priced: PricedBook) -> pl.DataFrame:
    loans, book = priced.loans, priced.book
    ead, rows = book.by_row(book.ead), []
    for source in priced.task.facts("screen:model")[0]["sources"]:
        if ":" in source:
            continue
        own = figures(priced.risk("source", source), book.expected_loss)
        ends = (
            figures(priced.risk("source", f"{source}:{end}"), book.expected_loss) for end in ENDS
        )
        # The VaR of a lumpy book need not rise with the correlation, so the ends are sorted.
        capitals = [own["capital"], *(end["capital"] for end in ends)]
        correlation = borrower_means(loans, f"rho:{source}")
        rows.append(
            {
                "source": source,
                "chosen": source == chosen(priced.task),
                "coverage": exposure_fraction(loans, pl.col(f"covered:{source}")),
                "mean_correlation": np.average(correlation, weights=ead) if ead.any() else np.nan,
                **own,
                "lower": np.min(capitals),
                "upper": np.max(capitals),
            }
        )
    return pl.DataFrame(rows)


def scenarios(priced: PricedBook, terms: pl.DataFrame) -> pl.DataFrame:
    factors, rows = load_factors(priced.task), []
    correlation = priced.book.correlation[loan_rows(priced.loans)]
    for (name,), scenario in terms.partition_by("scenario", as_dict=True).items():
        loans = stressed(priced.loans, scenario)
        pd, loss = floats(loans, "pd"), floats(loans, "ead") * floats(loans, "lgd")
        mean_loss = float(np.sum(loss * pd))
        if scenario["factor"].count():
            pd = pd_given_factor(pd, correlation, *_factor_moments(loans, scenario, factors))
        risk = priced.risk("scenario", str(name))
        rows.append(
            {
                "scenario": name,
                "expected_loss": float(np.sum(loss * pd)),
                "base_expected_loss": priced.book.expected_loss,
                "repriced_expected_loss": mean_loss if risk else np.nan,
                **figures(risk, mean_loss),
            }
        )
    return pl.DataFrame(rows)


def _factor_moments(
    loans: pl.DataFrame, scenario: pl.DataFrame, factors: Factors
) -> tuple[Floats, Floats]:
    """The mean and the variance of each loan's factor, given those that the scenario fixes."""
    fixed = scenario.drop_nulls([SECTOR_KEY, "factor"])
    index = fixed.with_columns(at=factors.index(pl.col(SECTOR_KEY))).drop_nulls("at")
    mean, variance = condition_factors(
        factors.matrix, index["at"].to_numpy(), floats(index, "factor")
    )
    own = floats(loans.with_columns(own=term_by_sector(scenario, "factor")), "own")
    factor, is_free = loans["factor"].to_numpy(), np.isnan(own)
    return np.where(is_free, mean[factor], own), np.where(is_free, variance[factor], 0)
