"""From what a user sends to files in the storage."""

import re
from typing import IO

from flask import g

from obligor_scheduler.records import Dataset
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.tables.declared.source import SourceFile

CHUNK_BYTES = 1 << 20


def keep_upload(name: str, stream: IO[bytes]) -> Dataset:
    """The name is only ever a label: the file is stored under the hash of its content."""
    chunks = iter(lambda: stream.read(CHUNK_BYTES), b"")
    return service().datasets.add(name, chunks, uploaded_by=g.user)


def reference(file: SourceFile | Dataset) -> str:
    """How a form names a stored file. It holds for a job's files that are in no dataset too."""
    return f"{file.sha256}/{file.name}"


def referenced_name(text: str) -> str:
    return text.partition("/")[2]


def referenced_file(text: str) -> SourceFile:
    sha256, _, name = text.partition("/")
    file = SourceFile(name=name, sha256=sha256, size=0)
    if not re.fullmatch("[0-9a-f]{64}", sha256) or not service().storage.exists(file.key):
        raise InputError(f"{name} is no longer in the storage. Untick it, and upload it again.")
    return file.model_copy(update={"size": service().storage.size(file.key)})
