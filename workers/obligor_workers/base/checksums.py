"""Every stored file either carries its checksum or is named by it, and is checked when read.

XXH3 runs at the speed of memory, ten times that of SHA-256. It tells accidents, not forgeries.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import xxhash

from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage

MISSING, EMPTY, ALTERED = "is missing", "is empty", "does not match its checksum"

RunningChecksum = xxhash.xxh3_64
_OPENING, _MIDDLE, _CLOSING = b'{"checksum":"', b'","content":', b"}"
_CONTENT_START = len(_OPENING) + 2 * RunningChecksum().digest_size + len(_MIDDLE)


class Damaged(StorageError):
    """A stored file is missing, or is not what was written."""

    def __init__(self, storage: Storage, key: str, flaw: str) -> None:
        self.location, self.key, self.flaw = masked(f"{storage.url}/{key}"), key, flaw

    def __str__(self) -> str:
        return (
            f"The storage is damaged: {self.location} {self.flaw}. Run or submit the job again, "
            "which computes that file anew. `obligor verify` checks all the others."
        )


def checksum(content: bytes | memoryview) -> str:
    return xxhash.xxh3_64_hexdigest(content)


@contextmanager
def expecting(storage: Storage, key: str) -> Iterator[None]:
    """Raise `Damaged` if a file that was stored turns out to be missing while it is read."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        raise Damaged(storage, key, MISSING) from None


def read_checked(
    storage: Storage, key: str, expected: str, span: tuple[int, int] | None = None
) -> bytes:
    """Read and check a file, or its bytes from one offset to another."""
    with expecting(storage, key):
        content = storage.read_range(key, *span) if span else storage.read(key)
    if checksum(content) != expected:
        raise Damaged(storage, key, ALTERED if content or span else EMPTY)
    return content


def write_sealed(storage: Storage, key: str, content: bytes, *, durable: bool = True) -> None:
    """Write a small file with its checksum inside. It stays JSON if its content is."""
    storage.write(key, _sealed(key, content), durable=durable)


def read_sealed(storage: Storage, key: str) -> bytes:
    with expecting(storage, key):
        stored = storage.read(key)
    content = stored[_CONTENT_START : -len(_CLOSING)]
    if stored != _sealed(key, content):
        raise Damaged(storage, key, ALTERED if stored else EMPTY)
    return content


def _sealed(key: str, content: bytes) -> bytes:
    # With the key in the sum, one file cannot stand in for another.
    return _OPENING + checksum(key.encode() + content).encode() + _MIDDLE + content + _CLOSING
