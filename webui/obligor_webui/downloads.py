"""A result's files, tables and archive as responses."""

import io
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from flask import Response, send_file
from werkzeug.exceptions import NotFound

from obligor_webui.result_tables import TableView, View, check_table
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
        return _send_written(name, partial(DOCUMENTS[name], result))
    if name != f"tables/{path.name}":
        raise NotFound(f"This result has no file '{name}'. Its manifest lists what it has.")
    check_table(result, path.stem)
    return send_rows(TableView(result, path.stem, **selection), path.stem, path.suffix[1:])


def send_rows(view: View, name: str, format_name: str) -> Response:
    suffix, write = table_format(format_name)
    return _send_written(f"{name}.{suffix}", partial(write, view.whole()))


def send_archive(result: StoredResult, bundle: Bundle | None = None) -> Response:
    title = re.sub(r"\W+", "-", result.manifest["job"]["name"])[:60].strip("-") or "result"
    name = f"{title}-bundle.zip" if bundle else f"{title}.zip"
    return _send_written(name, partial(write_archive, result, bundle=bundle))


def _send_written(name: str, write: Callable[[Path], object]) -> Response:
    suffix = Path(name).suffix
    # A nameless file is gone once the server has sent it, however the request ends.
    content = tempfile.TemporaryFile()  # noqa: SIM115
    with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
        path = Path(folder, f"download{suffix}")
        write(path)
        with path.open("rb") as written:
            shutil.copyfileobj(written, content)
    size = content.tell()
    content.seek(0)
    response = send_file(content, MEDIA_TYPES[suffix], as_attachment=True, download_name=name)
    response.content_length = size
    return response
