"""A result as a folder of files. Nothing half-written appears there."""

import json
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.cache.outputs import MANIFEST, read_chunk
from obligor_workers.jobs.results.stored import ResultSource, StoredResult
from obligor_workers.jobs.results.table_formats import Rows, table_format


def check_destination(folder: Path, formats: Sequence[str]) -> None:
    """Refuse before the work, not after it."""
    for name in formats:
        table_format(name)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is a file. Name a folder.")


def export(result: ResultSource, folder: Path, formats: Sequence[str] = ()) -> None:
    """Write the report, figures, manifest, and tables as CSV and in `formats` too."""
    check_destination(folder, formats)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".draft-") as draft:
            names = _write_files(result, Path(draft), formats)
            _remove_earlier_result(folder)
            for name in names:
                (folder / name).parent.mkdir(exist_ok=True)
                Path(draft, name).replace(folder / name)
    except OSError as error:
        raise StorageError(f"Cannot write to {folder}: {error.strerror or error}.") from None


def _write_files(result: ResultSource, draft: Path, formats: Sequence[str]) -> list[str]:
    """Returns their names with the manifest last, as its arrival marks a whole result."""
    (draft / "tables").mkdir()
    (draft / "figures").mkdir()
    names = list(result.manifest["files"])
    for name in names:
        _inside(draft, name).write_bytes(result.file(name))
    writers = dict(map(table_format, ("csv", *formats)))
    for table in result.manifest["tables"]:
        rows = _rows(result, table)
        for suffix, write in writers.items():
            names.append(f"tables/{table}.{suffix}")
            write(rows(), _inside(draft, names[-1]))
    manifest = json.dumps({**result.manifest, "files": names}, indent=2, ensure_ascii=False)
    (draft / MANIFEST).write_text(manifest + "\n", "utf-8")
    return [*names, MANIFEST]


def _rows(result: ResultSource, table: str) -> Callable[[], Rows]:
    """A stored table can outgrow the memory, so each format reads its chunks anew."""
    if isinstance(result, StoredResult):
        return lambda: (read_chunk(result.storage, key) for key in result.chunks[table])
    whole = result.table(table)
    return lambda: whole


def _remove_earlier_result(folder: Path) -> None:
    """A table left from another run would pass for part of this one. Other files stay."""
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / MANIFEST).read_text("utf-8"))
        if "obligor" in earlier["versions"]:
            for name in (MANIFEST, *earlier["files"]):
                _inside(folder, name).unlink(missing_ok=True)


def _inside(folder: Path, name: str) -> Path:
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise InputError(f"The manifest lists '{name}', which lies outside its folder.")
    return folder / name
