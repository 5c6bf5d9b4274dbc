"""Tasks leave their work in the storage under these keys.

    outputs/<step key>/<part>-<checksum>/<name>   chunks of tables, and any other files
    outputs/<step key>/<part>.json                the receipt, sealed and written last

A part without its receipt is missing, whatever else of it is there. A file's key holds its
checksum, so whoever has the key can check the file, and a second attempt at a task never changes
a file that the first one's receipt names.
"""

import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl
from pydantic import Field

from obligor_workers.base.checksums import (
    Damaged,
    checksum,
    expecting,
    read_checked,
    read_sealed,
    write_sealed,
)
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Assumption, Remedy
from obligor_workers.base.storage import Storage

OUTPUTS, MANIFEST = "outputs", "manifest.json"
CHUNK_ROWS = 1 << 17
"""A chunk is read whole to be checked, however few of its rows are wanted."""
ROW_GROUP_ROWS = 1 << 14
_CHECKSUM_IN_KEY = re.compile(rf"{OUTPUTS}/\w+/\d+-(\w+)/")


class Receipt(Frozen):
    files: dict[str, str] = Field(default_factory=dict)
    """Each file that the task wrote has its key here, under its name."""
    tables: dict[str, list[int]] = Field(default_factory=dict)
    """Each table has the number of rows in each of its chunks."""
    delivered: dict[str, list[str]] = Field(default_factory=dict)
    """A result's tables have the keys of their chunks here. Earlier tasks wrote most of them."""
    facts: dict[str, Any] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)
    remedies: dict[str, tuple[Remedy, ...]] = Field(default_factory=dict)
    """The warnings that have remedies have them here, under their text."""
    assumptions: list[Assumption] = Field(default_factory=list)
    repeated: dict[str, dict[str, int]] = Field(default_factory=dict)
    """This counts the rows merged into another of their key, by "input:reason" and partition."""
    seconds: float = 0

    def chunks(self, table: str) -> dict[str, int]:
        """Return the number of rows in each chunk of a table, by the chunk's key."""
        sizes = enumerate(self.tables.get(table, ()))
        return {self.files[chunk_name(table, number)]: rows for number, rows in sizes}

    def all_keys(self) -> list[str]:
        shards = (shard["key"] for shard in self.facts.get("shards", ()))
        delivered = (key for keys in self.delivered.values() for key in keys)
        return list(dict.fromkeys([*self.files.values(), *shards, *delivered]))


class Failure(Frozen):
    """This says why a step that the job can do without has no output."""

    fault: str
    error: str


def receipt_key(step_key: str, part: int) -> str:
    return f"{OUTPUTS}/{step_key}/{part}.json"


def checked_key(step_key: str, part: int, name: str, file_checksum: str) -> str:
    return f"{OUTPUTS}/{step_key}/{part}-{file_checksum}/{name}"


def chunk_name(table: str, number: int) -> str:
    return f"{table}.{number}.parquet"


def finished_parts(storage: Storage, step_key: str) -> set[int]:
    names = storage.names(f"{OUTPUTS}/{step_key}")
    return {int(name.removesuffix(".json")) for name in names if re.fullmatch(r"\d+\.json", name)}


def write_receipt(storage: Storage, step_key: str, part: int, receipt: Receipt) -> None:
    """Only a result waits for the disk. Other work that a power cut takes is done again."""
    is_result = MANIFEST in receipt.files
    for key in receipt.all_keys() if is_result else ():
        storage.make_durable(key)
    content = receipt.model_dump_json().encode()
    write_sealed(storage, receipt_key(step_key, part), content, durable=is_result)


def read_receipt(storage: Storage, step_key: str, part: int) -> Receipt:
    return Receipt.model_validate_json(read_sealed(storage, receipt_key(step_key, part)))


def first_release_receipt(storage: Storage, step_key: str, part: int) -> Receipt | None:
    """Read a result's receipt as the first release wrote it, with no seal."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        stored = json.loads(storage.read(receipt_key(step_key, part)))
        chunks = dict(stored["facts"]).get("chunks", {})
        files = {MANIFEST: first_release_key(step_key, MANIFEST)} if chunks else {}
        return Receipt(files=files, delivered=chunks)
    return None


def first_release_key(report_key: str, name: str) -> str:
    return f"{OUTPUTS}/{report_key}/0/{name}"


def has_output(storage: Storage, step_key: str, part: int) -> bool:
    """Say whether a task's receipt and every byte that it names are there as they were written."""
    try:
        for key in read_receipt(storage, step_key, part).all_keys():
            read_file(storage, key)
    except Damaged:
        return False
    return True


def write_file(storage: Storage, step_key: str, part: int, name: str, content: bytes) -> str:
    key = checked_key(step_key, part, name, checksum(content))
    storage.write(key, content, durable=False)
    return key


def has_checksum(key: str) -> bool:
    """Say whether a key holds a checksum, which none of the first release does."""
    return bool(_CHECKSUM_IN_KEY.match(key))


def read_file(storage: Storage, key: str) -> bytes:
    if found := _CHECKSUM_IN_KEY.match(key):
        return read_checked(storage, key, found[1])
    with expecting(storage, key):
        return storage.read(key)


def chunk_content(rows: pl.DataFrame) -> bytes:
    """Give the same bytes for the same rows, so that a chunk computed again has its old key."""
    content = io.BytesIO()
    rows.rechunk().write_parquet(
        content, compression="lz4", statistics=False, row_group_size=ROW_GROUP_ROWS
    )
    return content.getvalue()


def read_chunk(storage: Storage, key: str, columns: Sequence[str] | None = None) -> pl.DataFrame:
    with _parquet(storage, key) as content:
        return pl.read_parquet(content, columns=list(columns) if columns else None)


def scan_chunk(storage: Storage, key: str) -> pl.LazyFrame:
    with _parquet(storage, key) as content:
        chunk = pl.scan_parquet(content)
        chunk.collect_schema()
        return chunk


@contextmanager
def _parquet(storage: Storage, key: str) -> Iterator[bytes]:
    """Where there is no checksum, a file that Polars cannot open is all that shows damage."""
    content = read_file(storage, key)
    try:
        yield content
    except (pl.exceptions.ComputeError, pl.exceptions.PanicException, OSError):
        if has_checksum(key):
            raise
        raise Damaged(storage, key, "is no whole Parquet file") from None


@dataclass(frozen=True)
class StepOutput:
    """This is the output of all parts of a finished step."""

    storage: Storage
    key: str
    parts: int

    @cached_property
    def receipts(self) -> list[Receipt]:
        return [self.receipt(part) for part in range(self.parts)]

    def receipt(self, part: int) -> Receipt:
        return read_receipt(self.storage, self.key, part)

    def chunks(self, table: str, part: int | None = None) -> dict[str, int]:
        receipts = self.receipts if part is None else [self.receipt(part)]
        return {key: rows for each in receipts for key, rows in each.chunks(table).items()}
