"""A date may be spread over columns: a year, and a quarter or a month and perhaps a day."""

import re
from collections.abc import Mapping, Sequence

import polars as pl

from obligor_workers.tables.cells.labels import as_text
from obligor_workers.tables.layout.aliases import plain
from obligor_workers.tables.layout.roles import find_header
from obligor_workers.tables.layout.sample import JUDGED_CELLS, Sample

_HEADERS = {
    "year": "year yr yyyy calendaryear jahr année año ano anno 年份 年度 年 연도",
    "quarter": "quarter qtr q calendarquarter quartal trimestre 季度 季 四半期 분기",
    "month": "month mon mm monat mois mes mese 月份 月 월",
    "day": "day dd tag jour día dia giorno 日 일",
}
# The parts after the year, finest first, each with what joins it to the text so far.
_FORMS = ({"month": "-", "day": "-"}, {"month": "-"}, {"quarter": "Q"})
_PART = re.compile(r"(?i)[q第]?\d\d?(\.0|q|季度?|月|日)?|[a-z]{3,9}")


def find_date_parts(
    sample: Sample, matched: int | None, stated: Mapping[str, str]
) -> list[tuple[str, int]]:
    """Return the parts from the year on, unless the `matched` column holds a whole date."""
    headers = {plain(header): at for at, header in enumerate(sample.headers[:200])}
    positions = {
        part: headers[name]
        for part, names in _HEADERS.items()
        for name in reversed(names.split())
        if name in headers and part not in stated
    }
    for part in _HEADERS.keys() & {name for name, header in stated.items() if header}:
        positions[part] = find_header(sample.headers, stated[part], "columns")
    if matched is not None and positions.keys() & stated.keys():
        positions.setdefault("year", matched)
    for form in _FORMS:
        if positions.keys() >= {"year", *form}:
            parts = [("", positions["year"]), *((form[name], positions[name]) for name in form)]
            cells = [cell for _, at in parts[1:] for cell in sample.cells(at, JUDGED_CELLS)]
            if (
                matched in (None, *(at for _, at in parts))
                and cells
                and all(map(_PART.fullmatch, cells))
            ):
                return parts
    return []


def joined_date(block: pl.DataFrame, parts: Sequence[tuple[str, int]]) -> pl.Series:
    """Join the parts into text such as 2013Q4 or 2013-12-31."""
    texts = (
        joint + as_text(block[str(at)]).str.strip_chars(" Qq第季度年月日") for joint, at in parts
    )
    return pl.select(pl.concat_str(texts)).to_series()
