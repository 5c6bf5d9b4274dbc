"""The part of an input's card that takes its rows from a database or from another job."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from flask import g

from obligor_scheduler.databases.catalogue import connection_names, find_connection
from obligor_scheduler.databases.snapshot import TooSlow, first_rows
from obligor_scheduler.databases.tables import table_names
from obligor_scheduler.errors import NotFound
from obligor_scheduler.intake.submission import EarlierJob, JobRequest
from obligor_scheduler.server.service import Service
from obligor_webui.forms.checking import Unchecked
from obligor_webui.forms.option_fields import Form
from obligor_webui.site import service
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.jobs.spec import InputSpec, validated
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.origin import Reference
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings, Source

OFFERED_JOBS = 50
REMEMBERED_SECONDS = 60
"""Every change to the form draws it again, which should not ask the database each time."""


def offered_sources() -> dict[str, dict[str, str]]:
    """The choices of every card, in groups. A value is a kind and a name, such as `job:12`."""
    jobs = service().jobs.find(limit=OFFERED_JOBS).items
    names = []
    with suppress(InputError):  # A fault in connections.toml must not keep anyone from uploading.
        names = connection_names(admin=g.role == "admin")
    groups = {
        "A database": {f"connection:{name}": name for name in names},
        "The latest good run of a schedule": {
            f"schedule:{each.id}": f"Schedule {each.id} · {each.name}"
            for each in service().schedules.all()
        },
        "Another job": {
            f"job:{job.id}": f"Job {job.id} · {job.name}"
            for job in jobs
            if job.state not in ("failed", "cancelled")
        },
    }
    return {title: choices for title, choices in groups.items() if choices}


@dataclass(frozen=True)
class TableChoice:
    declared: Input
    form: Form

    @property
    def key(self) -> str:
        return f"inputs.{self.declared.name}"

    @property
    def chosen(self) -> str:
        return self.form.get(f"{self.key}.from", "")

    @property
    def kind(self) -> str:
        """One of "connection", "job" and "schedule", or "earlier" for a job that is run first."""
        return self.chosen.partition(":")[0]

    @property
    def title(self) -> str:
        """What to call a choice that came with a copied job, and is not among those on offer."""
        return (
            "A job that is run first"
            if self.kind == "earlier"
            else f"{self.kind.title()} {self._name}"
        )

    @cached_property
    def tables(self) -> list[str]:
        """Those to choose from. If they cannot be listed, the preview says why."""
        with suppress(ObligorError, ValueError):
            if self.kind == "connection":
                find_connection(self._name, admin=g.role == "admin")
                return _remembered_tables(service(), self._name, _period())
            if self.kind == "job" and service().jobs.get(int(self._name)).state == "succeeded":
                return list(service().jobs.result(int(self._name)).manifest["tables"])
            return [table.name for table in load_study(self._other_study()).tables]
        return []

    def fill(self, given: Reference | EarlierJob) -> None:
        if isinstance(given, EarlierJob):
            chosen = f"earlier:{given.job.model_dump_json(exclude_defaults=True)}"
        else:
            kind = next(each for each in ("connection", "schedule", "job") if each in given.stated)
            chosen = f"{kind}:{given.stated[kind]}"
            self.form[f"{self.key}.query"] = given.query or ""
        self.form[f"{self.key}.from"] = chosen
        self.form[f"{self.key}.table"] = given.table or ""

    def given(self, settings: ReadSettings) -> InputSpec | EarlierJob:
        table, query = (
            self.form.get(f"{self.key}.{each}", "").strip() for each in ("table", "query")
        )
        values: dict[str, Any] = {**dict(settings), "table": table or None}
        if self.kind == "connection":
            if bool(table) == bool(query):
                raise InputError("Choose a table, or else write a query.")
            values["query"] = query.replace("\r\n", "\n") or None
        elif not table:
            raise InputError("Choose which of its tables to read.")
        if self.kind == "earlier":
            return validated(
                EarlierJob, {"job": self._earlier_request(), "table": table, "settings": settings}
            )
        return validated(InputSpec, {**values, self.kind: self._name}, self.key)

    def sample(self, given: InputSpec | EarlierJob) -> tuple[Source, bool]:
        """Rows to show and to check, and whether they are all that the job will get.

        It raises `Unchecked` if there are none to show yet, though the job can be run.
        """
        if isinstance(given, EarlierJob):
            raise Unchecked("There is no preview, as the other job is run first each time.")
        stated = given.model_dump_json()
        try:
            if given.connection:
                return _remembered_rows(
                    service(), self.declared.name, stated, g.role == "admin", _period()
                )
            if given.schedule:
                service().schedules.get(given.schedule)
                given = self._of_latest_run(given, given.schedule)
            if not service().jobs.get(int(given.job or 0)).finished:
                raise Unchecked(f"This job will wait until job {given.job} has finished.")
            service().jobs.result(int(given.job or 0))
            return _remembered_table(service(), self.declared, given.model_dump_json(), _period())
        except TooSlow:
            raise Unchecked("The query is too slow for a preview.") from None
        except InputError:
            raise
        except (ObligorError, ValueError) as error:
            raise InputError(str(error)) from None

    @property
    def _name(self) -> str:
        return self.chosen.partition(":")[2]

    def _of_latest_run(self, given: InputSpec, schedule_id: int) -> InputSpec:
        try:
            job_id = service().schedules.latest_job(schedule_id)
        except NotFound:
            raise Unchecked(f"Schedule {schedule_id} has no good run yet.") from None
        return given.model_copy(update={"job": job_id, "schedule": None})

    def _other_study(self) -> str:
        if self.kind == "earlier":
            return self._earlier_request().study
        if self.kind == "schedule":
            return service().schedules.get(int(self._name)).request.study
        return service().jobs.get(int(self._name)).study

    def _earlier_request(self) -> JobRequest:
        try:
            return JobRequest.model_validate_json(self._name)
        except ValueError:
            raise InputError("That is not a job that a page offered. Choose again.") from None


def _period() -> int:
    return int(time.monotonic() // REMEMBERED_SECONDS)


@lru_cache(maxsize=16)
def _remembered_tables(store: Service, name: str, period: int) -> list[str]:
    return table_names(find_connection(name))


@lru_cache(maxsize=32)
def _remembered_rows(
    store: Service, name: str, given: str, admin: bool, period: int
) -> tuple[Source, bool]:
    return first_rows(name, InputSpec.model_validate_json(given), store.storage, admin=admin)


@lru_cache(maxsize=32)
def _remembered_table(
    store: Service, declared: Input, given: str, period: int
) -> tuple[Source, bool]:
    return store.jobs.preparer.stored_table(InputSpec.model_validate_json(given), declared), True
