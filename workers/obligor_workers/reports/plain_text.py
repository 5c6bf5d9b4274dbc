"""Text for a terminal, and for files that cannot hold every character."""

import re
from collections.abc import Iterable, Sequence

_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


def without_controls(text: str) -> str:
    """Put a space for each control character, which XML and PDF files may not hold."""
    return _CONTROLS.sub(" ", text)


def printable(value: object) -> str:
    """Other users choose names, and a terminal would obey control characters in them."""
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def columns(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, *([printable(cell or "-") for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
