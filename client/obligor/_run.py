"""Running a job here and now."""

import tempfile
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from obligor._arguments import PathLike, job_from_arguments
from obligor._progress import progress_bars
from obligor._result import Result
from obligor_scheduler import settings
from obligor_scheduler.engines.base import LOCAL
from obligor_scheduler.engines.choice import check_engine, open_engine
from obligor_scheduler.running.claims import claiming
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork, used_keys
from obligor_workers.base.errors import InputError
from obligor_workers.base.preloading import REPORTS, preloading
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.plan import REPORT, Plan
from obligor_workers.jobs.resolving import keep_inputs, resolve_spec
from obligor_workers.jobs.results.export import check_destination
from obligor_workers.jobs.results.stored import StoredResult


def run(
    job: PathLike,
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
) -> Result:
    """Run a job to its end.

    Args:
        job: The name of a study, or the path of a job file.
        inputs: For each input a path, a pandas or Polars DataFrame, or a dict with one of those
            under "path" or "data" beside settings such as "columns" and "percent".
        options: The study's options. Those of a job file stay unless they are given here.
        name: The title of the report.
        out: A folder for the report, tables, figures and manifest.
        formats: Table formats to write there beside CSV: "parquet", "excel" or "stata".
        engine: Where tasks run: "local", "tcp://..." (Dask), "redis://..." (Celery) or a
            `distributed.Client`. A cluster must share the storage that OBLIGOR_STORAGE names.
        partitions: How many parts to split the data into. It changes no result.
        progress: Whether to show progress bars. By default they show on a terminal.
        fresh: Whether to compute everything anew, reusing no stored output.
        sweep: Several values for any options. Every combination is run, and the result has the
            table `sweep` of their headline numbers.

    Raises:
        InputError: The job or its data has a fault, which the message names.
        ObligorError: An infrastructure error outlasted its retries.
    """
    formats = [formats] if isinstance(formats, str) else formats
    if out is not None:
        check_destination(Path(out), formats)
    check_engine(engine)
    storage = open_storage(settings.storage_url())
    with tempfile.TemporaryDirectory(prefix="obligor-") as scratch, ExitStack() as claim:
        spec, base = job_from_arguments(job, inputs, options, name, Path(scratch), sweep)
        is_local = engine == LOCAL
        libraries = REPORTS if is_local else ()
        with (
            closing(open_engine(engine, storage)) as workers,
            progress_bars(progress) as watch,
            preloading(libraries),
        ):
            in_place = resolve_spec(spec, base, storage, keep=False, partitions=partitions)
            keep = partial(keep_inputs, in_place, storage)
            # A task checks what it reads of a copy, and has the run replace one that is damaged.
            resolved = in_place if is_local else keep(size_only=True)
            plan = Plan(resolved.model_copy(update={"salt": uuid.uuid4().hex} if fresh else {}))
            # Cleaning must spare the result until it is saved.
            claim.enter_context(claiming(storage, used_keys(plan)))
            work = RemainingWork(plan, storage)
            run_to_end(work, workers, watch, restore_datasets=keep)
            if not is_local and any(stage.reused for stage in work.progress()):
                with suppress(InputError):  # The result stands, even if its files have changed.
                    keep()  # What came from the cache was not read, and so not checked.
        result = Result(StoredResult(storage, plan.steps[REPORT].key))
        if out is not None:
            result.save(out, formats)
    return result
