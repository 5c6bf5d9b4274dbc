"""The part of a job's form that holds one input: its files, its columns and a preview."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage, MultiDict

from obligor_scheduler.intake.submission import EarlierJob
from obligor_webui.display.wording import offered
from obligor_webui.forms.checking import Unchecked, previewed
from obligor_webui.forms.option_fields import Field, Form, as_text, fields_of
from obligor_webui.forms.table_choice import TableChoice
from obligor_webui.site import service
from obligor_webui.uploads import keep_upload, reference, referenced_file, referenced_name
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.allowed import allowed
from obligor_workers.jobs.spec import InputSpec, validated
from obligor_workers.tables.assemble.preview import Preview
from obligor_workers.tables.declared.schema import Column, Input
from obligor_workers.tables.declared.source import ReadSettings, Source, SourceFile
from obligor_workers.tables.layout.roles import as_far_as_present

MOST_HEADERS = 1000
# An empty header leaves a column out, but an empty field leaves it to the reader.
LEFT_OUT = "(leave out)"
BY_COLUMN = ("columns", "percent", "scale")
# In the form a unit is a factor, a percent sign, or both.
UNITS = {
    "": "Unit: as written",
    "%": "Unit: percent",
    "1": "Unit: as written, and I am sure",
    "1000": "Unit: thousands",
    "1000000": "Unit: millions",
    "1000000000": "Unit: billions",
}


@dataclass(frozen=True)
class InputCard:
    declared: Input
    form: Form
    link: "InputCard | None" = None
    """The card of the table that renames this input's identifiers."""
    dropped_settings: list[str] = field(default_factory=list)
    """A sentence for each setting that did not fit the file that has just arrived."""

    @property
    def key(self) -> str:
        return f"inputs.{self.declared.name}"

    @property
    def references(self) -> list[str]:
        return self.form.getlist(f"{self.key}.files")

    @property
    def path(self) -> str | list[str]:
        """The form offers a box for one, and a copied schedule has a box for each of several."""
        paths = [text.strip() for text in self.form.getlist(f"{self.key}.path") if text.strip()]
        return paths if len(paths) > 1 else "".join(paths)

    @property
    def is_given(self) -> bool:
        return bool(self.references or self.path or self.choice.chosen)

    @cached_property
    def choice(self) -> TableChoice:
        return TableChoice(self.declared, self.form)

    @property
    def reading_fields(self) -> list[Field]:
        return [each for each in fields_of(ReadSettings) if each.name not in BY_COLUMN]

    @property
    def stated_settings(self) -> dict[str, Any]:
        """The settings that are not at their default, or none while one of them is garbled."""
        try:
            return self._settings().model_dump(exclude_defaults=True)
        except InputError:
            return {}

    def replaceable(self, problems: Sequence[Notice]) -> list[str]:
        """Return the faulty files of which the last to arrive may be a correction."""
        text = " ".join(each.message for each in problems)
        return [each for each in self.references[:-1] if referenced_name(each) in text][:3]

    def sorted_columns(self, seen: Preview | None) -> tuple[list[Column], list[Column]]:
        """The columns that are in use or needed, and the optional ones that the file lacks."""
        # A copied job can have settings for columns that the study does not declare.
        stated = {name: Column(name=name, kind="text", help="") for name in self._stated("columns")}
        stated |= {name: Column(name=name, kind="number", help="") for name in self._stated("unit")}
        own = {column.name: column for column in self.declared.columns}
        used = {*stated, *_found(seen), *self.missing(seen)}
        columns = [*own.values(), *(stated[name] for name in stated if name not in own)]
        shown = [column for column in columns if column.name in used]
        return shown, [column for column in columns if column not in shown]

    def columns(self, seen: Preview) -> list[str]:
        """The study's columns that the input has. A table that is yet to come may have any."""
        return list(_found(seen)) if seen.file else [each.name for each in self.declared.columns]

    def missing(self, seen: Preview | None) -> set[str]:
        """The columns of which the study needs one or each, and that have no header yet."""
        groups = [(column.name,) for column in self.declared.columns if column.required]
        unmet = filter(_found(seen).keys().isdisjoint, [*groups, *self.declared.one_of])
        return {name for group in unmet for name in group}

    def header_choices(self, column: Column, seen: Preview | None) -> dict[str, str]:
        found = _found(seen).get(column.name)
        automatic = f"{found} (found)" if found else "Not found"
        is_stated = column.name in self._stated("columns")
        headers = seen.headers[:MOST_HEADERS] if seen else []
        if not column.required:
            headers.append(LEFT_OUT)
        return offered(headers, "Find it for me" if is_stated else automatic)

    def units(self, column: Column) -> dict[str, str]:
        chosen = self.form.get(f"{self.key}.unit.{column.name}", "")
        return UNITS if chosen in UNITS else {**UNITS, chosen: f"Unit: times {chosen}"}

    def fill(self, given: Source | InputSpec | EarlierJob) -> None:
        # A server cannot run a job file again, so a table that came from one stays a file.
        if isinstance(given, Source) and given.origin and not isinstance(given.origin.job, str):
            self.choice.fill(given.origin)
        elif isinstance(given, Source):
            self.form.setlist(f"{self.key}.files", map(reference, given.files))
        elif isinstance(given, InputSpec) and given.paths:
            self.form.setlist(f"{self.key}.path", given.paths)
        else:
            self.choice.fill(given)
        self._fill_settings(given.settings)

    def apply(self, remedy: Remedy) -> None:
        changed = remedy.applied_to(self._settings().model_dump())
        self._fill_settings(validated(ReadSettings, changed, self.key))

    def take_changes(self, uploads: MultiDict[str, FileStorage]) -> None:
        """Do what the card's buttons ask, and take the files that came with the form."""
        before = self.references
        self._take_files(uploads)
        if cleared := self.form.pop(f"{self.key}.cleared", None):
            self._fill_settings(ReadSettings(**self._settings().model_dump(exclude={cleared})))
        if self.references != before and len(self.references) == 1:
            self._drop_absent_headers()

    def _drop_absent_headers(self) -> None:
        """Forget the headers that were chosen for an earlier file, if this one lacks them."""
        if not self.stated_settings.get("columns"):
            return
        stated, headers = self._settings().columns, self.preview.headers
        present = as_far_as_present(stated, headers) if headers else stated
        for name in (name for name in stated if name not in present):
            del self.form[f"{self.key}.columns.{name}"]
            self.dropped_settings.append(
                f"This file has no header '{stated[name]}', so `{name}` was looked for afresh."
            )

    def _take_files(self, uploads: MultiDict[str, FileStorage]) -> None:
        """Store what came with the form at once, so that no error makes the user send it again.

        A new file takes the place of any with its name, as it would in a folder.
        """
        arrived = list(filter(None, self.form.poplist(f"{self.key}.dataset")))
        for upload in uploads.getlist(f"{self.key}.upload"):
            if upload.filename:
                arrived.append(reference(keep_upload(upload.filename, upload.stream)))
        if arrived:
            self.form.poplist(f"{self.key}.search")
        new = set(map(referenced_name, [*arrived, *self.form.poplist(f"{self.key}.replaced")]))
        kept = [each for each in self.references if each and referenced_name(each) not in new]
        self.form.setlist(f"{self.key}.files", dict.fromkeys([*kept, *arrived]))

    @property
    def given(self) -> Source | InputSpec | EarlierJob:
        if self.choice.chosen:
            if self.references or self.path:
                raise InputError("Give either files, or a database or another job, not both.")
            return self.choice.given(self._settings())
        if self.references and self.path:
            raise InputError("Give either files or a path on the server, not both.")
        if self.path:
            return validated(InputSpec, {"path": self.path, **dict(self._settings())}, self.key)
        return Source(files=self._files, settings=self._settings())

    @cached_property
    def _files(self) -> tuple[SourceFile, ...]:
        return tuple(map(referenced_file, self.references))

    @property
    def checkable(self) -> Source | InputSpec:
        """The input in a form that can be checked after each change, with no query run in full."""
        given = self.given
        if isinstance(given, Source) or (isinstance(given, InputSpec) and self.path):
            return given
        source, is_whole = self.choice.sample(given)
        if not is_whole:
            raise Unchecked("A large query is run in full only when the job is submitted.")
        return source

    @property
    def preview(self) -> Preview:
        source = self.given
        if isinstance(source, InputSpec) and source.paths:
            paths = allowed(source.paths, service().allowed_folders)
            source = Source(files=tuple(map(_unhashed, paths)), settings=source.settings)
        elif not isinstance(source, Source):
            try:
                source, _ = self.choice.sample(source)
            except Unchecked as reason:
                return Preview(file="", warnings=[str(reason)])
        link = self.link.declared if self.link and self.link.is_given else None
        return _remembered_preview(self.declared, source.model_dump_json(), service().storage, link)

    def _fill_settings(self, settings: ReadSettings) -> None:
        for setting in ("columns", "unit"):
            for name in self._stated(setting):
                del self.form[f"{self.key}.{setting}.{name}"]
        for name, header in settings.columns.items():
            self.form[f"{self.key}.columns.{name}"] = header or LEFT_OUT
        for name in (*settings.scale, *settings.percent):
            unit = as_text(settings.scale.get(name, "")) + "%" * (name in settings.percent)
            self.form[f"{self.key}.unit.{name}"] = unit
        for each in self.reading_fields:
            each.fill(self.form, f"{self.key}.{each.name}", getattr(settings, each.name))

    def _settings(self) -> ReadSettings:
        units = self._stated("unit")
        values = {
            "columns": {
                # A browser sends each line break in a header as two characters.
                name: "" if header == LEFT_OUT else header.replace("\r\n", "\n")
                for name, header in self._stated("columns").items()
            },
            "percent": [name for name, unit in units.items() if unit.endswith("%")],
            "scale": {name: unit.rstrip("%") for name, unit in units.items() if unit != "%"},
        }
        for each in self.reading_fields:
            values[each.name] = each.read(self.form, f"{self.key}.{each.name}")
        return validated(ReadSettings, values, self.key)

    def _stated(self, setting: str) -> dict[str, str]:
        prefix = f"{self.key}.{setting}."
        keys = [key for key in self.form if key.startswith(prefix) and self.form[key]]
        return {key.removeprefix(prefix): self.form[key] for key in keys}


def _found(seen: Preview | None) -> dict[str, str]:
    return seen.implied | seen.matched if seen else {}


def _unhashed(path: Path) -> SourceFile:
    """Hashing would read the whole file, and a preview has no use for the hash."""
    if not os.access(path, os.R_OK):
        raise InputError(f"The server has no permission to read {path}.")
    status = path.stat()
    return SourceFile(
        name=path.name,
        sha256="",
        size=status.st_size,
        path=str(path.resolve()),
        modified_ns=status.st_mtime_ns,
    )


@lru_cache(maxsize=32)
def _remembered_preview(
    declared: Input, source: str, storage: Storage, link: Input | None
) -> Preview:
    """A change to one card draws the whole form, and a workbook can take seconds to open."""
    return previewed(declared, Source.model_validate_json(source), storage, link)
