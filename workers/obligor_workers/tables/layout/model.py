"""A layout holds all that has to be known about a file to read any stretch of it."""

from typing import NamedTuple

from pydantic import Field

from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Assumption, Notice
from obligor_workers.tables.cells.dates import DateStyle, Order
from obligor_workers.tables.cells.numbers import Decimal
from obligor_workers.tables.declared.problems import quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.declared.unit_words import Period, Unit
from obligor_workers.tables.files.table import Dialect


class Series(NamedTuple):
    """These are the columns of a wide table that belong to one firm or period."""

    label: str
    positions: dict[str, int]


class Settled(Frozen):
    """This is the unit in which a file has a column."""

    unit: Unit = Unit()
    evidence: tuple[str, ...] = ()
    own_multiple: float | None = None
    """This is the multiple that the file itself states, whatever the settings say."""
    spacing: Period | None = None
    """This is how far apart the rows of a rate are, where nothing says what period it is for."""
    sets_multiple: bool = True
    """This tells whether the other amounts may be taken to have the same multiple."""
    factor: float = 1
    """This is what brings it to the multiple of the input's other amounts."""


class Layout(Frozen):
    """A layout holds nothing that sets a file apart from its like, so that many files have one."""

    dialect: Dialect
    block: int | None = None
    """This is its number among the tables of its sheet or file, if there are several."""
    title: str = ""
    """This is the title of a sheet or block that is read together with others of its file."""
    subject: str | None = None
    """This is the firm or portfolio that the title names."""
    headers: tuple[str, ...]
    kinds: dict[str, Kind]
    """Every column that is read is here. A name that starts with _ serves the reader alone."""
    positions: dict[str, int]
    spare_numbers: tuple[str, ...] = ()
    """These headers stand over numbers that no column was matched to."""
    across: str | None = None
    """In a wide table, this is the column whose values are in the headers."""
    series: tuple[Series, ...] = ()
    named_by_file: str | None = None
    """This is the column whose value is the file's name."""
    numbered: str | None = None
    """This is the identifier that the file lacks, for which each row has its line."""
    date_parts: tuple[tuple[str, int], ...] = ()
    """These are the columns that a date is spread over, each with the text that joins it on."""
    where: dict[int, str] = Field(default_factory=dict)
    units: dict[str, Settled] = Field(default_factory=dict)
    vendor_rules: tuple[tuple[str, str], ...] = ()
    """These are the vendors' rules that apply, each with the column that shows it."""
    decimal: Decimal | None = None
    order: Order | None = None
    digits: dict[str, int] = Field(default_factory=dict)
    choices: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    """Each names a setting of the input, without the input's own place in the job."""
    warnings: tuple[Notice, ...] = ()
    questions: dict[str, Notice] = Field(default_factory=dict)
    """A column has one where two readings fit. It stops the job once all rows have been seen."""

    def places(self, name: str) -> list[int]:
        """Return the positions of a column's cells: one, or one in each series."""
        if name in self.positions:
            return [self.positions[name]]
        return [each.positions[name] for each in self.series if name in each.positions]

    def header(self, name: str) -> str:
        """Say where a column was found, in words for the user."""
        if name in (self.named_by_file, self.across):
            return "the headers" if name == self.across else "the file name"
        if name == self.numbered:
            return "the line number"
        first, *others = (self.headers[at] or f"column {at + 1}" for at in self.places(name))
        return f"{first} … {others[-1]}" if others else first

    def place(self, file_name: str) -> str:
        """Name the file in a message, with the sheet or block if it has several that are read."""
        return f"{file_name}, in {quoted(self.title, 40)}" if self.title else file_name

    def wanted(self) -> dict[int, Kind]:
        kinds = {at: kind for name, kind in self.kinds.items() for at in self.places(name)}
        helpers: dict[int, Kind] = dict.fromkeys(
            [*self.where, *(at for _, at in self.date_parts)], "text"
        )
        return helpers | kinds

    @property
    def own_units(self) -> dict[str, Settled]:
        """Return the units of the columns that reach the study."""
        return {name: found for name, found in self.units.items() if not name.startswith("_")}

    def unread(self) -> tuple[str, ...]:
        read = self.wanted()
        return tuple(name for at, name in enumerate(self.headers) if name and at not in read)

    def date_style(self, name: str, pattern: str | None) -> DateStyle:
        # A `date_format` is meant for the dates, not for a column of years beside them.
        is_year = self.digits.get(name) == 4 and self.kinds[name] == "year"
        digits = self.digits.get(name)
        return DateStyle(order=self.order, digits=digits, pattern=None if is_year else pattern)

    def choosing(self, *choices: str, **changes: object) -> "Layout":
        return self.model_copy(update={**changes, "choices": (*self.choices, *choices)})

    def assuming(self, text: str, setting: str) -> "Layout":
        return self.choosing(assumptions=(*self.assumptions, Assumption(text, setting)))

    def without(self, name: str) -> "Layout":
        if name not in self.kinds:
            return self
        return self.choosing(
            kinds={other: kind for other, kind in self.kinds.items() if other != name},
            positions={other: at for other, at in self.positions.items() if other != name},
            series=tuple(
                Series(label, {other: at for other, at in places.items() if other != name})
                for label, places in self.series
            ),
        )

    def asking(self, name: str, question: Notice | None) -> "Layout":
        """A column's first question stands, as the answer to it may settle the next."""
        return self.choosing(questions={name: question} | self.questions) if question else self

    def warning(self, *warnings: Notice) -> "Layout":
        return self.choosing(warnings=(*self.warnings, *warnings))
