"""A date that is spread over columns: a year, and a quarter or a month and perhaps a day."""

import re
from collections.abc import Sequence

import polars as pl

from obligor_workers.tables.cells.labels import as_text
from obligor_workers.tables.layout.aliases import plain
from obligor_workers.tables.layout.sample import JUDGED_CELLS, Sample

# The headers after the year, finest first, each with what joins it to the text so far.
_FORMS = ({"month": "-", "day": "-"}, {"month": "-"}, {"quarter": "Q"}, {"qtr": "Q"})
_PART = re.compile(r"(?i)q?\d\d?(\.0)?|[a-z]{3,9}")


def find_date_parts(sample: Sample, matched: int) -> list[tuple[str, int]]:
    """The parts from the year on, if the column that was `matched` as the date is only a part."""
    positions = {plain(header): at for at, header in enumerate(sample.headers)}
    for form in _FORMS:
        if positions.keys() >= {"year", *form}:
            parts = [("", positions["year"]), *((form[name], positions[name]) for name in form)]
            cells = [cell for _, at in parts[1:] for cell in sample.cells(at, JUDGED_CELLS)]
            if matched in (at for _, at in parts) and cells and all(map(_PART.fullmatch, cells)):
                return parts
    return []


def joined_date(block: pl.DataFrame, parts: Sequence[tuple[str, int]]) -> pl.Series:
    """As text such as 2013Q4 or 2013-12-31."""
    texts = (joint + as_text(block[str(at)]).str.strip_chars(" Qq") for joint, at in parts)
    return pl.select(pl.concat_str(texts)).to_series()
