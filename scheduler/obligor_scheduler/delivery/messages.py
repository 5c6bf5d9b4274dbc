"""Delivering a result to a named destination: its summary as the text, and its files attached."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from obligor_scheduler.delivery.destinations import Message, Recipient
from obligor_scheduler.delivery.parcel import Parcel
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.cache.outputs import MANIFEST, read_chunk
from obligor_workers.jobs.results.documents import DOCUMENTS
from obligor_workers.jobs.results.table_formats import FORMATS, table_format
from obligor_workers.reports.formats import estimate_text, plural

WHOLE_FILES = (*DOCUMENTS, "report.html", MANIFEST)
"""What can be attached, apart from single tables and figures."""


def check_attachment(name: str, tables: Iterable[str] | None) -> None:
    """Refuse a file that the result will not have. `tables` is None if they are not known yet."""
    path = Path(name)
    if name in WHOLE_FILES or name == f"figures/{path.stem}.svg":
        return
    suffixes = [f".{suffix}" for suffix, _ in FORMATS.values()]
    if name != f"tables/{path.name}" or path.suffix not in suffixes:
        choices = [*WHOLE_FILES, *(f"tables/TABLE{each}" for each in suffixes), "figures/NAME.svg"]
        raise InputError(f"There is no file '{name}' to attach. {suggest(name, choices)}")
    check_table(path.stem, tables)


def check_table(name: str, tables: Iterable[str] | None) -> None:
    if tables is not None and name not in tables:
        raise InputError(f"The result has no table '{name}'. {suggest(name, tables)}")


def deliver_message(
    parcel: Parcel, attach: Sequence[str], recipients: Iterable[Recipient], reached: set[str]
) -> None:
    """Send to each recipient whose label is not yet in `reached`, and add those who take it."""
    errors = []
    with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
        files = [_written(parcel, name, Path(folder)) for name in dict.fromkeys(attach)]
        message = _message(parcel, files)
        for recipient in recipients:
            if recipient.label in reached:
                continue
            if error := recipient.send(message):
                errors.append(f"{recipient.label}: {error}")
            else:
                reached.add(recipient.label)
    if errors:
        raise Unavailable(" ".join(errors))


def _written(parcel: Parcel, name: str, folder: Path) -> Path:
    path = folder / Path(name).name
    if name in DOCUMENTS:
        DOCUMENTS[name](parcel, path)
    elif name.startswith("tables/"):
        _, write = table_format(path.suffix.removeprefix("."))
        write((read_chunk(parcel.storage, key) for key in parcel.chunks[path.stem]), path)
    elif name in (files := [MANIFEST, *parcel.manifest["files"]]):
        path.write_bytes(parcel.file(name))
    else:
        raise InputError(f"The result has no file '{name}' to attach. {suggest(name, files)}")
    return path


def _message(parcel: Parcel, files: Sequence[Path]) -> Message:
    manifest = parcel.manifest
    numbers = manifest.get("headline", {}).values()
    warnings = len(manifest["warnings"])
    paragraphs = (
        parcel.alert,
        *manifest["findings"][:1],
        "\n".join(f"{number['label']}: {estimate_text(number)}" for number in numbers),
        manifest.get("data_date") and f"The data go up to {manifest['data_date']}.",
        f"The report has {plural(warnings, 'warning')}." if warnings else None,
    )
    flag = "[stale or incomplete data] " if parcel.alert else ""
    return Message(
        title=f"Obligor: {flag}{manifest['job']['name']}",
        text="\n\n".join(filter(None, paragraphs)),
        tone="warning" if parcel.alert else "info",
        footer=list(filter(None, [f"Delivery {parcel.identifier}", parcel.link])),
        attachments=files,
    )
