"""The shortfall split over loans, and summed by borrower and by group."""

import polars as pl

from obligor_workers.studies.portfolio.stages.allocate import load_contributions
from obligor_workers.studies.portfolio.stages.books import loan_rows, loan_weights
from obligor_workers.studies.portfolio.stages.frames import ratio, sums_by, total
from obligor_workers.studies.portfolio.stages.summarise.priced import PricedBook

AMOUNTS = ("ead", "expected_loss", "expected_shortfall", "std_error", "irb_capital")


def by_loan(priced: PricedBook) -> pl.DataFrame:
    """The loans, each with its part of its borrower's contribution."""
    loans = priced.loans
    values, errors = load_contributions(priced.task, priced.schedule, priced.runs["main", ""])
    rows, weights = loan_rows(loans), loan_weights(loans)
    return loans.with_columns(
        firm="name",
        correlation=priced.book.correlation[rows],
        expected_loss=pl.col("ead") * pl.col("lgd") * pl.col("pd"),
        expected_shortfall=values[rows] * weights,
        std_error=errors[rows] * weights,
    )


def by_borrower(loans: pl.DataFrame) -> pl.DataFrame:
    """The largest contributors come first, and a pool is ranked by one member's contribution."""
    loans = loans.with_columns(lgd=pl.col("ead") * pl.col("lgd"))
    borrowers = sums_by(loans, "borrower", [*AMOUNTS, "lgd"]).sort(
        -pl.col("expected_shortfall") / pl.col("count"), "borrower"
    )
    return borrowers.select(
        *("firm", "count", "ead", "pd", "correlation", *AMOUNTS[1:]),
        *_fractions(loans),
        ratio(pl.col("lgd"), pl.col("ead")).alias("lgd"),
        *("sector", "rating"),
    )


def by_group(loans: pl.DataFrame, groups: list[str]) -> pl.DataFrame:
    tables = []
    for at, name in enumerate(groups):
        rows = loans.select(*AMOUNTS, column=pl.lit(name), group=f"group_{at}")
        sums = sums_by(rows.sort("group", maintain_order=True), "group", AMOUNTS)
        tables.append(sums.sort(-pl.col("expected_shortfall"), "group"))
    return pl.concat(tables).select("column", "group", *AMOUNTS, *_fractions(loans))


def _fractions(loans: pl.DataFrame) -> list[pl.Expr]:
    return [
        ratio(pl.col(amount), total(loans, amount)).alias(name)
        for name, amount in (("ead_share", "ead"), ("shortfall_share", "expected_shortfall"))
    ]
