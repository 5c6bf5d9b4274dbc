"""A small table that was cut out of a file, or rearranged."""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.table import (
    HEAD_ROWS,
    TAIL_ROWS,
    Body,
    Dialect,
    Record,
    Span,
    Table,
)
from obligor_workers.tables.files.text_blocks import frame_of


class MemoryTable(Table):
    def __init__(self, records: Sequence[Record], dialect: Dialect) -> None:
        records = [record for record in records if any(record.cells)]
        self._records, self.dialect = records, dialect
        self.head, self.tail = list(records[:HEAD_ROWS]), records[-TAIL_ROWS:]

    @classmethod
    def out_of(
        cls, table: Table, records: Sequence[Record], choice: str, *, transposed: bool = False
    ) -> "MemoryTable":
        part = cls(
            records, table.dialect.model_copy(update={"derived": True, "transposed": transposed})
        )
        part.sheets, part.warnings = table.sheets, table.warnings
        part.hides_formats, part.choices = table.hides_formats, [*table.choices, choice]
        return part

    def records(self) -> Sequence[Record]:
        return self._records

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        rows = (row for row in self._records if body.first_line <= row.line <= body.last_line)
        yield frame_of(rows, body, sorted(wanted))
