"""What an .xlsx file knows of its cells beyond their values: their places, formats and formulas."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree import ElementTree

import polars as pl

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_TAG = r"<(?:\w+:)?"
# A row's start, or a cell up to the end of its content.
_TOKEN = rf"(?s){_TAG}row\b[^>]*>|{_TAG}c\b[^>]*?/>|{_TAG}c\b.*?</(?:\w+:)?c>"


@dataclass(frozen=True)
class SheetCells:
    cells: pl.DataFrame
    """Those with a content: `row` and `column` from 1, `percent`, `uncomputed` and `error`.

    `percent` is 100 where the format multiplies by that, and 1 where it only adds the sign.
    """

    @property
    def corner(self) -> tuple[int, int]:
        rows, columns = self.cells.select(pl.col("row", "column").max().fill_null(0)).row(0)
        return rows, columns

    def furthest(self) -> str:
        """The cell that does most to stretch the sheet, such as XFD6000."""
        stretch = (pl.col(name) / pl.col(name).median() for name in ("row", "column"))
        row, column = self.cells.sort(pl.max_horizontal(stretch))["row", "column"].row(-1)
        letters = ""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(65 + letter) + letters
        return f"{letters}{row}"


def scan_sheet(archive: zipfile.ZipFile, name: str) -> SheetCells:
    book = archive.read("xl/workbook.xml")
    text = archive.read(_part_of(archive, book, name)).decode(errors="replace")
    token = pl.col("token")
    tokens = pl.select(token=pl.lit(text).str.extract_all(_TOKEN).explode()).drop_nulls()
    is_row = token.str.contains(f"^{_TAG}row")
    # Where a writer leaves out a row's or a cell's address, it follows the one before.
    letters = token.str.extract(r'^<[^>]*\sr="([A-Z]+)\d').str.pad_start(3, "@")
    alphabet = {chr(64 + number): number for number in range(27)}
    column = pl.sum_horizontal(
        letters.str.slice(at, 1).replace_strict(alphabet, default=None, return_dtype=pl.Int64)
        * 26 ** (2 - at)
        for at in range(3)
    )
    row = token.str.extract(r'^<[^>]*\sr="[A-Z]*(\d+)"').cast(pl.Int64, strict=False)
    placed = tokens.with_columns(count=is_row.cum_sum().cast(pl.Int64), is_row=is_row).with_columns(
        row=row.fill_null(pl.col("count")),
        column=pl.when(column > 0).then(column).otherwise(pl.int_range(pl.len()).over("count")),
        value=token.str.extract(rf"{_TAG}v>([^<]+)"),
        formula=token.str.contains(rf"{_TAG}f\b"),
    )
    formula, value = pl.col("formula"), pl.col("value")
    # XlsxWriter stores 0 for every formula, and asks Excel to work them out on opening.
    all_zero = (value.filter(formula) == "0").all() & (b'fullCalcOnLoad="1"' in book)
    is_text = token.str.contains(r'^<[^>]*\st="(str|s|inlineStr)"')
    style = token.str.extract(r'^<[^>]*\ss="(\d+)"').fill_null("0")
    percent = style.replace_strict(_percent_styles(archive), default=None, return_dtype=pl.Int64)
    filled = placed.filter(
        ~pl.col("is_row"), value.is_not_null() | formula | token.str.contains(f"{_TAG}is>")
    )
    return SheetCells(
        filled.select(
            "row",
            "column",
            percent=pl.when(~is_text).then(percent),
            uncomputed=formula & ((value.is_null() & ~is_text) | all_zero),
            error=pl.when(token.str.contains(r'^<[^>]*\st="e"')).then(value),
        )
    )


def _part_of(archive: zipfile.ZipFile, book: bytes, name: str) -> str:
    sheet = next(
        s for s in ElementTree.fromstring(book).iterfind(".//{*}sheet") if s.get("name") == name
    )
    wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in relations if each.get("Id") == wanted)
    return str(PurePosixPath("/xl", target)).lstrip("/")


def _percent_styles(archive: zipfile.ZipFile) -> dict[str, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    codes = (formats.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return {
        str(number): 100 if "%" in _LITERAL.sub("", code) else 1
        for number, code in enumerate(codes)
        if "%" in re.sub(r"[_*].", "", code)
    }
