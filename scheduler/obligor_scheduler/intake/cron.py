"""When a cron expression falls due. cronsim follows Debian's cron across daylight saving."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from functools import lru_cache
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


def ticks(cron: str, timezone: str, after: datetime, field: str = "cron") -> Iterator[datetime]:
    """The times later than `after`, in UTC. `field` is what an error calls the expression."""
    start = (after.astimezone(UTC) - timedelta(minutes=1)).astimezone(zone_named(timezone))
    parsed = _parsed(cron, start, field)
    # cronsim applies Debian's rules to five fields only, so the seconds are added here.
    minutes = CronSim(" ".join(parsed.parts[1:]), start)
    seconds = [timedelta(seconds=second) for second in sorted(parsed.seconds)]
    times = (minute.astimezone(UTC) + second for minute in minutes for second in seconds)
    return (time for time in times if time > after)


def next_times(
    cron: str, timezone: str, count: int = 5, after: datetime | None = None, field: str = "cron"
) -> list[datetime]:
    """The coming times, in the time zone itself."""
    times = list(islice(ticks(cron, timezone, after or datetime.now(UTC), field), count))
    if count and not times:
        raise InputError(f"{field}: {cron!r} never falls due.", field=field)
    return [time.astimezone(zone_named(timezone)) for time in times]


@lru_cache(maxsize=1024)
def in_words(cron: str) -> str:
    return _parsed(cron, datetime.now(UTC), "cron").explain()


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = next(iter(get_close_matches(name, available_timezones(), 1)), "Europe/London")
        raise InputError(
            f"timezone: there is no time zone {name!r}. Give an IANA name, such as '{example}'.",
            field="timezone",
        ) from None


def _parsed(cron: str, start: datetime, field: str) -> CronSim:
    try:
        return CronSim(SHORTHANDS.get(cron.strip(), cron), start)
    except (CronSimError, ValueError) as error:
        raise InputError(
            f"{field}: cannot read {cron!r} ({str(error).lower()}). Give minute, hour, day, month "
            "and weekday, such as '30 6 * * 1-5' for 06:30 from Monday to Friday.",
            field=field,
        ) from None
