"""What starts a schedule's runs, and what it expects of them."""

import re
from datetime import timedelta
from typing import Annotated

from pydantic import Field

from obligor_scheduler.intake.cron import next_times, zone_named
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen

UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}
# The checks that refuse a blank say why in better words than a pattern's would.
Words = Annotated[str, Field(max_length=200, json_schema_extra={"pattern": r"\S"})]


class ScheduleSettings(Frozen):
    cron: Words | None = Field(None, description="Minute, hour, day, month and weekday.")
    timezone: Words = Field("UTC", description="An IANA name.")
    on_change: bool = Field(False, description="Start when its files have changed and rested.")
    rest: Words = Field("15s", description="How long changed files must stay the same.")
    after: int | None = Field(None, description="Start after each good run of this schedule.")
    deadline: Words | None = Field(
        None, description="A cron expression. Alert if no good run has come since its last time."
    )
    max_age: Words | None = Field(
        None, description="Alert if the newest date in the data is older than this, such as `3d`."
    )
    min_coverage: float = Field(0.9, description="Alert if a run's `coverage` is lower.")

    def check_settings(self) -> None:
        """Refuse settings that cannot be read, or under which no run would ever start."""
        zone_named(self.timezone)
        for field, expression in {"cron": self.cron, "deadline": self.deadline}.items():
            if expression is not None:
                next_times(expression, self.timezone, 1, field=field)
        for field, text in {"rest": self.rest, "max_age": self.max_age}.items():
            if text is not None:
                duration(text, field)
        if self.cron is None and not self.on_change and self.after is None:
            raise InputError(
                "cron: nothing would start this schedule. Give it a cron expression, or have it "
                "start on a change of its files or after another schedule.",
                field="cron",
            )
        if not 0 <= self.min_coverage <= 1:
            raise InputError(
                f"min_coverage: it should be from 0 to 1, not {self.min_coverage:g}. Write 0.9 "
                "for 90%.",
                field="min_coverage",
            )

    def in_words(self) -> str:
        """The settings as sentences, for the audit log."""
        starts = (
            self.cron and f"at '{self.cron}' in {self.timezone}",
            f"when its files have changed and rested for {self.rest}" if self.on_change else None,
            f"after schedule {self.after}" if self.after else None,
        )
        expected = (
            self.deadline and f"a good run by '{self.deadline}' in {self.timezone}",
            self.max_age and f"data under {self.max_age} old",
            f"coverage of {100 * self.min_coverage:g}%",
        )
        when, what = (", ".join(filter(None, parts)) for parts in (starts, expected))
        return f"It starts {when}. It expects {what}."


def duration(text: str, field: str) -> timedelta:
    """A length of time that is written as a whole number and a unit."""
    if not (found := re.fullmatch(rf"([0-9]{{1,8}}) ?([{''.join(UNITS)}])", text.strip())):
        raise InputError(
            f"{field}: cannot read {text[:40]!r}. Give a whole number of s, m, h, d or w, such as "
            "3d for three days.",
            field=field,
        )
    return timedelta(**{UNITS[found[2]]: int(found[1])})
