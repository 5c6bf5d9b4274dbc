"""Which header holds which of a study's columns is settled here alone.

The user's word comes first, then a column's own name, then its aliases in their order. A header
may add a unit to one of those or, failing all else, have the same words in another order.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import TypeVar

from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.declared.problems import Problem, listed, quoted
from obligor_workers.tables.declared.schema import DATE_PARTS, Column, Input
from obligor_workers.tables.declared.unit_words import split_header
from obligor_workers.tables.layout.aliases import key_words, plain, spellings, wordings
from obligor_workers.tables.layout.margins import JUDGED_WIDTH
from obligor_workers.tables.layout.sample import Sample

Key = TypeVar("Key")

MOST_JUDGED_HEADERS = 2000
MOST_OFFERED_HEADERS = 4
# A header with one of these is a part of the thing, its change, or its value at another time.
QUALIFIERS = frozenset(
    {"current", "noncurrent", "non", "short", "long", "other", "change", "growth", "increase"}
    | {"prior", "previous", "lag", "lagged", "log", "ln", "diluted", "yoy", "forecast"}
)
DERIVED_WORDS = QUALIFIERS | {"ratio", "margin", "to", "per", "turnover", "rank", "gross", "date"}


def is_reserved(name: str) -> bool:
    """Polars takes ^…$ and * for patterns, and an underscore marks the reader's own columns."""
    return re.fullmatch(r"_.*|\^.*\$|\*|(firm|country|rating)_key|", name) is not None


def find_header(headers: Sequence[str], wanted: str, setting: str) -> int:
    """Return the position of a header that the user named, in its own spelling or a near one."""
    for form in (str.strip, str.casefold, plain):
        found = [at for at, header in enumerate(headers) if form(header) == form(wanted)]
        if len(found) > 1:
            raise Problem(f"{len(found)} columns are headed {quoted(wanted)}. Rename all but one.")
        if found:
            return found[0]
    raise absent_header(headers, wanted, setting)


def absent_header(headers: Sequence[str], wanted: str, setting: str) -> Problem:
    nearest = get_close_matches(wanted, headers[:500], n=1)
    return Problem(
        f"`{setting}` names the header {quoted(wanted)}, which is not there. "
        + (f"Did you mean {quoted(nearest[0])}? " if nearest else "")
        + f"The headers are {listed(filter(None, headers), 30)}."
    )


@dataclass(frozen=True)
class Headers:
    """This is a line of headers, to be asked which of them could hold a column."""

    names: Sequence[str]

    def candidates(self, column: Column, preferred: Sequence[str] = ()) -> Iterator[list[int]]:
        """Yield positions in groups that fit equally well, the best first."""
        for spelling in (*preferred, *spellings(column)):
            yield self._exact.get(spelling, [])
            yield [at for at in self._unitless.get(spelling, ()) if self.suits(at, column)]
        for words in wordings(column) if column.kind == "number" else ():
            yield [at for at in self._reworded.get(words, ()) if self.suits(at, column)]

    def has(self, column: Column) -> bool:
        return any(self.candidates(column))

    def nearly(self, column: Column, declared: Input) -> Iterator[int]:
        """Yield the headers with all the words of one of a column's longer names, and a few more.

        The others must name nothing else: 'Total liabilities and equity' is no total equity.
        """
        others = (key_words(each.name) for each in declared.columns if each != column)
        barred = DERIVED_WORDS.union(*(words for words in others if len(words) == 1))
        barred |= {"equity", "assets"}
        for at, header in enumerate(self.names[:MOST_JUDGED_HEADERS]):
            words = key_words(header)
            added = [words - name for name in wordings(column) if len(name) > 1 and name < words]
            is_near = any(len(more) < 4 and not more & barred for more in added)
            if is_near and "/" not in header and self.suits(at, column):
                yield at

    def suits(self, at: int, column: Column) -> bool:
        """Tell whether what a header adds to a column's name leaves it the same thing."""
        header = self.names[at]
        name, unit = split_header(header)
        if (key_words(header) - key_words(name)) & QUALIFIERS:
            return False
        if not column.quantity:
            return column.kind == "number" or not unit or header.rstrip()[-1] in ")]）"
        if column.quantity.is_ratio or column.quantity.measure == "years":
            return not (unit.multiple and not unit.parts and header.rstrip()[-1] not in ")]）")
        return not unit.parts and (not (unit.period or unit.frequency) or "(" in header)

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        # A rate in '(%)' may stand beside an amount of the same name.
        return _grouped([plain(name) + "%" * bool({"%", "％"} & set(name)) for name in self.names])

    @cached_property
    def _bare(self) -> list[str]:
        return [split_header(name)[0] for name in self.names[:MOST_JUDGED_HEADERS]]

    @cached_property
    def _unitless(self) -> dict[str, list[int]]:
        return _grouped(list(map(plain, self._bare)))

    @cached_property
    def _reworded(self) -> dict[frozenset[str], list[int]]:
        # 'Total loss' is a loss, and 'Loans, net' are loans. But 'Net assets' are not the assets.
        return _grouped([key_words(re.sub("^total | (net|total)$", "", n)) for n in self._bare]) | (
            _grouped(list(map(key_words, self._bare)))
        )


