"""A study gets typed rows in key order, each of them once and traceable to its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.assemble.merging import Clash, merge
from obligor_workers.tables.assemble.reading import JOINED, REPEATED, Reading
from obligor_workers.tables.cells.distinct import recode
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.cells.numbers import divided, parse_numbers
from obligor_workers.tables.declared.problems import place, quoted
from obligor_workers.tables.declared.schema import FILE, LINE, Input, Kind, join_key
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.declared.unit_words import same_currency
from obligor_workers.tables.layout.magnitudes import stated_unit
from obligor_workers.tables.layout.roles import leave_out, unmet

DTYPES: Mapping[Kind, type[pl.DataType]] = {
    "identifier": pl.String,
    "text": pl.String,
    "number": pl.Float64,
    "integer": pl.Int64,
    "date": pl.Date,
    "year": pl.Int64,
    "flag": pl.Boolean,
}


@dataclass(frozen=True)
class Rows:
    """Missing values are null, never NaN, and numbers are finite."""

    frame: pl.DataFrame
    declared: Input
    source: Source
    merged: Mapping[str, int] = field(default_factory=dict)
    """This counts the rows that went into another of the same key, by reason."""
    reading: Reading = field(default_factory=Reading)
    skipped: int = 0
    """Summed over the partitions, this counts the rows before the first date that was asked for."""

    def remedy(self, label: str, setting: str, value: Any) -> Remedy:
        """Return a value for one of this input's settings."""
        return Remedy(label, setting, value, self.declared.name)

    def place(self, row: Mapping[str, Any]) -> str:
        return place(self.source.files[row[FILE]].name, row[LINE])

    def error(
        self, message: str, row: Mapping[str, Any] | None = None, remedies: Sequence[Remedy] = ()
    ) -> InputError:
        """Return a problem of this input, placed at one of its rows or else at its files."""
        where = self.place(row) if row else self.source.label
        field = f"inputs.{self.declared.name}"
        return InputError(f"{where}: {message}", field=field, remedies=remedies)

    def refuse(self, where: pl.Expr, message: str, remedies: Sequence[Remedy] = ()) -> None:
        """Raise at the first row that meets `where`. `message` may name its cells in braces."""
        faulty = self.frame.filter(where)
        if faulty.height:
            row = faulty.sort(FILE, LINE).row(0, named=True)
            raise self.error(message.format_map(row), row, remedies)

    def numbers(self, column: str) -> pl.Series:
        """Return an undeclared column as numbers. Only now can what is wrong in it stop the job."""
        cells, settings = self.frame[column], self.source.settings
        if problems := [each for name, each in self.reading.problems if name == column]:
            raise InputError.of(problems)
        if cells.dtype != pl.String:
            return cells.cast(pl.Float64)
        parsed = parse_numbers(cells, parts=stated_unit(settings, column).parts or 1)
        if parsed.unreadable.len():
            row = self.frame[parsed.unreadable].sort(FILE, LINE).row(0, named=True)
            raise self.error(
                f"column {quoted(column)} holds {quoted(row[column])}, which is not a number. "
                "Correct or empty it.",
                row,
                [self.remedy("Leave these cells empty", "missing", [row[column].strip()])],
            )
        values = parsed.values * settings.scale.get(column, 1)
        return values.set(values.is_infinite().fill_null(False), None)

    def in_units_of(self, other: "Rows") -> "Rows":
        """Bring the amounts and shares to the multiple of another input's, if both are known."""
        theirs = [
            unit for name, unit in other.reading.units.items() if name in other.declared.amounts
        ]
        target = next((unit.multiple for unit in theirs if unit.multiple), None)
        currency = next((unit.currency for unit in theirs if unit.currency), None)
        frame, units = self.frame, dict(self.reading.units)
        for name in [name for name in self.declared.amounts if name in units and name in frame]:
            unit = units[name]
            if currency and unit.currency and not same_currency(unit.currency, currency):
                raise self.error(
                    f"'{name}' is in {unit.currency}, and the amounts of '{other.declared.name}' "
                    f"in {currency}. Convert one, or give it an exchange rate under `scale`."
                )
            if target and unit.multiple and target != unit.multiple:
                frame = frame.with_columns(divided(frame[name] * unit.multiple, target))
                units[name] = unit.model_copy(update={"multiple": target})
        return replace(self, frame=frame, reading=self.reading.model_copy(update={"units": units}))


