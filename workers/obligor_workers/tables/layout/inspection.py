"""The first look at a file: its layout, and the pieces that can be read apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import IO, NamedTuple

from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.declared.problems import NoRows, Problem, listed, quoted
from obligor_workers.tables.declared.schema import Input, Kind
from obligor_workers.tables.files.formats import open_table
from obligor_workers.tables.files.table import Body, Dialect, Span, Table, Tally
from obligor_workers.tables.files.workbook import Sheet
from obligor_workers.tables.layout import conventions, vendors
from obligor_workers.tables.layout.aliases import plain, spellings
from obligor_workers.tables.layout.batches import Batch
from obligor_workers.tables.layout.blocks import chosen_block
from obligor_workers.tables.layout.dating import settle_dates
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.file_names import folder_values
from obligor_workers.tables.layout.items import transposed
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.rivals import weigh_rivals
from obligor_workers.tables.layout.roles import as_far_as_present, find_header
from obligor_workers.tables.layout.sample import Sample, find_sample
from obligor_workers.tables.layout.shape import Shape
from obligor_workers.tables.layout.units import settle_units

# Under 32 MB, from which glibc would have the system clear fresh memory for every piece.
PIECE_BYTES = 28 << 20
MANY_PIECES, TALLIED_PIECES = 32, 8
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Inspection(NamedTuple):
    layout: Layout
    body: Body
    spans: Sequence[Span]
    warnings: Sequence[str]
    """Those that are about this file alone. The layout has the others."""


@dataclass(frozen=True)
class Inspector:
    """Looks at a batch of one input's files."""

    declared: Input
    source: Batch
    link: Input | None = None
    """The link table that the job gives for it."""
    spared: tuple[str, ...] = ()
    """Vendors' rules to leave as they are."""
    tallies: Sequence[Tally] = ()
    """Those of the batch's one file, if it is large."""

    @cached_property
    def pieces_per_task(self) -> int:
        """Each partition fetches from each task's output, so a large input gets fewer tasks."""
        size = sum(file.size for file in self.source.files)
        if size > MANY_PIECES * PIECE_BYTES:
            return 4
        return 2 if self.source.labels.are_several else 1

    @cached_property
    def tally_marks(self) -> list[range]:
        """For each task that is to tally a large text file, about where its pieces start."""
        first, *others = self.source.files
        tasks = math.ceil(first.size / (TALLIED_PIECES * PIECE_BYTES))
        if others or tasks < 2 or not first.name.lower().endswith(TEXT_SUFFIXES):
            return []
        # Equal pieces, in a number that 2, 4 or 8 cores end together.
        piece = math.ceil(first.size / (tasks * TALLIED_PIECES))
        step = piece * TALLIED_PIECES
        return [range(at, at + step, piece) for at in range(0, first.size, step)]

    def inspect(self, stream: IO[bytes], file_name: str) -> Inspection:
        table = self.open(stream, file_name)
        spans = table.survey_from(self.tallies) or table.survey(PIECE_BYTES)
        evidence = self.find_table(table, spans, file_name)
        return self.understand(evidence, self.shape(evidence.sample, file_name))

    def open(self, stream: IO[bytes], file_name: str) -> Table:
        """The table in a file. Of several sheets, it is the one that fits the input."""
        settings = self.source.settings
        table = open_table(stream, Dialect(sheet=settings.sheet, encoding=settings.encoding))
        if settings.sheet or not isinstance(table, Sheet) or len(table.sheets) < 2:
            return table
        named = [name for name in table.sheets if plain(name) == plain(self.declared.name)]
        sheets = {name: table.sibling(name) for name in named or table.sheets}
        fitting = [name for name in sheets if named or self._fits(sheets[name], file_name)]
        fitting = fitting or [name for name in sheets if _is_filled(sheets[name])]
        if len(fitting) != 1:
            fits = fitting and self._fits(sheets[fitting[0]], file_name)
            raise Problem(
                f"{'several' if fits else 'none'} of the sheets {listed(fitting or sheets)} "
                f"could hold '{self.declared.name}'.",
                remedies=(
                    Remedy(f"Read {quoted(name, 40)}", "sheet", name) for name in fitting[:8]
                ),
            )
        chosen = sheets[fitting[0]]
        chosen.choices = [f"Read the sheet {quoted(fitting[0])}."]
        return chosen

    def reopen(self, stream: IO[bytes], file_name: str, dialect: Dialect) -> Table:
        """The table that inspection found."""
        if not dialect.derived:
            return open_table(stream, dialect)
        table = self.open(stream, file_name)
        return self.find_table(table, table.survey(PIECE_BYTES), file_name).table

    def find_table(self, table: Table, spans: Sequence[Span], file_name: str) -> Evidence:
        """The part of a file or sheet that holds the input, with a column for each item."""
        settings = self.source.settings
        table = chosen_block(table, settings.block, partial(self._fits, file_name=file_name))
        sample = find_sample(table, self.declared, settings)
        if by_item := transposed(table, sample, self.declared, settings):
            table, sample = by_item, find_sample(by_item, self.declared, settings)
        if values := folder_values(file_name):
            sample.add_folders(values)
        return Evidence(table, sample, [Span()] if table.dialect.derived else spans)

    def shape(self, sample: Sample, file_name: str) -> Shape:
        settings = self.source.settings
        if settings.columns and self.source.labels.are_several:
            present = as_far_as_present(settings.columns, sample.headers)
            settings = settings.model_copy(update={"columns": present})
        return Shape(sample, self.declared, settings, file_name, self.source.labels)

    def understand(self, evidence: Evidence, shape: Shape) -> Inspection:
        declared, settings, sample = self.declared, shape.settings, shape.sample
        if not sample.rows and not declared.may_be_empty:
            raise NoRows("the file has a header but no rows. Export it again.")
        shape.settle(self._preferred(sample))
        layout = self._layout(evidence.table, shape)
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

    def _fits(self, table: Table, file_name: str) -> bool:
        """A question about it does not count against it."""
        try:
            sample = self.find_table(table, (), file_name).sample
            self.shape(sample, file_name).settle(self._preferred(sample))
        except Problem as problem:
            return any(
                each.setting == "block" for found, _ in problem.found for each in found.remedies
            )
        return bool(sample.rows)

    def _preferred(self, sample: Sample) -> dict[str, Sequence[str]]:
        """With a link table, the identifier to read is the one that it links from."""
        if not self.link or not self.declared.partition_by:
            return vendors.preferred_headers(sample.headers, self.declared)
        return {self.declared.partition_by: spellings(self.link.column("security"))}

    def _layout(self, table: Table, shape: Shape) -> Layout:
        headers, found = shape.sample.headers, shape.found
        kinds: dict[str, Kind] = {c.name: c.kind for c in self.declared.columns if c.name in found}
        positions = dict(shape.positions)
        if self.declared.other_columns != "ignore":
            positions |= shape.other_columns()
        # As numbers for now, so that they have their say on the decimal mark.
        in_file_order = sorted(positions, key=positions.__getitem__)
        kinds |= {name: "number" for name in in_file_order if name not in kinds}
        where = self.source.settings.where
        return Layout(
            dialect=table.dialect,
            headers=tuple(headers),
            kinds=kinds,
            positions=positions,
            across=shape.across,
            series=tuple(shape.series),
            named_by_file=shape.named_by_file,
            numbered=shape.numbered,
            date_parts=tuple(shape.date_parts),
            where={find_header(headers, name, "where"): value for name, value in where.items()},
            choices=(*table.choices, *shape.sample.choices, *shape.choices),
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


def _is_filled(sheet: Sheet) -> bool:
    try:
        return bool(sheet.tail)
    except Problem:
        return True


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
