"""A result's files, tables and archive as responses."""

import io
import re
import shutil
import tempfile
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import IO, Any

from flask import Response, request, send_file
from werkzeug.exceptions import NotFound

from obligor_webui.result_tables import TableView, View, check_table
from obligor_webui.site import site
from obligor_workers.jobs.results.bundle import Bundle
from obligor_workers.jobs.results.documents import DOCUMENTS
from obligor_workers.jobs.results.export import write_archive
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.results.table_formats import table_format

MEDIA_TYPES = {
    ".csv": "text/csv",
    ".dta": "application/x-stata-dta",
    ".html": "text/html",
    ".json": "application/json",
    ".parquet": "application/vnd.apache.parquet",
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
    ".tex": "application/x-tex",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
# These are written so quickly that they need not wait behind the heavy files.
QUICK_SUFFIXES = ("csv", "parquet")
# Reports and figures hold users' text, so they open with no script and in an origin of their own.
SANDBOX = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def send_result_file(result: StoredResult, name: str, **selection: Any) -> Response:
    """Send the manifest, a file that it lists, a document, or a table in any format.

    A table can be sorted and filtered by the arguments of `TableView`.
    """
    path = Path(name)
    if name in ("manifest.json", *result.manifest["files"]):
        content = io.BytesIO(result.file(name))
        response = send_file(content, MEDIA_TYPES.get(path.suffix), download_name=path.name)
        response.headers["Content-Security-Policy"] = SANDBOX
        return response
    if name in DOCUMENTS:
        return _send_heavy(name, result.key, partial(DOCUMENTS[name], result))
    if name != f"tables/{path.name}":
        raise NotFound(f"This result has no file '{name}'. Its manifest lists what it has.")
    check_table(result, path.stem)
    return send_rows(TableView(result, path.stem, **selection), path.stem, path.suffix[1:])


def send_rows(view: View, name: str, format_name: str) -> Response:
    suffix, write = table_format(format_name)
    if suffix in QUICK_SUFFIXES:
        return _send(f"{name}.{suffix}", _written_here(partial(write, view.whole())))
    source = view.result.key if isinstance(view, TableView) else view.frame.hash_rows().sum()
    return _send_heavy(f"{name}.{suffix}", source, partial(_write_view, view, suffix))


def send_archive(result: StoredResult, bundle: Bundle | None = None) -> Response:
    title = re.sub(r"\W+", "-", result.manifest["job"]["name"])[:60].strip("-") or "result"
    name = f"{title}-bundle.zip" if bundle else f"{title}.zip"
    return _send_heavy(name, result.key, partial(write_archive, result, bundle=bundle))


def _write_view(view: View, suffix: str, path: Path) -> None:
    _, write = table_format(suffix)
    write(view.whole(), path)


def _send_heavy(name: str, source: Hashable, write: Callable[[Path], object]) -> Response:
    """Have a child process write the file. Requests for one address of one `source` share it."""
    has_left = request.environ.get("waitress.client_disconnected", lambda: False)
    key = source, request.full_path
    return _send(name, site().heavy_files.open(key, Path(name).suffix, write, has_left))


def _written_here(write: Callable[[Path], object]) -> IO[bytes]:
    # A nameless file is gone once the server has sent it, however the request ends.
    content = tempfile.TemporaryFile()  # noqa: SIM115
    with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
        write(path := Path(folder, "download"))
        with path.open("rb") as written:
            shutil.copyfileobj(written, content)
    return content


def _send(name: str, content: IO[bytes]) -> Response:
    size = content.seek(0, io.SEEK_END)
    content.seek(0)
    media_type = MEDIA_TYPES[Path(name).suffix]
    response = send_file(content, media_type, as_attachment=True, download_name=name)
    response.content_length = size
    return response
