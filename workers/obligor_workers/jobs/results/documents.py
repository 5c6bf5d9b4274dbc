"""The documents that are made from a finished result when someone asks for them."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from obligor_workers.jobs.results.kept_report import kept_layout
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.jobs.results.workbook import write_workbook
from obligor_workers.reports.pdf import render_pdf

PDF, WORKBOOK = "report.pdf", "result.xlsx"


def write_pdf(result: ResultSource, path: Path) -> None:
    manifest = result.manifest
    images = {name: result.file(f"figures/{name}.svg") for name in manifest["figures"]}
    created = datetime.fromisoformat(manifest["created"])
    path.write_bytes(render_pdf(kept_layout(result), images, created))


DOCUMENTS: dict[str, Callable[[ResultSource, Path], None]] = {
    PDF: write_pdf,
    WORKBOOK: write_workbook,
}
"""The function that writes each document, by the name of its file."""
