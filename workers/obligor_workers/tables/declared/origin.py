"""Tables that do not come from the user's files, but from a database or from another job."""

import re
from typing import Any

from pydantic import Field, field_validator

from obligor_workers.base.frozen import Frozen

CONNECTION_NAME = re.compile(r"[A-Za-z0-9_-]{1,64}")
BY_NAME_ONLY = (
    "a connection is given by its name, such as 'warehouse', and never by its address. The "
    "operator names one in OBLIGOR_CONNECTION_WAREHOUSE or in connections.toml."
)


class Reference(Frozen):
    """Where to find such a table."""

    connection: str | None = Field(None, description="A database that the operator has named.")
    query: str | None = Field(None, description="One SELECT statement for the connection.")
    table: str | None = Field(
        None, description="A table or view of the connection, or a table of the other job."
    )
    job: int | str | None = Field(
        None, description="The job whose table to read: a job file, or its id on a server."
    )
    schedule: int | None = Field(
        None, description="The schedule whose latest good run has the table."
    )

    @field_validator("connection")
    @classmethod
    def _is_a_name(cls, name: str | None) -> str | None:
        if name is not None and not CONNECTION_NAME.fullmatch(name):
            raise ValueError(BY_NAME_ONLY)
        return name

    @field_validator("job", "schedule", mode="before")
    @classmethod
    def _digits_as_id(cls, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError("give an id, not true or false.")
        return int(value) if isinstance(value, str) and value.isdecimal() else value

    @property
    def stated(self) -> dict[str, Any]:
        """Return those of these five fields that have a value."""
        values = {name: getattr(self, name) for name in Reference.model_fields}
        return {name: value for name, value in values.items() if value is not None}

    def in_words(self) -> str:
        if self.connection:
            what = f"the table {self.table}" if self.table else "a query"
            return f"{what} on the connection '{self.connection}'"
        if self.job is None:
            return f"the table {self.table} of the latest good run of schedule {self.schedule}"
        job = f"job {self.job}" if isinstance(self.job, int) else self.job
        run = f", a run of schedule {self.schedule}" if self.schedule else ""
        return f"the table {self.table} of {job}{run}"


class Origin(Reference):
    """This is where a stored table came from. No step but the report is keyed by it."""

    made_by: dict[str, Any] | None = None
    """These are the other job's study, name, options and inputs, which may have origins too."""
