"""Whether a job needs an input, given what else it has."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from obligor_workers.tables.declared.schema import Input


@dataclass(frozen=True)
class Need:
    tag: str
    """A word or two for the input's heading."""
    reason: str = ""
    is_unmet: bool = False
    alternatives: Sequence[str] = ()
    """The places of other inputs that would do instead."""

    @property
    def complaint(self) -> str:
        return " ".join(filter(None, ["The study needs this input. Choose a file.", self.reason]))


def needs_of(
    inputs: Sequence[Input], places: Collection[str], title: Callable[[str], str]
) -> dict[str, Need]:
    """By the place of each input. `places` are those that the job has, as in `needed_unless`."""
    needs: dict[str, Need] = {}
    for declared in inputs:
        key = f"inputs.{declared.name}"
        need = _need(declared, places, title)
        # Of inputs that can each stand in for the other, only one is lacking.
        if any(each.is_unmet and key in each.alternatives for each in needs.values()):
            need = replace(need, tag="or this", is_unmet=False)
        needs[key] = need
    return needs


def _need(declared: Input, places: Collection[str], title: Callable[[str], str]) -> Need:
    def worded(place: str) -> str:
        part, name, *column = place.split(".")
        owner = title(f"{part}.{name}")
        if column:
            return f"a column `{column[0]}` in {owner}"
        return f"the option “{owner}”" if part == "options" else f"the input {owner}"

    is_absent = f"inputs.{declared.name}" not in places
    if declared.required:
        return Need("required", is_unmet=is_absent)
    if not declared.needed_unless:
        return Need("optional")
    if instead := next((place for place in declared.needed_unless if place in places), None):
        return Need("not needed", f"The job has {worded(instead)}, which can take its place.")
    others = ", or ".join(map(worded, declared.needed_unless))
    inputs = [place for place in declared.needed_unless if re.fullmatch(r"inputs\.\w+", place)]
    return Need("needed", f"In its place you can give {others}.", is_absent, inputs)
