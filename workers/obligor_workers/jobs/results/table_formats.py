"""A result table as a file that users open. Their text stays text in each."""

from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path

import polars as pl
import polars.selectors as cs

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.jobs.results import excel
from obligor_workers.jobs.results.stata import write_stata

Rows = pl.DataFrame | Iterable[pl.DataFrame]
"""A table, or its pieces in order. CSV and Parquet hold one piece at a time."""

# What a spreadsheet would run as a formula. A lone sign or a plain number is harmless.
FORMULA_START = r"^[\t\r]|^\s*[=@]|^\s*[+-]."
PLAIN_NUMBER = r"^[+-]\d+(\.\d+)?$"


def _write_csv(rows: Rows, path: Path) -> None:
    text = cs.string()
    formula = text.str.contains(FORMULA_START) & ~text.str.contains(PLAIN_NUMBER)
    defused = pl.when(formula).then("'" + text).otherwise(text).name.keep()
    with path.open("wb") as file:
        for number, frame in enumerate(_pieces(rows)):
            headers = pl.DataFrame({"header": frame.columns}).select(defused).to_series()
            safe = frame.with_columns(defused).rename(
                dict(zip(frame.columns, headers, strict=True))
            )
            safe.write_csv(file, include_header=number == 0)


def _write_parquet(rows: Rows, path: Path) -> None:
    from pyarrow.parquet import ParquetWriter

    pieces = (frame.to_arrow() for frame in _pieces(rows))
    first = next(pieces)
    with ParquetWriter(path, first.schema, compression="zstd") as writer:
        for piece in chain([first], pieces):
            writer.write_table(piece)


def _pieces(rows: Rows) -> Iterable[pl.DataFrame]:
    return [rows] if isinstance(rows, pl.DataFrame) else rows


def read_csv(content: bytes) -> pl.DataFrame:
    """A table that was written here, as text, since nothing says that 007 is no number."""
    text = pl.all()
    defused = text.str.starts_with("'") & text.str.slice(1).str.contains(FORMULA_START)
    plain = pl.when(defused).then(text.str.slice(1)).otherwise(text).name.keep()
    return pl.read_csv(content, infer_schema=False).select(plain)


def _write_excel(rows: Rows, path: Path) -> None:
    with excel.excel_file(path) as book:
        for part in excel.sheet_parts(pl.concat(_pieces(rows))):
            sheet = book.add_worksheet()
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, part.width - 1, 16)
            excel.write_row(sheet, 0, part.columns, book.add_format({"bold": True}))
            excel.write_body(sheet, part)


def _write_stata(rows: Rows, path: Path) -> None:
    write_stata(pl.concat(_pieces(rows)), path)


# The name that users give, the suffix, and the writer.
FORMATS: dict[str, tuple[str, Callable[[Rows, Path], object]]] = {
    "csv": ("csv", _write_csv),
    "parquet": ("parquet", _write_parquet),
    "excel": ("xlsx", _write_excel),
    "stata": ("dta", _write_stata),
}


def table_format(name: str) -> tuple[str, Callable[[Rows, Path], object]]:
    """A format by its name or its suffix."""
    for known, (suffix, write) in FORMATS.items():
        if name.lower() in (known, suffix):
            return suffix, write
    raise InputError(f"There is no table format '{name}'. {suggest(name, FORMATS)}", field="format")
