"""Parquet, read some row groups at a time."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.arrow import ArrowTable
from obligor_workers.tables.files.packing import Content

BUFFER_BYTES = 1 << 20


class ParquetTable(ArrowTable):
    format_name = "Parquet"

    def __init__(self, content: Content) -> None:
        from pyarrow.parquet import ParquetFile

        self._open = partial(
            ParquetFile,
            content.seekable(),
            buffer_size=BUFFER_BYTES,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        with self._explained():
            file = self._open()
            self._metadata, names = file.metadata, file.schema_arrow.names
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        super().__init__(names, [group.num_rows for group in groups])

    def _batches(self, kinds: Mapping[str, Kind], groups: list[int], size: int) -> Iterator[Any]:
        coded = [name for name, kind in kinds.items() if kind == "identifier"]
        file = self._open(metadata=self._metadata, read_dictionary=coded)
        return file.iter_batches(size, groups, list(kinds), use_threads=False)
