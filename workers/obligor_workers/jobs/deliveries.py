"""Where a job's result is to go, as its author states it. No step's key depends on this."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.passwords import is_url

Kind = Literal["connection", "folder", "notify"]
SETTINGS: dict[Kind, set[str]] = {
    "connection": {"connection", "table", "into", "mode"},
    "folder": {"folder", "formats"},
    "notify": {"notify", "attach"},
}
MAX_DELIVERIES = 50


class Delivery(Frozen):
    """One of: a `table` for a `connection`, a `folder`, or a destination to `notify`."""

    table: str | None = Field(None, description="The result's table to write to a database.")
    connection: str | None = Field(None, description="A connection that is named writable.")
    into: str | None = Field(None, description="The database's table, with any schema before it.")
    mode: Literal["append", "replace"] | None = Field(None, description="By default, `append`.")
    folder: str | None = Field(None, description="A folder to hold the whole result.")
    formats: list[str] | None = Field(None, description="What to write there beside CSV.")
    notify: str | None = Field(None, description="A destination that the operator has named.")
    attach: list[str] | None = Field(None, description="Files to send. By default, `report.pdf`.")

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = self.model_dump(exclude_none=True)
        texts = {name: value for name, value in given.items() if isinstance(value, str)}
        if any(map(is_url, texts.values())):
            raise ValueError(
                "a delivery takes no URL. The operator names a database in "
                "OBLIGOR_CONNECTION_NAME, and a destination with --notify NAME=URL. Give that name."
            )
        for name, text in texts.items():
            if not text.strip() or not text.isprintable():
                raise ValueError(f"'{name}' should be a line of text, not {text!r}.")
        if len(given.keys() & SETTINGS.keys()) != 1:
            raise ValueError(
                "give one place: a 'connection' with a 'table' and 'into', a 'folder', or a "
                "destination to 'notify'. Write a delivery of its own for each."
            )
        if strays := sorted(given.keys() - SETTINGS[self.kind]):
            raise ValueError(f"'{strays[0]}' does not go with '{self.kind}'. Remove it.")
        if self.connection and not (self.table and self.into):
            raise ValueError("give both the result's 'table' and the table to write it 'into'.")
        return self

    @property
    def kind(self) -> Kind:
        return "connection" if self.connection else "folder" if self.folder else "notify"

    @property
    def place(self) -> str:
        """Where it goes, in words that are the same for all deliveries that go there."""
        if self.connection:
            return f"the table {self.into} of {self.connection}"
        return f"the folder {self.folder}" if self.folder else f"the destination {self.notify}"

    @property
    def replaces(self) -> bool:
        """Whether it takes the place of what was delivered there before."""
        return bool(self.folder) or self.mode == "replace"

    def located(self, base: Path) -> Self:
        """The same delivery with a folder that no longer depends on where its job file lies."""
        if not self.folder:
            return self
        folder = (base / Path(self.folder).expanduser()).resolve()
        return self.model_copy(update={"folder": str(folder)})


def check_places(deliveries: Sequence[Delivery]) -> None:
    """Refuse two deliveries to one table or folder, as the second would undo the first."""
    if len(deliveries) > MAX_DELIVERIES:
        raise InputError(f"deliver: a job takes {MAX_DELIVERIES} at most.", field="deliver")
    places = [each.place for each in deliveries if not each.notify]
    if repeated := next((place for place in places if places.count(place) > 1), None):
        raise InputError(
            f"deliver: two deliveries go to {repeated}, and the second would undo the first. Give "
            "each a place of its own.",
            field="deliver",
        )
