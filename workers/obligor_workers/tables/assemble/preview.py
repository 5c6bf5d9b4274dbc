"""A preview shows how one file would be read. It is quick at any size, as it takes few rows."""

from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import polars as pl
from pydantic import Field

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Notice
from obligor_workers.base.storage import Storage
from obligor_workers.tables.assemble.pieces import Piece, PieceReader
from obligor_workers.tables.assemble.reading import ColumnUnit
from obligor_workers.tables.assemble.whole import whole_reading
from obligor_workers.tables.declared.problems import LackingColumns, Problem
from obligor_workers.tables.declared.schema import FILE, LINE, Input
from obligor_workers.tables.declared.source import Source, SourceFile
from obligor_workers.tables.files.formats import open_table
from obligor_workers.tables.files.table import Dialect, Record, Span
from obligor_workers.tables.layout.agreement import agreed
from obligor_workers.tables.layout.batches import one_batch
from obligor_workers.tables.layout.inspection import PIECE_BYTES, Inspector
from obligor_workers.tables.layout.sample import Sample

# Up to this size a file is gone through as a job would, and its problems anywhere are shown.
WHOLE_FILE_BYTES = 4 << 20
HEAD_LINES, HEAD_COLUMNS = 12, 300


class Preview(Frozen):
    file: str
    sheets: list[str] = Field(default_factory=list)
    """This is what `sheet` can name: the sheets of a workbook, or the files of an archive."""
    sheet: str | None = None
    headers: list[str] = Field(default_factory=list)
    rows: list[list[str]] = Field(default_factory=list)
    """These are the first rows as they stand in the file."""
    matched: dict[str, str] = Field(default_factory=dict)
    """This gives the header of each of the study's columns that has one of its own."""
    implied: dict[str, str] = Field(default_factory=dict)
    """The others come from the file's name, or from a wide table's headers and cells."""
    unmatched: list[str] = Field(default_factory=list)
    """These are headers that are not read."""
    wide: bool = False
    parsed: list[dict[str, str | None]] = Field(default_factory=list)
    """These are the first rows as the study would get them."""
    choices: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    units: dict[str, ColumnUnit] = Field(default_factory=dict)
    problems: list[Notice] = Field(default_factory=list)
    """These keep the file from being read. The other fields hold all that was found even so."""

    @property
    def problem(self) -> str | None:
        """Return all the problems as text."""
        return "\n".join(each.worded("toml") for each in self.problems) or None


def preview(
    declared: Input, source: Source, storage: Storage, rows: int = 5, *, link: Input | None = None
) -> Preview:
    """Preview the first file of an input. `link` is the link table, if the job has one."""
    file, found = source.files[0], dict[str, Any]()
    inspector = Inspector(declared, one_batch(source), link)
    with file.opened(storage) as stream:
        try:
            _look(inspector, stream, storage, rows, found)
        except Problem as problem:
            found["problems"] = problem.at(file.name, declared.name)
            if isinstance(problem, LackingColumns):
                found["problems"] += problems_beside(problem, inspector, file, storage)
            if "sheets" not in found:
                found["sheets"] = _sheets(stream)
    return Preview(file=file.name, **found)


def problems_beside(
    lack: LackingColumns, inspector: Inspector, file: SourceFile, storage: Storage
) -> list[Notice]:
    """Find the faults in the columns that a file does have, so that all can be mended at once."""
    declared, settings = inspector.declared, inspector.source.settings
    absent = {name: "" for group in lack.groups for name in group}
    lenient = replace(
        declared,
        columns=tuple(
            replace(each, required=False) if each.name in absent else each
            for each in declared.columns
        ),
        one_of=tuple(group for group in declared.one_of if group not in lack.groups),
    )
    settings = settings.model_copy(update={"columns": settings.columns | absent})
    source = one_batch(Source(files=(file,), settings=settings))
    found: dict[str, Any] = {"problems": []}
    # A fault of the whole file may only follow from the lack, and so is not told.
    with suppress(Problem, InputError), file.opened(storage) as stream:
        _look(replace(inspector, declared=lenient, source=source), stream, storage, 0, found)
    return found["problems"]


def file_head(file: SourceFile, storage: Storage) -> list[Record]:
    """Return the first lines of a file as they stand, whatever study it may be for."""
    with file.opened(storage) as stream:
        try:
            head = open_table(stream, Dialect()).head
        except Problem as problem:
            raise InputError(f"{file.name}: {problem}") from None
        return [Record(line, cells[:HEAD_COLUMNS]) for line, cells in head[:HEAD_LINES]]


def _look(
    inspector: Inspector, stream: IO[bytes], storage: Storage, rows: int, found: dict[str, Any]
) -> None:
    """Fill in `found` step by step, so that a problem leaves what came before it."""
    declared, source = inspector.declared, inspector.source
    file = source.files[0]
    table = inspector.open(stream)
    found.update(sheets=list(table.sheets))
    spans = table.survey(PIECE_BYTES) if file.size <= WHOLE_FILE_BYTES else []
    part, *other_parts = inspector.parts(table, spans, file.name)
    found.update(sheet=part.table.dialect.sheet)
    evidence, shape = inspector.first_look(part, spans, file.name)
    sample = evidence.sample
    found.update(headers=sample.headers, rows=[row.cells for row in sample.rows[:rows]])
    try:
        inspection = inspector.understand(part, evidence, shape)
    finally:
        found["matched"] = {name: sample.headers[at] for name, at in shape.positions.items()}
        found["unmatched"] = list(shape.unused().values())

    if not inspection.layout.wanted():
        return
    (layout,) = agreed([inspection.layout], declared, source.settings)
    places = {c.name: layout.header(c.name) for c in declared.columns if c.name in layout.kinds}
    read = layout.wanted()
    found.update(
        matched={name: header for name, header in places.items() if name in layout.positions},
        implied={name: header for name, header in places.items() if name not in layout.positions},
        unmatched=list(layout.unread()),
        wide=bool(layout.across),
    )

    is_partial = not evidence.spans or len(source.files) > 1 or other_parts
    if is_partial:
        # Rows further on, or other files, may yet settle what these rows leave open.
        layout = layout.choosing(order=layout.order or "day", decimal=layout.decimal or ".")
    blocks = evidence.table.cells(sample.body, read, Span()) if evidence.spans else [_block(sample)]
    reader, piece = PieceReader(inspector, storage), Piece(0, 0, sample.body, Span())
    frames = [frame.head(rows) for frame in reader.convert(blocks, piece, layout)]
    reading = reader.reading()
    reading = reading if is_partial else whole_reading([reading], declared, source)
    others = reading.kinds.keys() - places.keys()
    first = pl.concat(frames).head(rows).drop(FILE, LINE) if frames else pl.DataFrame()
    found.update(
        parsed=first.cast(pl.String).to_dicts(),
        choices=[*reading.choices, *(each.text for each in reading.assumptions)],
        warnings=[*inspection.warnings, *reading.warnings],
        units=reading.units,
        problems=[each for name, each in reading.problems if name not in others],
    )


def _block(sample: Sample) -> pl.DataFrame:
    columns = {
        str(at): [cell or None for cell in cells]
        for at, cells in enumerate(zip(*sample.grid, strict=True))
    }
    lines = pl.Series(LINE, [row.line for row in sample.rows], pl.UInt32)
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)).with_columns(lines)


def _sheets(stream: IO[bytes]) -> list[str]:
    """List the sheets to choose from, when it was the choice of sheet that failed."""
    try:
        return list(open_table(stream, Dialect()).sheets)
    except Problem:
        return []
