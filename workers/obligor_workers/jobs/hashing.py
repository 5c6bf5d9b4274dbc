"""The SHA-256 of a user's files, which is remembered for as long as a file stays untouched."""

import hashlib
import json
import os
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from obligor_workers.base.checksums import Damaged, read_sealed, write_sealed
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest
from obligor_workers.base.storage import Storage

HASHES = "hashes"
STEP_BYTES = 8 << 20
WORTH_A_THREAD_BYTES = 1 << 20
WORTH_REMEMBERING_BYTES = 8 << 20
SETTLING_SECONDS = 5

_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


class Hashed(NamedTuple):
    path: str
    sha256: str
    size: int
    modified_ns: int
    stamp: str | None
    """See `stamp_of`."""


def hash_files(paths: Sequence[Path], memory: Storage | None = None) -> list[Hashed]:
    """Hash the files that `memory` does not know. It keeps one record for a whole folder."""
    if not memory:
        return _hash_unknown(paths, {})
    key = f"{HASHES}/{digest(str(paths[0].parent.resolve()))}"
    # Another thread may be hashing the same files, and is then waited for.
    with _turns.setdefault(key, threading.Lock()):
        known = {}
        with suppress(Damaged):
            known = {each[0]: Hashed(*each) for each in json.loads(read_sealed(memory, key))}
        found = _hash_unknown(paths, known)
        settled = {each.path: each for each in found if each.stamp}
        is_large = sum(each.size for each in settled.values()) >= WORTH_REMEMBERING_BYTES
        if is_large and settled.items() - known.items():
            others = [known[path] for path in known.keys() - settled if Path(path).exists()]
            write_sealed(memory, key, json.dumps([*settled.values(), *others]).encode())
        return found


def stamp_of(status: os.stat_result) -> str | None:
    """Return a text that any edit of the file changes, or None where that is not certain.

    No program can set back a POSIX change time. But a second edit within one tick of a coarse
    clock would leave it as it was, so a file that has just changed gets no stamp.
    """
    if os.name != "posix" or time.time() - status.st_ctime <= SETTLING_SECONDS:
        return None
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _hash_unknown(paths: Sequence[Path], known: Mapping[str, Hashed]) -> list[Hashed]:
    """Hashing releases the GIL, so large files are taken side by side."""
    hashed = partial(_hashed, known=known)
    if len(paths) == 1 or not paths[0].is_file() or paths[0].stat().st_size < WORTH_A_THREAD_BYTES:
        return list(map(hashed, paths))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(hashed, paths))


def _hashed(path: Path, known: Mapping[str, Hashed]) -> Hashed:
    # For a folder of thousands of files, `Path.absolute` would take longer than all the rest.
    whole = os.path.abspath(path)  # noqa: PTH100
    try:
        if (before := known.get(whole)) and before.stamp == stamp_of(path.stat()):
            return before
        with path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            stamp, sha256 = stamp_of(status), _sha256(stream, status.st_size)
        return Hashed(whole, sha256, status.st_size, status.st_mtime_ns, stamp)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}).") from None


def _sha256(stream: BufferedReader, size: int) -> str:
    """A step is read while the last is hashed. They are large, as each must win back the GIL."""
    if size <= STEP_BYTES:
        return hashlib.sha256(stream.read()).hexdigest()
    running = hashlib.sha256()
    with ThreadPoolExecutor(1) as reader:
        ahead = reader.submit(stream.read, STEP_BYTES)
        while step := ahead.result():
            ahead = reader.submit(stream.read, STEP_BYTES)
            running.update(step)
    return running.hexdigest()
