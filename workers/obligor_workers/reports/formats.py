"""Numbers and names as reports print them: a true minus sign, and a dash where there is no value.

Findings, warnings and errors are plain text, with an input, a column or a value in 'quotes' and an
option or a setting in `backticks`. The writers of HTML and LaTeX typeset both.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal

Style = Literal[
    "text", "date", "year", "count", "number", "percent", "probability", "p_value", "amount"
]
"""How a value is shown. Tables hold decimals whatever their style."""

EMPTY = "–"
REGIMES = {"basel2": "Basel II", "basel3": "Basel III"}
SIGNIFICANCE = 0.05
"""The level at which findings call an effect significant."""
STARS_NOTE = "Stars mark significance at 10% (*), 5% (**) and 1% (***)"
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def decimal(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return EMPTY
    return f"{value:z,.{digits}f}".replace("-", "−")


def count(value: float | None) -> str:
    return decimal(value, 0)


def percent(value: float | None, digits: int = 1) -> str:
    return EMPTY if value is None or math.isnan(value) else f"{decimal(100 * value, digits)}%"


def exact_percent(value: float) -> str:
    """A setting such as a confidence level, with just the digits that it has: 95% or 97.5%."""
    return f"{100 * value:g}%"


def significant_percent(value: float | None) -> str:
    """For a share that can be a few basis points or a fifth."""
    return EMPTY if value is None or math.isnan(value) else f"{significant(100 * value)}%"


def interval(ends: Sequence[float | None]) -> str:
    return EMPTY if None in ends else " to ".join(map(percent, ends))


def probability(value: float | None) -> str:
    """In percent, for values that can lie anywhere from next to nothing to one."""
    if value is None or math.isnan(value):
        return EMPTY
    return "< 0.001%" if 0 < value < 1e-5 else f"{significant(100 * value, 2 + (value >= 0.01))}%"


def significant(value: float | None, figures: int = 3) -> str:
    """For a column whose values differ in size, such as coefficients or probabilities."""
    if not value or not math.isfinite(value):
        return decimal(value, 0)
    if abs(value) < 1e-5:
        return f"{value:.1e}".replace("-", "−")
    return decimal(value, max(figures - 1 - math.floor(math.log10(abs(value))), 0))


def amount(value: float | None, figures: int = 3, *, beside: float = 0) -> str:
    """Write money as 950, 12.3m or 4.56bn. An error takes the suffix of the amount `beside` it."""
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if value is not None and max(abs(value), abs(beside)) >= size:
            return significant(value / size, figures) + suffix
    return significant(value, figures)


def money(value: float | None, currency: str | None, multiple: float | None) -> str:
    """Write an amount that is in a `multiple` of a currency: 1,230 in millions is USD 1.23bn."""
    if value is None or math.isnan(value):
        return EMPTY
    return f"{currency or ''} {amount(value * (multiple or 1))}".strip()


def p_value(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else decimal(value)


def p_clause(value: float) -> str:
    """For a sentence: "p = 0.042" or "p < 0.001"."""
    return f"p {p_value(value)}" if value < 0.001 else f"p = {p_value(value)}"


def stars(p: float | None) -> str:
    return "" if p is None else "*" * sum(p < level for level in (0.1, 0.05, 0.01))


def text(value: object) -> str:
    return EMPTY if value is None else str(value)


def day(value: date) -> str:
    """Write a date for a sentence, as 5 March 2024, whatever the machine's language."""
    return f"{value.day} {_MONTHS[value.month - 1]} {value.year}"


def status(value: str) -> str:
    return value.replace("_", " ")


def plural(number: int, noun: str, nouns: str | None = None) -> str:
    return f"{count(number)} {noun if number == 1 else nouns or noun + 's'}"


def listing(words: Sequence[str], most: int = 8) -> str:
    """ "a, b and c", cut short with a count past `most` words."""
    shown = [*words[:most], f"{count(len(words) - most)} more"] if len(words) > most else [*words]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Iterable[str], most: int = 20) -> str:
    """A listing of the user's own names. The quotes let a code such as 12 be masked safely."""
    return listing([f"'{name}'" for name in names], most)


def curled(words: str) -> str:
    """With typographic quotes and apostrophes."""
    return re.sub(r"(?<![^\s(])'", "‘", words).replace("'", "’")


STYLES: Mapping[str, Callable[[Any], str]] = {
    "text": text,
    "date": text,
    "year": lambda year: EMPTY if year is None else f"{year:.0f}",
    "count": count,
    "number": significant,
    "percent": significant_percent,
    "probability": probability,
    "p_value": p_value,
    "amount": amount,
}


def styled(style: str, unit: Mapping[str, Any] | None = None) -> Callable[[Any], str]:
    """Choose the format of a style. An amount may have a `unit`, with a currency and a multiple."""
    if unit:
        return lambda value: money(value, unit["currency"], unit["multiple"])
    return STYLES[style]


def difference(
    value: float | None, style: str, *, signed: bool = False, unit: Mapping[str, Any] | None = None
) -> str:
    """Write the gap between two values of a style. One between percentages is in points."""
    if value is None:
        return EMPTY
    sign = "+" if signed and value > 0 else ""
    if style in ("percent", "probability"):
        return f"{sign}{significant(100 * value)} points"
    return sign + (significant if style == "p_value" else styled(style, unit))(value)


def estimate(number: Mapping[str, Any]) -> tuple[str, str]:
    """A headline number's value, and its interval or what is wrong with it, if either."""
    show, ends = styled(number["style"], number.get("unit")), (number["lower"], number["upper"])
    notes = [" to ".join(map(show, ends))] * (None not in ends)
    notes += [status(number["status"])] * (number["status"] != "ok")
    return show(number["value"]), "; ".join(notes)


def choice_text(value: Any) -> str:
    """As a job file would have it, but for the quotes around a word."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if value is None:
        return "none"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def estimate_text(number: Mapping[str, Any]) -> str:
    """The same on one line, or a dash for a number that a result lacks."""
    value, note = estimate(number) if number else (EMPTY, "")
    return f"{value} ({note})" if note else value
