"""The words that forms, pages and reports show for the names and values in a job file."""

import re

from pydantic import BaseModel

from obligor_workers.reports.formats import REGIMES

_ACRONYMS = {
    "auc",
    "capm",
    "ead",
    "hhi",
    "irb",
    "jdp",
    "kmv",
    "lgd",
    "mle",
    "pd",
    "rwa",
    "sic",
    "sme",
}


def label(name: str) -> str:
    words = [word.upper() if word in _ACRONYMS else word for word in re.split("[_-]", name)]
    text = " ".join("PDs" if word == "pds" else word for word in words)
    return text[:1].upper() + text[1:]


def option_label(options: type[BaseModel], name: str) -> str:
    field = options.model_fields.get(name)
    return (field and field.title) or label(name)


def choice_label(choice: object) -> str:
    text = setting(choice)
    return REGIMES.get(text) or (label(text) if text.isidentifier() else text)


def setting(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name}: {setting(item)}" for name, item in value.items()) or "none"
    if isinstance(value, list | tuple):
        return ", ".join(map(setting, value)) or "none"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "none" if value in (None, "") else str(value)
