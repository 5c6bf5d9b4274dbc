"""The ways to write that there is no value."""

import re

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
_NO_VALUE = re.compile(NO_VALUE_PATTERN)


def is_missing(text: str) -> bool:
    """Whether a stripped cell stands for no number or date."""
    return _NO_VALUE.match(text) is not None
