"""Running a bundle again, to see whether it gives the result that it holds."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl
import polars.selectors as cs

from obligor._local_runner import LocalRunner
from obligor._uninstalled import scratch_storage
from obligor_scheduler.reproduction import compare_results
from obligor_workers.base.errors import InputError
from obligor_workers.cache.outputs import scan_chunk
from obligor_workers.jobs.chains import read_chain
from obligor_workers.jobs.results.bundle import JOB_FILE
from obligor_workers.jobs.results.export import export
from obligor_workers.jobs.results.saved import SavedResult
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.results.table_formats import read_csv
from obligor_workers.jobs.spec import JobSpec, read_job_file
from obligor_workers.reports.formats import quoted


def rerun(folder: str | os.PathLike[str], *, progress: bool | None = None) -> dict[str, Any]:
    """Compute a bundle afresh, and tell whether its tables come out the same.

    It needs no server, reads nothing from the cache, and changes nothing in the folder.

    Args:
        folder: What `run(..., bundle=True)` wrote, or an unpacked bundle from a server.
        progress: Whether to show progress bars. By default they show on a terminal.

    Returns:
        `same`, a `statement` in words that also names the versions that differ, and the
        `differences` by table.

    Raises:
        InputError: The folder is not a whole bundle.
    """
    bundle = SavedResult(Path(folder))
    spec = _bundled_job(bundle)
    runner = LocalRunner(scratch_storage(), progress=progress)
    with runner, tempfile.TemporaryDirectory(prefix="obligor-") as scratch:
        _, again = runner.run(read_chain(spec, bundle.folder))
        export(again, saved := Path(scratch))
        sides = (_AsWritten(each, again) for each in (bundle, SavedResult(saved)))
        found = compare_results(*sides, whose="the bundle's")
        notes = list(_notes(bundle.manifest, again.manifest))
    return found.model_dump() | {"statement": " ".join([found.statement, *notes])}


def _bundled_job(bundle: SavedResult) -> JobSpec:
    """A bundle comes from someone else, so it may name no file outside itself."""
    folder = bundle.folder
    if "bundle" not in bundle.manifest:
        raise InputError(
            f"{folder} holds a result without its inputs. Make a bundle with `obligor run "
            "--bundle`, or download one from the job's page."
        )
    spec = read_job_file(folder / JOB_FILE)
    for name, given in spec.inputs.items():
        paths = [(folder / Path(path).expanduser()).resolve() for path in given.paths]
        if not paths or not all(path.is_relative_to(folder.resolve()) for path in paths):
            raise InputError(
                f"{folder / JOB_FILE} takes the input '{name}' from outside the bundle. Ask for "
                "the bundle as it was made."
            )
    return spec


def _notes(then: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    if then["versions"] == now["versions"]:
        yield "The versions are the same."
    before, after = (
        {name: [file["sha256"] for file in read["files"]] for name, read in each["inputs"].items()}
        for each in (then, now)
    )
    if changed := [name for name in before | after if before.get(name) != after.get(name)]:
        yield f"The files of {quoted(changed)} are not those that the result was made from."


@dataclass(frozen=True)
class _AsWritten:
    """The CSV tables of a folder. One that was edited or removed is a difference, not an error."""

    saved: SavedResult
    typed: StoredResult
    """It tells which columns hold decimals, as two libraries may write one number differently."""

    @cached_property
    def manifest(self) -> dict[str, Any]:
        listed = self.saved.manifest["tables"]
        present = [name for name in listed if (self.saved.folder / f"tables/{name}.csv").is_file()]
        return self.saved.manifest | {"tables": {name: listed[name] for name in present}}

    def table(self, name: str) -> pl.DataFrame:
        try:
            frame = read_csv(self.file(f"tables/{name}.csv"))
        except pl.exceptions.PolarsError:
            return pl.DataFrame()
        stored = scan_chunk(self.typed.storage, self.typed.chunks[name][0])
        for column in stored.select(cs.float()).collect_schema():
            with suppress(pl.exceptions.PolarsError):
                frame = frame.cast({column: pl.Float64})
        return frame

    def file(self, name: str) -> bytes:
        return self.saved.file(name)
