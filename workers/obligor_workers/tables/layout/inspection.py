"""The first look at a file finds its layout, and the pieces that can be read apart."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from obligor_workers.base.errors import suggest
from obligor_workers.base.remedies import Assumption
from obligor_workers.tables.cells.dates import any_date
from obligor_workers.tables.declared.problems import NoRows, Problem, listed, quoted
from obligor_workers.tables.declared.schema import Column, Input, Kind
from obligor_workers.tables.files.formats import open_table
from obligor_workers.tables.files.table import Body, Dialect, Span, Table, Tally
from obligor_workers.tables.layout import conventions, vendors
from obligor_workers.tables.layout.aliases import spellings
from obligor_workers.tables.layout.batches import Batch
from obligor_workers.tables.layout.dating import settle_dates
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.file_names import folder_values
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.parts import Contents, Part, blocks_of, chosen_parts, parts_of
from obligor_workers.tables.layout.rearranging import rearranged
from obligor_workers.tables.layout.rivals import weigh_rivals
from obligor_workers.tables.layout.roles import Headers, as_far_as_present, find_header
from obligor_workers.tables.layout.sample import Sample, find_sample
from obligor_workers.tables.layout.shape import Shape
from obligor_workers.tables.layout.subjects import settle_subject
from obligor_workers.tables.layout.units import settle_units
from obligor_workers.tables.layout.wide import holding_titled_item

# Under 32 MB, from which glibc would have the system clear fresh memory for every piece.
PIECE_BYTES = 28 << 20
MANY_PIECES, TALLIED_PIECES = 32, 8
CONSTANTS = "the setting `constants`"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Inspection(NamedTuple):
    layout: Layout
    body: Body
    spans: Sequence[Span]
    warnings: Sequence[str]
    """These are about this file alone. The layout has the other warnings."""


@dataclass(frozen=True)
class Inspector:
    """This looks at a batch of one input's files."""

    declared: Input
    source: Batch
    link: Input | None = None
    """This is the link table that the job gives for it."""
    spared: tuple[str, ...] = ()
    """These are vendors' rules to leave as they are."""
    tallies: Sequence[Tally] = ()
    """These are the tallies of the batch's one file, if it is large."""

    @cached_property
    def pieces_per_task(self) -> int:
        """Each partition fetches from each task's output, so a large input gets fewer tasks."""
        size = sum(file.size for file in self.source.files)
        if size > MANY_PIECES * PIECE_BYTES:
            return 4
        return 2 if self.source.labels.are_several else 1

    @cached_property
    def tally_marks(self) -> list[range]:
        """Say about where the pieces start for each task that is to tally a large text file."""
        first, *others = self.source.files
        tasks = math.ceil(first.size / (TALLIED_PIECES * PIECE_BYTES))
        if others or tasks < 2 or not first.name.lower().endswith(TEXT_SUFFIXES):
            return []
        # Equal pieces, in a number that 2, 4 or 8 cores end together.
        piece = math.ceil(first.size / (tasks * TALLIED_PIECES))
        step = piece * TALLIED_PIECES
        return [range(at, at + step, piece) for at in range(0, first.size, step)]

    def inspect(self, stream: IO[bytes], file_name: str) -> list[Inspection]:
        """Look at a file, which gives one result for each of its tables that is to be read."""
        table = self.open(stream)
        spans = table.survey_from(self.tallies) or table.survey(PIECE_BYTES)
        found = []
        for part in self.parts(table, spans, file_name):
            with _placed_in(part):
                evidence, shape = self.first_look(part, spans, file_name)
                found.append(self.understand(part, evidence, shape))
        return found

    def open(self, stream: IO[bytes]) -> Table:
        settings = self.source.settings
        return open_table(stream, Dialect(sheet=settings.sheet, encoding=settings.encoding))

    def parts(self, table: Table, spans: Sequence[Span], file_name: str) -> list[Part]:
        """Choose among the sheets and blocks of a file."""
        parts = parts_of(table, self.declared, self.source.settings)
        if len(parts) == 1:
            return parts
        contents = partial(self._contents, spans=spans, file_name=file_name)
        return chosen_parts(parts, self.declared, contents)

    def reopen(self, stream: IO[bytes], file_name: str, layout: Layout) -> Table:
        """Return the table that inspection found."""
        if not layout.dialect.derived:
            return open_table(stream, layout.dialect)
        dialect = Dialect(sheet=layout.dialect.sheet, encoding=self.source.settings.encoding)
        table = open_table(stream, dialect)
        spans = table.survey(PIECE_BYTES)
        (part,) = blocks_of(table, layout.block)
        return self.first_look(replace(part, is_joined=bool(layout.title)), spans, file_name)[
            0
        ].table

    def first_look(
        self, part: Part, spans: Sequence[Span], file_name: str
    ) -> tuple[Evidence, Shape]:
        """Return a part with a column for each item, and its shape, which is yet to be settled."""
        settings, labels, declared = self.source.settings, self.source.labels, self.declared
        sample = find_sample(part.table, declared, settings)
        if part.is_joined:
            labels = labels.model_copy(update={"are_several": True, "are_words": False})
            sample.titles.append(part.title)
        if labels.are_several:
            title = part.title if part.is_joined else PurePosixPath(file_name).stem
            declared = holding_titled_item(declared, title, sample, settings)
        table, sample = rearranged(part.table, sample, declared, settings)
        if values := folder_values(file_name):
            sample.add_constants(values, "the folders' names")
        if values := self._constants(sample, labels.are_several):
            sample.add_constants(values, CONSTANTS)
        if settings.columns and labels.are_several:
            present = as_far_as_present(settings.columns, sample.headers)
            settings = settings.model_copy(update={"columns": present})
        evidence = Evidence(table, sample, [Span()] if table.dialect.derived else spans)
        return evidence, Shape(sample, declared, settings, file_name, labels, part.subject)

    def understand(self, part: Part, evidence: Evidence, shape: Shape) -> Inspection:
        declared, settings, sample = self.declared, shape.settings, shape.sample
        if not sample.rows and not declared.may_be_empty:
            raise NoRows("the file has a header but no rows. Export it again.")
        self._settle(shape)
        layout = self._layout(part, evidence.table, shape)
        _refuse_empty_selection(layout, evidence)
        layout = vendors.with_prices_settled(layout, sample, declared, settings)
        layout = conventions.settle_decimal(layout, evidence, declared, settings)
        layout = weigh_rivals(layout, sample, declared, settings)
        layout = self._type_other_columns(layout, shape, evidence)
        layout = settle_dates(layout, evidence, settings)
        layout = settle_units(layout, evidence, declared, settings)
        layout = vendors.with_vendor_rules(layout, declared, settings, self.spared)
        layout = layout.warning(*vendors.foreign_shares(layout, evidence))
        is_whole = any(vendors.VENDOR_RULES[name].whole for name, _ in layout.vendor_rules)
        spans = [Span()] if is_whole else evidence.spans
        return Inspection(layout, sample.body, spans, evidence.table.warnings)

    def _constants(self, sample: Sample, is_one_of_several: bool) -> dict[str, str]:
        """Among several tables, a constant is only for those that lack its column."""
        given, ours = self.source.settings.constants, {c.name: c for c in self.declared.columns}
        for name in given.keys() - ours.keys():
            raise Problem(f"`constants` names {quoted(name)}. {suggest(name, ours)}")
        headers = Headers(sample.headers if is_one_of_several else [])
        return {name: value for name, value in given.items() if not headers.has(ours[name])}

    def _contents(self, part: Part, spans: Sequence[Span], file_name: str) -> Contents:
        evidence, shape = self.first_look(part, spans, file_name)
        self._settle(shape)
        if not shape.sample.rows or (part.is_joined and (shape.numbered or shape.settings.where)):
            raise NoRows("the table has no rows to join.")
        subject, period = self.declared.subject, self.declared.period

        def values(column: Column | None) -> list[str]:
            if column and column.name == shape.across:
                return [each.label for each in shape.series]
            if not column or column.name not in shape.positions or not part.is_joined:
                return []
            return [cell for (cell,) in evidence.combinations([shape.positions[column.name]], {})]

        return Contents(
            shape.sample.headers,
            frozenset(shape.found - {*self.declared.key}),
            frozenset(map(str.upper, values(subject))) or None,
            frozenset(filter(None, map(any_date, values(period)))),
            is_guessed=shape.has_bare_values and shape.declared is self.declared,
        )

    def _settle(self, shape: Shape) -> None:
        shape.settle(self._preferred(shape.sample))
        settle_subject(shape)
        shape.refuse_lacking_columns()

    def _preferred(self, sample: Sample) -> dict[str, Sequence[str]]:
        """With a link table, the identifier to read is the one that it links from."""
        if not self.link or not self.declared.partition_by:
            return vendors.preferred_headers(sample.headers, self.declared)
        return {self.declared.partition_by: spellings(self.link.column("security"))}

    def _layout(self, part: Part, table: Table, shape: Shape) -> Layout:
        headers, found = shape.sample.headers, shape.found
        kinds: dict[str, Kind] = {c.name: c.kind for c in self.declared.columns if c.name in found}
        positions = dict(shape.positions)
        if self.declared.other_columns != "ignore":
            positions |= shape.other_columns()
        # As numbers for now, so that they have their say on the decimal mark.
        in_file_order = sorted(positions, key=positions.__getitem__)
        kinds |= {name: "number" for name in in_file_order if name not in kinds}
        where, setting = self.source.settings.where, "block" if part.block else "sheet"
        together = f"Read several {setting}s of one file as parts of one table."
        joining = [Assumption(together, setting)] if part.is_joined else []
        return Layout(
            dialect=table.dialect,
            block=part.block.number if part.block else None,
            title=(part.title or part.name) if part.is_joined else "",
            subject=part.subject,
            headers=tuple(headers),
            kinds=kinds,
            positions=positions,
            spare_numbers=shape.spare_numbers(),
            across=shape.across,
            series=tuple(shape.series),
            named_by_file=shape.named_by_file,
            numbered=shape.numbered,
            date_parts=tuple(shape.date_parts),
            where={find_header(headers, name, "where"): value for name, value in where.items()},
            choices=(*table.choices, *shape.sample.choices, *shape.choices),
            assumptions=(*joining, *shape.assumptions),
            warnings=tuple(shape.warnings),
        )

    def _type_other_columns(self, layout: Layout, shape: Shape, evidence: Evidence) -> Layout:
        ours = {column.name for column in self.declared.columns}
        others = {name: at for name, at in layout.positions.items() if name not in ours}
        numeric: set[str] = set()
        if self.declared.other_columns == "numbers":
            amounts = {name: at for name, at in others.items() if not shape.is_identifier(name)}
            numeric, warnings = conventions.numeric_columns(
                amounts, layout.decimal or ".", evidence, self.source.settings.missing
            )
            layout = layout.warning(*warnings)
        kinds = layout.kinds | {name: "text" for name in others if name not in numeric}
        return layout.choosing(kinds=kinds)


@contextmanager
def _placed_in(part: Part) -> Iterator[None]:
    """Say which sheet or block a problem is in, where the reader chose it among several."""
    try:
        yield
    except Problem as problem:
        if part.title and (part.is_joined or len(part.table.sheets) > 1):
            problem.found = [
                (replace(each, message=f"in {part.name}, {each.message}"), line)
                for each, line in problem.found
            ]
        raise


def _refuse_empty_selection(layout: Layout, evidence: Evidence) -> None:
    if layout.where and evidence.spans and not evidence.selects_any(layout.where):
        wishes = (
            f"{quoted(v)} under {quoted(layout.headers[at])}" for at, v in layout.where.items()
        )
        found = dict.fromkeys(evidence.first(list(layout.where)))
        raise NoRows(
            f"no row has {' and '.join(wishes)}, as `where` asks. The first rows have "
            f"{listed(found, 5)}."
        )
