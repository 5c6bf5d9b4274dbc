"""The arrays that the mathematics takes, for a book or a variant of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.pooling.factors import factor_loadings
from obligor_models.portfolio.book import Book
from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import floats
from obligor_workers.studies.portfolio.stages.runs import Run, book_names
from obligor_workers.studies.portfolio.stages.screen.model import loans_of
from obligor_workers.studies.portfolio.stages.screen.scenarios import term_by_sector
from obligor_workers.studies.portfolio.stages.screen.sectors import SECTOR_KEY, load_factors

_NEEDED = ("borrower", "factor", "count", "pd", "ead", "lgd")


def chosen(task: Task[PortfolioOptions]) -> str:
    """The source of the correlations that the job's own figures use."""
    return task.facts("screen:model")[0]["chosen"]


def load_book(task: Task[PortfolioOptions], run: Run) -> Book:
    correlation = f"rho:{run.name if run.kind == 'source' else chosen(task)}"
    columns = [*_NEEDED, correlation]
    if run.book:
        columns.append("book")
    if run.kind == "scenario":
        columns.append(SECTOR_KEY)
    loans = loans_of(task.table("performing", columns), book_names(task)[run.book])
    if run.kind == "scenario":
        loans = stressed(loans, task.table("scenario_terms").filter(scenario=run.name))
    book = as_book(task, loans, correlation)
    if run.kind == "names":
        return replace(book, degrees_of_freedom=None, lgd_variance=0.0)
    return book.fine_grained() if run.kind == "sectors" else book


def stressed(loans: pl.DataFrame, scenario: pl.DataFrame) -> pl.DataFrame:
    return loans.with_columns(
        pd=(pl.col("pd") * term_by_sector(scenario, "pd_multiplier").fill_null(1)).clip(0, 1),
        lgd=(pl.col("lgd") + term_by_sector(scenario, "lgd_shift").fill_null(0)).clip(0, 1),
        # The borrowers' correlations stay as they were, so their loans' weights must too.
        weight=pl.col("ead") * pl.col("lgd"),
    )


def as_book(task: Task[PortfolioOptions], loans: pl.DataFrame, correlation: str) -> Book:
    """A row for each borrower, in the order of the loans, which keeps a borrower's together."""
    options, borrowers = task.options, first_loans(loans, ["factor", "pd", "count"])
    used, sector = np.unique(borrowers["factor"].to_numpy(), return_inverse=True)
    matrix = load_factors(task).matrix[np.ix_(used, used)] if used.size else np.ones((1, 1))
    return Book(
        pd=floats(borrowers, "pd"),
        correlation=borrower_means(loans, correlation),
        sector=sector,
        count=floats(borrowers, "count"),
        loan_row=loan_rows(loans),
        ead=floats(loans, "ead"),
        lgd=floats(loans, "lgd"),
        loadings=factor_loadings(matrix),
        degrees_of_freedom=options.degrees_of_freedom if options.copula == "t" else None,
        lgd_variance=options.lgd_variance,
    )


def loan_rows(loans: pl.DataFrame) -> np.ndarray:
    """For each loan, its borrower's row in the book."""
    return loans["borrower"].rle_id().cast(pl.Int64).to_numpy()


def first_loans(loans: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    borrower = loans["borrower"]
    return loans.select(columns).filter(borrower.ne_missing(borrower.shift()))


def loan_weights(loans: pl.DataFrame) -> Floats:
    """Each loan's part of its borrower's loss in default, or an equal part if there is none."""
    rows = loan_rows(loans)
    loss = (
        floats(loans, "weight") if "weight" in loans else (loans["ead"] * loans["lgd"]).to_numpy()
    )
    loss = np.where(np.bincount(rows, loss)[rows] > 0, loss, 1.0)
    return loss / np.bincount(rows, loss)[rows]


def borrower_means(loans: pl.DataFrame, column: str) -> Floats:
    weighted = loan_weights(loans) * floats(loans, column)
    return np.bincount(loan_rows(loans), weighted).astype(np.float64)
