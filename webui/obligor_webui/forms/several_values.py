"""The form fields of a sweep, each of which holds several values of one option."""

import json
import re
from collections.abc import Sequence
from typing import Any

from obligor_webui.forms.option_fields import Field, Form, as_text, read_json
from obligor_workers.base.errors import InputError

TICKED = ("flag", "choice")
LISTED = ("text", "date")
NOTHING = "none"


def fill_values(field: Field, form: Form, key: str, values: Sequence[Any]) -> None:
    if field.kind in TICKED:
        form.setlist(key, ["" if value is None else as_text(value) for value in values])
    elif field.kind in LISTED:
        form[key] = ", ".join(NOTHING if value is None else as_text(value) for value in values)
    else:
        form[key] = "\n".join(json.dumps(value, ensure_ascii=False) for value in values)


def read_values(field: Field, form: Form, key: str) -> list[Any]:
    if field.kind in TICKED:
        return [field.choices.get(text, text or None) for text in form.getlist(key)]
    text = form.get(key, "")
    if field.kind not in LISTED:
        return [read_json(line, key) for line in text.splitlines() if line.strip()]
    items = [item.strip() for item in text.split(",") if item.strip()]
    if field.is_numeric and re.search(r"\d,\d", text):
        raise InputError(
            f"'{text}' can be read in two ways. Write decimals with a point and thousands with no "
            "mark, and put a space after each comma, as in 0.5, 1, 1000.",
            field=key,
        )
    return [
        None if field.nullable and item.lower() == NOTHING else field.typed(item) for item in items
    ]
