"""Obligor explains these faults to its users, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

from obligor_workers.base.remedies import Language, Notice, Remedy


class ObligorError(Exception):
    """Something went wrong, and the message says what to do about it."""


class InputError(ObligorError, ValueError):
    """The job or its data has a fault. Running it again unchanged cannot help.

    `field` is the dotted place in the job, such as "options.horizon" or "inputs.prices". One error
    can hold several `problems`, each with the settings that would fix it.
    """

    def __init__(
        self, message: str, *, field: str | None = None, remedies: Iterable[Remedy] = ()
    ) -> None:
        super().__init__(message)
        self.field = field
        self.problems: tuple[Notice, ...] = (Notice(message, field, tuple(remedies)),)

    @classmethod
    def of(cls, problems: Iterable[Notice]) -> "InputError":
        """Return one error that holds these problems, each of them once."""
        first, *others = {problem.message: problem for problem in problems}.values()
        error = cls(first.message, field=first.field)
        error.problems = (first, *others)
        return error

    @property
    def remedies(self) -> list[Remedy]:
        """The remedies of all its problems stand in one list."""
        return [remedy for problem in self.problems for remedy in problem.remedies]

    def worded(self, language: Language, joint: str = " ") -> str:
        """Return a line for each problem, with its remedies as "toml" or as "python".

        `joint` stands before each remedy.
        """
        return "\n".join(problem.worded(language, joint) for problem in self.problems)

    def within(self, place: str, field: str | None = None) -> "InputError":
        """Return the same problems, each with `place` before its message."""
        return InputError.of(
            Notice(f"{place}: {each.message}", field or each.field, each.remedies)
            for each in self.problems
        )

    def __str__(self) -> str:
        return self.worded("python")


class StorageError(ObligorError):
    """The storage is full, out of reach, or lacks something that was put there."""


class StudyError(ObligorError):
    """The code of a study from outside Obligor failed. The message is for its author."""


def suggest(given: str, allowed: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest one, then all of them."""
    names = list(allowed)
    nearest = get_close_matches(given.casefold(), names, n=1)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}Choose from: {', '.join(names)}."
