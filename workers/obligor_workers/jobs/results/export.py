"""A result as a folder of files. Nothing half-written appears there."""

import json
import tempfile
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from obligor_workers.base.drafts import drafting_in
from obligor_workers.base.errors import InputError, StorageError, suggest
from obligor_workers.base.passwords import is_url
from obligor_workers.cache.outputs import MANIFEST, chunk_content, read_file
from obligor_workers.jobs.results.bundle import Bundle, check_room, is_anonymised
from obligor_workers.jobs.results.documents import DOCUMENTS, PDF, WORKBOOK
from obligor_workers.jobs.results.stored import ResultSource, StoredResult, table_pieces
from obligor_workers.jobs.results.table_formats import FORMATS

# The formats that give a document of the whole result. Excel gives the single tables as well.
_DOCUMENT_FORMATS = {"pdf": PDF, "workbook": WORKBOOK, "excel": WORKBOOK}
PARQUET_ONLY, LARGE_ROWS = "parquet-only", 100_000
"""With this format, a table of more rows is written as a folder of Parquet files, and as no CSV."""


def check_destination(folder: Path, formats: Sequence[str], *, bundle: bool = False) -> None:
    """Refuse before the work, not after it."""
    if is_url(folder):
        raise InputError(
            "The results go to a folder, not to a URL. To put tables into a database, name a "
            "connection and add a [[deliver]] to the job."
        )
    if PARQUET_ONLY in _wanted(formats) and bundle:
        raise InputError(
            f"A bundle is checked by its CSV tables, so it cannot be {PARQUET_ONLY}. Drop one.",
            field="format",
        )
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is a file. Name a folder.")
    if bundle:
        check_room(folder)


def export(
    result: ResultSource, folder: Path, formats: Sequence[str] = (), bundle: Bundle | None = None
) -> None:
    """Write the report, figures, manifest, tables as CSV, and what `formats` and `bundle` add."""
    check_destination(folder, formats, bundle=bundle is not None)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with drafting_in(folder) as draft:
            names = _write_files(result, draft, formats, bundle)
            _remove_earlier_result(folder, with_inputs=bundle is not None)
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).replace(folder / name)
    except OSError as error:
        raise StorageError(f"Cannot write to {folder}: {error.strerror or error}.") from None


def write_archive(result: ResultSource, path: Path, bundle: Bundle | None = None) -> None:
    """Write what `export` leaves in a folder as one zip file."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        export(result, Path(folder), bundle=bundle)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in sorted(filter(Path.is_file, Path(folder).rglob("*"))):
                archive.write(file, file.relative_to(folder))


def _write_files(
    result: ResultSource, draft: Path, formats: Sequence[str], bundle: Bundle | None
) -> list[str]:
    """Return their names with the manifest last, as its arrival marks a whole result."""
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
    column_types = {}
    for table in result.manifest["tables"]:
        first = next(iter(table_pieces(result, table)))
        column_types[table] = {name: str(dtype) for name, dtype in first.schema.items()}
        if PARQUET_ONLY in wanted and result.manifest["tables"][table]["rows"] > LARGE_ROWS:
            names += _write_parts(result, table, draft)
            continue
        for suffix, write in writers.items():
            names.append(f"tables/{table}.{suffix}")
            write(table_pieces(result, table), _inside(draft, names[-1]))
    # A result that was opened from a bundle is saved without its inputs.
    manifest = {key: value for key, value in result.manifest.items() if key != "bundle"}
    manifest["files"] = list(dict.fromkeys(names))
    # CSV holds no types, and `obligor.load` gives the tables back as they were.
    manifest["column_types"] = column_types
    if bundle:
        manifest["bundle"] = bundle.write(draft, anonymised=is_anonymised(manifest))
    (draft / MANIFEST).write_text(
        json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", "utf-8"
    )
    return [*manifest["files"], *manifest.get("bundle", ()), MANIFEST]


def _write_parts(result: ResultSource, table: str, draft: Path) -> list[str]:
    """A stored table's chunks are Parquet files already, so they are copied and not decoded."""
    if isinstance(result, StoredResult):
        contents = (read_file(result.storage, key) for key in result.chunks[table])
    else:
        contents = (chunk_content(piece) for piece in table_pieces(result, table))
    _inside(draft, f"tables/{table}").mkdir(exist_ok=True)
    names = []
    for number, content in enumerate(contents):
        names.append(f"tables/{table}/part-{number:05}.parquet")
        (draft / names[-1]).write_bytes(content)
    return names


def _wanted(formats: Sequence[str]) -> list[str]:
    """Name each format, which may be given by its suffix and in any case."""
    known = {name: name for name in (*FORMATS, *_DOCUMENT_FORMATS, PARQUET_ONLY)}
    by_suffix = {suffix: name for name, (suffix, _) in FORMATS.items()} | known
    for name in formats:
        if name.lower() not in by_suffix:
            raise InputError(f"There is no format '{name}'. {suggest(name, known)}", field="format")
    return [by_suffix[name.lower()] for name in formats]


def _remove_earlier_result(folder: Path, *, with_inputs: bool) -> None:
    """A table left from another run would pass for part of this one. Other files stay.

    An earlier bundle's inputs may be the only copy, so nothing but a new bundle replaces them.
    """
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / MANIFEST).read_text("utf-8"))
        if "obligor" in earlier["versions"]:
            inputs = earlier.get("bundle", ()) if with_inputs else ()
            for name in (MANIFEST, *earlier["files"], *inputs):
                _inside(folder, name).unlink(missing_ok=True)
            for table in earlier["tables"]:
                with suppress(OSError):
                    _inside(folder, f"tables/{table}").rmdir()


def _inside(folder: Path, name: str) -> Path:
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise InputError(f"The manifest lists '{name}', which lies outside its folder.")
    return folder / name
