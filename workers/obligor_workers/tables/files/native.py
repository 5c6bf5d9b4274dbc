"""The calls into the compiled readers of workbooks and data sets, which run in a child process.

A damaged file can crash those libraries or make them loop. This module imports little, so that
the child starts quickly.
"""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from obligor_workers.base.isolation import Crashed, isolated

Value = TypeVar("Value")
# No sound file takes as long as this allowance plus its size at this pace.
ALLOWED_SECONDS, SLOWEST_BYTES_A_SECOND = 60, 20_000


class Unreadable(Exception):
    """The library refused the file, or crashed on it. The message gives its reason."""


class Undecodable(Unreadable):
    """Some text is not in the encoding that the file or the user states."""


def parsed(parser: Callable[..., Value], source: Path | bytes, *arguments: Any) -> Value:
    """Call one of the parsers below on a file, in a process that may die."""
    size = source.stat().st_size if isinstance(source, Path) else len(source)
    seconds = ALLOWED_SECONDS + size / SLOWEST_BYTES_A_SECOND
    try:
        return isolated(_explained, parser, source, *arguments, seconds=seconds)
    except Crashed:
        raise Unreadable("it crashed or stalled the library that reads it") from None


def sheet_names(workbook: bytes) -> list[str]:
    import fastexcel

    return fastexcel.read_excel(workbook).sheet_names


def sheet_cells(workbook: bytes, name: str) -> list[Any]:
    """Return a sheet as two Arrow batches: its cells as text, and as numbers."""
    import fastexcel

    book = fastexcel.read_excel(workbook)
    return [
        book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_arrow()
        for kind in ("string", "float")
    ]


def data_set(source: Path | bytes, suffix: str, options: dict[str, Any]) -> tuple[Any, Any]:
    """Return the columns of a Stata, SAS or SPSS file as lists, and what it says about them."""
    import pyreadstat

    return getattr(pyreadstat, f"read_{suffix}")(
        source if isinstance(source, Path) else io.BytesIO(source),
        output_format="dict",
        disable_datetime_conversion=True,
        **options,
    )


def _explained(parser: Callable[..., Value], *arguments: Any) -> Value:
    try:
        return parser(*arguments)
    except (ImportError, OSError):
        raise
    except Exception as error:  # The libraries raise every kind of error for a damaged file.
        reason = str(error).partition("\n")[0] or type(error).__name__
        is_text = isinstance(error, UnicodeError) or "encoding" in reason
        raise (Undecodable if is_text else Unreadable)(reason) from None
