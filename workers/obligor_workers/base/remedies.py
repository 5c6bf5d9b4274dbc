"""What fixes a job is kept as data, so a page can show it as a button and a message word it."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

Language = Literal["toml", "python"]


@dataclass(frozen=True)
class Remedy:
    """A remedy is a value for one setting of an input or, with no `input`, for an option."""

    label: str
    """These few words fit on a button, as "Treat as percent" does."""
    setting: str
    value: Any
    input: str | None = None

    def applied_to(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return an input's settings, or the options, with this remedy in them.

        An input's lists and tables are added to. Any other value is replaced.
        """
        held, value = settings.get(self.setting), self.value
        if self.input and isinstance(held, Mapping):
            value = {**held, **value}
        elif self.input and isinstance(held, list):
            value = list(dict.fromkeys([*held, *value]))
        return {**settings, self.setting: value}

    def worded(self, language: Language) -> str:
        """Return a sentence that says what to add to a job, in "toml" or in "python"."""
        if language == "toml":
            place = f"the input '{self.input}'" if self.input else "[options]"
            return f"{self.label}: add `{self.setting} = {_toml(self.value)}` to {place}."
        place = f"inputs[{self.input!r}]" if self.input else "options"
        return f"{self.label}: add `{self.setting!r}: {self.value!r}` to {place}."


@dataclass(frozen=True)
class Notice:
    """A notice is a problem or a warning. Its remedies are alternatives, the likeliest first."""

    message: str
    field: str | None = None
    """This is the dotted place in the job, such as "options.horizon" or "inputs.prices"."""
    remedies: tuple[Remedy, ...] = ()

    def worded(self, language: Language, joint: str = " ") -> str:
        """Return the message and its remedies in "toml" or "python", with `joint` between them."""
        return joint.join([self.message, *(remedy.worded(language) for remedy in self.remedies)])

    def to_json(self) -> dict[str, Any]:
        """Return the notice as plain dicts and lists, as the API gives it."""
        return asdict(self) | {"remedies": list(map(asdict, self.remedies))}

    @classmethod
    def from_json(cls, held: Mapping[str, Any]) -> "Notice":
        """Return the notice of which `to_json` gave this dict."""
        remedies = tuple(Remedy(**remedy) for remedy in held["remedies"])
        return cls(held["message"], held["field"], remedies)


@dataclass(frozen=True)
class Assumption:
    """The results depend on an assumption, though neither the job nor its data states it."""

    text: str
    setting: str
    """This place in the job changes it, such as "options.horizon" or "inputs.rates.units"."""


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_key(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key)
