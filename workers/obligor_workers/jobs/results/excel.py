"""Tables as the sheets of an Excel file, with every digit, and with users' text kept as text."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from obligor_workers.reports.plain_text import without_controls

SHEET_ROWS = 1_048_575
"""The most rows that a sheet holds below its header."""


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some doubles need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).upper().removesuffix(".0")


@contextmanager
def excel_file(path: Path) -> Iterator[Any]:
    """Open a workbook that holds one row in memory, so its rows must be written in order."""
    import xlsxwriter

    settings = {
        "nan_inf_to_errors": True,
        "constant_memory": True,
        "default_date_format": "yyyy-mm-dd",
        "use_zip64": True,
    }
    with xlsxwriter.Workbook(path, settings) as book:
        yield book


def sheet_parts(frame: pl.DataFrame) -> list[pl.DataFrame]:
    return [frame.slice(at, SHEET_ROWS) for at in range(0, max(frame.height, 1), SHEET_ROWS)]


def write_row(sheet: Any, row: int, values: Sequence[object], style: Any = None) -> None:
    for column, value in enumerate(values):
        write_cell(sheet, row, column, value, style)


def write_cell(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    """XlsxWriter's own `write` would take a text such as "{=A1}" for a formula."""
    if value is None:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) <= 2**53):
        sheet.write_number(row, column, _Exact(value) if math.isfinite(value) else value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write_string(row, column, without_controls(str(value)), style)


def write_body(
    sheet: Any, frame: pl.DataFrame, styles: Mapping[int, Callable[[int], Any]] | None = None
) -> None:
    """Write the rows below a header. `styles` has the columns whose format depends on the row."""
    varying = styles or {}
    for row, values in enumerate(frame.iter_rows()):
        for column, value in enumerate(values):
            style = varying[column](row) if column in varying else None
            write_cell(sheet, row + 1, column, value, style)
