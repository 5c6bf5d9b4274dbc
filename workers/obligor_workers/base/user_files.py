"""Users' files in the storage are checked a block at a time as they are read.

    datasets/<SHA-256>    the file as it came
    checksums/<SHA-256>   a checksum for each of its blocks

A task reads only its piece of a large file, so it cannot check the hash of the whole. The list of
checksums can, where it is lost, be made again from a file that still has the hash in its name.
"""

import errno
import hashlib
import io
import json
import math
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, Protocol, cast

from obligor_workers.base.checksums import (
    ALTERED,
    MISSING,
    Damaged,
    checksum,
    read_sealed,
    write_sealed,
)
from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.base.storage import Storage

DATASETS, CHECKSUMS = "datasets", "checksums"
BLOCK_BYTES = 1 << 20
STRIDE_BYTES = 16 * BLOCK_BYTES
CHECKING_THREADS = 4


class KnownFile(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def sha256(self) -> str: ...

    @property
    def size(self) -> int: ...


class DamagedDataset(Damaged):
    """A user's file is damaged. Unlike an output, it cannot be computed again."""

    def __init__(self, storage: Storage, file: KnownFile, flaw: str) -> None:
        super().__init__(storage, _key(file), flaw)
        self.name = file.name

    def __str__(self) -> str:
        return (
            f"The stored copy of {self.name} is damaged: {self.location} {self.flaw}. Upload the "
            "file again, or run or submit the job again from its files, which replaces the copy."
        )


def store_dataset(storage: Storage, chunks: Iterable[bytes]) -> tuple[str, int]:
    """Keep what arrives, in place of any copy that is there. Returns its SHA-256 and size."""
    running = hashlib.sha256()
    with storage.drafting() as draft:
        with draft.open("wb") as copy:
            for chunk in chunks:
                running.update(chunk)
                copy.write(chunk)
        sha256, size, sums = running.hexdigest(), draft.stat().st_size, _draft_checksums(draft)
        storage.publish(draft, f"{DATASETS}/{sha256}")
    write_sealed(storage, f"{CHECKSUMS}/{sha256}", json.dumps(sums).encode())
    return sha256, size


def copy_dataset(storage: Storage, file: KnownFile, stream: BinaryIO) -> None:
    """Keep a file whose hash was taken earlier. Other content goes under its own hash."""
    if store_dataset(storage, iter(partial(stream.read, STRIDE_BYTES), b""))[0] != file.sha256:
        raise InputError(f"{file.name} changed while the job was reading it. Run it again.")


@contextmanager
def open_dataset(storage: Storage, file: KnownFile) -> Iterator[BinaryIO]:
    """Give a seekable reader, which fetches no more than is read and gives no damaged byte."""
    _check_size(storage, file)
    reader = _CheckedReader(storage, file, _block_checksums(storage, file))
    try:
        yield cast(BinaryIO, reader)
    except Exception:
        if not reader.failure:
            raise
    # A parser may have swallowed the error, or have blamed the user's file for it.
    if reader.failure:
        raise reader.failure from None


def check_dataset(storage: Storage, file: KnownFile) -> None:
    """Reading and summing release the GIL, so its stretches are taken side by side."""
    _check_size(storage, file)
    sums = _block_checksums(storage, file)

    def check(start: int) -> None:
        reader = _CheckedReader(storage, file, sums)
        reader.seek(start)
        reader.read(STRIDE_BYTES)

    with ThreadPoolExecutor(CHECKING_THREADS) as pool:
        list(pool.map(check, range(0, file.size, STRIDE_BYTES)))


def is_intact(storage: Storage, file: KnownFile, *, size_only: bool = False) -> bool:
    """Say whether a stored file is whole. With `size_only`, readers check its content later."""
    try:
        (_check_size if size_only else check_dataset)(storage, file)
    except DamagedDataset:
        return False
    return True


def hashed_blocks(storage: Storage, file: KnownFile) -> list[str]:
    """Return the checksums of a stored file's blocks, once the whole has matched its hash."""
    running, sums = hashlib.sha256(), []
    for start in range(0, file.size, STRIDE_BYTES):
        stretch = _stretch(storage, file, start, start + STRIDE_BYTES)
        running.update(stretch)
        sums += _checksums(stretch)
    if running.hexdigest() != file.sha256:
        raise DamagedDataset(storage, file, ALTERED)
    return sums


def _key(file: KnownFile) -> str:
    return f"{DATASETS}/{file.sha256}"


def _checksums(stretch: bytes) -> list[str]:
    view = memoryview(stretch)
    return [checksum(view[at : at + BLOCK_BYTES]) for at in range(0, len(view), BLOCK_BYTES)]


def _draft_checksums(draft: Path) -> list[str]:
    with draft.open("rb") as copy:
        return list(map(checksum, iter(partial(copy.read, BLOCK_BYTES), b"")))


def _check_size(storage: Storage, file: KnownFile) -> None:
    try:
        size = storage.size(_key(file))
    except (FileNotFoundError, NotADirectoryError):
        raise DamagedDataset(storage, file, MISSING) from None
    if size != file.size:
        raise DamagedDataset(storage, file, f"has {size:,} bytes in place of {file.size:,}")


def _block_checksums(storage: Storage, file: KnownFile) -> list[str]:
    key = f"{CHECKSUMS}/{file.sha256}"
    with suppress(Damaged):
        return json.loads(read_sealed(storage, key))
    sums = hashed_blocks(storage, file)
    with suppress(StorageError):  # Reading needs no room on the disk.
        write_sealed(storage, key, json.dumps(sums).encode())
    return sums


def _stretch(storage: Storage, file: KnownFile, start: int, stop: int) -> bytes:
    try:
        return storage.read_range(_key(file), start, min(stop, file.size))
    except FileNotFoundError:
        raise DamagedDataset(storage, file, MISSING) from None


class _CheckedReader(io.BufferedIOBase):
    """This is no `BufferedReader`, which the readers of tables would open again by its path."""

    def __init__(self, storage: Storage, file: KnownFile, sums: list[str]) -> None:
        self.failure: Exception | None = None
        self._storage, self._file, self._sums = storage, file, sums
        self._position = self._held_from = 0
        self._held = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._file.size)[whence]
        if position < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        start, end = self._position, self._file.size
        stop = end if size is None or size < 0 else min(start + size, end)
        if stop <= start:
            return b""
        if start < self._held_from or stop > self._held_from + len(self._held):
            self._hold(start // BLOCK_BYTES, math.ceil(stop / BLOCK_BYTES))
        self._position = stop
        return self._held[start - self._held_from : stop - self._held_from]

    read1 = read

    def _hold(self, first: int, last: int) -> None:
        try:
            stretch = _stretch(self._storage, self._file, first * BLOCK_BYTES, last * BLOCK_BYTES)
            if _checksums(stretch) != self._sums[first:last]:
                raise DamagedDataset(self._storage, self._file, ALTERED)
        except (StorageError, OSError) as error:
            self.failure = error
            raise
        self._held_from, self._held = first * BLOCK_BYTES, stretch
