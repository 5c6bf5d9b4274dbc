"""Keeping each schedule's alerts in step with its runs, by the rule in `intake/standing.py`.

Whatever changes a run, a limit or a setting calls `review` in the same transaction. It works out
how the schedule stands, and raises an alert for each difference from what the store last knew.
"""

from collections.abc import Iterator
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.cron import ticks
from obligor_scheduler.intake.limits import Limits, value_of
from obligor_scheduler.intake.standing import (
    COVERAGE,
    Crossing,
    Run,
    RunResult,
    Trouble,
    TroubleKind,
    data_troubles,
    present_crossings,
    present_troubles,
)
from obligor_scheduler.records import AlertKind, Schedule
from obligor_scheduler.store import alerts, runs
from obligor_scheduler.store.dependencies import needed_jobs
from obligor_scheduler.store.queries import row_by_id
from obligor_scheduler.store.schedule_rows import change_schedule, read_schedule
from obligor_scheduler.store.schema import jobs, schedule_runs, schedules
from obligor_workers.reports.formats import estimate, listing

TITLES: dict[TroubleKind, str] = {
    "failed": "a run failed",
    "refused": "a run was refused",
    "skipped": "a run was skipped",
    "stale": "its data are stale",
    "incomplete": "its data are incomplete",
    "late": "it missed its deadline",
}
NAMED_FIRMS = 10


class _News(NamedTuple):
    kind: AlertKind
    title: str
    text: str
    job_id: int | None


def job_ended(
    connection: Connection, job_id: int, result: RunResult | None
) -> dict[TroubleKind, str]:
    """If the job is a schedule's run, record its end, and return what went wrong with it."""
    job = row_by_id(connection, jobs, job_id)
    query = sa.select(schedule_runs.c.id).where(schedule_runs.c.job_id == job_id)
    if job["state"] == "cancelled" or (run_id := connection.scalar(query)) is None:
        return {}
    troubles: dict[TroubleKind, str] = {"failed": f"Job {job_id} failed. {job['error']}"}
    if result:
        earlier = min(_coverages_before(connection, job_id), default=None)
        result = result.model_copy(update={"earlier_coverage": earlier})
        schedule = read_schedule(connection, job["schedule_id"])
        troubles = data_troubles(result, schedule, job["ended_at"])
        kept = result.model_dump(mode="json")
        runs.change_run(connection, run_id, result=kept, data_date=result.data_date)
    runs.change_run(connection, run_id, ended_at=job["ended_at"], troubles=troubles or None)
    review(connection, job["schedule_id"])
    return troubles


def _coverages_before(connection: Connection, job_id: int) -> Iterator[float]:
    """Yield the coverage of each job that ran with this one, to give it a table."""
    for needed_id in needed_jobs(connection, job_id):
        if (needed := row_by_id(connection, jobs, needed_id))["feeds_schedule"]:
            if (coverage := value_of(needed["headline"], COVERAGE)) is not None:
                yield coverage
            yield from _coverages_before(connection, needed_id)


def judge_again(connection: Connection, schedule: Schedule) -> None:
    """Hold the newest result to what the schedule now expects of its data."""
    if (run := runs.newest_ended(connection, schedule.id, runs.HAS_RESULT)) and run.result:
        troubles = data_troubles(run.result, schedule, run.ended_at)
        runs.change_run(connection, run.id, troubles=troubles or None)


def check_deadline(connection: Connection, schedule_id: int, at: datetime) -> None:
    """If a deadline has passed by `at`, see whether a good run came since the one before it."""
    row = row_by_id(connection, schedules, schedule_id)
    if row["deadline_at"] is None or row["deadline_at"] > at:
        return
    later = ticks(row["deadline"], row["timezone"], row["deadline_at"])
    also_passed = takewhile(lambda time: time <= at, later)
    *_, since, passed = row["deadline_since"], row["deadline_at"], *also_passed
    coming = next(ticks(row["deadline"], row["timezone"], at), None)
    change_schedule(connection, schedule_id, deadline_since=passed, deadline_at=coming)
    good = runs.newest_ended(connection, schedule_id, runs.IS_GOOD)
    if not (good and good.ended_at > since):
        change_schedule(connection, schedule_id, missed_deadline=passed)
        review(connection, schedule_id)


