"""Dates are parsed here. A period is read as its last day, and a timestamp as the day written."""

import re
import unicodedata
from calendar import monthrange
from datetime import date, datetime, timedelta
from functools import lru_cache, partial
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from obligor_workers.base.frozen import Frozen
from obligor_workers.tables.cells.distinct import recode

Order = Literal["day", "month", "year"]
ORDERS: tuple[Order, ...] = ("day", "month", "year")
PERIODS = ("month", "quarter", "half-year", "year")

FIRST_YEAR, LAST_YEAR = 1800, 2199
CENTURY_PIVOT = 50  # A two-digit year below this is 20xx.
EPOCHS = {"excel": date(1899, 12, 30), "stata": date(1960, 1, 1), "sas": date(1960, 1, 1)}

_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_TIME = re.compile(
    r"(?:[t :]|, )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?[a-z]{0,4}(?:[-+]\d\d:?\d{0,2})?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_EITHER_ORDER = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NUMBER = re.compile(r"(\d+)(?:[.,](\d*))?")
_YEAR, _SHORT_YEAR, _NAME = r"(?P<y>\d{4})", r"'?(?P<y>\d{4}|\d\d)", r"(?P<name>[^\W\d]{3,10})\.?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:[-/._ ]|[年년]) ?(?P<m>\d\d?)(?:[-/._ ]|[月월]) ?(?P<d>\d\d?)[日일.]?",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*{_SHORT_YEAR}",
        rf"{_NAME}[-/ ]?(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_SHORT_YEAR}",
        rf"{_YEAR}[-/ ]?{_NAME}(?:[-/ ]?(?P<d>\d\d?))?",
        rf"{_NAME}[-/ ]?{_SHORT_YEAR}",
        rf"{_YEAR}(?:[-/_]|[-_ ]?m|[年년] ?)(?P<m>\d\d?)[月월]?",
        rf"(?P<m>\d\d?)[-/]{_YEAR}",
        rf"(?:fy ?)?{_YEAR}[-/:._ ]?q(?P<q>[1-4])",
        rf"{_YEAR}[年년] ?第?(?P<q>[1-4])(?:季度?|四半期|분기)",
        rf"q(?P<q>[1-4])[-/_ ]?(?:fy)?{_SHORT_YEAR}",
        rf"(?P<q>[1-4])q[-/ ]?{_SHORT_YEAR}",
        rf"{_YEAR}[- ]?[hs](?P<h>[12])",
        rf"(?:fy|cy|yr|y) ?{_YEAR}",
        rf"{_YEAR}(?:[年년]| \[yr\d{{4}}\])",
    )
]


class DateStyle(Frozen):
    """This is what a single cell cannot tell about its column."""

    order: Order | None = None
    """This is the part that comes first in 01/02/2013."""
    digits: int | None = None
    """Bare numbers of this length are dates here: 4 for years, 5 for Excel serials."""
    pattern: str | None = None
    """This is the user's `date_format`."""


def plain_form(text: str) -> str:
    """Return a cell in lower case, without its weekday and its time of day."""
    text = unicodedata.normalize("NFKC", text).strip(' \t\r\n\0="').lower()
    return _TIME.sub("", _WEEKDAY.sub("", text))


def bare_digits(text: str) -> int | None:
    """Return the length of the whole part, if the cell is just a number."""
    number = _NUMBER.fullmatch(text)
    return len(number[1]) if number else None


def order_mark(text: str) -> str | None:
    """Return the separator, if the cell has the shape of 01/02/2013."""
    parts = _EITHER_ORDER.fullmatch(plain_form(text))
    return parts[2] if parts else None


@lru_cache(maxsize=1 << 12)
def is_date(text: str) -> bool:
    """Tell whether the cell is a date in a column of its like."""
    return any_date(text) is not None


def any_date(text: str) -> date | None:
    """Read a cell as a date before its column's style is known. Day and month may be swapped."""
    digits = bare_digits(text)
    return next(filter(None, (_parse(text, order, digits, None) for order in ORDERS)), None)


@lru_cache(maxsize=1 << 12)
def period_of(text: str) -> str | None:
    """Tell which of `PERIODS` a cell such as 2013Q4 names. A day is none."""
    if not is_date(text):
        return None
    if digits := bare_digits(plain_form(text)):
        return {4: "year", 6: "month"}.get(digits)
    match = next(filter(None, (form.fullmatch(plain_form(text)) for form in _FORMS)), None)
    fields = {name for name, part in match.groupdict().items() if part} if match else {"d"}
    marks = {
        "d": None,
        "m": "month",
        "name": "month",
        "q": "quarter",
        "h": "half-year",
        "y": "year",
    }
    return next(period for field, period in marks.items() if field in fields)


