"""From the arguments of a job to the request that sends it to a server."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from obligor._arguments import PathLike, job_from_arguments
from obligor._connection import Connection
from obligor._uploads import request_body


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
        uploaded = [
            key
            for key, given in spec.inputs.items()
            if upload or any(Path(path).is_relative_to(scratch) for path in given.paths)
        ]
        return request_body(connection, spec, base, uploaded)
