"""The long-term rating symbols of S&P, Fitch and Moody's on one scale: AAA is 1 and C is 9."""

import re

LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "CC", "C")
MOODYS_LETTERS = ("AAA", "AA", "A", "BAA", "BA", "B", "CAA", "CA", "C")
WORST_INVESTMENT_GRADE = 4.25  # BBB− and Baa3

DEFAULTED = ("D", "SD", "RD", "DD", "DDD", "R")
UNRATED = ("NR", "WR", "WD", "NM", "SUSPENDED", "UNRATED", "NOTRATED")

SCORES = {
    letters + modifier: score + notch
    for scale, modifiers in (
        (LETTERS, {"+": -0.25, "": 0.0, "-": 0.25}),
        (MOODYS_LETTERS[:7], {"1": -0.25, "2": 0.0, "3": 0.25}),
        (MOODYS_LETTERS, {"": 0.0}),
    )
    for score, letters in enumerate(scale, start=1)
    for modifier, notch in modifiers.items()
    if letters != "AAA" or not modifier
}

# Provisional, unsolicited, public-information, expected and on watch: none changes the notch.
_QUALIFIERS = re.compile(r"^\(P\)|(?<=.)(U|PI|\(EXP\))?(/?\*[+-]?)?$")


def plain_symbol(symbol: str) -> str:
    """A rating in capitals, without spaces, dots, typographic dashes or qualifiers."""
    return _QUALIFIERS.sub("", re.sub("[−–—‐‑]", "-", re.sub(r"[\s.]", "", symbol.upper())))


def rating_score(symbol: str) -> float:
    """Return a rating's score, from 1 for AAA to 9 for C. A notch moves it by 0.25.

    A default or a withdrawn rating has no place on the scale, and gives NaN.
    """
    plain = plain_symbol(symbol)
    if plain in (*DEFAULTED, *UNRATED):
        return float("nan")
    if plain not in SCORES:
        raise ValueError(f"{symbol!r} is not a long-term rating of S&P, Fitch or Moody's")
    return SCORES[plain]


def letter_grade(score: float) -> str:
    """S&P's letters for a score, without the notch."""
    return LETTERS[round(score) - 1]


def symbol_of(score: float) -> str:
    """S&P's symbol for a score."""
    return next(symbol for symbol, value in SCORES.items() if value == score)
