"""A task counts every row that it reads here, and notes all that the user must be told."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from obligor_workers.base.remedies import Assumption, Notice
from obligor_workers.tables.assemble.file_units import Sizes, sizes_by_subject
from obligor_workers.tables.assemble.merging import loose_joins
from obligor_workers.tables.assemble.reading import ColumnUnit, Reading, combine
from obligor_workers.tables.assemble.totals import find_totals
from obligor_workers.tables.convert.columns import Findings
from obligor_workers.tables.declared.problems import located, notice
from obligor_workers.tables.declared.schema import FILE, LINE, Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout.batches import Batch
from obligor_workers.tables.layout.magnitudes import Spread, conversion
from obligor_workers.tables.layout.model import Layout

# A task that reads no more than this also compares its rows with each other.
MOST_COMPARED_ROWS = 100_000


@dataclass
class Account:
    declared: Input
    source: Batch
    dropped: Counter[str] = field(default_factory=Counter)
    warnings: dict[str, Notice] = field(default_factory=dict)
    """Each stands under what it is about, so that many files do not repeat one warning."""
    _files: list[Reading] = field(default_factory=list)
    _layouts: list[Layout] = field(default_factory=list)
    _kept: int = 0
    _dates: list[date] = field(default_factory=list)
    _filled: set[str] = field(default_factory=set)
    _spreads: dict[str, list[Spread]] = field(default_factory=lambda: defaultdict(list))
    _sizes: list[Sizes] = field(default_factory=list)
    _held: list[pl.DataFrame] = field(default_factory=list)

    def add_rows(self, rows: pl.DataFrame, layout: Layout, name: str, findings: Findings) -> None:
        """Count and measure some rows of the file of that `name`, as the study gets them."""
        self._kept += rows.height
        if rows.height and self._kept <= MOST_COMPARED_ROWS:
            self._held.append(rows)
        self._filled.update(column.name for column in rows if column.count())
        self._add_spreads(rows, layout, name, findings)
        if self.source.labels.are_several:
            self._add_amounts(rows, layout, name)
        if (period := self.declared.period) and period.name in rows.columns:
            for end in (rows[period.name].min(), rows[period.name].max()):
                if isinstance(end, date | int):
                    self._dates.append(end if isinstance(end, date) else date(end, 12, 31))

    def _add_spreads(
        self, rows: pl.DataFrame, layout: Layout, name: str, findings: Findings
    ) -> None:
        is_compared = self.source.labels.are_several and not layout.named_by_file
        for column, found in layout.own_units.items():
            # A factor of 12 says nothing of percent, but one of 1 or 0.01 does.
            is_scaled = abs(self.source.settings.scale.get(column, 2)) <= 1
            is_stated = bool(found.unit.parts) or column in findings.with_signs or is_scaled
            where = layout.place(name)
            if spread := Spread.of(rows[column], rows[LINE], where, is_stated, found.spacing):
                self._spreads[column].append(spread)
                if is_compared and spread.medians and column in self.declared.ratios:
                    self._sizes.append(Sizes(name, column, None, {"": spread.medians[0]}))

    def _add_amounts(self, rows: pl.DataFrame, layout: Layout, name: str) -> None:
        """Files that are each about another firm have nothing to compare but what they state."""
        columns = [column for column in self.declared.amounts if column in layout.units]
        subject, is_new = self.declared.subject, not any(layout is each for each in self._layouts)
        if columns and subject and subject.name in rows and not layout.named_by_file:
            sizes = sizes_by_subject(rows, subject.name, columns)
        else:
            sizes = {column: {} for column in columns if is_new}
        for column, by_subject in sizes.items():
            found = layout.units[column]
            multiple = found.unit.multiple and found.unit.multiple / found.factor
            self._sizes.append(Sizes(name, column, multiple, by_subject))

    def add_file(self, layout: Layout, name: str, findings: Findings) -> None:
        """A layout's own questions and warnings are told once, at the first file that has it."""
        name = layout.place(name)
        problems = [
            (column, each)
            for column, problem in findings.problems.items()
            if column not in layout.questions
            for each in problem.at(name, self.declared.name)
        ]
        self.warnings |= {text: notice(text) for text in findings.warnings}
        labels = {key: sorted(found) for key, found in findings.labels.items()}
        if problems or findings.choices or labels:
            choices = tuple(findings.choices)
            self._files.append(Reading(problems=tuple(problems), choices=choices, labels=labels))
        if findings.error_cells:
            self._files.append(Reading(error_cells=tuple(findings.error_cells)))
        if not any(layout is each for each in self._layouts):
            self._layouts.append(layout)
            self._files.append(self._described(layout, name, findings))
            for each in layout.warnings:
                self.warnings.setdefault(each.message, located(each, name, self.declared.name))

    def reading(self) -> Reading:
        problems, noticed = list[Notice](), list(self.warnings.values())
        if self._held and self._kept <= MOST_COMPARED_ROWS:
            held = [each.cast({pl.selectors.categorical(): pl.String}) for each in self._held]
            rows = pl.concat(held, how="diagonal_relaxed")
            totals, suspects = find_totals(rows, self.declared, self.source.settings)
            files = [self.source.files[index] for index in rows[FILE].unique(maintain_order=True)]
            where = Source(files=tuple(files)).label
            problems = [located(each, where, self.declared.name) for each in totals]
            noticed += [*suspects, *loose_joins(held, self.declared, self.source)]
        counted = Reading(
            rows=self._kept + self.dropped.total(),
            dropped=dict(+self.dropped),
            first_date=min(self._dates, default=None),
            last_date=max(self._dates, default=None),
            filled=frozenset(self._filled),
            sizes=tuple(self._sizes),
            spreads={name: Spread.combined(parts) for name, parts in self._spreads.items()},
            problems=tuple(("", each) for each in problems),
        )
        told = counted.warning(*(located(each, None, self.declared.name) for each in noticed))
        return combine([*self._files, told])

    def _described(self, layout: Layout, name: str, findings: Findings) -> Reading:
        kinds = {column: kind for column, kind in layout.kinds.items() if column[0] != "_"}
        questions = layout.questions.items()
        return Reading(
            kinds=kinds,
            headers={
                column: layout.header(column) for column in kinds if column != layout.numbered
            },
            unread=layout.unread(),
            spare_numbers=layout.spare_numbers,
            units=dict(self._units(layout, findings)),
            choices=layout.choices,
            assumptions=tuple(
                Assumption(each.text, f"inputs.{self.declared.name}.{each.setting}")
                for each in layout.assumptions
            ),
            problems=tuple(
                (column, located(d, name, self.declared.name)) for column, d in questions
            ),
        )

    def _units(self, layout: Layout, findings: Findings) -> Iterator[tuple[str, ColumnUnit]]:
        scale = self.source.settings.scale
        for name, found in layout.own_units.items():
            unit, evidence, quantity = found.unit, found.evidence, self.declared.quantity(name)
            if name in findings.with_signs:
                unit, evidence = unit._replace(parts=100), ("the cells", *evidence)
            if quantity and quantity.is_ratio and not unit.parts and name not in scale:
                unit, evidence = unit._replace(parts=1), (*evidence, "the values")
            if evidence or name in self.declared.amounts:
                described = ColumnUnit(
                    written=unit.words,
                    evidence=", ".join(dict.fromkeys(evidence)) or "none",
                    conversion=conversion(unit, quantity, found.factor * scale.get(name, 1)),
                    multiple=unit.multiple and unit.multiple / found.factor,
                    currency=unit.currency,
                    period=unit.period,
                )
                yield name, described
