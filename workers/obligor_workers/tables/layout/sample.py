"""The table among a file's lines: its header, its first rows, and where its data lie."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from obligor_workers.tables.cells.dates import bare_digits, is_date
from obligor_workers.tables.cells.missing import is_missing
from obligor_workers.tables.cells.numbers import decimal_marks
from obligor_workers.tables.declared.limits import MAX_COLUMNS, MAX_LINES
from obligor_workers.tables.declared.problems import NoRows, Problem, quoted
from obligor_workers.tables.declared.schema import Input, Kind
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.table import Body, Record, Table
from obligor_workers.tables.layout import margins
from obligor_workers.tables.layout.aliases import plain, spellings

JUDGED_CELLS = 12


@dataclass
class Sample:
    headers: list[str]
    rows: list[Record]
    body: Body
    units: list[list[str]] = field(default_factory=list)
    """The lines between the header and the data."""
    titles: list[str] = field(default_factory=list)
    """The lines above the header."""
    choices: list[str] = field(default_factory=list)

    def add_folders(self, values: Mapping[str, str]) -> None:
        """Folders such as year=2015 count as further columns, unless the file has its own."""
        added = {key: value for key, value in values.items() if key not in self.headers}
        width = len(self.headers)
        self.body = self.body.model_copy(update={"constants": tuple(added.values())})
        self.headers = [*self.headers, *added]
        self.rows = [
            Record(line, [*(cells + [""] * width)[:width], *added.values()])
            for line, cells in self.rows
        ]
        self.choices += [f"Took {quoted(key)} from the folders' names." for key in added]

    def cells(self, position: int, most: int | None = None) -> list[str]:
        """Those that are not missing."""
        column = (row.cells[position] for row in self.rows if position < len(row.cells))
        return list(islice((cell for cell in column if not is_missing(cell)), most))

    def holds_numbers(self, position: int) -> bool:
        """Also true of a column with nothing in it so far."""
        # Far to the right of a wide table, one cell has to do.
        cells = self.cells(position, JUDGED_CELLS if position < 10 * margins.JUDGED_WIDTH else 1)
        return 2 * sum(bool(decimal_marks(cell)) for cell in cells) >= len(cells)

    def holds_dates(self, position: int, *, bare: bool) -> bool:
        """`bare` admits years and serials, which could as well be amounts."""
        cells = self.cells(position, JUDGED_CELLS)
        dates = ((bare or bare_digits(cell) is None) and is_date(cell) for cell in cells)
        return 2 * sum(dates) > len(cells)

    def holds(self, position: int, kind: Kind) -> bool:
        """Whether it has cells, and they could be of that kind."""
        if not (cells := self.cells(position)):
            return False
        if kind in ("date", "year"):
            return self.holds_dates(position, bare=True)
        if kind in ("number", "integer"):
            return self.holds_numbers(position)
        if kind == "flag":
            return len(set(cells)) <= 2
        return not self.holds_numbers(position) or all(map(str.isdigit, cells))

    def is_row_count(self, position: int) -> bool:
        cells = self.cells(position)
        return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def find_sample(table: Table, declared: Input, settings: ReadSettings) -> Sample:
    records = [record for record in table.head if any(record.cells)]
    if not records:
        raise NoRows("the file is empty. Export it again.")
    if max(len(record.cells) for record in records) > MAX_COLUMNS:
        raise Problem(
            f"the table has more than {MAX_COLUMNS:,} columns, which is the limit. Save it with a "
            "row for each firm and date, or as several files."
        )
    known = {name for column in declared.columns for name in spellings(column)}
    known |= {plain(header) for header in settings.columns.values()} - {""}
    at = 0 if table.has_named_columns else margins.header_index(records, known)
    header, below = records[at], records[at + 1 :]
    skipped = margins.subheader_count(below)
    units, rows = [record.cells for record in below[:skipped]], below[skipped:]
    first_line = rows[0].line if rows else MAX_LINES
    _refuse_data_as_header(header, rows)
    headers = _stacked(records[at - 1].cells if at else [], header.cells, units)
    tail = [record for record in table.tail if record.line > first_line]
    notes = margins.closing_notes(tail, headers, rows)
    last_line = notes[0].line - 1 if notes else MAX_LINES
    rows = [row for row in rows if row.line <= last_line]
    headers = _aligned(headers, rows)

    # A short row is a problem, unless the program that wrote the file never ends one on a gap.
    short = sum(len(row.cells) < len(headers) for row in rows)
    ragged = short >= 3 and all(row.cells[-1] for row in rows)
    body = Body(first_line=first_line, last_line=last_line, width=len(headers), ragged=ragged)
    sample = Sample(
        headers, rows, body, units, [", ".join(filter(None, r.cells)) for r in records[:at]]
    )
    if at and not table.dialect.transposed:
        sample.choices.append(f"Took line {header.line} as the header, and skipped those above.")
    if units:
        sample.choices.append("Skipped labels or units between the header and the data.")
    if notes:
        start = quoted(next(filter(None, notes[0].cells)))
        sample.choices.append(f"Skipped notes or totals below the data, from {start} on.")
    if ragged:
        sample.choices.append("Took the cells that short rows lack at their end as empty.")
    return sample


def _refuse_data_as_header(header: Record, rows: Sequence[Record]) -> None:
    for cell, under in zip(
        header.cells[: margins.JUDGED_WIDTH], rows[0].cells if rows else (), strict=False
    ):
        if all(bare_digits(each) in (None, 8) and is_date(each) for each in (cell, under)):
            raise Problem(
                "the table has no header. Add a line that names its columns.", header.line
            )


def _stacked(above: list[str], headers: list[str], below: Sequence[list[str]]) -> list[str]:
    """Two lines of headers, one of fields and one of firms, as pandas would flatten them."""
    is_yahoo = {plain(cells[0]) for cells in (headers, *below[:1])} == margins.YAHOO_LEVELS
    repeats = len(headers) > 2 and min(Counter(headers[1:]).values()) > 1 and all(headers[1:])
    names_index = len(below) == 1 and not any(below[0][1:])
    if below and not names_index and (is_yahoo or repeats or (not headers[0] and len(below) == 2)):
        lines = [headers, *below]
    elif (repeats or names_index) and any(above[1:2]):
        lines = [above, headers, *(below if names_index else ())]
    else:
        return headers
    stacked, group = ["Date" if is_yahoo else lines[-1][0]], ""
    for upper, lower in zip(lines[0][1:], lines[1][1:], strict=False):
        group = upper or group  # A merged cell has its text in the first of its columns.
        stacked.append(f"('{group}', '{lower}')" if lower else "")
    return stacked


def _aligned(headers: list[str], rows: Sequence[Record]) -> list[str]:
    """The headers, as many as the rows have cells."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else len(headers)
    if width == len(headers) + 1 and [row.cells[0] for row in rows[:3]] == ["1", "2", "3"]:
        return ["", *headers]  # R gives its row names no header.
    if any(headers[width:]) or any(any(row.cells[len(headers) :]) for row in rows):
        return headers
    return (headers + [""] * width)[:width]