def assemble(
    chunks: Sequence[pl.DataFrame], reading: Reading, declared: Input, source: Source
) -> Rows:
    """Join chunks, and merge the rows that have the same key. Where they disagree is a problem."""
    kinds = reading.kinds
    schema: dict[str, Any] = {name: DTYPES[kind] for name, kind in kinds.items()}
    identifiers = [name for name, kind in kinds.items() if kind == "identifier"]
    schema |= {join_key(name): pl.String for name in identifiers}
    # Shards may give their subject as codes.
    schema |= {c.name: c.dtype for chunk in chunks[:1] for c in chunk if c.dtype == pl.Enum}
    blank = pl.DataFrame(schema={**schema, FILE: pl.UInt32, LINE: pl.UInt32})
    keyed = (_with_keys(chunk, identifiers) for chunk in chunks)
    frame = pl.concat([blank, *keyed], how="diagonal")[:, : blank.width].rechunk()
    for file, column, factor in reading.factors:
        index = [each.name for each in source.files].index(file)
        scaled = pl.when(pl.col(FILE) == index).then(pl.col(column) * factor).otherwise(column)
        frame = frame.with_columns(scaled) if column in kinds else frame

    named = [name for name in declared.key if name in kinds]
    key = [join_key(name) if kinds[name] == "identifier" else name for name in named]
    if not key or _rises(frame, key):
        return Rows(frame, declared, source, reading=reading)
    rows = Rows(_sorted(frame, key), declared, source, reading=reading)
    repeats = rows.frame.select(_equals_previous(key)).to_series()
    faulty = {name for name, _ in reading.problems}
    # Rows whose key was misread may only seem to have the same one.
    if not repeats.any() or faulty.intersection(named):
        return rows

    ours = [column.name for column in declared.columns]
    merged = merge(rows.frame, repeats, [name for name in kinds if name not in named], ours)
    clashing = [name for name in merged.clashes if name not in faulty]
    told = [name for name in clashing if name not in ours] + [n for n in clashing if n in ours][:1]
    problems = [(name, _conflict(rows, name, merged.clashes[name], named)) for name in told]
    reading = reading.model_copy(update={"problems": (*reading.problems, *problems)})
    counts = {REPEATED: merged.copies, JOINED: merged.joined}
    return Rows(merged.frame, declared, source, {k: n for k, n in counts.items() if n}, reading)


def _with_keys(chunk: pl.DataFrame, identifiers: Sequence[str]) -> pl.DataFrame:
    lacking = [name for name in identifiers if name in chunk and join_key(name) not in chunk]
    return chunk.with_columns(
        recode(chunk[name], identifier_keys).alias(join_key(name)) for name in lacking
    )


def _rises(frame: pl.DataFrame, key: Sequence[str]) -> bool:
    """Tell whether the keys rise from row to row, as in most files, which then need no sort."""
    if any(frame[name].has_nulls() for name in key):
        return False
    *leading, last = (frame[name].to_physical() for name in key)
    above = last[1:] > last[:-1]
    for column in reversed(leading):
        same = column[1:] == column[:-1]
        changes = (~same).arg_true()
        if (column.gather(changes + 1) < column.gather(changes)).any():
            return False
        above |= ~same
    return above.all()


def _sorted(frame: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    # Shards come firm by firm, and the number of a run sorts much faster than its text.
    first = pl.col(key[0]).rle_id() if frame[key[0]].is_sorted() else pl.col(key[0])
    return frame.sort(first, *key[1:], maintain_order=True)


def _equals_previous(columns: Sequence[str]) -> pl.Expr:
    same = (pl.col(name).eq_missing(pl.col(name).shift()) for name in columns)
    return pl.all_horizontal(pl.int_range(pl.len()) > 0, *same)


def _conflict(rows: Rows, column: str, clash: Clash, key: Sequence[str]) -> Notice:
    first, second = clash
    label = ", ".join(f"{name} {second[name]}" for name in key if second[name] is not None)
    is_spare = not unmet(rows.declared, rows.reading.kinds.keys() - {column})
    return rows.error(
        f"duplicate rows for {label} disagree: '{column}' is {second[column]} here but "
        f"{first[column]} at {rows.place(first)}. Keep one of the two rows, or choose by another "
        "column with `where`.",
        second,
        [replace(leave_out(column), input=rows.declared.name)] if is_spare else [],
    ).problems[0]
