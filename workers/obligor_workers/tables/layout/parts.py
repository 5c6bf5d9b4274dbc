"""An input may lie in one sheet or block of a file, or in several that belong together.

Such parts are read like the files of a folder. They are joined where each has other columns, and
appended where each has other rows. Tables that cover the same ground are asked about.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import combinations

from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.cells.dates import is_date
from obligor_workers.tables.declared.problems import Problem, listed, quoted
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.memory import MemoryTable
from obligor_workers.tables.files.table import Table
from obligor_workers.tables.files.workbook import Sheet
from obligor_workers.tables.layout.aliases import plain
from obligor_workers.tables.layout.blocks import Block, find_blocks
from obligor_workers.tables.layout.descriptions import without_descriptions
from obligor_workers.tables.layout.roles import unmet

MOST_OFFERED = 8
# A title with one of these tells a version of a table, and not whom it is about.
_VERSION = re.compile(
    r"(?i)\b(annual|(year|quarter|month|week)(ly)?|daily|ttm|restated|revised|reported|original|old"
    r"|new|copy|raw|(un)?adjusted|consolidated|summary|data|sheet|table|tabelle|feuil|from column)"
    r"(?![a-z])"
)


@dataclass(frozen=True, eq=False)
class Part:
    table: Table
    title: str = ""
    """This is the title above a block, or else the name of its sheet."""
    block: Block | None = None
    is_joined: bool = False
    """It is read together with other parts of its file."""
    subject: str | None = None
    """This is the firm or portfolio that its title names."""

    @property
    def name(self) -> str:
        return self.block.name if self.block else quoted(self.title, 40)


@dataclass(frozen=True)
class Contents:
    """This is what a part holds, as far as that decides whether it belongs with another."""

    headers: Sequence[str]
    columns: frozenset[str]
    subjects: frozenset[str] | None
    """This is None where the table itself does not say whom it is about."""
    periods: frozenset[date]
    is_guessed: bool
    """Neither its headers nor its title say what its numbers are."""


def parts_of(table: Table, declared: Input, settings: ReadSettings) -> list[Part]:
    """List the tables in a file that the settings leave to choose from."""
    if settings.sheet or not isinstance(table, Sheet) or len(table.sheets) < 2:
        return blocks_of(table, settings.block)
    named = [name for name in table.sheets if plain(name) == plain(declared.name)]
    parts, problems = [], []
    for name in named or table.sheets:
        try:
            sheet = table.sibling(name)
            sheet.choices = [f"Read the sheet {quoted(name)}."]
            parts += blocks_of(sheet, settings.block) if sheet.tail else []
        except Problem as problem:
            problems.append(problem)
    if problems and not parts:
        raise problems[0]
    return parts or [Part(table)]


def blocks_of(table: Table, wanted: int | None) -> list[Part]:
    """List the tables in one sheet or text file, or only the one that is `wanted`."""
    blocks, sheet = find_blocks(table), table.dialect.sheet or ""
    if wanted and wanted > max(len(blocks), 1):
        raise Problem(f"`block` is {wanted}, but the file has {max(len(blocks), 1)}. Lower it.")
    if len(blocks) < 2:
        return [Part(table, sheet)]
    parts = []
    for block in [blocks[wanted - 1]] if wanted else blocks:
        choice = f"Read {block.name}, number {block.number} of {len(blocks)} tables."
        part = MemoryTable.out_of(table, block.records, choice)
        parts.append(Part(part, block.title or sheet, block))
    return parts


def chosen_parts(
    parts: Sequence[Part], declared: Input, contents: Callable[[Part], Contents]
) -> list[Part]:
    """Pick the parts to read. `contents` raises a Problem for one that cannot be read as it is."""
    whole = list(_readable(parts, contents))
    # French's files follow the months with the same figures by year.
    if [part.block and part.block.period for part in whole] == ["month", "year"]:
        return whole[:1]
    joinable = _readable([replace(part, is_joined=True) for part in parts], contents)
    held = dict(_with_subjects_from_titles(joinable, declared))
    tables = [part.table for part in whole]
    group = _group({p: held[p] for p in sorted(held, key=lambda p: p.table not in tables)}, tables)
    columns = {name for part in group for name in held[part].columns}
    is_complete = whole or not unmet(declared, {*columns, *declared.key})
    if len(group) > 1 and is_complete and {*tables} <= {part.table for part in group}:
        return group
    if len(whole) > 1:
        raise _choice(whole, declared)
    return whole or [_nearest(parts, held)]


def _readable(parts: Sequence[Part], contents: Callable[[Part], Contents]) -> dict[Part, Contents]:
    found = {}
    for part in parts:
        with suppress(Problem):
            found[part] = contents(part)
    return found


def _with_subjects_from_titles(
    held: dict[Part, Contents], declared: Input
) -> Iterator[tuple[Part, Contents]]:
    """Tables that have the same columns and name nobody are each about what its title names."""
    nameless = [part for part, found in held.items() if found.subjects is None]
    titles = [part.title for part in nameless]
    are_alike = any(held[a].columns == held[b].columns for a, b in combinations(nameless, 2))
    are_names = all(title and not is_date(title) and not _VERSION.search(title) for title in titles)
    subjects = {}
    if are_alike and are_names and declared.subject and declared.subject.required:
        subjects = dict(zip(nameless, map(without_descriptions, titles), strict=True))
    for part, found in held.items():
        if subject := subjects.get(part):
            part, found = (
                replace(part, subject=subject),
                replace(found, subjects=frozenset([subject])),
            )
        yield part, found


def _group(held: dict[Part, Contents], whole: Sequence[Table]) -> list[Part]:
    """Gather the first part and those that add to it. The `whole` ones could each stand alone."""
    group: list[Part] = []
    for part, found in held.items():
        others = [held[each] for each in group]
        clashing = [other for other in others if not _are_apart(found, other)]
        is_beside = bool(clashing) and _adds_columns(found, clashing, must_meet=bool(whole))
        is_below = not clashing and any(_continues(found, other, part) for other in others)
        if not group or is_beside or is_below:
            group.append(part)
    return group


def _are_apart(one: Contents, other: Contents) -> bool:
    """Tell whether two parts have no row in common."""
    if one.subjects and other.subjects and one.subjects.isdisjoint(other.subjects):
        return True
    return bool(one.periods and other.periods) and one.periods.isdisjoint(other.periods)


def _continues(found: Contents, other: Contents, part: Part) -> bool:
    """Tell whether a part has further rows of the same table, as for another year or firm."""
    is_alike = found.headers == other.headers or found.subjects == other.subjects
    return bool(found.periods and (part.subject or (found.columns == other.columns and is_alike)))


def _adds_columns(found: Contents, others: Sequence[Contents], *, must_meet: bool) -> bool:
    """Tell whether a part has other items for the same rows, unlike prices beside statements."""
    if any(each.is_guessed for each in (found, *others)):
        return False
    known = {name for other in others for name in other.columns}
    periods = {day for other in others for day in other.periods}
    meets = 2 * len(found.periods & periods) >= max(len(found.periods), len(periods), 1)
    is_news = 2 * len(found.columns & known) <= len(found.columns) and not found.columns <= known
    return is_news and (meets or not must_meet)


def _choice(parts: Sequence[Part], declared: Input) -> Problem:
    sheets = list(dict.fromkeys(part.table.dialect.sheet for part in parts))
    if len(sheets) > 1:
        remedies = (Remedy(f"Read {quoted(s, 40)}", "sheet", s) for s in sheets[:MOST_OFFERED])
        cause = f"several of the sheets {listed(sheets)} could hold '{declared.name}'."
        return Problem(cause, remedies=remedies)
    blocks = [part.block for part in parts if part.block]
    line = blocks[1].header.line
    return Problem(
        f"a second table starts {'beside the first' if line == blocks[0].header.line else 'here'}, "
        f"and each of {len(blocks)} could be the one to read.",
        line,
        (Remedy(f"Read {block.name}", "block", block.number) for block in blocks[:MOST_OFFERED]),
    )


def _nearest(parts: Sequence[Part], held: dict[Part, Contents]) -> Part:
    """Where nothing fits, pick the part whose own problem will tell the user most."""
    known = {part.table: len(found.columns) for part, found in held.items()}
    return max(parts, key=lambda part: (known.get(part.table, 0), len(part.table.head)))
