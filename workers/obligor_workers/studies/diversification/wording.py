"""Phrases that warnings and findings share."""

from collections.abc import Iterable

from obligor_workers.reports import formats


def quoted(names: Iterable[str]) -> str:
    """Portfolios in a warning. The quotes let a code such as 12 be masked without harm."""
    return formats.listing([f"‘{name}’" for name in names], most=20)


def share(value: float | None) -> str:
    """A share of the loan stock, which can be a few basis points or a fifth of it."""
    return formats.EMPTY if value is None else f"{formats.significant(100 * value)}%"
