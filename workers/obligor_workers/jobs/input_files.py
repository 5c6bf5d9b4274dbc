"""The paths in a job lead to files, which from then on are known by their content."""

import glob
import os
import threading
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path, PureWindowsPath

from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.storage import Storage
from obligor_workers.base.user_files import copy_dataset, is_intact
from obligor_workers.jobs.hashing import WORTH_REMEMBERING_BYTES, hash_files, stamp_of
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
    folders = {each: Path(os.path.normpath(each.absolute())) for each in {p.parent for p in paths}}
    common = Path(os.path.commonpath(list(folders.values())))
    while "=" in common.name:
        common = common.parent
    below = {each: whole.relative_to(common).parts for each, whole in folders.items()}
    return ["/".join((*below[path.parent], path.name)) for path in paths]


def hash_ahead(job_file: Path, memory: Storage) -> None:
    """Start on a job's files, while the libraries load. Its faults are left to the run."""

    def remember() -> None:
        with suppress(ObligorError, OSError, RuntimeError):  # The last, if the program ends first.
            for given in spec.inputs.values():
                paths = find_files(given.paths, job_file.parent)
                statuses = ((path, path.stat()) for path in paths)
                sizes = {path: status.st_size for path, status in statuses if stamp_of(status)}
                if sizes and sum(sizes.values()) >= WORTH_REMEMBERING_BYTES:
                    hash_files(list(sizes), memory)

    with suppress(InputError):
        spec = read_job_file(job_file, checked=False)
        threading.Thread(target=remember, name="obligor-hashing", daemon=True).start()


def describe_files(paths: list[Path], memory: Storage | None = None) -> list[SourceFile]:
    """Describe files to be read where they lie. Their hashes are remembered in `memory`."""
    real, names, hashes = cache(Path.resolve), display_names(paths), hash_files(paths, memory)
    return [
        SourceFile(
            name=name,
            sha256=found.sha256,
            size=found.size,
            path=str(real(path) if path.is_symlink() else real(path.parent) / path.name),
            modified_ns=found.modified_ns,
        )
        for path, name, found in zip(paths, names, hashes, strict=True)
    ]


def keep_file(file: SourceFile, storage: Storage, *, size_only: bool = False) -> SourceFile:
    """Copy a file to the storage, where every worker can reach it and no later edit can."""
    if not is_intact(storage, file, size_only=size_only):
        with file.opened(storage) as stream:
            copy_dataset(storage, file, stream)
    return SourceFile(name=file.name, sha256=file.sha256, size=file.size)
