"""From the arguments of a job to the request that sends it to a server."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from obligor._arguments import Deliveries, PathLike, job_from_arguments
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
    deliver: Deliveries | None,
) -> dict[str, Any]:
    """A job as the API takes it. DataFrames are uploaded, and files too if `upload` is set."""
    with tempfile.TemporaryDirectory(prefix="obligor-") as scratch:
        spec, base = job_from_arguments(
            job, inputs, options, name, Path(scratch), sweep, deliver, for_server=True
        )

        def is_sent(given: InputSpec) -> bool:
            return upload or any(Path(path).is_relative_to(scratch) for path in given.paths)

        body = request_body(connection, read_chain(spec, base, for_server=True), is_sent)
    # Only the job that was asked for delivers, and not those whose tables it reads.
    deliveries = [each.located(base).model_dump(exclude_none=True) for each in spec.deliver]
    return body | ({"deliver": deliveries} if deliveries else {})
