"""A sample is the table among a file's lines: its header, its first rows, and its extent."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from obligor_workers.tables.cells.dates import bare_digits, is_date, period_of
from obligor_workers.tables.cells.missing import is_missing
from obligor_workers.tables.cells.numbers import decimal_marks
from obligor_workers.tables.declared.limits import MAX_COLUMNS, MAX_LINES
from obligor_workers.tables.declared.problems import NoRows, Problem, quoted
from obligor_workers.tables.declared.schema import Input, Kind
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.files.table import Body, Record, Table
from obligor_workers.tables.layout import margins
from obligor_workers.tables.layout.aliases import key_words, plain, spellings, without_unit

JUDGED_CELLS = 12
_AMOUNT_WORDS = frozenset(
    {"amount", "amnt", "amt", "balance", "principal", "limit", "size", "value", "sum", "volume"}
    | {"income", "sales", "assets", "employees", "term", "age"}
)


@dataclass
class Sample:
    headers: list[str]
    rows: list[Record]
    body: Body
    units: list[list[str]] = field(default_factory=list)
    """These are the lines between the header and the data."""
    titles: list[str] = field(default_factory=list)
    """These are the lines above the header."""
    choices: list[str] = field(default_factory=list)
    header_line: int = 1
    is_transposed: bool = False

    def add_constants(self, values: Mapping[str, str], origin: str) -> None:
        """Add columns that are the same in every row, unless the file has its own."""
        added = {key: value for key, value in values.items() if key not in self.headers}
        constants, width = (*self.body.constants, *added.values()), len(self.headers)
        self.body = self.body.model_copy(update={"constants": constants})
        self.headers = [*self.headers, *added]
        self.rows = [
            Record(line, [*padded(cells, width), *added.values()]) for line, cells in self.rows
        ]
        self.choices += [f"Took {quoted(key)} from {origin}." for key in added]

    @property
    def grid(self) -> list[list[str]]:
        return [padded(row.cells, len(self.headers)) for row in self.rows]

    def cells(self, position: int, most: int | None = None) -> list[str]:
        """Return the cells of a column that are not missing."""
        column = (row.cells[position] for row in self.rows if position < len(row.cells))
        return list(islice((cell for cell in column if not is_missing(cell)), most))

    def holds_numbers(self, position: int) -> bool:
        """Tell whether most cells are numbers, as they are in a column that is empty so far."""
        # Far to the right of a wide table, one cell has to do.
        cells = self.cells(position, JUDGED_CELLS if position < 10 * margins.JUDGED_WIDTH else 1)
        return 2 * sum(bool(decimal_marks(cell)) for cell in cells) >= len(cells)

    def holds_dates(self, position: int, *, bare: bool) -> bool:
        """Tell whether most cells are dates. `bare` admits plain numbers, such as years."""
        cells = self.cells(position, JUDGED_CELLS)
        dates = ((bare or bare_digits(cell) is None) and is_date(cell) for cell in cells)
        return 2 * sum(dates) > len(cells)

    def holds_days(self, position: int) -> bool:
        """Tell whether a column has dates that are finer than years, and could be no amounts."""
        cells = self.cells(position, JUDGED_CELLS)
        are_days = (bare_digits(c) in (None, 8) and period_of(c) != "year" for c in cells)
        return all(are_days) and self.holds_dates(position, bare=True)

    def holds(self, position: int, kind: Kind) -> bool:
        """Tell whether a column has cells, and they could be of that kind."""
        if not (cells := self.cells(position)):
            return False
        if kind in ("date", "year"):
            return self.holds_dates(position, bare=True)
        if kind in ("number", "integer"):
            return self.holds_numbers(position)
        if kind == "flag":
            return len(set(cells)) <= 2
        return not self.holds_amounts(position)

    def holds_amounts(self, position: int) -> bool:
        """Tell numbers that measure something from codes, by their header or by being round."""
        cells = set(self.cells(position))
        if not self.holds_numbers(position):
            return False
        if not all(map(str.isdigit, cells)) or key_words(self.headers[position]) & _AMOUNT_WORDS:
            return True
        return len(cells) > 5 and 4 * sum(cell.endswith("0") for cell in cells) > 3 * len(cells)

    def is_row_count(self, position: int) -> bool:
        cells = self.cells(position)
        return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))


def padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def find_sample(table: Table, declared: Input, settings: ReadSettings) -> Sample:
    records = [record for record in table.head if any(record.cells)]
    if not records:
        raise NoRows("the file is empty. Export it again.")
    if max(len(record.cells) for record in records) > MAX_COLUMNS:
        raise Problem(
            f"the table has more than {MAX_COLUMNS:,} columns, which is the limit. Save it with a "
            "row for each firm and date, or as several files."
        )
    at, headers, units = _header(table, records, declared, settings)
    rows = records[at + 1 + len(units) :]
    first_line = rows[0].line if rows else MAX_LINES
    tail = [record for record in table.tail if record.line > first_line]
    notes = margins.closing_notes(tail, headers, rows)
    last_line = notes[0].line - 1 if notes else MAX_LINES
    rows = [row for row in rows if row.line <= last_line]
    headers = _aligned(headers, rows)

    # A short row is a problem, unless the program that wrote the file never ends one on a gap.
    short = sum(len(row.cells) < len(headers) for row in rows)
    ragged = short >= 3 and all(row.cells[-1] for row in rows)
    body = Body(first_line=first_line, last_line=last_line, width=len(headers), ragged=ragged)
    titles = [", ".join(filter(None, record.cells)) for record in records[:at]]
    line, is_transposed = records[at].line, table.dialect.transposed
    first_note = quoted(next(filter(None, notes[0].cells))) if notes else ""
    choices = {
        f"Took line {line} as the header, and skipped those above.": at and not is_transposed,
        "Skipped labels or units between the header and the data.": units,
        f"Skipped notes or totals below the data, from {first_note} on.": notes,
        "Took the cells that short rows lack at their end as empty.": ragged,
    }
    made = [choice for choice, is_made in choices.items() if is_made]
    return Sample(headers, rows, body, units, titles, made, line, is_transposed)


def _header(
    table: Table, records: Sequence[Record], declared: Input, settings: ReadSettings
) -> tuple[int, list[str], list[list[str]]]:
    """Return the header's index, the headers, and the lines of labels or units below them."""
    stated = {plain(header) for header in settings.columns.values()} - {""}
    at = 0
    if not table.has_named_columns:
        if (dated := _statement_header(records, declared, stated)) is not None:
            return dated, records[dated].cells, []
        known = {name for column in declared.columns for name in spellings(column)}
        at = margins.header_index(records, known | stated)
    header, below = records[at], records[at + 1 :]
    skipped = margins.subheader_count(below)
    units = [record.cells for record in below[:skipped]]
    _refuse_data_as_header(header, below[skipped:])
    return at, _stacked(records[at - 1].cells if at else [], header.cells, units), units


