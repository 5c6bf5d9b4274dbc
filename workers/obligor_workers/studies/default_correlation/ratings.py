"""What the names of rating classes say: their order, and their standardised band."""

import re
from collections.abc import Mapping

from obligor_models.standardised import BANDS, UNRATED

_MOODYS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CC", "SD": "D", "RD": "D"}
_NOTCHES = {"+": -1, "1": -1, "": 0, "2": 0, "-": 1, "3": 1}
_NO_RATING = ("", "NR", "WR", "WD", "UNRATED", "NOTRATED")
_SYMBOL = re.compile(r"([A-Z]+)([-+123]?)(/C+)?")
_NUMBERED = re.compile(r"(\D*)(\d+)(.*)")


def standardised_band(symbol: str) -> int | None:
    """None for text that is no agency's symbol."""
    if _plain(symbol) in _NO_RATING:
        return UNRATED
    grade = _agency_grade(symbol)
    return None if grade is None else list(BANDS.values())[grade[0]]


def safest_first(default_rates: Mapping[str, float]) -> list[str]:
    """Agency symbols, letters and numbered names keep their own order; others go by rate."""
    names = sorted(default_rates)
    grades = {name: grade for name in names if (grade := _agency_grade(name))}
    if len(grades) == len(names):
        return sorted(names, key=grades.__getitem__)
    numbered = {name: found for name in names if (found := _NUMBERED.fullmatch(name))}
    if len(numbered) == len(names):
        return sorted(names, key=lambda name: (numbered[name][1], int(numbered[name][2])))
    if all(len(name) == 1 for name in names):
        return sorted(names, key=str.casefold)
    return sorted(names, key=default_rates.__getitem__)


def _agency_grade(symbol: str) -> tuple[int, int] | None:
    """The place of the letter grade from AAA down, and the notch within it."""
    found = _SYMBOL.fullmatch(_plain(symbol))
    letters = _MOODYS.get(found[1], found[1]) if found else None
    if not found or letters not in BANDS:
        return None
    return list(BANDS).index(letters), _NOTCHES[found[2]]


def _plain(symbol: str) -> str:
    return re.sub("[−–]", "-", "".join(symbol.upper().split()))
