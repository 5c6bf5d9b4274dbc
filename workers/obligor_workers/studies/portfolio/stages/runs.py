"""The simulations that a job needs: each book as it is, and each variant of it."""

from dataclasses import dataclass
from typing import Literal

from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions

Kind = Literal["main", "sectors", "names", "source", "scenario"]


@dataclass(frozen=True)
class Run:
    book: int
    """Its position among the books. The book of all loans is the first."""
    rows: int
    """How many borrowers and pools the book has."""
    kind: Kind
    """The book as the job has it, a step of the bridge, another correlation, or a stress."""
    name: str = ""
    """That of the source or the scenario."""


def load_runs(task: Task[PortfolioOptions]) -> list[Run]:
    return [Run(**each) for each in task.facts("screen:model")[0]["runs"]]


def book_names(task: Task[PortfolioOptions]) -> list[str]:
    return task.facts("screen")[0]["books"]