def review(connection: Connection, schedule_id: int) -> None:
    before = read_schedule(connection, schedule_id)
    newest, skipped, good, measured = (
        runs.newest_ended(connection, schedule_id, condition)
        for condition in (~runs.IS_SKIPPED, runs.IS_SKIPPED, runs.IS_GOOD, runs.HAS_RESULT)
    )
    troubles = present_troubles(newest, skipped, good, before.missed_deadline)
    judged = {run.id: run for run in (good, measured) if run}
    crossings = present_crossings(before.breaches, judged.values(), before.limits)
    news = list(_news_of_runs(before, troubles, good))
    for name in before.limits.names:
        was, crossing = before.breaches.get(name), crossings.get(name)
        shown_by = judged.get(crossing.run_id) if crossing else good
        if _state(was) != _state(crossing):
            news.append(_news_of_limit(name, before.limits, crossing, shown_by))
    for kind, title, text, job_id in news:
        titled = f"{before.name} (schedule {schedule_id}): {title}"
        alerts.add(connection, kind, titled, text, schedule_id=schedule_id, job_id=job_id)
    earliest = min((trouble.at for trouble in troubles), default=None)
    change_schedule(
        connection,
        schedule_id,
        troubles=[trouble.model_dump(mode="json") for trouble in troubles],
        failing_since=earliest and (before.failing_since or earliest),
        breaches={name: crossing.model_dump() for name, crossing in crossings.items()},
    )


def _state(crossing: Crossing | None) -> tuple[str, bool] | None:
    return (crossing.side, crossing.is_held) if crossing else None


def _news_of_runs(before: Schedule, troubles: list[Trouble], good: Run | None) -> Iterator[_News]:
    told = {(trouble.kind, trouble.at) for trouble in before.troubles}
    for trouble in troubles:
        if (trouble.kind, trouble.at) not in told:
            is_of_data = trouble.kind in ("stale", "incomplete")
            text = f"{_job(trouble.job_id)} succeeded. " if is_of_data else ""
            yield _News(trouble.kind, TITLES[trouble.kind], text + trouble.text, trouble.job_id)
    since = before.failing_since
    if since and not troubles and good and good.ended_at >= since:
        text = (
            f"{_job(good.job_id)} succeeded. Runs had gone wrong since {since:%Y-%m-%d %H:%M} UTC."
        )
        yield _News("recovered", "a run succeeded again", text, good.job_id)


def _news_of_limit(name: str, limits: Limits, crossing: Crossing | None, run: Run | None) -> _News:
    """`run` is the one that shows the news, unless only a change of the limit does."""
    result, job_id = (run.result or RunResult(), run.job_id) if run else (RunResult(), None)
    reading = f"{_job(job_id)}: {_reading(name, result)}" if run else "The limit was changed"
    if crossing is None:
        return _News("limit_cleared", f"{name} is back within its limits", f"{reading}.", job_id)
    if crossing.is_held:
        fates = {"Defaulted": result.defaulted, "Dropped out": result.dropped_out}
        gone = [_firms(fate, [f for f in crossing.firms if f in fates[fate]]) for fate in fates]
        text = f"{reading}, but only without firms that were behind the breach.{''.join(gone)}"
        return _News("limit_held", f"{name} is not cleared, as firms are gone", text, job_id)
    if crossing.side == "missing":
        text = f"{reading}, so its limit could not be checked."
        return _News("limit_crossed", f"{name} has no value", text, job_id)
    limit = (limits.alert_above if crossing.side == "above" else limits.alert_below)[name]
    # A value just past its limit may round to the same text.
    text = f"{reading}: {crossing.value:.6g} is {crossing.side} {limit:.6g}."
    text += _firms("Firms behind it", crossing.firms)
    return _News("limit_crossed", f"{name} is {crossing.side} its limit", text, job_id)


def _reading(name: str, result: RunResult) -> str:
    if value_of(result.headline, name) is None:
        return f"{name} has no value"
    shown, note = estimate(result.headline[name])
    return f"{result.headline[name]['label']} ({name}) is {shown}" + (f" ({note})" if note else "")


def _firms(heading: str, firms: list[str]) -> str:
    return f" {heading}: {listing(firms, NAMED_FIRMS)}." if firms else ""


def _job(job_id: int | None) -> str:
    return f"Job {job_id}" if job_id else "A job that is now deleted"
