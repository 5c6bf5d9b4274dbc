"""The study's tests, as answers: is Basel's correlation right, and are the assigned PDs too low?

Each question has one error rate, however many classes there are.
"""

from dataclasses import asdict, dataclass

import polars as pl

from obligor_workers.kit import Task, first_reason
from obligor_workers.kit.evidence import Shortage, too_little
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.stages.backtest.worst_year import IMPLAUSIBLE
from obligor_workers.studies.default_correlation.stages.capital import leading_approach
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts
from obligor_workers.studies.default_correlation.stages.estimate import class_estimate

TOO_HIGH = "too high"
HIGH_IF_INDEPENDENT = "too high if years are independent"
TOO_LOW = "too low"
UNDECIDED = "cannot tell"


@dataclass(frozen=True)
class Rejections:
    """Of assigned PDs, as too low."""

    book: bool
    classes: list[str]

    def __bool__(self) -> bool:
        return self.book or bool(self.classes)


def verdict() -> pl.Expr:
    """On the regulatory correlation `basel`, from a row's intervals."""
    basel = pl.col("basel")
    return first_reason(
        {
            TOO_HIGH: basel > pl.col("upper_persistent"),
            HIGH_IF_INDEPENDENT: basel > pl.col("upper"),
            TOO_LOW: basel < pl.col("lower_persistent"),
            UNDECIDED: pl.col("rho").is_not_null(),
        }
    )


def book_verdict(task: Task[DefaultCorrelationOptions], estimated: pl.DataFrame) -> str:
    """That of the pooled test or, where there is none, that of most of the `estimated` classes."""
    if leading_approach(task) == "pooled":
        return str(task.table("pooled").select(verdict()).item(0, 0))
    for shared in ([TOO_HIGH], [TOO_HIGH, HIGH_IF_INDEPENDENT], [TOO_LOW]):
        if 2 * estimated["verdict"].is_in(shared).sum() > estimated.height:
            return shared[-1]
    return UNDECIDED


def firm_verdicts(task: Task[DefaultCorrelationOptions], estimated: pl.DataFrame) -> pl.DataFrame:
    """The classes that stay rejected at a confidence raised for their number (Bonferroni)."""
    confidence = 1 - (1 - task.options.confidence) / estimated.height
    rejected = estimated.filter(pl.col("verdict").is_in([TOO_HIGH, TOO_LOW]))
    if rejected.is_empty():
        return rejected
    again = pl.DataFrame(
        asdict(class_estimate(task, name, confidence)) for name in rejected["rating"]
    )
    again = again.hstack(rejected["rating", "basel"]).with_columns(verdict=verdict())
    return again.filter(pl.col("verdict") == rejected["verdict"])


def objection(task: Task[DefaultCorrelationOptions]) -> str | None:
    """Why the implied correlation is not to be quoted, if it is not."""
    if task.facts("count:cohorts")[0]["vintages"]:
        return "vintages"
    return (
        "implausible_fit" if task.facts("backtest:worst_year")[0]["chance"] < IMPLAUSIBLE else None
    )


def shortage(task: Task[DefaultCorrelationOptions]) -> Shortage | None:
    """Say what the history lacks for a verdict on the correlation."""
    rates = task.table("default_rates")
    defaults = int(rates["defaults"].sum()) if has_counts(task) else None
    return too_little(defaults=defaults, years=rates["year"].n_unique())


def rejected_pds(task: Task[DefaultCorrelationOptions], test: str) -> Rejections:
    """By the column `test`. Half of the error rate goes to the book, and half to its classes."""
    classes = task.table("backtest").filter(pl.col("year").is_null())
    level = (1 - task.options.confidence) / min(classes.height, 2)
    low = classes.filter(pl.col(test) < level / classes.height)["rating"].to_list()
    book = classes.height > 1 and task.table("backtest_total")[test].item() < level
    return Rejections(book, low)


def overstated_pds(task: Task[DefaultCorrelationOptions]) -> pl.DataFrame:
    """Find the classes whose PD is over twice their default rate, by more than chance explains."""
    classes = task.table("backtest").filter(pl.col("year").is_null())
    tests = classes.join(task.table("backtest_few"), on="rating", maintain_order="left")
    return tests.filter(pl.col("few_p") < (1 - task.options.confidence) / 2 / classes.height)


def fit_warning(task: Task[DefaultCorrelationOptions]) -> str:
    """Word what a caption adds wherever an implausible fit is shown."""
    is_implausible = objection(task) == "implausible_fit"
    return " (the implied figures come from an implausible fit)" if is_implausible else ""
