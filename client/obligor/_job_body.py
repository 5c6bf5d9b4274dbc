"""From the arguments of a job to the request that sends it to a server."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from obligor._arguments import PathLike, job_from_arguments
from obligor._connection import Connection
from obligor._uploads import request_body
from obligor_workers.jobs.chains import read_chain
from obligor_workers.jobs.spec import InputSpec


def job_body(
    connection: Connection,
    job: PathLike,
    inputs: Mapping[str, Any] | None,
    options: Mapping[str, Any] | None,
    name: str | None,
    sweep: Mapping[str, Iterable[Any]] | None,
    upload: bool,
) -> dict[str, Any]:
    """A job as the API takes it. DataFrames are uploaded, and files too if `upload` is set."""
    with tempfile.TemporaryDirectory(prefix="obligor-") as scratch:
        spec, base = job_from_arguments(job, inputs, options, name, Path(scratch), sweep)

        def is_sent(given: InputSpec) -> bool:
            return upload or any(Path(path).is_relative_to(scratch) for path in given.paths)

        return request_body(connection, read_chain(spec, base), is_sent)
