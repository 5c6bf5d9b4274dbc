"""A sheet of an Excel or OpenDocument workbook, with its cells as the user sees them."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from functools import cached_property
from xml.etree.ElementTree import ParseError

import polars as pl

from obligor_workers.base.errors import suggest
from obligor_workers.tables.cells.missing import UNCOMPUTED
from obligor_workers.tables.declared.limits import (
    MAX_REARRANGED_CELLS,
    MAX_SHEET_CELLS,
    SHEET_ALLOWANCE_CELLS,
    SHEET_CELLS_PER_FILLED,
)
from obligor_workers.tables.declared.problems import NoRows, Problem, quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files import native
from obligor_workers.tables.files.packing import check_fits_in_memory, check_unpacked_size
from obligor_workers.tables.files.sheet_xml import SheetCells, scan_sheet
from obligor_workers.tables.files.table import (
    HEAD_ROWS,
    TAIL_ROWS,
    Body,
    Dialect,
    Record,
    Span,
    Table,
    numbered,
    records_of,
)

# The record that opens a workbook of Excel 97 to 2003, and the one that states its code page.
_BIFF8_START, _CODE_PAGE, _UTF_16 = b"\x09\x08\x10\x00\x00\x06\x05\x00", 0x42, 1200


class Sheet(Table):
    """The named sheet, or else the first. No other is looked at, and this one only when asked."""

    def __init__(self, raw: bytes, sheet: str | None) -> None:
        with _explained():
            self._raw = _with_forward_slashes(raw) if raw.startswith(b"PK") else _as_unicode(raw)
            self._archive = _checked_archive(self._raw) if raw.startswith(b"PK") else None
            names = self._archive.namelist() if self._archive else []
            self._is_xlsx = "xl/workbook.xml" in names
            self.hides_formats = not self._is_xlsx
            if self._archive and "content.xml" in names:
                self.hides_formats = b'"percentage"' in self._archive.read("content.xml")
            self.sheets = native.parsed(native.sheet_names, self._raw)
        if not self.sheets:
            raise NoRows("the workbook has no sheets. Save it again.")
        self._name = _find(sheet, self.sheets) if sheet else self.sheets[0]
        self.dialect = Dialect(sheet=self._name)

    def sibling(self, name: str) -> "Sheet":
        return self if name == self._name else Sheet(self._raw, name)

    @cached_property
    def head(self) -> list[Record]:  # type: ignore[override]
        return records_of(self._cells.head(HEAD_ROWS), 1)

    @cached_property
    def tail(self) -> list[Record]:  # type: ignore[override]
        start = max(self._cells.height - TAIL_ROWS, 0)
        return records_of(self._cells[start:], start + 1)

    @property
    def has_gaps(self) -> bool:  # type: ignore[override]
        filled = pl.sum_horizontal(pl.all().is_not_null())
        return bool(self._cells.width and self._cells[HEAD_ROWS:].select((filled < 2).any()).item())

    def records(self) -> Sequence[Record] | None:
        is_small = self._cells.height * self._cells.width <= MAX_REARRANGED_CELLS
        return records_of(self._cells, 1) if is_small else None

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        yield numbered(self._cells.select(map(str, wanted)), 1, body)

    @cached_property
    def _cells(self) -> pl.DataFrame:
        with _explained():
            scan = (
                scan_sheet(self._archive, self._name) if self._archive and self._is_xlsx else None
            )
            if scan:
                self._refuse_sprawl(scan)
            text, numbers = map(
                pl.DataFrame, native.parsed(native.sheet_cells, self._raw, self._name)
            )
            columns = list(map(_at_full_precision, text, numbers))
        if scan and columns:
            columns = _as_shown(columns, scan)
        cells = pl.DataFrame(column.alias(str(at)) for at, column in enumerate(columns))
        filled = cells.select(pl.any_horizontal(False, pl.all().is_not_null())).to_series()
        return cells.head(int(filled.arg_true()[-1]) + 1 if filled.any() else 0)

    def _refuse_sprawl(self, scan: SheetCells) -> None:
        """The library holds every cell between the corners, filled or not."""
        rows, columns = scan.corner
        room = SHEET_ALLOWANCE_CELLS + SHEET_CELLS_PER_FILLED * scan.cells.height
        if rows * columns > min(room, MAX_SHEET_CELLS):
            raise Problem(
                f"the sheet {quoted(self._name)} has {scan.cells.height:,} filled cells, but "
                f"reaches to cell {scan.furthest()}, so it spans {rows * columns:,}. That is past "
                "the limit. Delete what lies beyond the table, or save the table as CSV."
            )


def _checked_archive(raw: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    unpacked = sum(part.file_size for part in archive.infolist())
    check_unpacked_size(unpacked, len(raw))
    check_fits_in_memory(unpacked)
    return archive


def _with_forward_slashes(raw: bytes) -> bytes:
    """Rename the parts of a workbook that a Windows program wrote with backslashes."""
    archive = _checked_archive(raw)
    if not any("\\" in name for name in archive.namelist()):
        return raw
    with zipfile.ZipFile(mended := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as renamed:
        for name in archive.namelist():
            renamed.writestr(name.replace("\\", "/"), archive.read(name))
    return mended.getvalue()


def _as_unicode(raw: bytes) -> bytes:
    """Make an .xls state UTF-16, which its text is in whatever code page it names."""
    at = raw.find(_BIFF8_START)
    while 0 <= at <= len(raw) - 6:
        record, size = struct.unpack_from("<HH", raw, at)
        if record == _CODE_PAGE and size == 2:
            return raw[: at + 4] + struct.pack("<H", _UTF_16) + raw[at + 6 :]
        # The record 0x0A ends the part of the workbook that all sheets share.
        at = at + 4 + size if record != 0x0A else -1
    return raw


def _at_full_precision(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """Read as text, a number is rounded to nine decimals. Read as a number, 000001 is 1."""
    rounded = (text.cast(pl.Float64, strict=False) != numbers).fill_null(False)
    return numbers.cast(pl.String).zip_with(rounded, text)


def _as_shown(columns: list[pl.Series], scan: SheetCells) -> list[pl.Series]:
    """0.45 that is shown as 45% becomes that text, so that it is divided by 100 just once.

    An error such as #N/A, which the library leaves empty, becomes its text too.
    """
    is_special = pl.any_horizontal(pl.col("percent", "error").is_not_null()) | pl.col("uncomputed")
    marked = scan.cells.filter(is_special)
    # The library starts from the first column that has a value.
    first = scan.cells.select(pl.col("column").filter(~pl.col("uncomputed")).min()).item() or 1
    height, width = scan.corner[0], scan.corner[1] + 1 - first
    columns = columns + [pl.Series(dtype=pl.String)] * (width - len(columns))
    columns = [each.extend_constant(None, max(height - each.len(), 0)) for each in columns]
    for (number,), cells in marked.filter(pl.col("column") >= first).group_by("column"):
        column, rows = columns[number - first], cells["row"] - 1
        shown = [
            UNCOMPUTED if uncomputed else error or _in_percent(value, factor)
            for value, factor, uncomputed, error in zip(
                column.gather(rows), *cells["percent", "uncomputed", "error"], strict=True
            )
        ]
        columns[number - first] = column.scatter(rows, pl.Series(shown, dtype=pl.String))
    return columns


def _in_percent(value: str | None, factor: int) -> str | None:
    try:
        return value and f"{(Decimal(value) * factor).normalize():f}%"
    except InvalidOperation:
        return value


def _find(wanted: str, names: Sequence[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    raise Problem(f"the workbook has no sheet {quoted(wanted)}. {suggest(wanted, names)}")


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (native.Unreadable, zipfile.BadZipFile, zlib.error, ParseError, KeyError) as error:
        reason = str(error).partition("\n")[0]
        raise Problem(
            f"the workbook is damaged or has a password ({reason}). Save it again."
        ) from None
