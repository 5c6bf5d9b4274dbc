"""One book with the results of all its simulations, from which its tables are made."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from obligor_models.portfolio.book import Book
from obligor_models.portfolio.rounds import ROUNDS
from obligor_models.portfolio.tally import Risk
from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.books import as_book, chosen
from obligor_workers.studies.portfolio.stages.runs import Kind, book_names
from obligor_workers.studies.portfolio.stages.screen.model import loans_of
from obligor_workers.studies.portfolio.stages.simulate.schedule import Assessed, Schedule


@dataclass(frozen=True)
class PricedBook:
    task: Task[PortfolioOptions]
    number: int

    @cached_property
    def name(self) -> str:
        return book_names(self.task)[self.number]

    @cached_property
    def loans(self) -> pl.DataFrame:
        """The performing loans."""
        return loans_of(self.task.table("performing"), self.name)

    @cached_property
    def book(self) -> Book:
        return as_book(self.task, self.loans, f"rho:{chosen(self.task)}")

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(self.task, ROUNDS)

    @cached_property
    def runs(self) -> dict[tuple[Kind, str], int]:
        """The numbers of its runs, by kind and name. The chosen source's run is the main one."""
        every = enumerate(self.schedule.runs)
        runs = {(run.kind, run.name): index for index, run in every if run.book == self.number}
        return {**runs, ("source", chosen(self.task)): runs["main", ""]}

    def assessed(self, kind: Kind, name: str = "") -> Assessed:
        return self.schedule.assessed[self.runs[kind, name]]

    def risk(self, kind: Kind, name: str = "") -> Risk | None:
        """At the confidence level, or None if the job needed no such run."""
        return (
            Risk(**self.assessed(kind, name).facts["risk"]) if (kind, name) in self.runs else None
        )
