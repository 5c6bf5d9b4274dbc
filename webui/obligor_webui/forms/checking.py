"""Reading a draft's data before it is run, which the run then reuses.

Users' files are parsed only in child processes, where none can crash or swell the server.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from obligor_scheduler.intake.check import Checked, check_resolved
from obligor_scheduler.intake.submission import JobRequest
from obligor_webui.heavy_files import MOST_BYTES
from obligor_webui.site import service
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.isolation import Crashed, isolated
from obligor_workers.base.storage import Storage
from obligor_workers.tables.assemble.preview import Preview, file_head, preview
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source, SourceFile
from obligor_workers.tables.files.table import Record

Value = TypeVar("Value")

CHECKS, PREVIEWS = threading.BoundedSemaphore(2), threading.BoundedSemaphore(4)
# Someone is waiting for the page, so there is a limit to the wait for a turn and to the work.
PATIENCE_SECONDS, WORK_SECONDS = 20, 120


class Unchecked(Exception):
    """Why only the first rows were looked at. The job can still be run."""


def checked_in_advance(request: JobRequest) -> Checked:
    if not CHECKS.acquire(timeout=PATIENCE_SECONDS):
        raise Unchecked("The server is busy with other checks.")
    try:
        alone = request.model_copy(update={"sweep": {}})
        job = service().jobs.preparer.prepare(alone).job
        return _in_child(check_resolved, job, service().storage)
    except InputError:
        raise
    except (ObligorError, Crashed) as error:
        raise Unchecked(f"The check broke off: {str(error).splitlines()[-1]}") from None
    finally:
        CHECKS.release()


def previewed(declared: Input, source: Source, storage: Storage, link: Input | None) -> Preview:
    return _looked_at(source.files[0], partial(preview, declared, source, storage, link=link))


def first_lines(file: SourceFile, storage: Storage) -> list[Record]:
    return _looked_at(file, partial(file_head, file, storage))


def _looked_at(file: SourceFile, look: Callable[[], Value]) -> Value:
    try:
        with PREVIEWS:
            return _in_child(look)
    except Crashed as error:
        raise InputError(
            f"{file.name}: reading its first rows failed, as {error}. If the file is not damaged, "
            "save it as CSV or Parquet."
        ) from None


def _in_child(function: Callable[..., Value], *arguments: object) -> Value:
    return isolated(function, *arguments, seconds=WORK_SECONDS, most_bytes=MOST_BYTES)
