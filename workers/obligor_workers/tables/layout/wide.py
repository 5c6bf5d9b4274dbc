"""The headers of a wide table hold firms or periods."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from obligor_workers.base.errors import suggest
from obligor_workers.tables.cells.dates import is_date
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.aliases import plain, spellings, without_unit
from obligor_workers.tables.layout.model import Series
from obligor_workers.tables.layout.roles import Headers, match_columns, unmet
from obligor_workers.tables.layout.sample import Sample

Split = Callable[[str], tuple[str, str] | None]
"""This splits a header into its label and its field."""

DATASTREAM_FIELDS = {
    "TOT RETURN IND": "adjusted price",
    "RI": "adjusted price",
    "PRICE INDEX": "price",
    "PI": "price",
    "P": "price",
    "UNADJUSTED PRICE": "close",
    "UP": "close",
    "MARKET VALUE": "market cap",
    "MV": "market cap",
    "TURNOVER BY VOLUME": "volume",
    "VO": "volume",
    "NUMBER OF SHARES": "shares",
    "NOSH": "shares",
}
_DATASTREAM = re.compile(r"(?P<label>.+?)(?: - (?P<name>[A-Za-z ]+)|\((?P<code>[A-Z]+)\))(?:~\S+)?")
_PAIR = re.compile(r"\('(.*)', '(.*)'\)")


def datastream_split(header: str) -> tuple[str, str] | None:
    parts = _DATASTREAM.fullmatch(header)
    field = parts and DATASTREAM_FIELDS.get((parts["name"] or parts["code"]).upper())
    return (parts["label"], field) if parts and field else None


def period_label(header: str) -> str | None:
    """Return the period in a header. R and Stata put a letter before a leading digit."""
    label = re.sub(r"^[Xxv_](?=\d{4})", "", header)
    return label if any(map(str.isdigit, label)) and is_date(label) else None


def compound_series(
    headers: Mapping[int, str], declared: Input, fixed: Sequence[str]
) -> list[Series]:
    """Find series in headers that give both label and field, such as Bdefaults or sales2013.

    `fixed` are the columns that the table has apart from them.
    """
    for split in _splits(list(headers.values()), declared):
        series = list(_series(headers, split, declared, fixed))
        names = {name for each in series for name in each.positions}
        if series and not unmet(declared, {*fixed, *names}):
            return series
    return []


def _series(
    headers: Mapping[int, str], split: Split, declared: Input, fixed: Sequence[str]
) -> Iterator[Series]:
    fields: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for at, header in headers.items():
        if parts := split(header):
            fields[parts[0]].append((at, parts[1]))
    left_out = dict.fromkeys(fixed, "")
    for label, found in fields.items():
        positions, names = zip(*found, strict=True)
        if len(set(names)) < len(names):
            raise _repeated(headers[positions[-1]])
        if matched := match_columns(names, declared, left_out, {}):
            yield Series(label, {name: positions[index] for name, index in matched.items()})


def _splits(headers: Sequence[str], declared: Input) -> Iterator[Split]:
    known = {name for column in declared.numbers for name in spellings(column)}
    if pairs := [pair for header in headers if (pair := _PAIR.fullmatch(header))]:
        upper, lower = (sum(plain(pair[level]) in known for pair in pairs) for level in (1, 2))
        first, second = ("field", "label") if upper >= lower else ("label", "field")
        yield _split_by([re.compile(rf"\('(?P<{first}>.*)', '(?P<{second}>.*)'\)")])
    if any(map(datastream_split, headers)):
        # Beside other datatypes, the price is headed by the bare name.
        yield lambda header: datastream_split(header) or (header, "price")
    # A short field such as `n` needs a separator to be told from the end of a label.
    longest_first = sorted(known, key=lambda name: (-len(name), name))
    spaced = {name: r"[\W_]?".join(map(re.escape, name)) for name in longest_first}
    any_field = "|".join(spaced.values())
    long_field = "|".join(form for name, form in spaced.items() if len(name) > 4) or "(?!)"
    gap = r"(?: - |[_ .:]+)"
    for forms in (
        (rf"(?P<label>.+?){gap}(?P<field>{any_field})", rf"(?P<label>.+?)(?P<field>{long_field})"),
        (rf"(?P<field>{any_field})(?:{gap}|(?=\d{{4}}))(?P<label>.+)",),
    ):
        split = _split_by([re.compile(form, re.IGNORECASE) for form in forms])
        judged = headers[:1000]
        found = [parts for header in judged if (parts := split(header))]
        if len({label for label, _ in found}) > 1 and 5 * len(found) > len(judged):
            yield split


def _split_by(patterns: Sequence[re.Pattern[str]]) -> Split:
    def split(header: str) -> tuple[str, str] | None:
        parts = next(filter(None, (pattern.fullmatch(header) for pattern in patterns)), None)
        return (parts["label"], parts["field"]) if parts else None

    return split


def holding_titled_item(
    declared: Input, title: str, sample: Sample, settings: ReadSettings
) -> Input:
    """Let the cells of a wide table stand for the item that its title names, if it names one."""
    name = plain(without_unit(title))
    for column in () if settings.values else declared.numbers:
        stated = settings.columns.get(column.name)
        is_named = name in spellings(column) if stated is None else plain(title) == plain(stated)
        if name and is_named and not Headers(sample.headers).has(column):
            return replace(declared, wide_values=(column.name,))
    return declared


def cell_meaning(
    declared: Input, stated: str | None, sample: Sample, positions: Sequence[int], file_name: str
) -> str:
    """Return the column that the unnamed values at `positions` stand for."""
    if stated and stated not in declared.wide_values:
        raise Problem(
            f"`values` cannot be {quoted(stated)}. {suggest(stated, declared.wide_values)}"
        )
    if stated:
        return stated
    if {"price", "return"} <= set(declared.wide_values):
        cells = [cell for at in positions[:50] for cell in sample.cells(at)]
        # A fall of a few percent, unlike CRSP's negative prices.
        falls = sum(re.match(r"[-−(]\d?([.,]|e|%|$)", cell) is not None for cell in cells)
        return "return" if 5 * falls > len(cells) else "price"
    # A file called loss_rates.csv holds loss_rate rather than loss.
    named = [name for name in declared.wide_values if plain(name) in plain(file_name)]
    first = declared.wide_values[0]
    return first if not named or plain(named[0]) in plain(first) else max(named, key=len)


def refuse_repeated_labels(series: Sequence[Series]) -> None:
    seen: set[str] = set()
    for label, _ in series:
        if label in seen:
            raise _repeated(label)
        seen.add(label)


def _repeated(header: str) -> Problem:
    return Problem(f"two columns are headed {quoted(header)}. Rename or remove one.")
