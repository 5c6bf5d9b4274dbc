"""A reading tells how an input was read, for `obligor check`, the report and the manifest."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, TypeVar

from pydantic import Field, field_serializer

from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Assumption, Notice, Remedy
from obligor_workers.tables.assemble.file_units import Factor, Sizes
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.layout.magnitudes import Spread

Value = TypeVar("Value")

MOST_PROBLEMS_OF_A_COLUMN = 5
REPEATED, JOINED = MERGED = "repeated_row", "joined_row"
# Why the reader leaves a row out.
REASONS = {
    REPEATED: "A copy of another row, or an empty twin of one, which was kept.",
    JOINED: "Its cells were added to a row for the same firm and date, as from another file.",
    **{
        f"missing_{name}": f"The row has no {name}."
        for name in ("firm", "portfolio", "rating", "date", "year")
    },
    "not_selected": "The row does not meet the input's `where`.",
    "other_period": "Its period is not of the length that the input's `periods` asks for.",
    "total_row": "It is a total of other rows.",
    "no_link": "The link table gives its security no firm on that day.",
    "second_format": "Compustat's FS copy of a period that is also in the INDL format.",
    "restated_summary": "Compustat's summary of a period that is also in the standard format.",
    "unconfirmed_link": "A link of a type other than LC, LU and LS.",
    "secondary_link": "A link to a security that is not the firm's primary one.",
    "parent_only_statement": "CSMAR's statement of the parent company alone.",
    "opening_balance": "CSMAR's opening balance, dated 1 January.",
    "repeated_last_price": "Datastream's repeat of a dead firm's last price.",
}


class ColumnUnit(Frozen):
    """This is a column's unit, as it was settled."""

    written: str
    """This is how the file has it, such as "percent a month"."""
    evidence: str
    conversion: str = ""
    """This is what was done to the numbers, such as "÷ 100"."""
    multiple: float | None = None
    """The study gets the amounts in this multiple, such as 1e6 for millions. None is unknown."""
    currency: str | None = None
    period: str | None = None
    """The file or the user says that a value is for this period, such as "year" or "month"."""


class Reading(Frozen):
    kinds: dict[str, Kind] = Field(default_factory=dict)
    """These are the columns that are present, under the study's names."""
    headers: dict[str, str] = Field(default_factory=dict)
    """This gives the header that each of them was found under."""
    unread: tuple[str, ...] = ()
    """These are the other headers."""
    spare_numbers: tuple[str, ...] = ()
    """These headers stand over numbers that none of the study's columns was matched to."""
    units: dict[str, ColumnUnit] = Field(default_factory=dict)
    rows: int = 0
    """This counts the rows that were read, the dropped ones among them."""
    dropped: dict[str, int] = Field(default_factory=dict)
    first_date: date | None = None
    last_date: date | None = None
    choices: tuple[str, ...] = ()
    """Each sentence tells one thing that the reader decided for the user."""
    assumptions: tuple[Assumption, ...] = ()
    """These are the guesses that move the results, each with the setting that changes it."""
    warnings: tuple[str, ...] = ()
    remedies: dict[str, tuple[Remedy, ...]] = Field(default_factory=dict)
    """This gives the remedies of each warning that has any."""
    problems: tuple[tuple[str, Notice], ...] = ()
    """Each comes with the column that it is about, if it is about one."""
    filled: frozenset[str] = frozenset()
    """These are the columns that have a value in some row."""
    spreads: dict[str, Spread] = Field(default_factory=dict)
    sizes: tuple[Sizes, ...] = ()
    """By these the units of several files are compared, once all have been read."""
    factors: tuple[Factor, ...] = ()
    """That comparison found these, and they are applied as the rows are loaded."""
    labels: dict[str, list[str]] = Field(default_factory=dict)
    """These are the labels that `true_values` made a 1 or a 0, under keys such as "default=1"."""
    error_cells: tuple[tuple[str, str, date], ...] = ()
    """These give the column, subject and date of each error cell where `empty_is_zero` is set."""

    def warning(self, *found: Notice) -> "Reading":
        warnings = tuple(dict.fromkeys([*self.warnings, *(each.message for each in found)]))
        remedies = self.remedies | {each.message: each.remedies for each in found if each.remedies}
        return self.model_copy(update={"warnings": warnings, "remedies": remedies})

    @field_serializer("filled")
    def _in_order(self, filled: frozenset[str]) -> list[str]:
        return sorted(filled)

    def recorded(self) -> dict[str, Any]:
        """Return what the manifest keeps."""
        kept = {"headers", "units", "rows", "dropped", "first_date", "last_date", "choices"}
        return self.model_dump(mode="json", include=kept)


def combine(parts: Sequence[Reading]) -> Reading:
    """Return the reading of a whole input from those of its pieces."""
    dropped: Counter[str] = Counter()
    for part in parts:
        dropped.update(part.dropped)
    problems = _gathered(each for part in parts for each in part.problems)
    spreads = _gathered(each for part in parts for each in part.spreads.items())
    units = _gathered(each for part in parts for each in part.units.items())
    labels = _gathered((key, label) for p in parts for key in p.labels for label in p.labels[key])
    return Reading(
        kinds={name: kind for part in parts for name, kind in part.kinds.items()},
        headers={
            name: found[0]
            for name, found in _gathered(e for p in parts for e in p.headers.items()).items()
        },
        unread=tuple(dict.fromkeys(header for part in parts for header in part.unread)),
        spare_numbers=tuple(dict.fromkeys(name for part in parts for name in part.spare_numbers)),
        units={name: _one_unit(found) for name, found in units.items()},
        rows=sum(part.rows for part in parts),
        dropped=dict(sorted((+dropped).items())),
        first_date=min((part.first_date for part in parts if part.first_date), default=None),
        last_date=max((part.last_date for part in parts if part.last_date), default=None),
        choices=tuple(dict.fromkeys(choice for part in parts for choice in part.choices)),
        assumptions=tuple(dict.fromkeys(each for part in parts for each in part.assumptions)),
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        remedies={text: each for part in parts for text, each in part.remedies.items()},
        problems=tuple(
            (name, each)
            for name, found in problems.items()
            for each in list({each.message: each for each in found}.values())[
                :MOST_PROBLEMS_OF_A_COLUMN
            ]
        ),
        filled=frozenset().union(*(part.filled for part in parts)),
        spreads={name: Spread.combined(found) for name, found in spreads.items()},
        error_cells=tuple(cell for part in parts for cell in part.error_cells),
        sizes=tuple(each for part in parts for each in part.sizes),
        factors=tuple(each for part in parts for each in part.factors),
        labels={key: sorted(set(found)) for key, found in labels.items()},
    )


def _gathered(pairs: Iterable[tuple[str, Value]]) -> dict[str, list[Value]]:
    found = defaultdict(list)
    for name, value in pairs:
        found[name].append(value)
    return found


def _one_unit(units: Sequence[ColumnUnit]) -> ColumnUnit:
    """Where files differ, the words are those of each, and the rest is unknown."""
    found = {
        name: list(dict.fromkeys(getattr(u, name) for u in units))
        for name in ColumnUnit.model_fields
    }
    words = {
        name: "; ".join(filter(None, found.pop(name)))
        for name in ("written", "evidence", "conversion")
    }
    return ColumnUnit(
        **words, **{name: each[0] if len(each) == 1 else None for name, each in found.items()}
    )
