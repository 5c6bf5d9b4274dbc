"""What differs between two results: their settings, their headline numbers and their rows.

It needs only manifests and tables, so it serves stored, remote and saved results of any release.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.jobs.comparing.movers import MOVERS, compare_latest
from obligor_workers.jobs.comparing.rows import ROUNDING, RowChanges, compare_rows
from obligor_workers.jobs.results.kept_report import kept_tables
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.jobs.sweeps.tables import sweep_tables
from obligor_workers.kit import FirmHistory, OutputTable
from obligor_workers.reports import formats
from obligor_workers.studies import find_study

HASH_SHOWN = 8


@dataclass(frozen=True)
class Difference:
    kind: str
    """One of "option", "input" and "version"."""
    name: str
    a: str
    b: str


@dataclass(frozen=True)
class HeadlineChange:
    """`a` and `b` are as in the manifest, or empty for a result that lacks the number."""

    name: str
    label: str
    style: str
    a: Mapping[str, Any]
    b: Mapping[str, Any]

    @property
    def change(self) -> float | None:
        a, b = self.a.get("value"), self.b.get("value")
        if a is None or b is None:
            return None
        return 0.0 if abs(b - a) < ROUNDING * abs(a) else b - a

    def shown(self) -> tuple[str, str, str]:
        change = formats.difference(self.change, self.style, signed=True, unit=self.b.get("unit"))
        return formats.estimate_text(self.a), formats.estimate_text(self.b), change


class ResultComparison:
    def __init__(self, a: ResultSource, b: ResultSource) -> None:
        self._results = a, b
        self._a, self._b = a.manifest, b.manifest
        studies = self._a["job"]["study"], self._b["job"]["study"]
        if studies[0] != studies[1]:
            raise InputError(
                f"These are results of different studies, {formats.listing(studies)}. "
                "Choose two of one study."
            )
        self._study = find_study(studies[0])

    @cached_property
    def differences(self) -> list[Difference]:
        found = [*self._options(), *self._inputs()]
        versions = self._a["versions"]["obligor"], self._b["versions"]["obligor"]
        return [*found, *[Difference("version", "obligor", *versions)] * (len(set(versions)) > 1)]

    @cached_property
    def headline(self) -> list[HeadlineChange]:
        a, b = self._a.get("headline", {}), self._b.get("headline", {})
        return [
            HeadlineChange(name, number["label"], number["style"], a.get(name, {}), b.get(name, {}))
            for name, number in (b | a).items()
        ]

    @property
    def tables(self) -> list[str]:
        """Name what `rows` can compare: the movers if the study has firms, and each keyed table."""
        return [MOVERS, *self._keyed] if self._history else list(self._keyed)

    def rows(self, table: str, column: str | None = None) -> RowChanges:
        """Compare a table's rows in one column, by default its leading number."""
        if table == MOVERS and (history := self._history):
            declared = self._keyed[history.table]
            lists = [name for name, each in self._keyed.items() if each.key == ("firm",)]
            return compare_latest(self._results, declared, history.time, lists, column)
        if table not in self._keyed:
            raise InputError(
                f"The two results share no keyed table '{table}'. {suggest(table, self.tables)}"
            )
        frames: list[pl.DataFrame] = [result.table(table) for result in self._results]
        return compare_rows(self._keyed[table], *frames, column=column)

    @cached_property
    def _keyed(self) -> dict[str, OutputTable]:
        """Find the tables that both results have, and whose rows a key tells apart."""
        a, b = (each["job"].get("sweep", {}) for each in (self._a, self._b))
        shared = {option: [*a[option], *b[option]] for option in a if option in b}
        declared = sweep_tables(self._study, shared) if a and b else kept_tables(self._results[1])
        both = self._a["tables"].keys() & self._b["tables"].keys()
        return {table.name: table for table in declared if table.key and table.name in both}

    @property
    def _history(self) -> FirmHistory | None:
        history = self._study.firm_history if self._study else None
        table = self._keyed.get(history.table) if history else None
        is_dated = history and table and "firm" in table.key and history.time != "firm"
        return history if is_dated else None

    def _options(self) -> Iterator[Difference]:
        # An option that a later release added stood at its default in the earlier one.
        defaults = self._study.options().model_dump(mode="json") if self._study else {}
        a, b = (_options(each["job"], defaults) for each in (self._a, self._b))
        for name in a | b:
            if a.get(name) != b.get(name):
                yield Difference("option", name, a.get(name, "none"), b.get(name, "none"))

    def _inputs(self) -> Iterator[Difference]:
        a, b = self._a["inputs"], self._b["inputs"]
        for name in a | b:
            if _content(a.get(name)) != _content(b.get(name)):
                sides = _described(a.get(name), b.get(name)), _described(b.get(name), a.get(name))
                yield Difference("input", name, *sides)


def _options(job: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, str]:
    single = {name: [value] for name, value in {**defaults, **job["options"]}.items()}
    listed = single | job.get("sweep", {})
    return {name: "; ".join(map(formats.choice_text, values)) for name, values in listed.items()}


def _content(read: Mapping[str, Any] | None) -> object:
    return read and (_files(read), read["settings"])


def _files(read: Mapping[str, Any] | None) -> list[tuple[str, str]]:
    return [(file["name"], file["sha256"]) for file in read["files"]] if read else []


def _described(read: Mapping[str, Any] | None, other: Mapping[str, Any] | None) -> str:
    """A folder that gained a file is told by that file, and two versions of one by their hashes."""
    if read is None:
        return "none"
    files, others = _files(read), set(_files(other))
    own = [f"{name} ({hash_[:HASH_SHOWN]})" for name, hash_ in files if (name, hash_) not in others]
    if shared := len(files) - len(own):
        own.insert(0, formats.plural(shared, "shared file"))
    parts = [formats.listing(own, most=4), formats.plural(read["rows"], "row")]
    if read["last_date"]:
        parts[-1] += f" to {read['last_date']}"
    if read["settings"]:
        parts.append(json.dumps(read["settings"], ensure_ascii=False))
    return "; ".join(parts)
