"""A mistake in a declaration is refused when it is made, and not when a job meets it."""

import re
from collections.abc import Collection, Iterable

from obligor_workers.base.errors import InputError, suggest

# Names become parts of files' names and of addresses.
PLAIN_NAME = re.compile(r"[A-Za-z][\w-]*", re.ASCII)


def check_name(what: str, name: object) -> None:
    if not isinstance(name, str) or not PLAIN_NAME.fullmatch(name):
        raise InputError(
            f"{what} cannot be named {name!r}. Start with a letter, and use only letters, digits, "
            "- and _."
        )


def check_items(owner: str, field: str, items: object, kind: type) -> None:
    """Refuse what is no sequence of `kind`, such as one name that lacks its comma."""
    if not isinstance(items, tuple | list) or not all(isinstance(each, kind) for each in items):
        noun = "names" if kind is str else f"{kind.__name__} objects"
        raise InputError(f"{owner}: `{field}` should be a tuple of {noun}. Write one as (x,).")


def check_distinct(owner: str, noun: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{owner} has two {noun}s named '{name}'. Rename one.")


def check_known(owner: str, noun: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            advice = suggest(name, known) if known else "Declare it first."
            raise InputError(f"{owner} names '{name}', which is no {noun}. {advice}")


def check_function(owner: str, field: str, function: object) -> None:
    if not callable(function):
        raise InputError(f"{owner}: `{field}` should be a function, not {function!r}.")
