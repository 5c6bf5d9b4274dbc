"""A finished job's result is opened from the storage by the key of its report step."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import polars as pl

from obligor_workers.base.checksums import Damaged
from obligor_workers.base.errors import StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import (
    MANIFEST,
    Receipt,
    first_release_key,
    first_release_receipt,
    read_chunk,
    read_file,
    read_receipt,
)
from obligor_workers.jobs.results.manifest import FORMAT_VERSION


class ResultSource(Protocol):
    """A result may be stored, saved or on a server. Its manifest lists its tables and files."""

    @property
    def manifest(self) -> dict[str, Any]: ...

    def table(self, name: str) -> pl.DataFrame: ...

    def file(self, name: str) -> bytes: ...


@dataclass(frozen=True)
class StoredResult:
    """Whatever is read of it is checked, and raises `Damaged` unless it is as it was written."""

    storage: Storage
    key: str

    @cached_property
    def receipt(self) -> Receipt:
        try:
            return read_receipt(self.storage, self.key, 0)
        except Damaged:
            if (old := first_release_receipt(self.storage, self.key, 0)) and old.delivered:
                return old
            raise

    @cached_property
    def manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads(self.file(MANIFEST))
        except ValueError:
            raise Damaged(self.storage, self._file_key(MANIFEST), "is not JSON") from None
        if manifest["format_version"] > FORMAT_VERSION:
            raise StorageError("This result was written by a later Obligor. Upgrade to open it.")
        return manifest

    @cached_property
    def chunks(self) -> dict[str, list[str]]:
        """These are the keys of each table's Parquet files."""
        return self.receipt.delivered

    def table(self, name: str) -> pl.DataFrame:
        return pl.concat([read_chunk(self.storage, key) for key in self.chunks[name]])

    def has_file(self, name: str) -> bool:
        """Ask this of a file that a later release added. The first release's receipts list none."""
        return name in self.receipt.files

    def file(self, name: str) -> bytes:
        return read_file(self.storage, self._file_key(name))

    def _file_key(self, name: str) -> str:
        return self.receipt.files.get(name, first_release_key(self.key, name))


def table_pieces(result: ResultSource, name: str) -> Iterator[pl.DataFrame]:
    """Yield a table's rows in order. A stored one comes in chunks, as it may not fit in memory."""
    if isinstance(result, StoredResult):
        yield from (read_chunk(result.storage, key) for key in result.chunks[name])
    else:
        yield result.table(name)
