"""How a study declares the tables that it reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from obligor_workers.tables.declared.quantities import Measure, Quantity

Kind = Literal["identifier", "text", "number", "integer", "date", "year", "flag"]

# Columns that the reader adds to every row.
FILE = "_file"  # index into the input's files
LINE = "_line"  # line of that file, or row of a sheet or a binary table, from 1
# What `columns` may name beside a study's own, where a date is spread over several columns.
DATE_PARTS = ("year", "quarter", "month", "day")


def join_key(column: str) -> str:
    """The column beside an identifier that holds its spelling-free form.

    `000001`, `1` and `1.0` share a key, as do `aapl` and `AAPL`. Join and group on the key, and
    show the identifier itself.
    """
    return f"{column}_key"


@dataclass(frozen=True, kw_only=True)
class Column:
    """One column. A period given for a `date` (2013Q4, 2013) is read as its last day."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    aliases: tuple[str, ...] = ()
    """Other usual headers, best first. Case, spaces and punctuation do not count.

    The name itself comes first unless it is listed. Those of `layout.aliases` come last.
    """
    quantity: Quantity | None = None
    """What a number measures: one of `quantities`. Without it, only percent is undone."""
    unused_with: tuple[str, ...] = ()
    """It is not read where all of these are, so nothing in it can stop the job."""
    unused_without: tuple[str, ...] = ()
    """It is left out, in the same way, unless the input has all of these."""
    empty_is_zero: bool = False
    """Whether the study counts an empty cell as 0. The reading then lists the column's error cells,
    such as #N/A, which are read as empty too."""


@dataclass(frozen=True, kw_only=True)
class Input:
    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of columns, of each of which at least one must be there."""
    key: tuple[str, ...] = ()
    """Those of these columns that are present identify a row, and order the rows."""
    partition_by: str | None = None
    """The identifier whose rows stay together when the input is split over tasks."""
    linked_by: str | None = None
    """An input (`security`, `firm`, `start`, `end`) that renames this one's identifiers."""
    other_columns: Literal["ignore", "numbers", "text"] = "ignore"
    """Undeclared columns: dropped, typed as numbers where they are numeric, or kept as text."""
    wide_values: tuple[str, ...] = ()
    """The columns that the cells of a wide table may stand for, likeliest first."""
    may_be_empty: bool = False
    """Whether a header with no rows is an answer, as in a list of defaults."""
    known_totals: tuple[str, ...] = ()
    """Labels, in lower case, that the study itself leaves out as totals."""
    needed_unless: tuple[str, ...] = ()
    """An input that is not `required` is still needed unless the job has one of these places:
    "inputs.obligors", "inputs.fundamentals.rate" (a column) or "options.risk_free"."""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def quantity(self, name: str) -> Quantity | None:
        return next((column.quantity for column in self.columns if column.name == name), None)

    def measure(self, name: str) -> Measure | None:
        return quantity.measure if (quantity := self.quantity(name)) else None

    @cached_property
    def numbers(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.kind in ("number", "integer"))

    @cached_property
    def ratios(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.columns if c.quantity and c.quantity.is_ratio)

    @cached_property
    def amounts(self) -> tuple[str, ...]:
        """Those that share one multiple, shares among them."""
        measured = ((column.name, column.quantity) for column in self.columns)
        return tuple(
            n for n, q in measured if q and q.measure in ("amount", "shares") and not q.fixed
        )

    @property
    def subject(self) -> Column | None:
        """The column that says whom a row is about."""
        return self._first_of("identifier") or self._first_of("text")

    @property
    def period(self) -> Column | None:
        """The column that says when."""
        return self._first_of("date", "year")

    @property
    def never_empty(self) -> tuple[str, ...]:
        """The columns without which a row is dropped, and counted, before any stage sees it."""
        required = (name for name in self.key if self.column(name).required)
        return tuple(dict.fromkeys([*required, *filter(None, [self.partition_by])]))

    def _first_of(self, *kinds: Kind) -> Column | None:
        candidates = map(self.column, self.key) if self.key else self.columns
        return next((column for column in candidates if column.kind in kinds), None)
