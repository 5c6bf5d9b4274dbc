from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from obligor_scheduler.intake.cron import next_times, ticks
from obligor_workers.base.errors import InputError

# In 2027 New York skips 02:00 to 03:00 on 14 March, and has 01:00 to 02:00 twice on 7 November.
SPRING, AUTUMN = datetime(2027, 3, 13, tzinfo=UTC), datetime(2027, 11, 6, tzinfo=UTC)


def shown(cron, after, count=3):
    return [f"{time:%d %H:%M%z}" for time in next_times(cron, "America/New_York", count, after)]


def test_a_time_in_the_skipped_hour_fires_when_it_ends():
    assert shown("30 2 * * *", SPRING) == ["13 02:30-0500", "14 03:00-0400", "15 02:30-0400"]


def test_a_time_in_the_repeated_hour_fires_once():
    assert shown("30 1 * * *", AUTUMN) == ["06 01:30-0400", "07 01:30-0400", "08 01:30-0500"]


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("cron", ["30 1 * * *", "30 2 * * *", "0 */2 * * *", "*/30 * * * *"])
def test_a_field_for_seconds_changes_only_the_seconds(cron, start):
    after = start + timedelta(seconds=30)
    five, six = (
        islice(ticks(each, "America/New_York", after), 200) for each in (cron, f"20 {cron}")
    )
    assert list(six) == [time + timedelta(seconds=20) for time in five]


def test_a_step_in_the_hours_follows_the_wall_clock():
    assert shown("0 */2 * * *", SPRING + timedelta(hours=28)) == [
        "14 00:00-0500",
        "14 04:00-0400",
        "14 06:00-0400",
    ]
    assert shown("0 */5 * * *", SPRING) == ["12 20:00-0500", "13 00:00-0500", "13 05:00-0500"]


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_an_hourly_schedule_keeps_its_pace(start):
    times = islice(ticks("@hourly", "America/New_York", start), 60)
    assert {later - earlier for earlier, later in pairwise(times)} == {timedelta(hours=1)}


@given(
    cron=st.sampled_from(
        ["30 1 * * *", "30 2 * * *", "0,30 1-3 * * *", "*/20 * * * *", "15,45 30 1,2 * * *"]
    ),
    start=st.sampled_from([SPRING, AUTUMN]),
    minutes=st.integers(28 * 60, 33 * 60),
)
def test_a_restart_at_any_moment_sees_the_same_times(cron, start, minutes):
    restart = start + timedelta(minutes=minutes)
    unbroken = (time for time in ticks(cron, "America/New_York", start) if time > restart)
    assert list(islice(ticks(cron, "America/New_York", restart), 5)) == list(islice(unbroken, 5))


@pytest.mark.parametrize("cron", ["", "daily", "61 * * * *", "* * *", "0 0 30 2 *", "*/0 * * * *"])
def test_a_bad_expression_is_explained(cron):
    with pytest.raises(InputError, match="Give minute, hour") as refusal:
        next_times(cron, "UTC")
    assert refusal.value.field == "cron"


@pytest.mark.parametrize("zone", ["Europe/Helsinky", "", "Europe", "../zone", "a\0"])
def test_a_bad_time_zone_is_explained(zone):
    with pytest.raises(InputError, match="Give an IANA name") as refusal:
        next_times("@daily", zone)
    assert refusal.value.field == "timezone"
