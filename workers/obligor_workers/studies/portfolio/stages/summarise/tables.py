"""The stage that writes the tables of one book."""

import polars as pl

from obligor_models.portfolio.tally import Risk
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.reports.formats import count, exact_percent
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import ALL, total
from obligor_workers.studies.portfolio.stages.runs import book_names
from obligor_workers.studies.portfolio.stages.summarise import contributions, variants
from obligor_workers.studies.portfolio.stages.summarise.bridge import bridge, concentration
from obligor_workers.studies.portfolio.stages.summarise.priced import PricedBook

IMPRECISE = "imprecise"
_LOAN_TERMS = ("firm", "loan", "count", "ead", "lgd")


def count_books(task: Task[PortfolioOptions]) -> int:
    return len(book_names(task))


def summarise(task: Task[PortfolioOptions]) -> None:
    priced = PricedBook(task, task.part)

    def write(name: str, table: pl.DataFrame) -> None:
        book = pl.repeat(priced.name, table.height, dtype=pl.String, eager=True).alias("book")
        task.write(name, pl.DataFrame([book, *table]))

    loans, main = contributions.by_loan(priced), priced.assessed("main")
    write("risk", _risk(priced))
    write("bridge", bridge(priced))
    write("contributions", contributions.by_borrower(loans))
    write("by_correlation", variants.by_correlation(priced))
    write("concentration", concentration(priced))
    write("distribution", task.table(f"distribution_{main.round}", part=main.part))
    if groups := task.facts("screen")[0]["groups"]:
        write("by_group", contributions.by_group(loans, groups))
    if (terms := task.table("scenario_terms")).height:
        write("scenarios", variants.scenarios(priced, terms))
    if priced.name == ALL:
        _write_loans(task, loans)
    _warn_if_imprecise(priced)


def _risk(priced: PricedBook) -> pl.DataFrame:
    facts, expected_loss = priced.assessed("main").facts, priced.book.expected_loss
    return pl.DataFrame(
        {
            "level": risk["level"],
            "ead": total(priced.loans, "ead"),
            "expected_loss": expected_loss,
            **variants.figures(Risk(**risk), expected_loss),
            "scenarios": facts["scenarios"],
            "status": "ok" if facts["error_ratio"] < 1 else IMPRECISE,
        }
        for risk in facts["risks"]
    )


def _write_loans(task: Task[PortfolioOptions], performing: pl.DataFrame) -> None:
    details = ("pd", "maturity", "asset_class", "rating", *contributions.AMOUNTS[1:])
    task.write(
        "loans",
        performing.sort("borrower", maintain_order=True).select("book", *_LOAN_TERMS, *details),
    )
    if "defaulted" in task.table("exclusions")["reason"]:
        defaulted = task.table("screened").filter("defaulted").with_columns(firm="name")
        loss = (pl.col("ead") * pl.col("lgd")).alias("expected_loss")
        task.write("defaulted", defaulted.select("book", *_LOAN_TERMS, loss))


def _warn_if_imprecise(priced: PricedBook) -> None:
    options = priced.task.options
    assessed = [priced.assessed(*run).facts for run in priced.runs if run[0] != "sectors"]
    if (ratio := max(facts["error_ratio"] for facts in assessed)) < 1:
        return
    scenarios = assessed[0]["scenarios"]
    needed = int(float(f"{1.3 * scenarios * ratio**2:.2g}"))
    priced.task.warn(
        f"The simulation of the book '{priced.name}' stopped short at `max_scenarios`, after "
        f"{count(scenarios)} scenarios. Its largest standard error is {ratio:.1f} times what a "
        f"`precision` of {exact_percent(options.precision)} allows. The errors shown still hold.",
        *([Remedy("Allow more scenarios", "max_scenarios", needed)] if needed <= 10**8 else []),
    )