def _statement_header(records: Sequence[Record], declared: Input, stated: set[str]) -> int | None:
    """Find the line of periods above items such as 'Total liabilities', among lines like it."""
    if not (lines := margins.lines_of_periods(records)):
        return None
    labels = [plain(without_unit(record.cells[0])) for record in records]
    known = stated.union(*map(spellings, declared.numbers))
    items = [index for index, label in enumerate(labels) if label in known]
    # One known name among a wide table's firms or portfolios is chance.
    if len({labels[index] for index in items}) < (2 if declared.wide_values else 1):
        return None
    at = next((index for index in lines if index < items[0]), None)
    # Where a line gives each column's firm, the dates are a row like any other.
    firms = spellings(declared.subject) if declared.subject else ()
    above = (index for index in range(items[0]) if index not in lines and labels[index] in firms)
    return None if any(all(padded(records[index].cells, 3)) for index in above) else at


def _refuse_data_as_header(header: Record, rows: Sequence[Record]) -> None:
    for cell, under in zip(
        header.cells[: margins.JUDGED_WIDTH], rows[0].cells if rows else (), strict=False
    ):
        if all(bare_digits(each) in (None, 8) and is_date(each) for each in (cell, under)):
            raise Problem(
                "the table has no header. Add a line that names its columns.", header.line
            )


def _stacked(above: list[str], headers: list[str], below: Sequence[list[str]]) -> list[str]:
    """Flatten two lines of headers, one of fields and one of firms, as pandas would."""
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
    """Return as many headers as the rows have cells."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else len(headers)
    if width == len(headers) + 1 and [row.cells[0] for row in rows[:3]] == ["1", "2", "3"]:
        return ["", *headers]  # R gives its row names no header.
    if any(headers[width:]) or any(any(row.cells[len(headers) :]) for row in rows):
        return headers
    return padded(headers, width)
