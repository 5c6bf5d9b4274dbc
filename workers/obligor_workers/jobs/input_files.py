"""The paths in a job lead to files, which from then on are known by their content."""

import glob
import hashlib
import os
import threading
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from io import BufferedReader
from pathlib import Path, PureWindowsPath
from weakref import WeakValueDictionary

from obligor_workers.base.checksums import Damaged, read_sealed, write_sealed
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.frozen import digest
from obligor_workers.base.storage import Storage
from obligor_workers.base.user_files import copy_dataset, is_intact
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.tables.declared.source import SourceFile

# What a folder of tables also holds: hidden files, Office locks, Spark's _SUCCESS, notes.
CLUTTER_PREFIXES = (".", "~$", "_")
CLUTTER_SUFFIXES = (".md", ".toml", ".pdf", ".ini", ".db", ".crc")
# Browsers, editors and tools that copy give a file such an ending until it is whole.
UNFINISHED_SUFFIXES = (
    *(".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download"),
    *(".inprogress", "._copying_", ".swp", "~"),
)

HASHES = "hashes"
HASH_STEP_BYTES = 8 << 20
REMEMBERED_BYTES = 64 << 20
SETTLING_SECONDS = 5

_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


def find_files(patterns: str | Sequence[str], base: Path) -> list[Path]:
    """Find for each pattern the file, the files below the folder, or the matches of the glob."""
    found: list[Path] = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        # A job that was written on Windows has backslashes.
        files = _matches(pattern, base) or _matches(pattern.replace("\\", "/"), base)
        if not files:
            raise InputError(f"no file found at {_absence(pattern, base)}")
        found += files
    return list(dict.fromkeys(found))


def _matches(pattern: str, base: Path) -> list[Path]:
    """Return the files of one pattern, in order of name."""
    path = base / Path(pattern).expanduser()
    if not pattern or path.is_file():
        return [path] if pattern else []
    if path.is_dir():
        candidates = list(path.rglob("*"))
    else:
        # Path.glob takes no absolute pattern.
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)  # noqa: PTH207
        candidates = [base / match for match in matches]
    # A folder that the user spelt out is meant, whatever its name.
    spelt = set(path.parts)
    files = sorted(
        found for found in candidates if found.is_file() and not _is_clutter(found, spelt)
    )
    # Beside other tables, a JSON file is their description.
    return [file for file in files if file.suffix.lower() != ".json"] or files


def _absence(pattern: str, base: Path) -> str:
    if not pattern.isprintable():
        return (
            f"{pattern!r}. Between double quotes a backslash starts a special character. Write "
            "the path with forward slashes."
        )
    if os.name != "nt" and (drive := PureWindowsPath(pattern).drive):
        return f"{pattern}. {drive} is a Windows drive. Give the file's path on this machine."
    path = base / Path(pattern.replace("\\", "/")).expanduser()
    names = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
    # Windows and macOS ignore case.
    if alike := [name for name in names if name.casefold() == path.name.casefold() != ""]:
        return f"{path}." + f" Did you mean '{alike[0]}'?" * (alike[0] != path.name)
    if Path(pattern).expanduser().is_absolute():
        return f"{path}."
    return f"{path}. A relative path starts from the folder of the job file."


def _is_clutter(path: Path, spelt: Collection[str]) -> bool:
    """Tell whether a file is no table, or it or a folder above it marks unfinished work."""
    folders = (name for name in path.parts[:-1] if name not in spelt and "=" not in name)
    return path.suffix.lower() in CLUTTER_SUFFIXES or any(
        name.startswith(CLUTTER_PREFIXES) or name.lower().endswith(UNFINISHED_SUFFIXES)
        for name in (*folders, path.name)
    )


def display_names(paths: list[Path]) -> list[str]:
    """Name each path from the folder that holds them all, but keep folders such as year=2015."""
    whole = [Path(os.path.normpath(path.absolute())) for path in paths]
    common = Path(os.path.commonpath([path.parent for path in whole]))
    while "=" in common.name:
        common = common.parent
    return [path.relative_to(common).as_posix() for path in whole]


def hash_ahead(job_file: Path, memory: Storage) -> None:
    """Start on a job's large files, while the libraries load. Its faults are left to the run."""

    def remember() -> None:
        with suppress(ObligorError, OSError, RuntimeError):  # The last, if the program ends first.
            for given in spec.inputs.values():
                for path in find_files(given.paths, job_file.parent):
                    if _memory_key(path, path.stat()):
                        describe_file(path, path.name, memory)

    with suppress(InputError):
        spec = read_job_file(job_file, checked=False)
        threading.Thread(target=remember, name="obligor-hashing", daemon=True).start()


def describe_files(paths: list[Path], memory: Storage) -> list[SourceFile]:
    """Hashing releases the GIL, so large files are taken side by side."""
    describe, names = partial(describe_file, memory=memory), display_names(paths)
    if len(paths) == 1 or not paths[0].is_file() or paths[0].stat().st_size < HASH_STEP_BYTES:
        return list(map(describe, paths, names))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(describe, paths, names))


def describe_file(path: Path, name: str, memory: Storage | None = None) -> SourceFile:
    """Describe a file to be read where it lies. A large one's hash is remembered in `memory`."""
    try:
        with path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            if memory and (key := _memory_key(path, status)):
                sha256 = _once(memory, key, lambda: _sha256(stream, status.st_size))
            else:
                sha256 = _sha256(stream, status.st_size)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}).") from None
    return SourceFile(
        name=name,
        sha256=sha256,
        size=status.st_size,
        path=str(path.resolve()),
        modified_ns=status.st_mtime_ns,
    )


def _once(memory: Storage, key: str, work: Callable[[], str]) -> str:
    """Return the hash that is remembered or that another thread is finding, or else find it."""
    with _turns.setdefault(key, threading.Lock()):
        with suppress(Damaged):
            return read_sealed(memory, key).decode()
        write_sealed(memory, key, (sha256 := work()).encode())
        return sha256


def _sha256(stream: BufferedReader, size: int) -> str:
    """A step is read while the last is hashed. They are large, as each must win back the GIL."""
    if size <= HASH_STEP_BYTES:
        return hashlib.sha256(stream.read()).hexdigest()
    running = hashlib.sha256()
    with ThreadPoolExecutor(1) as reader:
        ahead = reader.submit(stream.read, HASH_STEP_BYTES)
        while step := ahead.result():
            ahead = reader.submit(stream.read, HASH_STEP_BYTES)
            running.update(step)
    return running.hexdigest()


def _memory_key(path: Path, status: os.stat_result) -> str | None:
    """Return a key that any edit changes, or None where that is not certain or not worth having.

    No program can set back a POSIX change time. But a second edit within one tick of a coarse
    clock would leave it as it was, so a file that has just changed is not remembered.
    """
    settled = time.time() - status.st_ctime > SETTLING_SECONDS
    if os.name != "posix" or status.st_size < REMEMBERED_BYTES or not settled:
        return None
    times = status.st_mtime_ns, status.st_ctime_ns
    return f"{HASHES}/{digest([str(path.resolve()), status.st_ino, status.st_size, *times])}"


def keep_file(file: SourceFile, storage: Storage, *, size_only: bool = False) -> SourceFile:
    """Copy a file to the storage, where every worker can reach it and no later edit can."""
    if not is_intact(storage, file, size_only=size_only):
        with file.opened(storage) as stream:
            copy_dataset(storage, file, stream)
    return SourceFile(name=file.name, sha256=file.sha256, size=file.size)
