"""A job's deliveries as a form holds them: a numbered row of fields for each."""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from obligor_scheduler.databases.catalogue import writable_names
from obligor_webui.forms.option_fields import Form
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.deliveries import SETTINGS, Delivery, Kind
from obligor_workers.jobs.spec import validated

LISTS = ("formats", "attach")
PLACES = {"connection": "into", "folder": "folder", "notify": "notify"}
"""For each kind of row, the field that makes it a delivery once it is filled in."""


def fill_deliveries(form: Form, deliveries: Sequence[Delivery]) -> None:
    for number, delivery in enumerate(deliveries):
        form[f"deliver.{number}.kind"] = delivery.kind
        for name, value in delivery.model_dump(exclude_none=True).items():
            form[f"deliver.{number}.{name}"] = (
                (", ".join(value) or "none") if name in LISTS else value
            )


def read_deliveries(form: Form) -> list[Delivery]:
    deliveries = []
    for key, kind in _rows(form):
        given = {name: form.get(f"{key}.{name}", "").strip() for name in SETTINGS[kind]}
        if _is_filled(form, key, kind):
            values = {name: _value(name, text) for name, text in given.items() if text}
            deliveries.append(validated(Delivery, values, *key.split(".")))
        elif given.get("table"):
            raise InputError(f"Name the database's table to write {given['table']} into.")
    return deliveries


def has_deliveries(form: Form) -> bool:
    return any(_is_filled(form, key, kind) for key, kind in _rows(form))


def delivery_rows(form: Form, *, admin: bool) -> list[tuple[str, Kind]]:
    """The key and kind of each row to show. One is empty for each kind that this server offers."""
    rows, outlets = list(_rows(form)), service().outlets
    offered: dict[Kind, object] = {
        "connection": writable_names(admin=admin),
        "folder": outlets.folders,
        "notify": outlets.destination_names,
    }
    empty = {kind for key, kind in rows if not _is_filled(form, key, kind)}
    for kind in (kind for kind, places in offered.items() if places and kind not in empty):
        rows.append((f"deliver.{len(rows)}", kind))
    return rows


def _rows(form: Form) -> Iterator[tuple[str, Kind]]:
    for key in takewhile(lambda key: f"{key}.kind" in form, (f"deliver.{n}" for n in count())):
        yield from ((key, kind) for kind in SETTINGS if kind == form[f"{key}.kind"])


def _is_filled(form: Form, key: str, kind: Kind) -> bool:
    return bool(form.get(f"{key}.{PLACES[kind]}", "").strip())


def _value(name: str, text: str) -> str | list[str]:
    if name not in LISTS:
        return text
    return [] if text == "none" else text.replace(",", " ").split()
