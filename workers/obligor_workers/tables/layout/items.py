"""Accountants put a statement's items down the rows. They are made into columns here."""

from collections import Counter
from collections.abc import Sequence

from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.memory import MemoryTable
from obligor_workers.tables.files.table import Record, Table
from obligor_workers.tables.layout.aliases import VALUE_HEADERS, plain
from obligor_workers.tables.layout.roles import Headers
from obligor_workers.tables.layout.sample import Sample, padded
from obligor_workers.tables.layout.wide import period_label

LABEL_COLUMNS = 8
Rows = Sequence[Sequence[str]]


def transposed(
    table: Table, sample: Sample, declared: Input, settings: ReadSettings
) -> Table | None:
    """Return the table with a column for each item, if items are what its rows are."""
    headers = sample.headers
    periods = {at: label for at, name in enumerate(headers[:400]) if (label := period_label(name))}
    values = [at for at, name in enumerate(headers[:50]) if plain(name) in VALUE_HEADERS]
    is_sideways = not periods and _is_sideways(sample, declared)
    if not (periods or values or is_sideways) or settings.where or settings.values:
        return None
    labels = [at for at in range(min(len(headers), 400)) if at not in periods][:LABEL_COLUMNS]
    rows = _all_rows(table, sample) if _may_have_items(sample, labels, declared) else []
    known = {at: count_items([row[at] for row in rows], declared, settings) for at in labels}
    item = max(known, key=known.__getitem__, default=0)
    # One known name among a wide table's firms or portfolios is chance.
    if known.get(item, 0) < (2 if declared.wide_values or not periods else 1):
        return None
    if is_sideways:
        lines = list(map(list, zip(headers, *rows, strict=True)))
    else:
        lines = _pivoted(headers, rows, item, periods or {values[0]: ""}, declared)
    titles = [[title] for title in sample.titles]
    records = [Record(line, cells) for line, cells in enumerate([*titles, *lines], 1)]
    choice = "Read a table with its items down the rows."
    result = MemoryTable.out_of(table, records, choice, transposed=True)
    result.tail = ()
    return result


def count_items(cells: Sequence[str], declared: Input, settings: ReadSettings) -> int:
    """Count the input's columns of numbers that some of the cells name."""
    labels = Headers(list(dict.fromkeys(cells))[:2000])
    return sum(
        labels.has(column) or (settings.columns.get(column.name) or None) in labels.names
        for column in declared.numbers
    )


def _is_sideways(sample: Sample, declared: Input) -> bool:
    """Tell whether even the dates are a row like any other."""
    if not (period := declared.period) or not Headers(sample.cells(0, 6)).has(period):
        return False
    return not Headers(sample.headers[1:]).has(period)


def _may_have_items(sample: Sample, labels: Sequence[int], declared: Input) -> bool:
    """Spare a wide table, which may be large, the reading of all its rows."""
    counts = (count_items(sample.cells(at), declared, ReadSettings()) for at in labels)
    return not declared.wide_values or any(count > 1 for count in counts)


def _all_rows(table: Table, sample: Sample) -> list[list[str]]:
    first, last = sample.body.first_line, sample.body.last_line
    rows = (row for row in table.records() or () if first <= row.line <= last and any(row.cells))
    return [padded(row.cells, len(sample.headers)) for row in rows]


def _pivoted(
    headers: Sequence[str], rows: Rows, item: int, across: dict[int, str], declared: Input
) -> list[list[str]]:
    """Return a line for each period of each firm, or of whatever the other labels tell apart."""
    kept = _owner_columns(headers, rows, item, across, declared)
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


def _owner_columns(
    headers: Sequence[str], rows: Rows, item: int, across: dict[int, str], declared: Input
) -> list[int]:
    """Find the columns that say whose an item is, such as the firm and the date."""
    others = Headers(["" if at == item or at in across else h for at, h in enumerate(headers)])
    labelled = (column for column in declared.columns if column not in declared.numbers)
    found = {at for column in labelled for group in others.candidates(column) for at in group}
    items = len({row[item] for row in rows})

    def renames_the_item(at: int) -> bool:
        pairs, names = {(row[item], row[at]) for row in rows}, {row[at] for row in rows}
        return items > 1 and items == len(pairs) == len(names)

    # 'Name' or 'Code' may be the item's, and then it goes with the item and not with the firm.
    return [at for at in sorted(found) if not renames_the_item(at)]
