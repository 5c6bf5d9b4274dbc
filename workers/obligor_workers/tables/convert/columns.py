"""One column's cells are typed here. Those that cannot be read are noted, and left empty."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.cells import dates, labels
from obligor_workers.tables.cells.distinct import categories, distinct
from obligor_workers.tables.cells.missing import NO_VALUE_PATTERN, UNCOMPUTED, without
from obligor_workers.tables.cells.numbers import (
    EITHER_MARK,
    Decimal,
    decimal_marks,
    is_all_finite,
    parse_numbers,
    tidied,
)
from obligor_workers.tables.declared.limits import MAX_FIELD_CHARACTERS
from obligor_workers.tables.declared.problems import Problem, listed, quoted
from obligor_workers.tables.declared.schema import LINE, Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.dating import dates_read_as, mixed_periods
from obligor_workers.tables.layout.magnitudes import as_decimals, as_percent, stated_unit
from obligor_workers.tables.layout.model import Layout, Settled
from obligor_workers.tables.layout.roles import leave_out, unmet
from obligor_workers.tables.layout.vendors import VENDOR_RULES

SERIES = "_series"
MOST_OFFERED_CELLS = 20
_UNREADABLE = (
    "cells that cannot be read, such as text that is not UTF-8 or times in an unknown zone. Save "
    "the file again, or set `encoding` for a Stata, SAS or SPSS file."
)
_EARLIEST_LIKELY_SERIAL = 25569  # 1970 to Excel, and 2030 to Stata and SAS.
_TYPED_YEARS = date(1905, 3, 14), date(1905, 9, 30)  # These are Excel's days 1900 and 2100.


@dataclass
class Findings:
    problems: dict[str, Problem] = field(default_factory=dict)
    """Only the first problem of each column is kept."""
    warnings: dict[str, None] = field(default_factory=dict)
    choices: dict[str, None] = field(default_factory=dict)
    labels: dict[str, set[str]] = field(default_factory=dict)
    """These are the labels of a flag that were read as 1 and as 0, as `Reading` has them."""
    with_signs: set[str] = field(default_factory=set)
    """These are the columns whose cells say percent themselves."""
    error_cells: list[tuple[str, str, date]] = field(default_factory=list)


@dataclass
class ColumnReader:
    name: str
    block: pl.DataFrame
    declared: Input
    settings: ReadSettings
    layout: Layout
    findings: Findings
    subject_type: pl.DataType
    """This is the type of the column that partitions the rows."""

    def typed(self) -> pl.Series:
        cells, kind = self._plain_cells(), self.layout.kinds[self.name]
        if kind in ("identifier", "text"):
            return self._labels(cells)
        kept = without(cells, self.settings.missing)
        if kept.null_count() > cells.null_count():
            choice = f"Left the cells of '{self.name}' empty that `missing` lists."
            self.findings.choices[choice] = None
        if kind in ("number", "integer"):
            values = self._numbers(kept)
            return values if kind == "number" else self._whole_numbers(values)
        if kind == "flag":
            return self._flags(kept)
        days = self._dates(kept)
        return days if kind == "date" else days.dt.year().cast(pl.Int64)

    def _plain_cells(self) -> pl.Series:
        """Return the cells in a type that the parsers take. Any that have none are left empty."""
        cells = self.block[self.name]
        if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Duration, pl.Object):
            if self._is_declared:
                held = _UNREADABLE if cells.dtype == pl.Binary else f"{cells.dtype}. Convert it."
                cause = f"column {quoted(self.layout.header(self.name))} holds {held}"
                self._note(Problem(cause, None, self._leaving))
            return pl.Series(dtype=pl.String).extend_constant(None, cells.len())
        is_coded = isinstance(cells.dtype, pl.Categorical)
        is_subject = self.name == self.declared.partition_by
        if isinstance(cells.dtype, pl.Enum | pl.Null) or (is_coded and not is_subject):
            cells = cells.cast(pl.String)
        is_sheet_text = self.layout.dialect.sheet and cells.dtype == pl.String
        return self._computed(cells) if is_sheet_text else cells

    def _computed(self, cells: pl.Series) -> pl.Series:
        if (uncomputed := (cells == UNCOMPUTED).fill_null(False)).any() and self._is_declared:
            cause = "as a program left it. Open the workbook in Excel and save it."
            self._refuse(uncomputed.arg_true(), cause, self._leaving)
            return cells.set(uncomputed, None)
        return cells

    def _labels(self, cells: pl.Series) -> pl.Series:
        if not self._is_declared and not self.name.startswith("_"):
            # Few of the other columns are ever used, so whoever needs one cleans it.
            text = labels.as_text(without(cells, self.settings.missing))
            if self._decimal(text) != ",":
                return text
            # `Rows.numbers` may be asked for this column later, and knows only the point.
            numbers = parse_numbers(text, ",").values.cast(pl.String)
            return numbers.zip_with(numbers.is_not_null() & text.str.contains("[.,]"), text)
        texts = categories(cells) if isinstance(cells.dtype, pl.Categorical) else cells
        if texts.dtype == pl.String and (texts.str.len_bytes() > MAX_FIELD_CHARACTERS).any():
            too_long = cells.cast(pl.String).str.len_bytes() > MAX_FIELD_CHARACTERS
            cause = f"which is longer than the limit of {MAX_FIELD_CHARACTERS:,} characters."
            self._refuse(too_long.arg_true(), cause)
        if self.name == self.declared.partition_by:
            return labels.parse_subjects(cells, self.subject_type)
        text = labels.parse_labels(cells)
        if twins := labels.near_twins(text):
            self._warn(
                f"The column '{self.name}' has both {listed(twins)}, which count as two. If they "
                "are one, spell them alike."
            )
        return labels.one_spelling(text)

    def _decimal(self, cells: pl.Series) -> Decimal:
        if self.layout.decimal != "," or cells.dtype != pl.String:
            return "."
        # In a workbook only cells that were typed as text follow the mark, not true numbers.
        is_text_file = self.layout.dialect.separator is not None
        return "," if is_text_file or cells.str.contains(r",|\.\d{3}\.|\.\d\d0$").any() else "."

    def _numbers(self, cells: pl.Series) -> pl.Series:
        if cells.dtype.is_temporal():
            self._refuse(cells.is_not_null().arg_true(), "which is not a number.", self._leaving)
            cells = pl.Series(dtype=pl.Float64).extend_constant(None, cells.len())
        if self.layout.decimal is None and cells.dtype == pl.String:
            self._refuse_either_mark(cells)
        decimal = self._decimal(cells)
        parts = self.layout.units.get(self.name, Settled()).unit.parts
        parsed = parse_numbers(cells, decimal, parts=parts or 1)
        if (unreadable := self._unexcused(cells, parsed.unreadable)).len():
            self._refuse_numbers(cells, unreadable, decimal)
        values = parsed.values
        if parsed.signed.len():
            self._check_signs(values, parsed.signed, is_percent=parts == 100)
        if not is_all_finite(values) and (infinite := values.is_infinite()).any():
            self._warn(f"Infinite values of '{self.name}' were read as missing.")
            values = values.set(infinite.fill_null(False), None)
        return values

    def _refuse_numbers(self, cells: pl.Series, unreadable: pl.Series, decimal: Decimal) -> None:
        if decimal_marks(cells[unreadable[0]].strip()):
            cause = f"but other numbers in the file have '{decimal}' as their decimal mark."
            self._refuse(unreadable, f"{cause} Correct it, or set `decimal`.")
        else:
            self._refuse_unread(cells, unreadable, f"which is not a number. {self._advice}")

    def _whole_numbers(self, values: pl.Series) -> pl.Series:
        values = values * self.settings.scale.get(self.name, 1)
        if (broken := (values != values.round()) | (values.abs() > 2**53)).any():
            cause = f"which is not a whole number. {self._advice}"
            self._refuse(broken.arg_true(), cause, self._leaving)
        return values.cast(pl.Int64, strict=False)

    def _refuse_either_mark(self, cells: pl.Series) -> None:
        if (ambiguous := cells.str.contains(EITHER_MARK).arg_true()).len():
            shown, other = ",." if "," in cells[ambiguous[0]] else ".,"
            remedies = (
                Remedy("It is the decimal mark", "decimal", shown),
                Remedy("It marks thousands", "decimal", other),
            )
            self._refuse(ambiguous, "where the mark may be decimal or for thousands.", remedies)

    def _check_signs(self, values: pl.Series, signed: pl.Series, *, is_percent: bool) -> None:
        """Refuse a bare 0.4 beside 5%. In a workbook, not even a header in % settles its unit."""
        self.findings.with_signs.add(self.name)
        is_settled = stated_unit(self.settings, self.name).parts or self.name in self.settings.scale
        if is_settled or (is_percent and not self.layout.dialect.sheet):
            return
        bare = (values != 0).fill_null(False).scatter(signed, False).arg_true()
        if bare.len():
            remedies = as_percent(self.name), as_decimals(self.name, self.settings)
            self._refuse(bare, "with no percent sign, though other cells have one.", remedies)

    def _flags(self, cells: pl.Series) -> pl.Series:
        words = labels.parse_labels(cells)
        if (ones := self.settings.true_values.get(self.name)) is None:
            flags = labels.parse_flags(cells)
            if (unread := self._unread(cells, flags)).len():
                found = (
                    words.drop_nulls()
                    .value_counts(name="_rows")
                    .sort("_rows", words.name)[words.name]
                )
                remedies = [
                    Remedy(f"Count {quoted(label, 30)} as 1", "true_values", {self.name: [label]})
                    for label in (found if found.len() == 2 else ())
                ]
                advice = f"Of {listed(found)}, list under `true_values` those that stand for 1."
                self._refuse(unread, f"which is not 0 or 1. {advice}", remedies)
            return flags
        words = words.set(tidied(words).str.contains(NO_VALUE_PATTERN).fill_null(False), None)
        wanted = labels.identifier_keys(labels.parse_labels(pl.Series(ones, dtype=pl.String)))
        flags = labels.identifier_keys(words).is_in(wanted.implode())
        for meaning, found in ((1, words.filter(flags)), (0, words.filter(~flags))):
            self.findings.labels.setdefault(f"{self.name}={meaning}", set()).update(
                distinct(found).head(50)
            )
        return flags

    def _dates(self, cells: pl.Series) -> pl.Series:
        style = self.layout.date_style(self.name, self.settings.date_format)
        if self.settings.time_zone:
            cells = dates.in_zone(cells, self.settings.time_zone)
        days = dates.parse_dates(cells, style)
        if days.null_count() > cells.null_count() and (unread := self._unread(cells, days)).len():
            self._refuse_dates(cells, unread, days, style)
        if self.name in self.declared.key and days.max() == date.max:
            self._refuse((days == date.max).arg_true(), "which is no real date.")
        if self.layout.dialect.sheet and days.count() and days.is_between(*_TYPED_YEARS).all():
            cause = (
                "as a spreadsheet shows a year that is typed into a cell formatted as a date. "
                "Format the column as General."
            )
            self._refuse(days.is_not_null().arg_true(), cause)
        if style.digits == 5 and not style.pattern and days.count():
            latest = days.drop_nulls().sort()[-1]
            is_early = (latest - dates.EPOCHS["excel"]).days < _EARLIEST_LIKELY_SERIAL
            if is_early or self.layout.dialect.has_own_epoch:
                remedies = (
                    Remedy("From 1960, as in Stata and SAS", "date_format", "stata"),
                    Remedy("From 1900, as in Excel", "date_format", "excel"),
                )
                cause = "which could count days from 1900 or from 1960."
                self._refuse(days.is_not_null().arg_true(), cause, remedies)
        return days

    def _refuse_dates(
        self, cells: pl.Series, unread: pl.Series, days: pl.Series, style: dates.DateStyle
    ) -> None:
        cell = str(cells[unread[0]]).strip()
        sound = cells.filter(days.is_not_null()).head(1).cast(pl.String)
        if style.pattern:
            cause = f"which is not a date of the form {quoted(style.pattern)}."
            self._refuse(unread, f"{cause} Correct it or `date_format`.")
        elif mixed := mixed_periods([cell, *sound]):
            self._refuse(unread, f"so {mixed.message}", mixed.remedies)
        elif dates.bare_digits(cell) == 6:
            forms = {"year": "%y%m%d", "day": "%d%m%y", "month": "%m%d%y"}
            remedies = (
                Remedy(f"The {first} is first", "date_format", form)
                for first, form in forms.items()
                if dates.parse_date(cell, dates.DateStyle(pattern=form))
            )
            self._refuse(
                unread, "which is no year and month. Correct it, or state its form.", remedies
            )
        elif not dates.is_date(cell):
            cause = "which is not a date. Correct it, or state its form with `date_format`."
            self._refuse_unread(cells, unread, cause)
        elif not dates.order_mark(cell):
            self._refuse(unread, "which is unlike the column's other dates. Write them all alike.")
        elif style.order:
            self._refuse(
                unread, f"but other dates in the file have the {style.order} first. Correct it."
            )
        else:
            cause = "which is ambiguous: the day or the month could be first."
            self._refuse(unread, cause, dates_read_as(cell, ("day", "month")))

    def _unread(self, cells: pl.Series, values: pl.Series) -> pl.Series:
        """Return positions of cells that gave no value and do not stand for a missing one."""
        empty = (values.is_null() & cells.is_not_null()).arg_true()
        is_missing = tidied(cells.gather(empty).cast(pl.String)).str.contains(NO_VALUE_PATTERN)
        return self._unexcused(cells, empty.filter(~is_missing))

    def _unexcused(self, cells: pl.Series, positions: pl.Series) -> pl.Series:
        for rule, shown_in in self.layout.vendor_rules:
            if shown_in == self.name and (codes := VENDOR_RULES[rule].excused):
                text = cells.gather(positions).cast(pl.String).str.strip_chars()
                positions = positions.filter(~text.str.contains(codes))
        return positions

    def _refuse_unread(self, cells: pl.Series, positions: pl.Series, cause: str) -> None:
        texts = (
            cells.gather(positions).cast(pl.String).str.strip_chars().unique(maintain_order=True)
        )
        is_few = texts.len() <= MOST_OFFERED_CELLS and 2 * positions.len() <= cells.count() + 1
        is_key = self.name in self.declared.never_empty
        label = "Leave these rows out" if is_key else "Leave these cells empty"
        emptying = [] if self._needs_value else [Remedy(label, "missing", texts.to_list())]
        self._refuse(positions, cause, emptying if is_few else self._leaving)

    def _refuse(self, positions: pl.Series, cause: str, remedies: Iterable[Remedy] = ()) -> None:
        if positions.is_empty():
            return
        row, layout = self.block.row(positions[0], named=True), self.layout
        cell = quoted(row[self.name])
        if self.name == layout.across:
            self._note(Problem(f"a column is headed {cell}, {cause}", None, remedies))
            return
        places = layout.series[row[SERIES]].positions if SERIES in row else {}
        at = (layout.positions | places)[self.name]
        header = quoted(layout.headers[at]) if layout.headers[at] else at + 1
        message = (
            f"{'row' if layout.dialect.transposed else 'column'} {header} holds {cell}, {cause}"
        )
        lines = self.block[LINE].gather(positions).unique(maintain_order=True)[1:]
        if lines.len():
            first = ", ".join(map(str, lines.head(5)))
            more = f" and {lines.len() - 5:,} more" if lines.len() > 5 else ""
            message += f" See also {'lines' if lines.len() > 1 else 'line'} {first}{more}."
        self._note(Problem(message, row[LINE], remedies))

    def _note(self, problem: Problem) -> None:
        self.findings.problems.setdefault(self.name, problem)

    def _warn(self, text: str) -> None:
        self.findings.warnings[text] = None

    @property
    def _is_declared(self) -> bool:
        return any(column.name == self.name for column in self.declared.columns)

    @property
    def _needs_value(self) -> bool:
        return self._is_declared and self.declared.column(self.name).needs_value

    @property
    def _advice(self) -> str:
        return "Correct it." if self._needs_value else "Correct or empty it."

    @property
    def _leaving(self) -> list[Remedy]:
        """Return the remedy of not reading the column, if the input can do without it."""
        others = self.layout.kinds.keys() - {self.name}
        is_spare = self.name not in self.declared.key and not self.name.startswith("_")
        return [leave_out(self.name)] if is_spare and not unmet(self.declared, others) else []
