"""A cron expression for those who do not write one."""

import re

from obligor_scheduler.intake.cron import next_times
from obligor_webui.forms.option_fields import Form
from obligor_workers.base.errors import InputError

# By the day, month and weekday of their cron expression.
REPEATS = {
    "* * *": "Every day",
    "* * 1-5": "Every weekday",
    "* * 1": "Every Monday",
    "1 * *": "On the first of each month",
    "1 1,4,7,10 *": "On the first of each quarter",
    "1 1 *": "On the first of January",
}


def read_timetable(form: Form) -> tuple[str, str]:
    """The cron expression and the time zone, checked."""
    cron, timezone = form.get("cron", "").strip(), form.get("timezone", "").strip() or "UTC"
    if not cron:
        clock = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", form.get("time", ""))
        if not clock:
            raise InputError("Give a time of day, such as 06:30.", field="time")
        if form.get("repeat") not in REPEATS:
            raise InputError("Choose how often to run.", field="repeat")
        cron = f"{int(clock[2])} {int(clock[1])} {form['repeat']}"
    next_times(cron, timezone, 1)
    return cron, timezone
