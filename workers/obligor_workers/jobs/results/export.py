"""A result as a folder of files. Nothing half-written appears there."""

import json
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from obligor_workers.base.errors import InputError, StorageError, suggest
from obligor_workers.cache.outputs import MANIFEST, read_chunk
from obligor_workers.jobs.results.documents import DOCUMENTS, PDF, WORKBOOK
from obligor_workers.jobs.results.stored import ResultSource, StoredResult
from obligor_workers.jobs.results.table_formats import FORMATS, Rows

# The formats that give a document of the whole result. Excel gives the single tables as well.
_DOCUMENT_FORMATS = {"pdf": PDF, "workbook": WORKBOOK, "excel": WORKBOOK}


def check_destination(folder: Path, formats: Sequence[str]) -> None:
    """Refuse before the work, not after it."""
    _wanted(formats)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is a file. Name a folder.")


def export(result: ResultSource, folder: Path, formats: Sequence[str] = ()) -> None:
    """Write the report, figures, manifest, tables as CSV, and whatever `formats` add."""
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


def write_archive(result: ResultSource, path: Path) -> None:
    """Write what `export` leaves in a folder as one zip file."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        export(result, Path(folder))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in sorted(filter(Path.is_file, Path(folder).rglob("*"))):
                archive.write(file, file.relative_to(folder))


def _write_files(result: ResultSource, draft: Path, formats: Sequence[str]) -> list[str]:
    """Returns their names with the manifest last, as its arrival marks a whole result."""
    (draft / "tables").mkdir()
    (draft / "figures").mkdir()
    names = list(result.manifest["files"])
    for name in names:
        _inside(draft, name).write_bytes(result.file(name))
    wanted = _wanted(formats)
    documents = (_DOCUMENT_FORMATS[name] for name in wanted if name in _DOCUMENT_FORMATS)
    for name in dict.fromkeys(documents):
        names.append(name)
        DOCUMENTS[name](result, draft / name)
    writers = dict(FORMATS[name] for name in ("csv", *wanted) if name in FORMATS)
    for table in result.manifest["tables"]:
        rows = _rows(result, table)
        for suffix, write in writers.items():
            names.append(f"tables/{table}.{suffix}")
            write(rows(), _inside(draft, names[-1]))
    manifest = json.dumps({**result.manifest, "files": names}, indent=2, ensure_ascii=False)
    (draft / MANIFEST).write_text(manifest + "\n", "utf-8")
    return [*names, MANIFEST]


def _wanted(formats: Sequence[str]) -> list[str]:
    """Name each format, which may be given by its suffix and in any case."""
    known = {name: name for name in (*FORMATS, *_DOCUMENT_FORMATS)}
    by_suffix = {suffix: name for name, (suffix, _) in FORMATS.items()} | known
    for name in formats:
        if name.lower() not in by_suffix:
            raise InputError(f"There is no format '{name}'. {suggest(name, known)}", field="format")
    return [by_suffix[name.lower()] for name in formats]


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
