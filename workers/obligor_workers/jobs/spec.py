"""A job as its author states it, checked against the declaration of its study.

Importing this loads no Polars, so that a job's files can be hashed while that loads.
"""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.passwords import is_url, masked
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.origin import Reference
from obligor_workers.tables.declared.schema import DATE_PARTS
from obligor_workers.tables.declared.source import ReadSettings

if TYPE_CHECKING:
    from obligor_workers.kit import Options, Study

Model = TypeVar("Model", bound=BaseModel)
Job = TypeVar("Job", bound=BaseModel)
_TYPE_NAME = re.compile(r"(str|int|float|bool)$|constrained-|[\w-]+\[")
_CURLY_QUOTES = "“”„‘’«»"
REFERENCES = (
    {"connection", "query"},
    {"connection", "table"},
    {"job", "table"},
    {"schedule", "table"},
)
NO_URL = (
    "Obligor reads no URL. Download a file first. For a database, have its address named in "
    'OBLIGOR_CONNECTION_WAREHOUSE, and give { connection = "warehouse", table = "..." }.'
)


class InputSpec(ReadSettings, Reference):
    """An input as a job states it: files, a query or another job's table, and how to read it."""

    path: str | list[str] = Field("", description="A file, a folder or a glob, or a list of them.")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if any(map(is_url, [*self.paths, self.job])):
            raise ValueError(NO_URL)
        check_source({"path"} if self.path else set(), self)
        return self

    @property
    def paths(self) -> list[str]:
        return [self.path] if self.path and isinstance(self.path, str) else list(self.path)

    @property
    def settings(self) -> ReadSettings:
        return ReadSettings(**self.model_dump(include=set(ReadSettings.model_fields)))


def check_source(files: set[str], reference: Reference) -> None:
    """Refuse an input that names no source, or several. `files` are its settings that give any."""
    given = files | reference.stated.keys()
    if given in REFERENCES or (len(files) == 1 and given == files):
        return
    if given == {"connection"} or given >= {"connection", "query", "table"}:
        raise ValueError("give the connection either a 'query' or a 'table'.")
    if given in ({"job"}, {"schedule"}):
        raise ValueError(f"add 'table', to say which of the {given.pop()}'s tables to read.")
    found = f", not {' and '.join(map(repr, sorted(given)))}" if given else ""
    raise ValueError(
        "give one source: a 'path', a 'connection' with a 'query' or a 'table', or a 'job' or "
        f"'schedule' with a 'table'{found}."
    )


class JobSpec(Frozen):
    study: str
    name: str | None = None
    inputs: dict[str, InputSpec] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, list[Any]] = Field(default_factory=dict)
    """Options that take each of several values in turn."""
    deliver: list[Delivery] = Field(default_factory=list)

    @field_validator("inputs", mode="before")
    @classmethod
    def _expand_bare_paths(cls, inputs: Any) -> Any:
        if not isinstance(inputs, Mapping):
            return inputs
        return {name: {"path": v} if isinstance(v, str | list) else v for name, v in inputs.items()}

    @field_validator("sweep", mode="before")
    @classmethod
    def _list_arrays(cls, sweep: Any) -> Any:
        """Pydantic takes a range or a tuple as it is, but would leave NumPy's scalars."""
        if not isinstance(sweep, Mapping):
            return sweep
        return {name: v.tolist() if hasattr(v, "tolist") else v for name, v in sweep.items()}


def with_remedy(job: Job, remedy: Remedy) -> Job:
    """A job with the remedy's value in its place: as stated, as submitted or as resolved."""
    held = dict(job)
    if remedy.input is None:
        return job.model_copy(update={"options": remedy.applied_to(held["options"])})
    fixed = {remedy.input: held["inputs"][remedy.input].remedied(remedy)}
    return job.model_copy(update={"inputs": held["inputs"] | fixed})


