"""Running a job here and now."""

import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from obligor._arguments import Deliveries, PathLike, job_from_arguments
from obligor._deliveries import checked_deliveries
from obligor._local_runner import LocalRunner
from obligor._result import Result
from obligor._uninstalled import naming, scratch_storage
from obligor_scheduler import settings
from obligor_scheduler.engines.base import LOCAL
from obligor_scheduler.engines.choice import check_engine
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.chains import read_chain
from obligor_workers.jobs.results.bundle import REAL_NAMES, Bundle, is_anonymised
from obligor_workers.jobs.results.export import check_destination, export
from obligor_workers.kit import Study


class DeliveryError(ObligorError):
    """A job succeeded, but its result did not reach every place. `result` holds it."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result


def run(
    job: PathLike | Study,
    inputs: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    out: PathLike | None = None,
    formats: Sequence[str] = (),
    engine: Any = "local",
    partitions: int | None = None,
    progress: bool | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    fresh: bool = False,
    bundle: bool = False,
    deliver: Deliveries | None = None,
) -> Result:
    """Run a job to its end.

    Args:
        job: The name of a study, the path of a job file, or a study made with `obligor.kit`. Such
            a study runs in this process, and neither reads nor writes the cache.
        inputs: For each input a path, a pandas or Polars DataFrame, or a dict with one of those
            under "path" or "data" beside settings such as "columns" and "percent". In their
            place the dict may have a "connection" with a "query" or a "table", or a "job" file
            with one of its "table"s. That job is run first.
        options: The study's options. Those of a job file stay unless they are given here.
        name: The title of the report.
        out: A folder for the report, tables, figures and manifest.
        formats: What else to write there: "pdf", "workbook", and the tables as "parquet", "excel"
            or "stata". With "parquet-only", large tables come as Parquet and not as CSV.
        bundle: Whether to add the inputs and a job file there, so that `rerun` can check it.
        engine: Where tasks run: "local", "tcp://..." (Dask), "redis://..." (Celery) or a
            `distributed.Client`. A cluster must share the storage that OBLIGOR_STORAGE names.
        partitions: How many parts to split the data into. It changes no result.
        progress: Whether to show progress bars. By default they show on a terminal.
        fresh: Whether to compute everything anew, reusing no stored output, in earlier jobs too.
        sweep: Several values for any options. Every combination is run, and the result has the
            table `sweep` of their headline numbers.
        deliver: Where to send the result: dicts like a job file's `[[deliver]]`, in place of its
            own. An empty list sends nothing.

    Raises:
        DeliveryError: The job succeeded and `out` is written, but a delivery failed.
        InputError: The job or its data has a fault, which the message names.
        ObligorError: An infrastructure error outlasted its retries, or a study's code failed.

    >>> result = obligor.run("demo/diversification/job.toml")
    >>> result.tables["portfolios"].portfolio.nunique()
    12
    """
    formats = [formats] if isinstance(formats, str) else formats
    if out is not None:
        check_destination(Path(out), formats, bundle=bundle)
    elif bundle:
        raise InputError("A bundle is written to a folder. Name one with `out`.", field="out")
    check_engine(engine)
    is_uninstalled = isinstance(job, Study)
    if is_uninstalled and engine != LOCAL:
        raise InputError(
            "A cluster runs installed code only. Install the study as a package on every machine "
            'and give its name, or leave the engine "local".',
            field="engine",
        )
    if is_uninstalled and bundle:
        raise InputError(
            "A bundle holds no code, so its study must be installed. Install the study as a "
            "package, and give its name.",
            field="bundle",
        )
    storage = scratch_storage() if is_uninstalled else open_storage(settings.storage_url())
    runner = LocalRunner(
        storage, engine=engine, partitions=partitions, progress=progress, fresh=fresh
    )
    with naming(job) as named, tempfile.TemporaryDirectory(prefix="obligor-") as scratch, runner:
        spec, base = job_from_arguments(named, inputs, options, name, Path(scratch), sweep, deliver)
        send = checked_deliveries(spec, base)
        resolved, stored = runner.run(read_chain(spec, base))
        if out is not None:
            export(stored, Path(out), formats, Bundle(resolved, storage) if bundle else None)
        if bundle and is_anonymised(stored.manifest):
            warnings.warn(REAL_NAMES, stacklevel=2)
        if failures := send(stored):
            raise DeliveryError("\n".join(failures), Result(stored))
        return Result(stored)
