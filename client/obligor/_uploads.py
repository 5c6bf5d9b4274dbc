"""From a job on this machine to a request that a server can run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from obligor._connection import Connection
from obligor_webui.settings import show_size
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.chains import Chain, about_input
from obligor_workers.jobs.hashing import hash_files
from obligor_workers.jobs.input_files import display_names, find_files
from obligor_workers.jobs.spec import InputSpec, JobSpec, check_job
from obligor_workers.jobs.sweeps.variants import checked_sweep
from obligor_workers.studies import built_in_names, load_study


def request_body(
    connection: Connection, chain: Chain, is_sent: Callable[[InputSpec], bool]
) -> dict[str, Any]:
    """The job with those that it needs. The server reads the files that are not sent to it."""
    spec, base = chain.spec, chain.base
    uploaded = [name for name, given in spec.inputs.items() if given.paths and is_sent(given)]
    options, sweep = _options_and_sweep(spec)
    limit = connection.json("GET", "server")["max_upload"]
    files = {name: _files(name, spec.inputs[name].paths, base, limit) for name in uploaded}
    inputs = {}
    for name, given in spec.inputs.items():
        inputs[name] = given.settings.model_dump(mode="json", exclude_defaults=True)
        if name in chain.earlier:
            with about_input(name):
                earlier = request_body(connection, chain.earlier[name], is_sent)
            inputs[name] |= {"job": earlier, "table": given.table}
        elif not given.paths:
            inputs[name] |= given.stated
        elif name in files:
            labelled = zip(files[name], display_names(files[name]), strict=True)
            inputs[name]["datasets"] = [_upload(connection, *each) for each in labelled]
        else:
            paths = [str((base / Path(path).expanduser()).resolve()) for path in given.paths]
            inputs[name]["path"] = paths if len(paths) > 1 else paths[0]
    return {
        "study": spec.study,
        "name": spec.name,
        "inputs": inputs,
        "options": options,
        **({"sweep": sweep} if sweep else {}),
    }


def _options_and_sweep(spec: JobSpec) -> tuple[dict[str, Any], dict[str, Any]]:
    """Only the server can check a job of an outside study, which may be another here or none."""
    if spec.study not in built_in_names():
        return to_jsonable_python((spec.options, spec.sweep), fallback=_plain)
    options = check_job(spec.study, spec.inputs, spec.options)
    sweep = checked_sweep(load_study(spec.study), spec.sweep)
    return options.model_dump(mode="json", exclude_unset=True), sweep


def _plain(value: Any) -> Any:
    """NumPy's and pandas' values become Python's. The server judges any other by its text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _files(name: str, pattern: str | list[str], base: Path, limit: int) -> list[Path]:
    try:
        paths = find_files(pattern, base)
        for path in paths:
            if (size := path.stat().st_size) > limit:
                raise InputError(
                    f"{path.name} has {show_size(size)}, and the server takes files of up to "
                    f"{show_size(limit)}. Compress it, or split it into a folder of files."
                )
    except InputError as error:
        raise InputError(f"inputs.{name}: {error}", field=f"inputs.{name}") from None
    return paths


def _upload(connection: Connection, path: Path, name: str) -> int:
    """A file that the server has already, and whole, is not sent again."""
    sha256 = hash_files([path])[0].sha256
    for dataset in connection.items("datasets", sha256=sha256):
        if dataset["name"] == name:
            return dataset["id"]
    with path.open("rb") as stream:
        dataset = connection.json(
            "POST",
            "datasets",
            params={"name": name},
            headers={"Content-Type": "application/octet-stream"},
            content=stream,
        )
    if dataset["sha256"] != sha256:
        raise InputError(f"{path} changed while it was being sent. Submit the job again.")
    return dataset["id"]
