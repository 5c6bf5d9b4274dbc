"""One sheet or file may hold several tables, one below the other or side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from obligor_workers.tables.cells.dates import period_of
from obligor_workers.tables.declared.problems import quoted
from obligor_workers.tables.files.table import Record, Table
from obligor_workers.tables.layout.margins import has_words_over_data, heads_periods, is_datum


@dataclass
class Block:
    records: list[Record]
    """These include the titles above its header."""
    header: Record
    title: str = ""
    number: int = 1

    @property
    def name(self) -> str:
        return quoted(self.title, 40) if self.title else f"the table at line {self.header.line}"

    @property
    def period(self) -> str | None:
        below = (row.cells[0] for row in self.records if row.line > self.header.line and row.cells)
        return period_of(next(below, ""))


def find_blocks(table: Table) -> list[Block]:
    """Split a table where others start within it. One with no sign of that is not gone through."""
    if table.dialect.derived:
        return []
    blocks = [] if table.has_named_columns else _split(table.head)
    if len(blocks) > 1 or table.has_gaps:
        blocks = _split(table.records() or [])
    return [replace(block, number=number) for number, block in enumerate(blocks, 1)]


def _split(records: Sequence[Record]) -> list[Block]:
    return [part for block in _stacked(records) for part in _side_by_side(block)]


def _stacked(records: Sequence[Record]) -> list[Block]:
    """Split at each header that follows a blank line or a title."""
    blocks: list[Block] = []
    gap: list[Record] = []
    rows = 0
    for index, record in enumerate(records):
        if _width(record) < 2:
            gap.append(record)
            continue
        titles = [cell for line in gap for cell in line.cells if cell]
        block = Block([*gap, record], record, titles[-1] if titles else "")
        if not blocks:
            blocks.append(block)
        elif gap and _starts_table(block, blocks[-1], records[index + 1 : index + 4]):
            # A line or two of an export's details above the header are no table.
            if rows < 2 and _width(blocks[-1].header) != _width(record):
                block.records[:0] = blocks.pop().records
            blocks.append(block)
            rows = 0
        else:
            blocks[-1].records += block.records
            rows += 1
        gap = []
    if blocks:
        blocks[-1].records += gap
    return blocks


def _starts_table(block: Block, last: Block, below: Sequence[Record]) -> bool:
    header = block.header
    if header.cells == last.header.cells:
        return bool(block.title)  # Without a title, files were glued together.
    if heads_periods(header):
        return heads_periods(last.header) or _width(last.header) < _width(header)
    return not any(map(is_datum, header.cells)) and has_words_over_data(header, below)


def _side_by_side(block: Block) -> list[Block]:
    """Split after each blank column where the header that the first table starts with recurs."""
    index = next((n for n, record in enumerate(block.records[:8]) if _repeats(record.cells)), None)
    if index is None:
        return [block]
    parts, cells = [], block.records[index].cells
    starts = _repeats(cells)
    for start, stop in zip([0, *starts], [*starts, len(cells)], strict=True):
        records = [Record(line, row[start:stop] or [""]) for line, row in block.records]
        titles = [cell for record in records[:index] for cell in record.cells if cell]
        title = titles[-1] if titles else f"from column {start + 1} on"
        parts.append(Block(records, records[index], title))
    return parts


def _repeats(cells: Sequence[str]) -> list[int]:
    first = next((at for at, cell in enumerate(cells) if cell), 0)
    again = range(first + 2, len(cells) - 1)
    found = [
        at for at in again if cells[at] == cells[first] and cells[at + 1] and not cells[at - 1]
    ]
    if not found or not cells[first + 1] or is_datum(cells[first]):
        return []
    is_header = cells[first + 1] == cells[found[0] + 1] or not is_datum(cells[first + 1])
    return found if is_header else []


def _width(record: Record) -> int:
    return len(record.cells) - record.cells.count("")
