"""Writes the reference of the Python names and of the commands, from their docstrings and help."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import typer.main

import obligor
from docs.markdown import codes, table
from obligor.cli import app

NOTICE = "<!-- Written by `make docs`. Edit the code that it describes. -->"
_ITEM = re.compile(r"^ {4}(\*{0,2}\w+): ", re.MULTILINE)


def python_page() -> str:
    introduction = (
        "Every name that `obligor` exports. [Python and the command line](python.md) shows how "
        "they are used together, and the [glossary](glossary.md) explains the terms."
    )
    members = {name: getattr(obligor, name) for name in obligor.__all__}
    # Functions come first, then classes, and then the modules with their own members.
    order = sorted(members, key=lambda name: (inspect.ismodule(members[name]), name[0].isupper()))
    parts = (part for name in order for part in _described(f"obligor.{name}", members[name], 2))
    return "\n\n".join(["# Python reference", NOTICE, introduction, *parts]) + "\n"


def commands_page() -> str:
    introduction = (
        "The exit status is 0, 2 for a fault in the job or its inputs, and 1 for any other failure."
    )
    parts = _commands("obligor", typer.main.get_command(app))
    return "\n\n".join(["# Command reference", NOTICE, introduction, *parts]) + "\n"


def _described(name: str, value: Any, level: int) -> Iterator[str]:
    yield f"{'#' * level} `{name}`"
    if inspect.isfunction(value) or inspect.ismethod(value) or value is obligor.Client:
        yield f"```text\n{_call(name.rpartition('.')[2], value)}\n```"
    yield from _paragraphs(inspect.cleandoc(value.__doc__ or ""))
    if inspect.ismodule(value):
        for member in value.__all__:
            yield from _described(f"{name}.{member}", getattr(value, member), level + 1)
    elif inspect.isclass(value):
        if dataclasses.is_dataclass(value):
            fields = (field.name for field in dataclasses.fields(value))
            yield f"Fields: {codes(name for name in fields if not name.startswith('_'))}."
        # Of the kit's declarations only the fields are public.
        is_declaration = name.startswith("obligor.kit.") and value is not obligor.kit.Task
        for member, stored in [] if is_declaration else list(vars(value).items()):
            is_code = hasattr(stored, "__get__") and not inspect.ismemberdescriptor(stored)
            if is_code and not member.startswith(("_", "model_")):
                yield from _described(
                    f"{value.__name__}.{member}", getattr(value, member), level + 1
                )


def _call(name: str, function: Any) -> str:
    """Return a call with its defaults and without its annotations, folded to a page's width."""
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    call = f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"
    return textwrap.fill(re.sub(r"<[^>]* at 0x\w+>", "…", call), 80, subsequent_indent="    ")


def _paragraphs(docstring: str) -> Iterator[str]:
    """Turn a docstring's sections into lists, and its examples into blocks of code."""
    for paragraph in filter(None, docstring.split("\n\n")):
        title, _, body = paragraph.partition("\n")
        if paragraph.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif title in ("Args:", "Raises:", "Attributes:"):
            items = _ITEM.sub(r"- `\1`: ", body)
            yield title.replace("Args", "Arguments")
            yield re.sub(r"\n {8,}", " ", items)
        elif title == "Returns:":
            yield f"Returns: {' '.join(body.split())}"
        else:
            yield paragraph


def _commands(name: str, group: Any) -> Iterator[str]:
    for word, command in group.commands.items():
        if command.hidden:
            continue
        arguments = [each for each in command.params if not each.opts[0].startswith("-")]
        yield f"## `{' '.join([name, word, *map(_spelt, arguments)])}`"
        yield inspect.cleandoc(command.help or "")
        if rows := [(f"`{_spelt(each)}`", _help(each)) for each in command.params]:
            yield table(("Argument", "Meaning"), rows)
        if hasattr(command, "commands"):
            yield from _commands(f"{name} {word}", command)


def _spelt(parameter: Any) -> str:
    if parameter.opts[0].startswith("-"):
        return ", ".join([*parameter.opts, *parameter.secondary_opts])
    name = parameter.metavar or parameter.name.upper()
    return name if parameter.required else f"[{name}]"


def _help(parameter: Any) -> str:
    notes = [parameter.help or ""]
    if parameter.default not in (None, False, "", (), []) and not callable(parameter.default):
        notes.append(f"The default is `{parameter.default}`.")
    if parameter.envvar:
        notes.append(f"`{parameter.envvar}` also sets it.")
    return " ".join(notes)
