"""The inputs and the job file that let a saved result be run again anywhere."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.tables.declared.source import SourceFile

JOB_FILE, INPUTS = "job.toml", "inputs"
_HEADING = "# Run `obligor rerun` on this folder to check the result that it holds.\n"
REAL_NAMES = (
    "This study is anonymised, but its bundle holds the real names, in the inputs and the job "
    "file. Hand the bundle only to people who may know them."
)


@dataclass(frozen=True)
class Bundle:
    """A job, and the storage that holds those of its files that are datasets."""

    job: ResolvedJob
    storage: Storage

    def write(self, folder: Path, *, anonymised: bool) -> list[str]:
        """Write the job file and a copy of each input, and return their paths within `folder`."""
        warning = f"# {REAL_NAMES}\n" if anonymised else ""
        (folder / JOB_FILE).write_text(_HEADING + warning + self._job_file(), "utf-8")
        names = [JOB_FILE]
        for name in self.job.inputs:
            for place, file in self._places(name).items():
                (folder / place).parent.mkdir(parents=True, exist_ok=True)
                with file.opened(self.storage) as source, (folder / place).open("wb") as copy:
                    shutil.copyfileobj(source, copy)
                names.append(place)
        return names

    def _job_file(self) -> str:
        """Every option is written out, since a later release may have other defaults."""
        job, inputs = self.job, {}
        for name, source in job.inputs.items():
            paths = list(self._places(name))
            settings = source.settings.model_dump(mode="json", exclude_defaults=True)
            inputs[name] = {"path": paths if len(paths) > 1 else paths[0], **settings}
        for name, values in job.sweep.items():
            if None in values:
                raise InputError(
                    f"sweep.{name}: a job file cannot list an option that is not set, so this "
                    "sweep cannot be bundled. List a value in its place.",
                    field=f"sweep.{name}",
                )
        options = {name: value for name, value in job.options.items() if name not in job.sweep}
        parts = {"inputs": inputs, "options": _without_none(options), "sweep": job.sweep}
        filled = {name: part for name, part in parts.items() if part}
        return tomli_w.dumps({"study": job.study, "name": job.name, **filled})

    def _places(self, name: str) -> dict[str, SourceFile]:
        """A file keeps its name, which may give its firm or year. Namesakes get a folder each."""
        files = self.job.inputs[name].files
        paths = [_relative(file.name) for file in files]
        if len({path.casefold() for path in paths}) < len(paths):
            paths = [f"{number}/{path}" for number, path in enumerate(paths, 1)]
        return {f"{INPUTS}/{name}/{path}": file for path, file in zip(paths, files, strict=True)}


def check_room(folder: Path) -> None:
    """Refuse a folder in which a bundle would replace the user's own job file or inputs."""
    job_file = folder / JOB_FILE
    if job_file.is_file() and job_file.read_text("utf-8", "replace").startswith(_HEADING):
        return
    for path in (job_file, folder / INPUTS):
        if path.exists():
            raise InputError(f"A bundle would replace {path}. Name another folder for it.")


def is_anonymised(manifest: Mapping[str, Any]) -> bool:
    """Earlier results lack the flag, and had one study with such an option."""
    return bool(manifest.get("anonymised", manifest["job"]["options"].get("anonymise")))


def _relative(name: str) -> str:
    """An upload's name is whatever its sender chose."""
    parts = PurePosixPath(name.replace("\\", "/")).parts
    return "/".join(part for part in parts if part.strip("/.")) or "file"


def _without_none(value: Any) -> Any:
    """TOML has no null, and an option that is left out is not set."""
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return list(map(_without_none, value)) if isinstance(value, list) else value
