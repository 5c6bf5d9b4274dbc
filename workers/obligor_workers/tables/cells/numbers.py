"""Numbers, with a point or a comma, grouped digits, signs of all kinds and percent."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import polars as pl

from obligor_workers.tables.cells.missing import NO_VALUE_PATTERN

Decimal = Literal[".", ","]


def _unsigned(mark: str, group: str) -> str:
    # Groups of three, or of two before the last as in India.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"


def _signed(digits: str) -> str:
    amount = rf"(?:[$€£¥₩₹] ?)?{digits}(?: ?[%$€£¥₩₹])?"
    return rf"^(?:[-+]? ?{amount}|[$€£¥₩₹] ?-{digits}|{amount} ?-|[$€£]? ?\( ?{amount} ?\)%?)$"


PATTERNS: dict[Decimal, str] = {
    ".": _signed(_unsigned(".", ",")),
    ",": _signed(_unsigned(",", ".")),
}
EITHER_MARK = r"^\D*[1-9]\d{0,2}[.,]\d{3}\D*$"
_COMPILED = {mark: re.compile(pattern, re.ASCII) for mark, pattern in PATTERNS.items()}
_LOOKALIKES = {"−": "-", "–": "-", "‐": "-", "’": "'"}
_TO_PLAIN = str.maketrans(_LOOKALIKES)


def decimal_marks(text: str) -> set[Decimal]:
    """The decimal marks under which a cell is a number: both for 12 and for 1,234."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TO_PLAIN)
    return {mark for mark, pattern in _COMPILED.items() if pattern.match(text)}


def tidied(cells: pl.Series) -> pl.Series:
    """Text as `PATTERNS` expect it."""
    if (cells.str.len_bytes() != cells.str.len_chars()).any():
        cells = cells.str.normalize("NFKC").str.replace_many(_LOOKALIKES)
    return cells.str.strip_chars(' \t\r\n\0="')


@dataclass(frozen=True)
class Numbers:
    values: pl.Series
    """Null where the cell is missing or unreadable. They may be infinite."""
    unreadable: pl.Series
    """Positions of cells that are neither a number nor missing."""


def parse_numbers(cells: pl.Series, decimal: Decimal = ".", *, percent: bool = False) -> Numbers:
    """With `percent` every cell is divided by 100, once, whether or not it shows the sign."""
    values = _plain(cells, decimal)
    if values.is_nan().any():
        values = values.fill_nan(None)
    if percent:
        values = _hundredth(values)
    if values.null_count() == cells.null_count() or cells.dtype != pl.String:
        return Numbers(values, pl.Series(dtype=pl.UInt32))

    odd = (values.is_null() & cells.is_not_null()).arg_true()
    text = tidied(cells.gather(odd))
    decorated = _decorated(text, decimal, percent)
    unreadable = decorated.is_null() & ~text.str.contains(NO_VALUE_PATTERN)
    return Numbers(values.scatter(odd, decorated), odd.filter(unreadable))


def _plain(cells: pl.Series, decimal: Decimal) -> pl.Series:
    if decimal == "," and cells.dtype == pl.String:
        # A point groups digits here, so it is spoilt for this pass.
        cells = cells.str.replace(".", "_", literal=True).str.replace(",", ".", literal=True)
    return cells.cast(pl.Float64, strict=False)


def _decorated(text: pl.Series, decimal: Decimal, percent: bool) -> pl.Series:
    cell = pl.col("cell")
    digits = cell.str.replace_all(rf"[^0-9eE{decimal}+-]", "").str.strip_chars("+-")
    size = digits.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    signed = pl.when(cell.str.contains(r"^[^0-9]*[-(]|-$")).then(-size).otherwise(size)
    number = (
        pl.when(cell.str.contains(PATTERNS[decimal]))
        .then(signed)
        .when(cell.str.contains(r"(?i)^[-+]?(inf|infinity|∞)$"))
        .then(float("inf"))
    )
    values = text.to_frame("cell").select(number).to_series()
    return _hundredth(values).zip_with(text.str.contains("%") | percent, values)


def _hundredth(values: pl.Series) -> pl.Series:
    # Given a scalar, Polars multiplies by 0.01, and 17.5% comes out as 0.17500000000000002.
    return values / pl.repeat(100.0, values.len(), eager=True)
