"""Statements as accountants lay them out, with the items down the rows, transposed into a table."""

from collections import Counter
from collections.abc import Sequence

from obligor_workers.tables.declared.schema import Column, Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.memory import MemoryTable
from obligor_workers.tables.files.table import Record, Table
from obligor_workers.tables.layout.aliases import VALUE_HEADERS, plain
from obligor_workers.tables.layout.roles import Headers
from obligor_workers.tables.layout.sample import Sample
from obligor_workers.tables.layout.wide import period_label

LABEL_COLUMNS = 8


def transposed(
    table: Table, sample: Sample, declared: Input, settings: ReadSettings
) -> Table | None:
    """The table with a column for each item, if that is what its rows are."""
    headers = sample.headers
    periods = {at: label for at, name in enumerate(headers[:400]) if (label := period_label(name))}
    values = [at for at, name in enumerate(headers[:50]) if plain(name) in VALUE_HEADERS]
    is_sideways = _is_sideways(sample, declared)
    if not (periods or values or is_sideways) or settings.where or settings.values:
        return None
    # One known name among a wide table's firms or portfolios is chance.
    least = 2 if declared.wide_values or not periods else 1
    records = None if declared.wide_values and not _has_items(sample, declared) else table.records()
    body = sample.body
    rows = [
        (row.cells + [""] * len(headers))[: len(headers)]
        for row in records or ()
        if body.first_line <= row.line <= body.last_line and any(row.cells)
    ]
    labels = [at for at in range(min(len(headers), LABEL_COLUMNS)) if at not in periods]
    known = {at: _count_items([row[at] for row in rows], declared, settings) for at in labels}
    item = max(known, key=known.__getitem__, default=0)
    if not rows or known.get(item, 0) < least:
        return None
    if is_sideways:
        lines = list(map(list, zip(headers, *rows, strict=True)))
    else:
        lines = _pivoted(headers, rows, item, periods or {values[0]: ""}, declared)
    titles = [[title] for title in sample.titles]
    result = MemoryTable.out_of(
        table,
        [Record(line, cells) for line, cells in enumerate([*titles, *lines], 1)],
        "Read a table with its items down the rows.",
        transposed=True,
    )
    result.tail = ()
    return result


def _is_sideways(sample: Sample, declared: Input) -> bool:
    """Whether even the dates are a row like any other."""
    if not (period := declared.period) or not _names(period, Headers(sample.cells(0, 6))):
        return False
    return not _names(period, Headers(sample.headers[1:]))


def _has_items(sample: Sample, declared: Input) -> bool:
    columns = (sample.cells(at) for at in range(LABEL_COLUMNS))
    return any(_count_items(cells, declared, ReadSettings()) > 1 for cells in columns)


def _count_items(cells: Sequence[str], declared: Input, settings: ReadSettings) -> int:
    labels = Headers(list(dict.fromkeys(cells))[:2000])
    numbers = [column for column in declared.columns if column.kind in ("number", "integer")]
    return sum(
        _names(column, labels) or (settings.columns.get(column.name) or None) in labels.names
        for column in numbers
    )


def _names(column: Column, headers: Headers) -> bool:
    return any(headers.candidates(column))


def _pivoted(
    headers: Sequence[str],
    rows: list[list[str]],
    item: int,
    across: dict[int, str],
    declared: Input,
) -> list[list[str]]:
    """A line for each period of each firm, or of whatever else the other labels tell apart."""
    others = Headers(["" if at == item or at in across else h for at, h in enumerate(headers)])
    labelled = (column for column in declared.columns if column.kind not in ("number", "integer"))
    kept = sorted(
        {at for column in labelled for group in others.candidates(column) for at in group}
    )
    # 'Name' or 'Code' may be the item's, and then it goes with the item and not with the firm.
    items = len({row[item] for row in rows})
    kept = [
        at
        for at in kept
        if items < 2
        or not items
        == len({(row[item], row[at]) for row in rows})
        == len({row[at] for row in rows})
    ]
    unit = next((at for at, name in enumerate(headers) if plain(name) in ("unit", "units")), None)
    lines: dict[tuple[str, ...], dict[tuple[str, int], str]] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        name = f"{row[item]} ({row[unit]})" if unit is not None and row[unit] else row[item]
        owner = tuple(row[at] for at in kept)
        seen[name, *owner] += 1
        for at, period in across.items():
            if row[at]:
                key = (*owner, period) if period else owner
                lines.setdefault(key, {})[name, seen[name, *owner]] = row[at]
    columns = list(dict.fromkeys(column for line in lines.values() for column in line))
    dated = [declared.period.name] if declared.period and any(across.values()) else []
    return [
        [*(headers[at] for at in kept), *dated, *(name for name, _ in columns)],
        *([*key, *(line.get(column, "") for column in columns)] for key, line in lines.items()),
    ]
