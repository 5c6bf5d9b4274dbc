"""What the rest of the reader sees of a file, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from obligor_workers.base.frozen import Frozen
from obligor_workers.tables.cells.labels import as_text
from obligor_workers.tables.declared.limits import MAX_LINES
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import LINE, Kind

HEAD_ROWS = 120
TAIL_ROWS = 40
FIRST_DAY, LAST_DAY = ((day - date(1970, 1, 1)).days for day in (date.min, date.max))


class Record(NamedTuple):
    line: int
    cells: list[str]
    """Stripped, and empty where there is nothing."""


class Dialect(Frozen):
    """How to open a file. Whatever is None is found from its content."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    has_own_epoch: bool = False
    """Whether the format counts days from another day than Excel does."""
    derived: bool = False
    """Whether the table is not the file as it stands, but was cut out of it or rearranged."""
    transposed: bool = False
    """Whether its columns are the file's rows, so that its lines mean nothing to the user."""


class Span(NamedTuple):
    """A stretch that can be read by itself: bytes of a text file, or rows of any other."""

    start: int = 0
    stop: int | None = None
    line: int = 1


class Tally(NamedTuple):
    """Of the bytes from the start of one line to the start of another."""

    start: int
    stop: int
    line_ends: int
    is_ascii: bool
    is_regular: bool
    """Whether its quotes come in pairs, and none of its lines is very long."""


class Body(Frozen):
    """Where the data lie in a file."""

    first_line: int
    last_line: int = MAX_LINES
    width: int
    ragged: bool = False
    """Whether rows leave out the empty cells at their end."""
    constants: tuple[str, ...] = ()
    """The cells that every row has past its `width`, from the names of its folders."""


class Table(ABC):
    dialect: Dialect
    head: list[Record]
    tail: Sequence[Record] = ()
    """The last records of a file that may end in notes. They are known after `survey`."""
    sheets: Sequence[str] = ()
    choices: Sequence[str] = ()
    warnings: Sequence[str] = ()
    has_named_columns = False
    """Whether the first record is the header for certain."""
    has_gaps = False
    """Whether another table may start below the head. It is known after `survey`."""
    hides_formats = False
    """Whether cells may be shown as percent without our knowing."""
    identifier_type: pl.DataType = pl.String()
    """A Categorical here spares a format that has a dictionary of identifiers to spell them out."""

    def records(self) -> Sequence[Record] | None:
        """All of them, unless they are too many."""
        return None

    def cells(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        """`blocks`, with the body's constants."""
        own: dict[int, Kind] = {at: kind for at, kind in wanted.items() if at < body.width}
        constants = {
            str(at): pl.lit(value or None, pl.String)
            for at, value in enumerate(body.constants, body.width)
            if at in wanted
        }
        for block in self.blocks(body, own or {0: "text"}, span):
            yield block.with_columns(**constants) if constants else block

    def survey(self, piece_bytes: int) -> list[Span]:
        """Go through the whole file if the format needs it, and divide it into spans."""
        return [Span()]

    def survey_from(self, tallies: Sequence[Tally]) -> list[Span] | None:
        """`survey`, if the tallies of all the file's bytes can stand in for going through it."""
        return None

    @abstractmethod
    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        """Frames of bounded size, with LINE and the wanted columns, named by position."""


def records_of(frame: pl.DataFrame, first_line: int) -> list[Record]:
    columns = [_shown(column).to_list() for column in frame]
    rows = enumerate(zip(*columns, strict=True), first_line)
    return [Record(line, [(cell or "").strip() for cell in row]) for line, row in rows]


def _shown(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration, pl.Object):
        return pl.Series([None] * column.len(), dtype=pl.String)
    return as_text(column)


def unreadable_column(name: str, rows: int) -> pl.Series:
    """Stand in for cells that cannot be read. The job is refused only if it uses the column."""
    return pl.Series(name, dtype=pl.Binary).extend_constant(None, rows)


def with_possible_dates(column: pl.Series, kind: Kind) -> pl.Series:
    """Refuse dates outside the calendar, which make Polars panic, or empty them if unused."""
    if column.dtype not in (pl.Date, pl.Datetime):
        return column
    days = column.to_physical()
    if isinstance(column.dtype, pl.Datetime):
        days //= 86_400 * {"ms": 10**3, "us": 10**6, "ns": 10**9}[column.dtype.time_unit]
    is_possible = days.is_between(FIRST_DAY, LAST_DAY)
    if is_possible.all():
        return column
    if kind in ("date", "year"):
        raise Problem(
            f"column {quoted(column.name)} holds a date outside the years 1 to 9999. Correct "
            "or empty it, or save the file again if it is damaged."
        )
    return pl.select(pl.when(pl.lit(is_possible)).then(pl.lit(column))).to_series()


def numbered(frame: pl.DataFrame, line: int, body: Body) -> pl.DataFrame:
    """Rows from `line` on, with their numbers, as far as they belong to the body."""
    within = frame.with_row_index(LINE, line).head(max(body.last_line + 1 - line, 0))
    return within.slice(max(body.first_line - line, 0))
