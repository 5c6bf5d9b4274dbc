"""This module knows the ways to write that there is no value."""

import re
from collections.abc import Sequence
from contextlib import suppress

import polars as pl

# Not missing, but what a workbook's cell is read as if nothing has worked out its formula.
UNCOMPUTED = "(a formula with no result)"

# These can name nothing, so they are missing in every column.
NO_LABEL = (
    *("", ".", "..", "...", "-", "--", "–", "—", "?", "\\N"),
    *("N/A", "n/a", "NaN", "nan", "NaT", "None", "NULL", "null", "<NA>"),
    *("#N/A", "#NA", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#ERROR"),
)

# Among numbers and dates, words such as NA and NR are missing too. So are Stata's .a to .z,
# Eurostat's colon, spreadsheet errors in any language, and Datastream's $$ER messages.
NO_VALUE_PATTERN = (
    r"(?i)^(?:[-–—.…:?]*|\.[a-z]|n[./ ]?[admrs]\.?|nan|nat|none|null|nil|missing|<na>|\\n"
    r"|not available|#[^\d#].*|\$\$er.*)$"
)
# Of those, these say that a value could not be found, and not that there is none.
ERROR_PATTERN = r"(?i)^\s*(?:#[^\d#]|\$\$er)"
_NO_VALUE = re.compile(NO_VALUE_PATTERN)


def is_missing(text: str) -> bool:
    """Tell whether a stripped cell stands for no number or date."""
    return _NO_VALUE.match(text) is not None


def without(cells: pl.Series, codes: Sequence[str]) -> pl.Series:
    """Return the cells, empty where they hold one of the user's `missing`. -999 is also -999.0."""
    if not codes or not (cells.dtype == pl.String or cells.dtype.is_numeric()):
        return cells
    numbers = []
    for code in codes:
        with suppress(ValueError):
            numbers.append(float(code))
    text = cells.cast(pl.String).str.strip_chars()
    is_code = text.is_in(codes) | text.cast(pl.Float64, strict=False).is_in(numbers)
    return cells.set(is_code.fill_null(False), None)
