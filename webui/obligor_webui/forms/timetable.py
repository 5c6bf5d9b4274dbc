"""A schedule's settings as a form holds them, with a timetable for those who write no cron."""

import re
from typing import Any

from obligor_scheduler.intake.cron import SHORTHANDS, in_words
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_webui.forms.option_fields import Form
from obligor_webui.typed_numbers import typed_number
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.spec import validated

NEVER = "never"
# By the day, month and weekday of their cron expression.
REPEATS = {
    "* * *": "Every day",
    "* * 1-5": "Every weekday",
    "* * 1": "Every Monday",
    "1 * *": "On the first of each month",
    "1 1,4,7,10 *": "On the first of each quarter",
    "1 1 *": "On the first of January",
    NEVER: "Not by the clock",
}
AS_BEFORE = "="
"""Starts the choice of Repeat that keeps an expression which no other choice can state."""
TEXTS = ("timezone", "rest", "after", "deadline", "max_age")
TIMETABLE_FIELDS = ("repeat", "time", *ScheduleSettings.model_fields)


def fill_timetable(form: Form, settings: ScheduleSettings) -> None:
    """The box for a cron expression stays empty, as it would override any change of Repeat."""
    cron = SHORTHANDS.get(settings.cron or "", settings.cron or "")
    parts = re.fullmatch("([0-9]+) ([0-9]+) (.+)", cron)
    if parts and parts[3] in REPEATS:
        form["repeat"], form["time"] = parts[3], f"{int(parts[2]):02}:{int(parts[1]):02}"
    elif cron:
        form["repeat"], form["time"] = AS_BEFORE + cron, ""
    else:
        form["repeat"] = NEVER
    for name in TEXTS:
        form[name] = str(getattr(settings, name) or "")
    form["on_change"] = str(settings.on_change)
    form["min_coverage"] = f"{100 * settings.min_coverage:.12g}%"


def repeat_choices(form: Form) -> dict[str, str]:
    chosen = form.get("repeat", "")
    if not chosen.startswith(AS_BEFORE):
        return REPEATS
    cron = chosen.removeprefix(AS_BEFORE)
    return {chosen: f"{in_words(cron)} ({cron})", **REPEATS}


def read_timetable(form: Form) -> ScheduleSettings:
    given: dict[str, Any] = {name: text for name in TEXTS if (text := form.get(name, "").strip())}
    given |= {"cron": _cron(form), "on_change": "True" in form.getlist("on_change")}
    if text := form.get("min_coverage", "").strip():
        given["min_coverage"] = _coverage(text)
    settings = validated(ScheduleSettings, given)
    settings.check_settings()
    return settings


def _cron(form: Form) -> str | None:
    repeat, time = form.get("repeat", ""), form.get("time", "")
    if cron := form.get("cron", "").strip():
        return cron
    if repeat == NEVER:
        return None
    if repeat.startswith(AS_BEFORE):
        if time:
            raise InputError(
                "The timetable under Repeat has its own times. Choose another, or leave At empty.",
                field="time",
            )
        return repeat.removeprefix(AS_BEFORE)
    if not (clock := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", time)):
        raise InputError("Give a time of day, such as 06:30.", field="time")
    if repeat not in REPEATS:
        raise InputError("Choose how often to run.", field="repeat")
    return f"{int(clock[2])} {int(clock[1])} {repeat}"


def _coverage(text: str) -> float:
    try:
        if 0 <= (coverage := typed_number(text)) <= 1:
            return coverage
    except ValueError:
        pass
    raise InputError("Give a percentage from 0% to 100%, such as 90%.", field="min_coverage")
