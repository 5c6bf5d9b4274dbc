"""A problem in a file is raised where it is seen, and given the file's name on the way out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Self

from obligor_workers.base.remedies import Notice, Remedy

DATAFRAME = " (DataFrame)"
"""A DataFrame travels as a file whose name ends so, since its user never had a file."""


class Problem(Exception):
    """This is a fault of the input that is being read, which its remedies need not name."""

    def __init__(
        self, cause: str, line: int | None = None, remedies: Iterable[Remedy] = ()
    ) -> None:
        super().__init__(cause)
        self.found = [(Notice(cause, None, tuple(remedies)), line)]

    @classmethod
    def of(cls, problems: Sequence["Problem"]) -> Self:
        together = cls(str(problems[0]))
        together.found = [each for problem in problems for each in problem.found]
        return together

    def at(self, file_name: str, input_name: str) -> list[Notice]:
        return [located(each, place(file_name, line), input_name) for each, line in self.found]


class LackingColumns(Problem):
    """The file lacks columns that the study needs. Its other columns could still be checked."""

    groups: Sequence[tuple[str, ...]] = ()
    """One column of each of these is needed."""


class NoRows(Problem):
    """The file has no rows, which is harmless in one file of many."""


def notice(message: str, *remedies: Remedy) -> Notice:
    """Make a question or a warning that lets the reading go on, so that one pass finds all."""
    return Notice(message, None, remedies)


def place(file_name: str, line: int | None) -> str:
    unit = "row" if file_name.endswith(DATAFRAME) else "line"
    return f"{file_name}, {unit} {line}" if line else file_name


def located(found: Notice, where: str | None, input_name: str) -> Notice:
    return Notice(
        f"{where}: {found.message}" if where else found.message,
        f"inputs.{input_name}",
        tuple(replace(remedy, input=input_name) for remedy in found.remedies),
    )


def quoted(value: object, most: int = 60) -> str:
    """Return a cell or a header, fit to stand in a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[: most + 1])
    return f"'{text[:most]}…'" if len(text) > most else f"'{text}'"


def listed(values: Iterable[object], most: int = 12) -> str:
    shown = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (" and more" if len(shown) > most else "")