def _grouped(keys: Sequence[Key]) -> dict[Key, list[int]]:
    positions = defaultdict(list)
    for at, key in enumerate(keys):
        positions[key].append(at)
    return positions


def as_far_as_present(stated: Mapping[str, str], headers: Sequence[str]) -> dict[str, str]:
    """Return what `columns` says of one among several files, whose headers may differ."""
    present = set(map(plain, headers))
    return {
        name: header for name, header in stated.items() if not header or plain(header) in present
    }


def match_columns(
    names: Sequence[str],
    declared: Input,
    stated: Mapping[str, str],
    preferred: Mapping[str, Sequence[str]],
) -> dict[str, int]:
    """Return the position of each column that has a header."""
    for name in filter(is_reserved, stated):
        raise Problem(f"`columns` cannot call a column {quoted(name)}. Choose another name.")
    ours = {column.name for column in declared.columns}
    positions = {
        name: find_header(names, header, "columns")
        for name, header in stated.items()
        if header and (name in ours or name not in DATE_PARTS or declared.other_columns != "ignore")
    }
    headers = Headers(names)
    open_columns = [column for column in declared.columns if column.name not in stated]
    own_names = {plain(column.name): column.name for column in open_columns}

    def owner(header: str) -> str | None:
        """The whole header goes first: 'rho_annual' may be a column, and not 'rho' with a unit."""
        return own_names.get(plain(header)) or own_names.get(plain(split_header(header)[0]))

    for column in sorted(open_columns, key=lambda column: not column.required):
        for group in headers.candidates(column, preferred.get(column.name, ())):
            free = [
                at
                for at in group
                if at not in positions.values() and owner(names[at]) in (None, column.name)
            ]
            if free:
                _refuse_equals(column.name, [names[at] for at in free])
                positions[column.name] = free[0]
                break
    idle = {c.name for c in open_columns if c.unused_with and positions.keys() >= {*c.unused_with}}
    return {name: at for name, at in positions.items() if name not in idle}


def use_column(name: str, header: str) -> Remedy:
    return Remedy(f"Use {quoted(header, 30)}", "columns", {name: header})


def likeliest_headers(column: Column, spare: Sequence[str]) -> list[str]:
    """Return a few of the headers over unused numbers that could be a column, the nearest first."""
    headers, words = Headers(spare), frozenset[str]().union(*wordings(column))
    possible = [
        name
        for at, name in enumerate(spare)
        if headers.suits(at, column) and not (key_words(name) - words) & DERIVED_WORDS
    ]
    return sorted(possible, key=lambda name: -len(key_words(name) & words))[:MOST_OFFERED_HEADERS]


def leave_out(name: str) -> Remedy:
    return Remedy("Leave this column out", "columns", {name: ""})


def _refuse_equals(name: str, headers: Sequence[str]) -> None:
    if len(headers) > len(set(headers)):
        raise Problem(f"the columns {listed(headers)} could each be '{name}'. Rename all but one.")
    if len(headers) > 1:
        remedies = (use_column(name, header) for header in headers[:6])
        raise Problem(f"the columns {listed(headers)} could each be '{name}'.", None, remedies)


def unmet(declared: Input, present: Collection[str]) -> list[tuple[str, ...]]:
    """Return the groups of columns of which one is needed and none is there."""
    groups = [(column.name,) for column in declared.columns if column.required]
    return [group for group in (*groups, *declared.one_of) if not set(group) & set(present)]


def lacking(
    group: Sequence[str], sample: Sample, unused: Collection[int], declared: Input
) -> Problem:
    """Return the problem of a missing column, which offers the unused headers that could be it."""
    headers = Headers([name if at in unused else "" for at, name in enumerate(sample.headers)])
    remedies: list[Remedy] = []
    for column in map(declared.column, group):
        possible = {
            headers.names[at]: at
            for at in islice(unused, JUDGED_WIDTH)
            if sample.holds(at, column.kind) and headers.suits(at, column)
            if not key_words(headers.names[at]) & QUALIFIERS
        }
        near = [headers.names[at] for at in headers.nearly(column, declared)]
        near = near or get_close_matches(column.name, possible, n=2, cutoff=0.7)
        offered = [name for name in near if name in possible]
        if len(possible) == 1 and not remedies:
            offered = list(possible)
        remedies += [use_column(column.name, name) for name in offered]
    wanted = " or ".join(f"'{name}'" for name in group)
    advice = "." if remedies else f': columns = {{ {group[0]} = "its header" }}.'
    if group[0] in declared.key and not remedies:
        advice += f' If all rows have the same, set `constants = {{ {group[0]} = "…" }}`.'
    return Problem(
        f"no column {wanted} among {listed(filter(None, sample.headers), 30)}. Add it, or say "
        f"which it is{advice}",
        remedies=remedies,
    )
