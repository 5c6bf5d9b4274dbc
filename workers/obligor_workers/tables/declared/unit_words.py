"""Units are read here as people write them in a header, a title, a cell or the setting `units`."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, Literal, NamedTuple

Period = Literal["year", "half-year", "quarter", "month", "week", "day"]


class Unit(NamedTuple):
    """A unit has several aspects, each of which is None where nothing is said of it."""

    parts: int | None = None
    """This many make a whole: 1 for decimals, 100 for percent, 10,000 for basis points."""
    period: Period | None = None
    multiple: float | None = None
    currency: str | None = None
    frequency: Period | None = None
    """A word such as "monthly" may give the period, or only how often a value was observed."""

    def __bool__(self) -> bool:
        return any(self)

    def over(self, other: "Unit") -> "Unit":
        """Return this unit, with what it leaves open taken from `other`."""
        return Unit._make(ours or theirs for ours, theirs in zip(self, other, strict=True))

    @property
    def words(self) -> str:
        """Return words such as "percent a month", which `read_unit` reads back."""
        multiple = (
            _MULTIPLE_NAMES.get(self.multiple, f"× {self.multiple:g}") if self.multiple else None
        )
        parts = _PART_NAMES.get(self.parts or 0)
        period = self.period and f"a {self.period}"
        return " ".join(filter(None, [parts, self.currency, multiple, period])) or "as written"


_PART_NAMES = {1: "decimal", 100: "percent", 1000: "per mille", 10_000: "basis points"}
_MULTIPLE_NAMES = {
    0.01: "hundredths",
    1: "units",
    1e3: "thousands",
    1e4: "ten thousands",
    1e5: "lakhs",
    1e6: "millions",
    1e7: "crores",
    1e8: "hundred millions",
    1e9: "billions",
    1e12: "trillions",
}
_CODES = (
    "usd eur gbp jpy cny chf cad aud nzd hkd sgd sek nok dkk pln czk huf ron rub inr krw twd brl "
    "mxn zar idr myr thb php ils sar aed mad egp ngn clp ars vnd isk"
).replace(" ", "|")
_CURRENCY_WORDS = {
    "USD": r"us ?\$|us dollars?|美元",
    "HKD": r"hk ?\$|港元|港币",
    "$": r"\$|dollars?",
    "EUR": "€|euros?|欧元",
    "GBP": "£|pounds?|sterling",
    "JPY": "yen|円|日元",
    "CNY": "rmb|yuan|人民币|元",
    "¥": "¥",
    "INR": "₹|rupees?",
    "KRW": "₩|won|원",
}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD HKD SGD TWD MXN BRL CLP ARS", "¥": "JPY CNY"}
_PERCENT = (
    r"%|per ?cent(?:age)?(?: points?)?|pct|perc|pc|pro[zc]ent|pour ?cent(?:age)?|por ?ci?ento"
    r"|百分[比率数]"
)
_PERIOD_WORDS: dict[Period, tuple[str, str]] = {
    "year": ("year|yr|annum", "years|yrs"),
    "quarter": ("quarter|qtr", "quarterly|quarters"),
    "month": ("month|mo", "monthly|months"),
    "week": ("week|wk", "weekly|weeks"),
    "day": ("(?:trading )?day|diem", "daily|days"),
}
# The first that fits takes its words away from the rest.
_PHRASES: list[tuple[str, dict[str, Any]]] = [
    ("pcpa", {"parts": 100, "period": "year"}),
    (_PERCENT, {"parts": 100}),
    ("‰|per mill?e", {"parts": 1000}),
    ("bps?|basis points?|基点", {"parts": 10_000}),
    ("decimals?|fractions?", {"parts": 1}),
    (r"p ?a|annual(?:i[sz]ed|ly)?|yearly|年化|年率", {"period": "year"}),
    ("(?:per |a |/ ?)half ?year", {"period": "half-year"}),
    ("p m", {"period": "month"}),
    *((f"(?:per |a |/ ?)(?:{noun})", {"period": p}) for p, (noun, _) in _PERIOD_WORDS.items()),
    *(
        (rf"(?<!\d )(?:{adverb})(?! (?:average|avg|mean))", {"frequency": p})
        for p, (_, adverb) in _PERIOD_WORDS.items()
    ),
    ("pence|gbx", {"multiple": 0.01, "currency": "GBP"}),
    ("cents|hundredths", {"multiple": 0.01}),
    ("trillions?|trn|tn|万亿", {"multiple": 1e12}),
    ("billions?|bil|bln|bn|b|mrd|milliarden|十亿", {"multiple": 1e9}),
    ("hundred millions?|亿|億|억", {"multiple": 1e8}),
    ("crores?|cr", {"multiple": 1e7}),
    ("million(?:s|en)?|mill?|mln|mio|mn|mm|m|000 000s?|百万|백만", {"multiple": 1e6}),
    ("lakhs?", {"multiple": 1e5}),
    ("ten thousands?|万", {"multiple": 1e4}),
    (r"thousands?|thous|ths|tsd|tausend|(?<!\d )1?000s?|1 000s?|k|千|천", {"multiple": 1e3}),
    ("units|ones", {"multiple": 1.0}),
    *((code, {"currency": code.upper()}) for code in _CODES.split("|")),
    *((words, {"currency": code}) for code, words in _CURRENCY_WORDS.items()),
]
# A word must stand alone, but a sign or a Chinese character may touch its neighbours.
_EDGE = r"(?:(?<![a-z\d])|(?![a-z\d]))"
_PATTERNS = [(re.compile(f"{_EDGE}(?:{words}){_EDGE}"), Unit(**said)) for words, said in _PHRASES]
_ANY_PHRASE = re.compile(f"{_EDGE}(?:{'|'.join(words for words, _ in _PHRASES)}){_EDGE}")
_FILLER = re.compile(r"\b(?:in|of|en|as|an?)\b|[/ ]")
_BRACKET = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_FROM_PERCENT = re.compile(rf"(?:\b(?:in|en|as an?|as) )?{_EDGE}(?:{_PERCENT}){_EDGE}.*")
_LEADING = re.compile(r"(?:%|pct|percent|annual(?:i[sz]ed)?|daily|weekly|monthly|quarterly) ")


def spaced(text: str) -> str:
    """Split a text into lower-case words and signs: 'MarketCap_USDm' is 'market cap usd m'."""
    text = unicodedata.normalize("NFKC", text).replace("GBp", "gbx")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"[^\w%‰$€£¥₹₩/]|_", " ", text)
    text = re.sub(rf"\b({_CODES})(k|mn?|mm|bn|000)\b", r"\1 \2", text)
    text = re.sub(rf"\b([kmt])({_CODES})\b", lambda m: f"{m[1].replace('t', 'k')} {m[2]}", text)
    return " ".join(text.replace("%", " % ").split())


@lru_cache(maxsize=1 << 12)
def read_unit(text: str) -> tuple[Unit, str]:
    """Return the unit in a text, and the words that were no part of it."""
    unit, rest = Unit(), spaced(text)
    for pattern, said in _PATTERNS if _ANY_PHRASE.search(rest) else ():
        rest, count = pattern.subn(" ", rest)
        unit = unit.over(said) if count else unit
    return unit, " ".join(_FILLER.sub(" ", rest).split())


def label_unit(label: str) -> Unit:
    """Return the unit in a firm's or a portfolio's header, where BP, K and M are names."""
    if label.isalnum():
        return Unit()
    label = label.removeprefix("('").removesuffix("')")  # Two lines of headers.
    bracketed = " ".join(part for part in _BRACKET.findall(label) if part not in ("BP", "PC", "B"))
    percent = re.search(r"(?i)(?<!\d)[%％]|[ _](pct|per ?cent)\b", label)
    return read_unit(f"{bracketed} {label[percent.start() :] if percent else ''}")[0]


@lru_cache(maxsize=1 << 12)
def split_header(header: str) -> tuple[str, Unit]:
    """Split 'Rate, % p.a.' into 'rate' and percent a year. What stands in brackets is no name."""
    header = unicodedata.normalize("NFKC", header)
    said, name = _BRACKET.findall(header), spaced(_BRACKET.sub(" ", header))
    if leading := _LEADING.match(name):
        said, name = [*said, leading[0]], name[leading.end() :]
    if percent := _FROM_PERCENT.search(name):
        said, name = [*said, percent[0]], name[: percent.start()]
    words = name.split()
    for start in range(1, len(words)):
        unit, rest = read_unit(" ".join(words[start:]))
        if unit and not rest:
            said, words = [*said, " ".join(words[start:])], words[:start]
            break
    return " ".join(words), read_unit(" ".join(said))[0] if said else Unit()


def title_unit(title: str) -> Unit:
    """Return the unit that a title states outright: "in percent", "(USD millions)", "Unit: %"."""
    clauses = re.split(r"(?i)[()\[\],;:.]|\b(?=in )|\bexcept\b", title)
    units = [unit for unit, rest in map(read_unit, clauses) if unit and not rest]
    said = Unit()
    for unit in units:
        said = said.over(unit._replace(frequency=None, period=unit.period if unit.parts else None))
    return said


def same_currency(one: str, other: str) -> bool:
    """A sign such as $ stands for any of several."""
    return one == other or any(
        code in _SHARED_SIGNS.get(sign, "").split() for sign, code in ((one, other), (other, one))
    )
