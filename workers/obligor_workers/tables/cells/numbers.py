"""Numbers are read with a point or a comma, grouped digits, signs of all kinds and percent."""

import math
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
_SHORT_DECIMAL = re.compile(r"-?\d+\.(\d\d?|\d{4,})", re.ASCII)
_LOOKALIKES = {"−": "-", "–": "-", "‐": "-", "’": "'"}
_TO_PLAIN = str.maketrans(_LOOKALIKES)


def decimal_marks(text: str) -> set[Decimal]:
    """Return the decimal marks under which a cell is a number: both for 12 and for 1,234."""
    if _SHORT_DECIMAL.fullmatch(text):
        return {"."}
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TO_PLAIN)
    return {mark for mark, pattern in _COMPILED.items() if pattern.match(text)}


def tidied(cells: pl.Series) -> pl.Series:
    """Return text as `PATTERNS` expect it."""
    if (cells.str.len_bytes() != cells.str.len_chars()).any():
        cells = cells.str.normalize("NFKC").str.replace_many(_LOOKALIKES)
    return cells.str.strip_chars(' \t\r\n\0="')


@dataclass(frozen=True)
class Numbers:
    values: pl.Series
    """A value is null where the cell is missing or unreadable. It may be infinite."""
    unreadable: pl.Series
    """These are positions of cells that are neither a number nor missing."""
    signed: pl.Series
    """These are positions of cells with a percent sign."""


def parse_numbers(cells: pl.Series, decimal: Decimal = ".", *, parts: int = 1) -> Numbers:
    """A cell with a percent sign is divided by 100, and any other by `parts`."""
    values = _plain(cells, decimal)
    if not is_all_finite(values):
        values = values.fill_nan(None)
    if values.null_count() == cells.null_count() or cells.dtype != pl.String:
        nowhere = pl.Series(dtype=pl.UInt32)
        return Numbers(divided(values, parts), nowhere, nowhere)

    odd = (values.is_null() & cells.is_not_null()).arg_true()
    text = tidied(cells.gather(odd))
    decorated = _decorated(text, decimal)
    unreadable = decorated.is_null() & ~text.str.contains(NO_VALUE_PATTERN)
    signed = text.str.contains("%") & decorated.is_not_null()
    decorated = divided(decorated, 100).zip_with(signed, divided(decorated, parts))
    values = divided(values, parts).scatter(odd, decorated)
    return Numbers(values, odd.filter(unreadable), odd.filter(signed))


def is_all_finite(values: pl.Series) -> bool:
    """Judge by the sum, which is quick. Numbers whose sum overflows fail the test too."""
    return math.isfinite(values.sum())


def _plain(cells: pl.Series, decimal: Decimal) -> pl.Series:
    if decimal == "," and cells.dtype == pl.String:
        # A point groups digits here, so it is spoilt for this pass.
        cells = cells.str.replace(".", "_", literal=True).str.replace(",", ".", literal=True)
    return cells.cast(pl.Float64, strict=False)


def _decorated(text: pl.Series, decimal: Decimal) -> pl.Series:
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
    return text.to_frame("cell").select(number).to_series()


def divided(values: pl.Series, divisor: float) -> pl.Series:
    # Given a scalar, Polars multiplies by 0.01, and 17.5% comes out as 0.17500000000000002.
    return values if divisor == 1 else values / pl.repeat(float(divisor), values.len(), eager=True)