def in_zone(cells: pl.Series, zone: str) -> pl.Series:
    """Return timestamps that state their offset, as the clocks of `zone` would show them."""
    if isinstance(cells.dtype, pl.Datetime):
        return cells.dt.convert_time_zone(zone) if cells.dtype.time_zone else cells

    def moved(text: str | None) -> str | None:
        try:
            stamp = datetime.fromisoformat(re.sub(" ?UTC$", "Z", (text or "").strip()))
        except ValueError:
            return text
        return str(stamp.astimezone(ZoneInfo(zone)).date()) if stamp.tzinfo else text

    return recode(
        cells.cast(pl.String), lambda texts: pl.Series(map(moved, texts), dtype=pl.String)
    )


def parse_date(text: str, style: DateStyle) -> date | None:
    return _parse(text, style.order, style.digits, style.pattern)


def parse_dates(cells: pl.Series, style: DateStyle) -> pl.Series:
    """Parse a column of dates, with null where a cell is no date."""
    if isinstance(cells.dtype, pl.Datetime):
        return cells.dt.date()
    if cells.dtype == pl.Date:
        return cells
    return recode(cells, partial(_from_texts, style))


def _from_texts(style: DateStyle, cells: pl.Series) -> pl.Series:
    texts = cells.cast(pl.String)
    if not style.pattern and (days := _if_all_iso(texts)) is not None:
        return days
    return pl.Series([parse_date(text, style) if text else None for text in texts], dtype=pl.Date)


def _if_all_iso(texts: pl.Series) -> pl.Series | None:
    if not texts.head(1).str.contains("^....-..-..$").any() or (texts.str.len_bytes() != 10).any():
        return None
    days = texts.str.to_date("%Y-%m-%d", strict=False, cache=False)
    years = pl.Series([days.min(), days.max()], dtype=pl.Date).dt.year()
    is_whole = days.count() == texts.count() and years.is_between(FIRST_YEAR, LAST_YEAR).all()
    return days if is_whole else None


@lru_cache(maxsize=1 << 16)
def _parse(text: str, order: Order | None, digits: int | None, pattern: str | None) -> date | None:
    try:
        found = _by_pattern(text, pattern) if pattern else _by_form(plain_form(text), order, digits)
    except (ValueError, OverflowError, re.error):
        return None
    # Databases end an open period on 9999-12-31.
    return found if found and (FIRST_YEAR <= found.year <= LAST_YEAR or found == date.max) else None


def _by_pattern(text: str, pattern: str) -> date:
    if pattern in EPOCHS:
        return EPOCHS[pattern] + timedelta(days=float(text) // 1)
    has_time = re.search("%[HIT]", pattern)
    bare = text.strip() if has_time else re.sub(r"^(\d+)\.0$", r"\1", plain_form(text))
    found = datetime.strptime(bare, pattern).date()
    if re.search("%[dj]", pattern):
        return found
    return _day(found.year, found.month if re.search("%[mbB]", pattern) else 12)


def _by_form(text: str, order: Order | None, digits: int | None) -> date | None:
    if number := _NUMBER.fullmatch(text):
        return _from_number(number[1], number[2] or "", digits)
    if parts := _EITHER_ORDER.fullmatch(text):
        first, second, year = int(parts[1]), int(parts[3]), _full_year(parts[4])
        if order == "year":
            return _day(_full_year(parts[1]), second, int(parts[4])) if parts[1][1:] else None
        if order is None and first != second and max(first, second) <= 12:
            return None
        day_first = order == "day" if order else first > 12
        return _day(year, second, first) if day_first else _day(year, first, second)
    for form in _FORMS:
        if match := form.fullmatch(text):
            return _from_fields({name: part for name, part in match.groupdict().items() if part})
    return None


def _from_fields(fields: dict[str, str]) -> date:
    if "name" in fields:
        month = _MONTHS.get(fields["name"], 0)
    elif "q" in fields or "h" in fields:
        month = 3 * int(fields.get("q", 0)) + 6 * int(fields.get("h", 0))
    else:
        month = int(fields.get("m", 12))
    return _day(_full_year(fields["y"]), month, int(fields["d"]) if "d" in fields else None)


def _from_number(whole: str, fraction: str, digits: int | None) -> date | None:
    if whole == "99999999":  # CRSP ends an open period so.
        return date.max
    # A stray number among dates is a problem, unless it spells out a whole date.
    if len(whole) not in (8, digits):
        return None
    if len(whole) == 5:
        return EPOCHS["excel"] + timedelta(days=int(whole))
    if fraction.strip("0") or len(whole) not in (4, 6, 8):
        return None
    return _day(int(whole[:4]), int(whole[4:6] or 12), int(whole[6:]) if whole[6:] else None)


def _full_year(text: str) -> int:
    year = int(text)
    return year if len(text) == 4 else year + (2000 if year < CENTURY_PIVOT else 1900)


def _day(year: int, month: int, day: int | None = None) -> date:
    return date(year, month, monthrange(year, month)[1] if day is None else day)
