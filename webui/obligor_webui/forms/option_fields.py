"""A study's options as form fields, and a filled form as options again.

Fields come from the options' JSON schema. They hold text, which pydantic converts and checks.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from werkzeug.datastructures import MultiDict

from obligor_webui.typed_numbers import typed_number
from obligor_workers.base.errors import InputError
from obligor_workers.reports.labels import choice_label, label

Form = MultiDict[str, str]
Schema = Mapping[str, Any]
Kind = Literal["text", "date", "flag", "choice", "several", "lines", "numbers", "pairs", "json"]
SEPARATORS = {"lines": "\n", "numbers": ", "}
NUMBERS = {"number", "integer"}
SCALARS = {"string", *NUMBERS}


@dataclass(frozen=True)
class Field:
    name: str
    title: str
    kind: Kind
    help: str
    default: Any
    nullable: bool
    choices: Mapping[str, Any]
    """By the text that stands for each in the form."""
    is_numeric: bool
    """Whether its value is a number, or its values are."""

    @property
    def labels(self) -> dict[str, str]:
        """What a list of the choices shows for each."""
        none = {"": "Not set"} if self.nullable else {}
        return none | {text: choice_label(choice) for text, choice in self.choices.items()}

    def typed(self, text: str) -> str | float:
        """One value. `45%` is a number, and any other text is left for pydantic to judge."""
        with suppress(ValueError):
            if self.is_numeric and text.endswith("%"):
                return typed_number(text)
        return text

    def fill(self, form: Form, key: str, value: Any) -> None:
        if value is None:
            form[key] = ""
        elif self.kind == "several":
            form.setlist(key, ["", *map(as_text, value)])
        elif self.kind in SEPARATORS:
            form[key] = SEPARATORS[self.kind].join(map(as_text, value))
        elif self.kind == "pairs":
            form[key] = "\n".join(f"{name} = {as_text(item)}" for name, item in value.items())
        else:
            form[key] = json.dumps(value) if self.kind == "json" else as_text(value)

    def read(self, form: Form, key: str) -> Any:
        """What the user entered. An empty field means none, or else the default."""
        if key not in form:
            return self.default
        # An unticked box sends nothing, so a hidden value stands before each group of boxes.
        texts = [text.strip() for text in form.getlist(key)]
        text = texts[-1]
        if not text and self.nullable:
            return None
        if self.kind == "several":
            return [self.choices.get(each, each) for each in texts if each]
        if self.kind in SEPARATORS:
            items = text.splitlines() if self.kind == "lines" else text.split(",")
            return [self.typed(item.strip()) for item in items if item.strip()]
        if self.kind == "pairs":
            return {name: self.typed(item) for name, item in _pairs(text, key).items()}
        if not text:
            return self.default
        if self.kind == "json":
            return read_json(text, key)
        return self.choices.get(text, self.typed(text))


@cache
def fields_of(model: type[BaseModel]) -> tuple[Field, ...]:
    schema = model.model_json_schema()

    def resolved(part: Schema) -> Schema:
        return schema["$defs"][part["$ref"].rpartition("/")[2]] if "$ref" in part else part

    # The schema leaves out defaults that come from a factory.
    defaults = to_jsonable_python(dict(model.model_construct()))
    fields = []
    for name, part in schema["properties"].items():
        forms = list(map(resolved, part.get("anyOf", [part])))
        nullable = {"type": "null"} in forms
        forms = [form for form in forms if form != {"type": "null"}]
        item = resolved(forms[0].get("items", {}))
        listed = [False, True] if forms[0].get("type") == "boolean" else forms[0].get("enum")
        choices = {as_text(choice): choice for choice in listed or item.get("enum", ())}
        kind, meaning = _kind(forms, item, nullable), part.get("description", "")
        title = model.model_fields[name].title or label(name)
        parts = [*forms, item, forms[0].get("additionalProperties")]
        is_numeric = any(isinstance(each, dict) and each.get("type") in NUMBERS for each in parts)
        default = defaults.get(name)
        fields.append(Field(name, title, kind, meaning, default, nullable, choices, is_numeric))
    return tuple(fields)


def as_text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _kind(forms: list[Schema], item: Schema, nullable: bool) -> Kind:
    only = forms[0] if len(forms) == 1 else {}
    if only.get("type") == "boolean":
        return "choice" if nullable else "flag"
    if "enum" in only:
        return "choice"
    if only.get("format") == "date":
        return "date"
    if all(form.get("type") in SCALARS for form in forms):
        return "text"
    if only.get("type") == "array" and "enum" in item:
        return "several"
    if only.get("type") == "array" and item.get("type") in SCALARS:
        return "lines" if item["type"] == "string" else "numbers"
    values = only.get("additionalProperties")
    return (
        "pairs"
        if isinstance(values, dict) and values.get("type") in (*SCALARS, "boolean")
        else "json"
    )


def _pairs(text: str, key: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for line in filter(str.strip, text.splitlines()):
        name, _, value = map(str.strip, line.rpartition("="))
        if not name or name in pairs:
            raise InputError(
                f"Write each name once, as 'name = value' on a line of its own, not '{line}'.",
                field=key,
            )
        pairs[name] = value
    return pairs


def read_json(text: str, key: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.", field=key) from None
