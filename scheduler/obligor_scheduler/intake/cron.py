"""When a cron expression falls due. cronsim follows Debian's cron across daylight saving."""

from collections.abc import Iterator
from datetime import UTC, datetime
from difflib import get_close_matches
from itertools import islice
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from obligor_workers.base.errors import InputError

SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}


def ticks(cron: str, timezone: str, after: datetime) -> Iterator[datetime]:
    """The times later than `after`, in UTC."""
    times = (time.astimezone(UTC) for time in _parsed(cron, after.astimezone(_zone(timezone))))
    # Started inside a repeated hour, cronsim gives a time of its first pass.
    return (time for time in times if time > after)


def next_times(
    cron: str, timezone: str, count: int = 5, after: datetime | None = None
) -> list[datetime]:
    """The coming times, in the time zone itself."""
    times = list(islice(ticks(cron, timezone, after or datetime.now(UTC)), count))
    if count and not times:
        raise InputError(f"cron: {cron!r} never falls due.", field="cron")
    return [time.astimezone(_zone(timezone)) for time in times]


def in_words(cron: str) -> str:
    return _parsed(cron, datetime.now(UTC)).explain()


def _parsed(cron: str, start: datetime) -> CronSim:
    try:
        return CronSim(SHORTHANDS.get(cron.strip(), cron), start)
    except (CronSimError, ValueError) as error:
        raise InputError(
            f"cron: cannot read {cron!r} ({str(error).lower()}). Give minute, hour, day, month and "
            "weekday, such as '30 6 * * 1-5' for 06:30 from Monday to Friday.",
            field="cron",
        ) from None


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = next(iter(get_close_matches(name, available_timezones(), 1)), "Europe/London")
        raise InputError(
            f"timezone: there is no time zone {name!r}. Give an IANA name, such as '{example}'.",
            field="timezone",
        ) from None
