"""From a job as it was stated to one with nothing left open."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Notice
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.input_files import describe_files, find_files, keep_file
from obligor_workers.jobs.spec import JobSpec, check_job
from obligor_workers.jobs.sweeps.variants import checked_sweep
from obligor_workers.kit import Study
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.problems import DATAFRAME
from obligor_workers.tables.declared.source import Source

TEXT_BYTES_PER_PARTITION = 32 << 20
PACKED_SUFFIXES = (".gz", ".zip", ".parquet", ".pq", ".xlsx", DATAFRAME.lower())
PACKING_RATIO = 3
MIN_PARTITIONS, MAX_PARTITIONS = 4, 10_000
# Beyond an ample number, partitions grow up to a size. Studies with light tasks want them large.
AMPLE_PARTITIONS_AND_MEGABYTES = {"merton": (8, 128)}


def resolve(
    study: str,
    inputs: Mapping[str, Source],
    options: Mapping[str, Any],
    *,
    name: str | None = None,
    partitions: int | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
) -> ResolvedJob:
    """A job on files that are already known by their content."""
    checked = check_job(study, {key: source.settings for key, source in inputs.items()}, options)
    if partitions is not None and not 1 <= partitions <= MAX_PARTITIONS:
        raise InputError(
            f"partitions: it should be from 1 to {MAX_PARTITIONS:,}, not {partitions}.",
            field="partitions",
        )
    declared = load_study(study)
    return ResolvedJob(
        study=study,
        name=name or declared.title,
        inputs={each.name: inputs[each.name] for each in declared.inputs if each.name in inputs},
        options=checked.model_dump(mode="json"),
        partitions=partitions or _default_partitions(inputs, declared),
        sweep=checked_sweep(declared, sweep or {}),
    )


def resolve_spec(
    spec: JobSpec,
    base: Path,
    storage: Storage,
    *,
    keep: bool,
    partitions: int | None = None,
    fetch: Callable[[str], Source] | None = None,
) -> ResolvedJob:
    """A job on paths relative to `base`, which `keep` copies to the storage.

    `fetch` gives each input that has no path. It is called only once all the files are found.
    """
    check_job(spec.study, spec.inputs, spec.options)
    checked_sweep(load_study(spec.study), spec.sweep)
    inputs, problems = {}, list[Notice]()
    for name, given in sorted(spec.inputs.items(), key=lambda item: not item[1].paths):
        try:
            if given.paths:
                files = describe_files(find_files(given.paths, base), storage)
                inputs[name] = Source(files=tuple(files), settings=given.settings)
            elif not fetch:
                raise InputError(f"only files can be read here, not {given.in_words()}.")
            elif not problems:
                inputs[name] = fetch(name)
        except InputError as error:
            problems += error.within(f"inputs.{name}", f"inputs.{name}").problems
    if problems:
        raise InputError.of(problems)
    job = resolve(
        spec.study, inputs, spec.options, name=spec.name, partitions=partitions, sweep=spec.sweep
    )
    return keep_inputs(job, storage) if keep else job


def with_inputs(job: ResolvedJob, inputs: Mapping[str, Source]) -> ResolvedJob:
    """The job with some of its inputs replaced. A default number of partitions follows them."""
    study, inputs = load_study(job.study), {**job.inputs, **inputs}
    is_default = job.partitions == _default_partitions(job.inputs, study)
    partitions = _default_partitions(inputs, study) if is_default else job.partitions
    return job.model_copy(update={"inputs": inputs, "partitions": partitions})


def keep_inputs(job: ResolvedJob, storage: Storage, *, size_only: bool = False) -> ResolvedJob:
    """The same job on copies of its files in the storage, made anew unless `is_intact`."""
    keep = partial(keep_file, storage=storage, size_only=size_only)
    inputs = {
        name: source.model_copy(update={"files": tuple(map(keep, source.files))})
        for name, source in job.inputs.items()
    }
    return job.model_copy(update={"inputs": inputs})


def _default_partitions(inputs: Mapping[str, Source], study: Study) -> int:
    """From the data alone, not the cluster, so that every engine shares one cache."""
    text_bytes = sum(
        file.size * (PACKING_RATIO if file.name.lower().endswith(PACKED_SUFFIXES) else 1)
        for source in inputs.values()
        for file in source.files
    )
    wanted = math.ceil(text_bytes / TEXT_BYTES_PER_PARTITION)
    # Each partition fetches from each shard, so the reads grow with the square of a large input.
    ample, megabytes = AMPLE_PARTITIONS_AND_MEGABYTES.get(study.name, (32, 64))
    wanted = min(wanted, max(text_bytes // (megabytes << 20), ample))
    # In steps of up to a quarter, so that a growing folder seldom has to be split anew.
    wanted -= wanted % (1 << max(wanted.bit_length() - 3, 0))
    return min(max(wanted, MIN_PARTITIONS), MAX_PARTITIONS)
