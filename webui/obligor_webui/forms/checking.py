"""A draft's data, read and screened before it is run. The run reuses that work."""

import threading

from obligor_scheduler.intake.check import Checked, check_resolved
from obligor_scheduler.intake.submission import JobRequest, resolve_request
from obligor_webui.settings import show_size
from obligor_webui.site import service
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.jobs.allowed import allowed
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import Source

# The check runs in the server's own process while someone waits, so it is kept small.
LARGEST_BYTES = 100_000_000
TURNS = threading.BoundedSemaphore(2)
PATIENCE_SECONDS = 20


class Unchecked(Exception):
    """Why only the first rows were looked at. The job can still be run."""


def checked_in_advance(request: JobRequest) -> Checked:
    if sum(map(_size, request.inputs.values())) > LARGEST_BYTES:
        raise Unchecked(f"The files are over {show_size(LARGEST_BYTES)}.")
    if not TURNS.acquire(timeout=PATIENCE_SECONDS):
        raise Unchecked("The server is busy with other checks.")
    try:
        alone = request.model_copy(update={"sweep": {}})
        job = resolve_request(alone, service().storage, service().allowed_folders)
        return check_resolved(job, service().storage)
    except InputError:
        raise
    except ObligorError as error:
        raise Unchecked(f"The check broke off: {str(error).splitlines()[-1]}") from None
    finally:
        TURNS.release()


def _size(given: Source | InputSpec) -> int:
    if isinstance(given, Source):
        return sum(file.size for file in given.files)
    return sum(path.stat().st_size for path in allowed(given.paths, service().allowed_folders))
