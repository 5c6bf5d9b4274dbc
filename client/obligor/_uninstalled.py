"""A study that is not installed runs under a name and in a storage that last only as needed."""

import shutil
import tempfile
import weakref
from contextlib import AbstractContextManager, nullcontext

from obligor._arguments import PathLike
from obligor_workers.base.storage import Storage, open_storage
from obligor_workers.kit import Study
from obligor_workers.studies import temporary_name


def naming(job: PathLike | Study) -> AbstractContextManager[PathLike]:
    """Give a study a name to be found by. A name or a job file stays as it is."""
    return temporary_name(job) if isinstance(job, Study) else nullcontext(job)


def scratch_storage() -> Storage:
    """Open a temporary storage, which is deleted once no result refers to it any more."""
    folder = tempfile.mkdtemp(prefix="obligor-")
    storage = open_storage(folder)
    weakref.finalize(storage, shutil.rmtree, folder, ignore_errors=True)
    return storage
