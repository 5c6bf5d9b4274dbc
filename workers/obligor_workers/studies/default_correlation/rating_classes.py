"""What the names of rating classes say: their order, their standardised band, and default."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import Any

from obligor_models import rating_scale
from obligor_models.standardised import BANDS, UNRATED
from obligor_workers.kit import Task
from obligor_workers.reports.formats import listing

TOTAL = "total"
"""The rating of the rows that sum over the classes."""
TOTAL_NAMES = (TOTAL, "totals", "grand total", "overall", "all", "all rated", "all ratings")
MAX_CLASSES = 100

# Places on the agencies' scale, which ends with default and then with no rating.
_DEFAULTED, _UNRATED = 10.0, 11.0
_PLACES = {
    **rating_scale.SCORES,
    **dict.fromkeys(rating_scale.DEFAULTED, _DEFAULTED),
    **dict.fromkeys(("", *rating_scale.UNRATED), _UNRATED),
}
_DEFAULT_WORDS = re.compile(r"(?i)(in |selective |restricted )?default(ed)?|def|dflt|bankrupt(cy)?")
_WITHDRAWN_WORDS = re.compile(
    r"(?i)(rating )?withdraw(n|al)|w/d|wdn?|repaid|paid.?off|pif|exit(ed)?"
)
_INVESTMENT_WORDS = re.compile(r"(?i)inv(estment|\.)?[- _]?grade|ig")
_SPECULATIVE_WORDS = re.compile(r"(?i)(spec(ulative|\.)?|non[- ]?investment)[- _]?grade|sg")
# Banks call their own grades A2 or B, too, but only the agencies have these.
_AGENCY_LETTERS = re.compile(r"BAA|BA|CAA|BB|CCC")
_NUMBERED = re.compile(r"(\D*)(\d+)(.*)")
_LETTERED = re.compile(r"([A-Za-z])([+-]?)")


def agency_place(symbol: str) -> float | None:
    """A merged class, such as S&P's CCC/C or Moody's Caa-C, has the place of its first grade."""
    return _PLACES.get(re.sub("[-/]C+$", "", rating_scale.plain_symbol(symbol)))


def twin_grades(names: Sequence[str]) -> dict[str, str]:
    """Map each name that is another agency's symbol for an earlier one, as Ba2 is for BB, to it."""
    symbols = {name: rating_scale.plain_symbol(name) for name in names}
    if not any(map(_AGENCY_LETTERS.match, symbols.values())):
        return {}
    first: dict[float, str] = {}
    scored = (name for name, symbol in symbols.items() if symbol in rating_scale.SCORES)
    twins = {name: first.setdefault(rating_scale.SCORES[symbols[name]], name) for name in scored}
    return {name: twin for name, twin in twins.items() if symbols[name] != symbols[twin]}


def merge_scales(task: Task[Any], names: Collection[str]) -> dict[str, str]:
    """Return the `twin_grades` of a history, whose classes take S&P's symbols, and tell of them."""

    def moodys_last(name: str) -> tuple[bool, int, str]:
        return (
            rating_scale.plain_symbol(name).rstrip("+-") not in rating_scale.LETTERS,
            len(name),
            name,
        )

    twins = twin_grades(sorted(names, key=moodys_last))
    if twins:
        pairs = listing([f"'{name}' as '{twin}'" for name, twin in twins.items()])
        task.warn(
            f"The ratings mix two agencies' scales, and each grade is one class: counted {pairs}. "
            "To study one agency, keep its rows with `where`."
        )
    return twins


def standardised_band(symbol: str) -> int | None:
    """Return the band of the standardised approach, or None for text that is no agency's."""
    place = agency_place(symbol)
    if place is None:
        return None
    if place == _UNRATED:
        return UNRATED
    return BANDS["D" if place == _DEFAULTED else rating_scale.letter_grade(place)]


def named(names: Collection[str], stated: Collection[str]) -> set[str]:
    """Return the names that the user listed, whatever their case or leading zeros."""
    wanted = set(map(_spelling_free, stated))
    return {name for name in names if _spelling_free(name) in wanted}


def default_names(names: Collection[str]) -> set[str]:
    """Return the names that mean default. In a scale that goes on to E, the letter D is a grade."""
    found = {name for name in names if _DEFAULT_WORDS.fullmatch(name)}
    if not any(re.fullmatch(r"(?i)E+[+\-\d]?", name) for name in names):
        found |= {name for name in names if agency_place(name) == _DEFAULTED}
    return found


def withdrawn_names(names: Collection[str]) -> set[str]:
    return {n for n in names if agency_place(n) == _UNRATED or _WITHDRAWN_WORDS.fullmatch(n)}


def total_names(names: Collection[str]) -> list[str]:
    """'Speculative grade' is a class of its own, unless its grades are there too."""
    places = {place for name in names if (place := agency_place(name)) and place < _DEFAULTED}
    forms = [_INVESTMENT_WORDS] * any(at <= rating_scale.WORST_INVESTMENT_GRADE for at in places)
    forms += [_SPECULATIVE_WORDS] * any(at > rating_scale.WORST_INVESTMENT_GRADE for at in places)
    totals = [
        name
        for name in names
        if name.casefold() in TOTAL_NAMES or any(form.fullmatch(name) for form in forms)
    ]
    return totals if len(totals) < len(names) else []


def is_lettered(names: Collection[str]) -> bool:
    """Tell whether a scale is plain letters, so that a D may well be the grade after C."""
    grades = {*names} - withdrawn_names(names) - {n for n in names if _DEFAULT_WORDS.fullmatch(n)}
    return all(map(_LETTERED.fullmatch, grades)) and any(name[0] in "Cc" for name in grades)


def safest_first(default_rates: Mapping[str, float]) -> list[str]:
    """Agency symbols, letters and numbered names keep their own order; others go by rate.

    Letters and numbers may run either way, and are reversed if the rates clearly fall.
    """
    order = own_order(default_rates)
    if order is None:
        return sorted(sorted(default_rates), key=default_rates.__getitem__)
    pairs = list(combinations(map(default_rates.__getitem__, order), 2))
    rises, falls = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    is_reversed = falls >= 3 + 4 * rises and not all(map(agency_place, order))
    return order[::-1] if is_reversed else order


def own_order(names: Collection[str]) -> list[str] | None:
    """Return the order that the names imply, if any. A class for the unrated comes last."""
    unrated = sorted(withdrawn_names(names))
    names = sorted({*names} - {*unrated})
    places = {name: place for name in names if (place := agency_place(name))}
    if len(places) == len(names):
        return sorted(names, key=places.__getitem__) + unrated
    for form, key in ((_NUMBERED, _by_number), (_LETTERED, _by_letter)):
        if all(parts := [form.fullmatch(name) for name in names]):
            return [found[0] for found in sorted(filter(None, parts), key=key)] + unrated
    return None


def _by_number(parts: re.Match[str]) -> tuple[str, int, int]:
    return parts[1], int(parts[2]), _notch(parts[3])


def _by_letter(parts: re.Match[str]) -> tuple[str, int, int]:
    return parts[1].casefold(), 0, _notch(parts[2])


def _notch(modifier: str) -> int:
    return {"+": -1, "-": 1}.get(modifier, 0)


def _spelling_free(name: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", name.strip().upper())
