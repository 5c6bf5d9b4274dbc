"""Feather, which is Arrow's own file format, read a batch of rows at a time."""

from collections.abc import Iterator, Mapping
from typing import Any

from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.arrow import ArrowTable
from obligor_workers.tables.files.packing import Content


class FeatherTable(ArrowTable):
    format_name = "Feather"

    def __init__(self, content: Content) -> None:
        from pyarrow import feather, ipc

        with self._explained():
            if next(content.chunks(4)) == b"FEA1":
                # The format's first version cannot be read in parts.
                table = feather.read_table(content.seekable())
                batches = table.to_batches()
                schema, count, self._batch = table.schema, len(batches), batches.__getitem__
            else:
                file = ipc.open_file(content.seekable())
                schema, count, self._batch = file.schema, file.num_record_batches, file.get_batch
            sizes = [len(self._batch(number)) for number in range(count)]
        super().__init__(schema.names, sizes)

    def _batches(self, kinds: Mapping[str, Kind], groups: list[int], size: int) -> Iterator[Any]:
        for number in groups:
            batch = self._batch(number).select(list(kinds))
            batch.validate()
            yield from (batch.slice(start, size) for start in range(0, len(batch), size))