def read_job_file(path: Path, *, checked: bool = True) -> JobSpec:
    """The job in a TOML file. Its input paths stay relative to the file's folder."""
    if is_url(path):
        raise InputError("A job file is given by its path, not by a URL.")
    try:
        spec = validated(JobSpec, _parsed(_decoded(path.read_bytes())))
        if checked:
            check_job(spec.study, spec.inputs, spec.options)
    except OSError as error:
        raise InputError(f"{path}: cannot read the job file ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: a job file is TOML text. Save it as UTF-8.") from None
    except InputError as error:
        raise error.within(str(path)) from None
    return spec


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1]
        advice = "Put text in quotes, and paths with backslashes in single quotes."
        if curly := [mark for mark in _CURLY_QUOTES if mark in line]:
            advice = (
                f"The line has the curly quotes {' and '.join(curly)} of a word processor. Type "
                'straight ones (") instead.'
            )
        raise InputError(f"not valid TOML: {error}. {advice}") from None


def _decoded(content: bytes) -> str:
    """PowerShell and Notepad write byte-order marks, and at times UTF-16."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig")


def check_job(
    study_name: str, inputs: Mapping[str, ReadSettings], options: Mapping[str, Any]
) -> Options:
    """Everything that can be checked without opening a file. Returns the options, filled in."""
    study = load_study(study_name)
    problems = [each for name in inputs for each in _input_problems(study, name, inputs[name])]
    # A misspelt input is also a missing one.
    if inputs.keys() <= {declared.name for declared in study.inputs}:
        problems += [
            Notice(
                f"The {study.name} study needs the input '{declared.name}'. Add it to the inputs.",
                f"inputs.{declared.name}",
            )
            for declared in study.inputs
            if declared.required and declared.name not in inputs
        ]
    try:
        checked = validated(study.options, options, "options")
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError.of(problems)
    if study.check:
        study.check(frozenset(inputs), checked)
    return checked


def _input_problems(study: Study, name: str, settings: ReadSettings) -> Iterator[Notice]:
    names = [declared.name for declared in study.inputs]
    if name not in names:
        message = f"The {study.name} study has no input '{name}'. {suggest(name, names)}"
        yield Notice(message, f"inputs.{name}")
        return
    declared = study.input(name)
    if declared.other_columns != "ignore":
        return
    columns = [column.name for column in declared.columns]
    for setting in ("columns", "percent", "scale", "units", "true_values"):
        field = f"inputs.{name}.{setting}"
        for column in getattr(settings, setting):
            if column not in columns and (setting != "columns" or column not in DATE_PARTS):
                cause = f"the study has no column '{column}'. {suggest(column, columns)}"
                yield Notice(f"{field}: {cause}", field)


def validated(model: type[Model], values: Mapping[str, Any], *within: str) -> Model:
    """`values` as a `model`, or pydantic's complaints in a user's words."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
    # A misspelt name also shows up as a missing one; the misspelling is the cause.
    misspelt = {fault["loc"][:-1] for fault in faults if fault["type"] == "extra_forbidden"}
    problems: dict[str, Notice] = {}
    for fault in faults:
        if fault["type"] != "missing" or fault["loc"][:-1] not in misspelt:
            # A union of types fails once for each of them, under the type's name.
            steps = takewhile(lambda step: not _TYPE_NAME.match(str(step)), fault["loc"])
            field = ".".join(map(str, (*within, *steps)))
            problems.setdefault(field, Notice(f"{field}: {_cause(model, fault)}", field))
    raise InputError.of(problems.values())


# What users call the kinds of value whose names start pydantic's types of error.
_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "string": "text",
    "date": "a date, such as 2020-12-31",
    "list": "a list",
    "tuple": "a list",
    "dict": "a table of names and values",
    "model": "a table of names and values",
}


def _cause(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    if fault["type"] == "extra_forbidden":
        allowed = _fields_at(model, fault["loc"][:-1])
        return f"there is no such setting. {suggest(str(fault['loc'][-1]), allowed)}"
    if fault["type"] == "missing":
        return "this is required. Add it."
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    kind = _KINDS.get(fault["type"].partition("_")[0])
    is_of_another_kind = kind and any(word in fault["type"] for word in ("_type", "_pars", "_from"))
    wanted = f"it should be {kind}" if is_of_another_kind else fault["msg"]
    return f"{wanted.replace('Input should', 'it should')}, not {masked(repr(fault['input']))}."


def _fields_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    """The fields of the innermost model on the way to `location`."""
    for step in location:
        if step in model.model_fields:
            annotation = model.model_fields[str(step)].annotation
            for inner in (annotation, *getattr(annotation, "__args__", ())):
                if isinstance(inner, type) and issubclass(inner, BaseModel):
                    model = inner
    return list(model.model_fields)
