"""Data vendors give their columns in known units, and are recognised by their headers."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from obligor_workers.tables.cells.dates import DateStyle, bare_digits, parse_date
from obligor_workers.tables.declared.unit_words import Period, Unit
from obligor_workers.tables.layout.aliases import plain


class Claim(NamedTuple):
    name: str = ""
    unit: Unit = Unit()
    suspected: Unit = Unit()
    """This is what a header that anyone might use suggests."""
    apart: bool = False
    """This tells whether the amounts that usually stand beside it have another multiple."""


THOUSANDS, MILLIONS = Unit(multiple=1e3), Unit(multiple=1e6)
_BY_HEADER = {
    "shrout": Claim("CRSP", THOUSANDS, apart=True),
    "(dly|mth)cap": Claim("CRSP", THOUSANDS),
    "dsmvtll|dsmvosd|[my]smvttl": Claim("CSMAR", THOUSANDS, apart=True),
    "nrrdata": Claim("CSMAR", Unit(100, "year")),
    "cshoc": Claim("Compustat", Unit(multiple=1.0), apart=True),
    r"wc\d{5}": Claim("Worldscope", THOUSANDS),
}
# Words such as `sale` are Compustat's only beside names that are nobody else's.
_BESIDE = {
    "(lt|dltt|dlc)q?|atq": (
        "(lt|dltt|dlc|ceq|seq|sale|revt|mkvalt|csho|at|act|lct|ppent|oiadp|nopi|spi|xint)q?|req"
        "|(oancf|ivncf|fincf)[qy]",
        Claim("Compustat", MILLIONS),
    ),
    r"wc\d{5}": ("mv", Claim("Datastream", MILLIONS, apart=True)),
}
_FRED_RATES = re.compile(
    r"dgs\d+(mo)?|gs\d+m?|[dw]tb\d+(wk|yr|ms)?|tb\d+(ms|yr)|wgs\d+(mo|yr)|dff|fedfunds|sofr|effr"
    r"|ir(3tib|ltlt|stci)01\w+"
)
_DAYS_APART: dict[Period, range] = {"day": range(1, 4), "week": range(6, 9), "month": range(28, 32)}


def claim(header: str, headers: Sequence[str], cells: Sequence[str], dates: Sequence[str]) -> Claim:
    name, names = plain(header), set(map(plain, headers))
    # A column that was divided by 100 keeps its header, but gains two decimals.
    as_published = not any(re.search(r"[.,]\d{3}\d*[1-9]|e-", cell) for cell in cells)
    for pattern, found in _BY_HEADER.items():
        if re.fullmatch(pattern, name) and not (found.unit.parts and _all_small(cells)):
            return found
    for sign, (pattern, found) in _BESIDE.items():
        if re.fullmatch(pattern, name) and any(re.fullmatch(sign, other) for other in names):
            return found
    if _FRED_RATES.fullmatch(name) and as_published:
        return Claim("FRED", suspected=Unit(100))
    if name in ("rf", "rfree", "mktrf"):
        return _french_claim(header, "mktrf" in names, as_published, spacing(dates))
    return Claim()


def _french_claim(
    header: str, has_market: bool, as_published: bool, period: Period | None
) -> Claim:
    french = "French's data library"
    if has_market and as_published and period:
        return Claim(french, Unit(100, period))
    is_percent = header == "RF" and as_published and period
    return Claim(french, suspected=Unit(100 if is_percent else None, period))


def _all_small(cells: Sequence[str]) -> bool:
    return all(re.match(r"-?0?[.,]0", cell) for cell in cells)


def spacing(dates: Sequence[str]) -> Period | None:
    """Tell how far apart the rows of one series are."""
    parsed = (parse_date(cell, DateStyle(digits=bare_digits(cell))) for cell in dates)
    days = sorted({day for day in parsed if day})
    if len(days) < 2:
        return "month" if dates and bare_digits(dates[0]) == 6 else None
    gap = round(median((later - earlier).days for earlier, later in pairwise(days)))
    return next((period for period, apart in _DAYS_APART.items() if gap in apart), None)
