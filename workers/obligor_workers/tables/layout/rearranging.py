"""Some small tables must be rewritten before their headers can be matched to columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from obligor_workers.tables.cells.dates import is_date
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.memory import MemoryTable
from obligor_workers.tables.files.table import Body, Record, Table
from obligor_workers.tables.layout.items import count_items, transposed
from obligor_workers.tables.layout.roles import Headers
from obligor_workers.tables.layout.sample import Sample, find_sample, padded

# Statistical offices put letters after a number, for a break in the series or an estimate.
_FLAGGED = re.compile(r"(-?[\d.,]+|:) +[a-z]{1,3}")
_PACKED_HEADER = re.compile(r"([\w,]+)\\\w+")


def rearranged(
    table: Table, sample: Sample, declared: Input, settings: ReadSettings
) -> tuple[Table, Sample]:
    """Return the table with one thing in each cell and a column for each item, and its sample."""
    table, sample = _without_flags(table, sample)
    table, sample = _with_sections(table, sample, declared, settings)
    if by_item := transposed(table, sample, declared, settings):
        return by_item, find_sample(by_item, declared, settings)
    return table, sample


def _without_flags(table: Table, sample: Sample) -> tuple[Table, Sample]:
    r"""Drop the flags after numbers, and split a first column such as `unit,geo\time`.

    Elsewhere '4 b' may be billions, so such a header, or a colon for a gap, must vouch for them.
    """
    packed = _PACKED_HEADER.fullmatch(sample.headers[0])
    has_colons = any(":" in row.cells for row in sample.rows)
    if not (packed or has_colons) or not (rows := _body_rows(table, sample)):
        return table, sample
    names = packed[1].split(",") if packed else sample.headers[:1]
    cleaned = [
        Record(
            line,
            padded(cells[0].split(",") if packed else cells[:1], len(names))
            + [found[1] if (found := _FLAGGED.fullmatch(cell)) else cell for cell in cells[1:]],
        )
        for line, cells in rows
    ]
    if not packed and cleaned == rows:
        return table, sample
    choice = "Dropped any flags, such as 'p' for provisional, that follow the numbers."
    return _rewritten(table, sample, [*names, *sample.headers[1:]], cleaned, choice)


def _with_sections(
    table: Table, sample: Sample, declared: Input, settings: ReadSettings
) -> tuple[Table, Sample]:
    """Give the titles of sections that repeat the same rows a column of their own."""
    first = (row.cells for row in sample.rows)
    if len(sample.headers) < 2 or not any(map(_is_title, [*sample.units, *first])):
        return table, sample
    sections = _sections(_body_rows(table, sample, after=sample.header_line))
    labels = [{row.cells[0] for row in rows} for rows in sections.values()]
    repeat = len(labels) > 1 and all(2 * len(each & labels[0]) > len(each) for each in labels)
    headers = repeat and _section_headers(list(sections), labels[0], sample, declared, settings)
    if not headers:
        return table, sample
    rows = [
        Record(line, [*padded(cells, len(sample.headers)), title])
        for title, held in sections.items()
        for line, cells in held
    ]
    choice = f"Took the title of each section as the {headers[-1]} of its rows."
    return _rewritten(table, replace(sample, units=[]), headers, rows, choice)


def _sections(rows: Sequence[Record]) -> dict[str, list[Record]]:
    """Group rows under their titles. There are none if a row stands above the first title."""
    sections: dict[str, list[Record]] = {}
    title = None
    for row in rows:
        if _is_title(row.cells):
            title = row.cells[0]
        elif title is None:
            return {}
        else:
            sections.setdefault(title, []).append(row)
    return sections


def _section_headers(
    titles: Sequence[str], labels: set[str], sample: Sample, declared: Input, settings: ReadSettings
) -> list[str] | None:
    """Return the headers with one for the titles, which stand for what the table else lacks."""
    first, *rest = sample.headers
    subject, period = declared.subject, declared.period
    if subject and count_items(titles, declared, settings):
        return [first if Headers([first]).has(subject) else subject.name, *rest, "item"]
    column = period if all(map(is_date, titles)) else subject
    # 'Name' above a column of items is no header for the firms.
    named = rest if count_items(list(labels), declared, settings) else sample.headers
    if not column or Headers(named).has(column):
        return None
    return [first, *rest, column.name]


def _is_title(cells: Sequence[str]) -> bool:
    return bool(cells[0]) and not any(cells[1:])


def _body_rows(table: Table, sample: Sample, after: int | None = None) -> list[Record]:
    first, last = sample.body.first_line if after is None else after + 1, sample.body.last_line
    return [row for row in table.records() or () if first <= row.line <= last and any(row.cells)]


def _rewritten(
    table: Table, sample: Sample, headers: list[str], rows: list[Record], choice: str
) -> tuple[Table, Sample]:
    """Keep the lines' numbers, so that a message still points into the user's file."""
    body = Body(first_line=rows[0].line, width=len(headers), ragged=sample.body.ragged)
    result = MemoryTable.out_of(table, rows, choice)
    return result, replace(sample, headers=headers, rows=result.head, body=body)
