"""A job's form as the user left it: what was entered, and what is wrong with it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

from flask import g
from pydantic import TypeAdapter
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import BadRequest

from obligor_scheduler.intake.submission import JobRequest
from obligor_webui.forms.checking import Unchecked, checked_in_advance
from obligor_webui.forms.delivery_fields import fill_deliveries
from obligor_webui.forms.input_card import InputCard
from obligor_webui.forms.needs import Need, needs_of
from obligor_webui.forms.option_fields import Form, fields_of
from obligor_webui.forms.several_values import fill_values, read_values
from obligor_webui.forms.timetable import TIMETABLE_FIELDS
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Assumption, Notice, Remedy
from obligor_workers.jobs.spec import validated
from obligor_workers.jobs.sweeps.variants import checked_sweep
from obligor_workers.kit.declaration import Study
from obligor_workers.reports.labels import label
from obligor_workers.studies import load_study
from obligor_workers.tables.assemble.preview import Preview

PRIORITIES = {-10: "Low", 0: "Normal", 10: "High"}
OWN_FIELDS = (*TIMETABLE_FIELDS, "name", "priority", "deliver")


class Draft:
    def __init__(self, study: Study, form: Form) -> None:
        self.study = study
        self.form = form
        links = {each.name: InputCard(each, form) for each in study.inputs}
        self.cards = [
            InputCard(each, form, links.get(each.linked_by or "")) for each in study.inputs
        ]
        self.options = {f"options.{field.name}": field for field in fields_of(study.options)}
        self.swept = {f"sweep.{field.name}": field for field in self.options.values()}
        self.previews: dict[str, Preview] = {}
        self.columns: dict[str, Collection[str]] = {}
        """What each card's files hold: by the check, or until then by a preview of the first."""
        self.problems: list[Notice] = []
        self.warnings: list[Notice] = []
        """The `field` of each is the key of the field or card to show it beside, or else ""."""
        self.assumptions: list[Assumption] = []
        self.is_checked = False
        self.unchecked_because = ""
        for key, field in self.options.items():
            if key not in form:
                field.fill(form, key, field.default)

    @classmethod
    def of(cls, job: JobRequest, priority: int = 0, remedy: str | None = None) -> Self:
        form = MultiDict({"name": job.name or "", "priority": str(priority)})
        draft = cls(load_study(job.study), form)
        for key, field in draft.options.items():
            field.fill(form, key, job.options.get(field.name, field.default))
        for key, field in draft.swept.items():
            fill_values(field, form, key, job.sweep.get(field.name, ()))
        for card in draft.cards:
            if card.declared.name in job.inputs:
                card.fill(job.inputs[card.declared.name])
        fill_deliveries(form, job.deliver)
        if remedy:
            draft.apply(remedy)
        draft.read_inputs(MultiDict())
        return draft

    @property
    def priority(self) -> int:
        return self.form.get("priority", 0, int)

    @property
    def errors(self) -> dict[str | None, str]:
        """The first problem of each field."""
        return {each.field: each.message for each in reversed(self.problems)}

    @property
    def needs(self) -> dict[str, Need]:
        """By the key of each card."""
        places = {card.key for card in self.cards if card.is_given}
        places |= {key for key in self.options if self.form.get(key, "").strip()}
        places |= {f"{key}.{name}" for key, names in self.columns.items() for name in names}
        return needs_of(self.study.inputs, places, self.title)

    @property
    def changed(self) -> set[str | None]:
        """The options that must not be folded away, as they are wrong or not at their default."""
        untouched = Draft(self.study, MultiDict()).form
        changed = {key for key in self.options if _entry(self.form, key) != _entry(untouched, key)}
        return {*changed, *(key for key in self.swept if _entry(self.form, key)), *self.errors}

    def title(self, key: str) -> str:
        """What the page calls a field or a card."""
        field = self.options.get(key) or self.swept.get(key)
        return field.title if field else label(key.rpartition(".")[2])

    def apply(self, sent: str) -> None:
        """Enter a remedy, which comes as the JSON of its button."""
        try:
            remedy = TypeAdapter(Remedy).validate_json(sent)
            key = f"inputs.{remedy.input}" if remedy.input else f"options.{remedy.setting}"
            with self.noting_errors(key):
                if remedy.input:
                    {card.key: card for card in self.cards}[key].apply(remedy)
                else:
                    self.options[key].fill(self.form, key, remedy.value)
        except (ValueError, TypeError, KeyError, AttributeError):
            raise BadRequest("That is not a remedy that a page offered.") from None

    def read_inputs(self, uploads: MultiDict[str, FileStorage]) -> None:
        for card in self.cards:
            with self.noting_errors(card.key):
                card.take_changes(uploads)
        for card in self.cards:
            with self.noting_errors(card.key):
                if card.is_given:
                    seen = self.previews[card.key] = card.preview
                    self.columns[card.key] = card.columns(seen)
                    self.warnings += [Notice(text, card.key) for text in seen.warnings]
                    self.note(seen.problems, card.key)

    def check(self) -> JobRequest | None:
        """The job, or None once every problem that can be found before a run is noted."""
        given = [card for card in self.cards if card.is_given]
        options, sweep = self._read_options(given), self._read_sweep()
        can_start = all(card.is_given for card in self.cards if card.declared.required)
        job = None
        if options is not None and can_start and all(card.key in self.previews for card in given):
            job = JobRequest(
                study=self.study.name,
                name=self.form.get("name", "").strip() or None,
                inputs={card.declared.name: card.given for card in given},
                options=options,
                sweep=sweep,
                by_admin=g.role == "admin",
            )
            self._check_data(job, given)
        # The page words a missing input better than a message that must suit job files too.
        for key, need in self.needs.items():
            if need.is_unmet:
                places = (key, *need.alternatives)
                self.problems = [each for each in self.problems if each.field not in places]
                self.problems.append(Notice(need.complaint, key))
        order = [*(card.key for card in self.cards), *self.options, *self.swept, *OWN_FIELDS, ""]
        self.problems.sort(key=lambda each: order.index(each.field or ""))
        return None if self.problems else job

    @contextmanager
    def noting_errors(self, key: str | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.note(error.problems, key)

    def note(self, problems: Iterable[Notice], key: str | None = None) -> None:
        self.problems = _once_each(
            [*self.problems, *(self._placed(each, key) for each in problems)]
        )

    def _placed(self, notice: Notice, key: str | None = None) -> Notice:
        place = key or ".".join((notice.field or "").split(".")[:2])
        if not place and notice.remedies and notice.remedies[0].input:
            place = f"inputs.{notice.remedies[0].input}"
        cards = (card.key for card in self.cards)
        if place not in (*OWN_FIELDS, *self.options, *self.swept, *cards):
            place = ""
        message = notice.message
        if place and message.startswith(f"{notice.field}: "):
            message = message.partition(": ")[2]
            message = message[:1].upper() + message[1:]
        return replace(notice, message=message, field=place)

    def _check_data(self, job: JobRequest, given: list[InputCard]) -> None:
        with self.noting_errors():
            try:
                inputs = {card.declared.name: card.checkable for card in given}
                found = checked_in_advance(job.model_copy(update={"inputs": inputs}))
            except Unchecked as reason:
                self.unchecked_because = str(reason)
                return
            # A preview saw one file, and the check has seen them all.
            self.problems = [each for each in self.problems if each.field not in self.previews]
            self.note(found.problems)
            self.warnings = _once_each(map(self._placed, found.warnings))
            self.assumptions = found.assumptions
            for name, read in found.inputs.items():
                self.columns[f"inputs.{name}"] = read.reading.kinds
            self.is_checked = True

    def _read_options(self, given: list[InputCard]) -> dict[str, Any] | None:
        """With its default in the place of each wrong value, so that the data is still checked."""
        values = {}
        for key, field in self.options.items():
            with self.noting_errors(key):
                values[field.name] = field.read(self.form, key)
        while True:
            try:
                options = validated(self.study.options, values, "options")
                if self.study.check:
                    self.study.check(frozenset(card.declared.name for card in given), options)
                return options.model_dump(mode="json")
            except InputError as error:
                self.note(error.problems)
                name = (self._placed(error.problems[0]).field or "").removeprefix("options.")
                if name not in values:
                    return None
                del values[name]

    def _read_sweep(self) -> dict[str, list[Any]]:
        sweep: dict[str, list[Any]] = {}
        for key, field in self.swept.items():
            with self.noting_errors(key):
                if values := read_values(field, self.form, key):
                    sweep |= checked_sweep(self.study, {field.name: values})
        with self.noting_errors():
            return checked_sweep(self.study, sweep)
        return {}


def _entry(form: Form, key: str) -> list[str]:
    # A flag's hidden "False" is sent whether or not its box is ticked.
    words = " ".join(form.getlist(key)).split()
    return words[1:] if words[:2] == ["False", "True"] else words


def _once_each(notices: Iterable[Notice]) -> list[Notice]:
    return list({(each.field, each.message): each for each in notices}.values())
