"""Paths that someone else sent are held to the folders that the operator allowed."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.input_files import describe_files, find_files, keep_file
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import Source

URL = re.compile(r"^\w{2,}:|://")


def copied_files(given: InputSpec, within: Sequence[Path], keep_in: Storage) -> Source:
    """The files at an input's paths, copied to the storage."""
    files = describe_files(allowed(given.paths, within), keep_in)
    return Source(files=tuple(keep_file(file, keep_in) for file in files), settings=given.settings)


def allowed(patterns: str | Sequence[str], folders: Sequence[Path]) -> list[Path]:
    """Find the files of paths, folders or globs. A relative one starts from the first folder."""
    each = [patterns] if isinstance(patterns, str) else patterns
    # Backslashes become slashes before a pattern is judged, as `find_files` would do after.
    found = (_allowed(pattern.replace("\\", "/"), folders) for pattern in each)
    return list(dict.fromkeys(file for files in found for file in files))


def _allowed(pattern: str, folders: Sequence[Path]) -> list[Path]:
    if URL.search(pattern):
        raise InputError("The server reads no URL. Download the file, and upload it.")
    if not folders:
        raise InputError(
            "This server reads no paths of its own. Upload the file, or ask the operator to start "
            "the server with --allow FOLDER."
        )
    # The pattern is judged before the disk is searched, so that a refusal tells nothing about
    # what lies outside. Then each match is judged, since any of them can be a link.
    path = folders[0] / pattern
    if "\0" in pattern or ".." in Path(pattern).parts or not _inside(path, folders):
        raise _outside(folders)
    try:
        files = find_files(str(path), Path())
    except InputError:
        raise InputError(f"The server has no file at {path}.") from None
    except OSError as error:
        raise InputError(f"The server cannot search {path} ({error.strerror}).") from None
    if not all(_inside(file, folders) for file in files):
        raise _outside(folders)
    return files


def _inside(path: Path, folders: Sequence[Path]) -> bool:
    # Unlike Path.resolve, realpath does not raise on a loop of links.
    real = Path(os.path.realpath(path))
    return any(real.is_relative_to(folder.resolve()) for folder in folders)


def _outside(folders: Sequence[Path]) -> InputError:
    return InputError(
        "This path, or a link on it, leads outside the folders that the server may read: "
        f"{', '.join(map(str, folders))}. Upload the file instead."
    )
