"""A study declares the tables that it reads with these classes."""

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
    """Return the name of the column that holds an identifier in its normalised form.

    `000001`, `1` and `1.0` share a key, as do `aapl` and `AAPL`. Join and group on the key, and
    show the identifier itself.
    """
    return f"{column}_key"


@dataclass(frozen=True, kw_only=True)
class Column:
    """This declares a column. A period such as 2013Q4, given for a `date`, is its last day."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    aliases: tuple[str, ...] = ()
    """These are other usual headers, best first. Case, spaces and punctuation do not count.

    The name itself comes first unless it is listed. Those of `layout.aliases` come last.
    """
    quantity: Quantity | None = None
    """This is what a number measures: one of `quantities`. Without it, only percent is undone."""
    unused_with: tuple[str, ...] = ()
    """The column is not read where all of these are, so nothing in it can stop the job."""
    unused_without: tuple[str, ...] = ()
    """The column is left out, in the same way, unless the input has all of these."""
    needs_value: bool = False
    """This tells that the study may refuse an empty cell, so the reader never offers one."""
    empty_is_zero: bool = False
    """If this is set, the study counts an empty cell as 0. The reading then lists the error cells,
    such as #N/A, which are read as empty too."""


@dataclass(frozen=True, kw_only=True)
class Input:
    """This declares what a study asks of one table: its columns, its key and how it is split."""

    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False
    one_of: tuple[tuple[str, ...], ...] = ()
    """The input must have at least one column of each of these groups."""
    key: tuple[str, ...] = ()
    """Those of these columns that are present identify a row, and order the rows."""
    partition_by: str | None = None
    """This is the identifier whose rows stay together when the input is split over tasks."""
    linked_by: str | None = None
    """This names an input of `security`, `firm`, `start` and `end` that renames the identifiers."""
    other_columns: Literal["ignore", "numbers", "text"] = "ignore"
    """Undeclared columns are dropped, typed as numbers where they are numeric, or kept as text."""
    wide_values: tuple[str, ...] = ()
    """These are the columns that the cells of a wide table may stand for, likeliest first."""
    may_be_empty: bool = False
    """This tells whether a header with no rows is an answer, as in a list of defaults."""
    known_totals: tuple[str, ...] = ()
    """These are labels, in lower case, that the study itself leaves out as totals."""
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
        """Return the columns that have one multiple in common, numbers of shares among them."""
        measured = ((column.name, column.quantity) for column in self.columns)
        return tuple(
            n for n, q in measured if q and q.measure in ("amount", "shares") and not q.fixed
        )

    @property
    def subject(self) -> Column | None:
        """Return the column that says whom a row is about."""
        return self._first_of("identifier") or self._first_of("text")

    @property
    def period(self) -> Column | None:
        """Return the column that says when."""
        return self._first_of("date", "year")

    @property
    def never_empty(self) -> tuple[str, ...]:
        """Return the columns without which a row is dropped and counted before any stage."""
        required = (name for name in self.key if self.column(name).required)
        return tuple(dict.fromkeys([*required, *filter(None, [self.partition_by])]))

    def _first_of(self, *kinds: Kind) -> Column | None:
        candidates = map(self.column, self.key) if self.key else self.columns
        return next((column for column in candidates if column.kind in kinds), None)
