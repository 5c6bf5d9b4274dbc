"""Test a study of your own."""

import random
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import polars as pl

from obligor._arguments import job_from_arguments
from obligor._result import Result
from obligor._uninstalled import scratch_storage
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.reproduction import table_differences
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.input_files import display_names, find_files
from obligor_workers.jobs.plan import REPORT, Plan
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.spec import JobSpec
from obligor_workers.kit import Study
from obligor_workers.studies import load_study, temporary_name

__all__ = ["check_study"]


def check_study(
    study: Study | str,
    inputs: Mapping[str, Any],
    options: Mapping[str, Any] | None = None,
    *,
    partitions: int = 5,
) -> Result:
    """Check that a study's tables do not depend on how a job is run, and return its result.

    It runs on one partition, on several, with the rows of its inputs shuffled, and with its report
    made again from the cache. Every table must be the same to the last bit. Your own cache is
    neither read nor written.

    Args:
        study: A study, or the name of an installed one.
        inputs: These are as for `obligor.run`. Give a small sample with a dozen firms or more.
            DataFrames, Parquet files and CSV files with one header line can be shuffled.
        options: These are as for `obligor.run`.
        partitions: How many partitions "several" is.

    Raises:
        AssertionError: A table differs, or the function of `per_firm` failed for every firm.
        InputError: The inputs or the options have a fault.
        ObligorError: The study's code failed.
    """
    study, storage = load_study(study) if isinstance(study, str) else study, scratch_storage()
    with temporary_name(study) as name, tempfile.TemporaryDirectory(prefix="obligor-") as scratch:
        spec, _ = job_from_arguments(name, inputs, options, None, Path(scratch))
        expected = _run(spec, storage, 1)
        _check_some_firm_worked(expected)
        runs = {
            f"on {partitions} partitions": spec,
            "with shuffled rows": _shuffled(spec, Path(scratch, "shuffled")),
            # A job's name is in the key of its report alone.
            "from the cache": spec.model_copy(update={"name": "Again"}),
        }
        for how, other in runs.items():
            if differences := table_differences(expected, _run(other, storage, partitions)):
                told = (f"\n  {table}: {text}" for table, text in differences.items())
                raise AssertionError(
                    f"The study '{study.name}' gives other tables {how} than on one partition."
                    + "".join(told)
                )
    return Result(expected)


def _run(spec: JobSpec, storage: Storage, partitions: int) -> StoredResult:
    plan = Plan(resolve_spec(spec, Path.cwd(), storage, keep=False, partitions=partitions))
    with closing(ThreadEngine()) as engine:
        run_to_end(RemainingWork(plan, storage), engine, watch=lambda progress: None)
    return StoredResult(storage, plan.steps[REPORT].key)


def _check_some_firm_worked(result: StoredResult) -> None:
    """A function that always fails would do so in the same way in every run."""
    if "results" in result.manifest["tables"]:
        statuses = set(result.table("results").get_column("status", default=()))
        if "error" in statuses and "ok" not in statuses:
            raise AssertionError("\n".join(result.manifest["warnings"]))


def _shuffled(spec: JobSpec, folder: Path) -> JobSpec:
    inputs = {}
    for name, given in spec.inputs.items():
        paths = find_files(given.paths, Path.cwd())
        copies = [folder / name / shown for shown in display_names(paths)]
        for path, copy in zip(paths, copies, strict=True):
            copy.parent.mkdir(parents=True, exist_ok=True)
            _shuffle_file(path, copy)
        inputs[name] = given.model_copy(update={"path": list(map(str, copies))})
    return spec.model_copy(update={"inputs": inputs})


def _shuffle_file(path: Path, copy: Path) -> None:
    content = path.read_bytes()
    if content.startswith(b"PAR1"):
        pl.read_parquet(content).sample(fraction=1, shuffle=True, seed=0).write_parquet(copy)
        return
    header, *lines = content.splitlines() or [b""]
    is_text = path.suffix.lower() in (".csv", ".tsv", ".txt") and b"\0" not in content
    if is_text and not any(line.count(b'"') % 2 for line in lines):
        random.Random(0).shuffle(lines)
        content = b"\n".join([header, *lines, b""])
    else:
        message = f"The rows of {path.name} cannot be shuffled. Give a DataFrame to check that too."
        warnings.warn(message, stacklevel=4)
    copy.write_bytes(content)
