"""What was released stays. `interface.txt` lists it, and only ever grows.

After adding to the interface, record it with `python -m tests.client.test_interface`.
"""

import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import typer.main

import obligor
from obligor.cli import app
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.declared.source import ReadSettings

RECORD = Path(__file__).with_name("interface.txt")


def python_names(name, value):
    yield name
    if inspect.ismodule(value):
        members = value.__all__
    elif inspect.isclass(value):
        members = [member for member in vars(value) if not member.startswith("_")]
        members += ["__init__"] * (value is obligor.Client)  # Users make no other themselves.
        if name.startswith("obligor.kit.") and value is not obligor.kit.Task:
            members = []  # A declaration promises its fields. Its methods serve Obligor.
        if dataclasses.is_dataclass(value):
            fields = (field.name for field in dataclasses.fields(value))
            yield from (f"{name}.{field}" for field in fields if not field.startswith("_"))
    else:
        members = []
    for member in members:
        yield from python_names(f"{name}.{member}", getattr(value, member))
    if inspect.isfunction(value):
        for position, parameter in enumerate(inspect.signature(value).parameters.values()):
            if parameter.name == "self":
                continue
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}: "
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}({place}{parameter.name}{default})"


def command_names(name, command):
    words = (word for parameter in command.params for word in parameter.opts)
    yield from (f"{name} {word}" for word in words if word.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield f"{name} {word}"
        yield from command_names(f"{name} {word}", inner)


def job_names():
    yield from (f"input setting {name}" for name in ReadSettings.model_fields)
    for study in map(load_study, study_names()):
        yield from (f"{study.name} table {table.name}" for table in study.tables)
        for declared in study.inputs:
            yield from (f"{study.name} input {declared.name}.{c.name}" for c in declared.columns)
        for option, default in study.options().model_dump(mode="json").items():
            yield f"{study.name} option {option}={default}"


def interface():
    commands = command_names("$ obligor", typer.main.get_command(app))
    return {*python_names("obligor", obligor), *commands, *job_names()}


def with_defaults_dropped(names):
    """An argument that was required may gain a default: every call that worked still does."""
    return {f"{name.partition('=')[0]})" for name in names if name.endswith(")") and "=" in name}


def test_the_interface_is_as_recorded():
    recorded, present = set(RECORD.read_text("utf-8").splitlines()), interface()
    assert sorted(recorded - present - with_defaults_dropped(present)) == [], (
        "programs depend on these"
    )
    assert sorted(present - recorded) == [], "record these"


def test_help_loads_no_heavy_library():
    script = "import sys, obligor.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "polars", "pandas", "pydantic", "sqlalchemy", "flask"}.isdisjoint(loaded)


if __name__ == "__main__":
    earlier = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("".join(f"{line}\n" for line in sorted({*earlier, *interface()})), "utf-8")
