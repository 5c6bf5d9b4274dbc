"""The rule by which a schedule's alerts follow from its runs and its present limits.

A run is good if it succeeded and its data were neither stale nor incomplete. Bad news counts from
any run, and good news only from a good one. Nothing here knows which event led to the question, so
a retry, an edit and a new run cannot disagree.
"""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field

from obligor_scheduler.intake.limits import Breach, Headlines, Limits, value_of
from obligor_scheduler.intake.schedule_settings import ScheduleSettings, duration
from obligor_workers.base.frozen import Frozen
from obligor_workers.reports.formats import listing, percent

TroubleKind = Literal["failed", "refused", "skipped", "stale", "incomplete", "late"]
COVERAGE = "coverage"


class RunResult(Frozen):
    """What the store keeps of a run's manifest, so that it outlives the job."""

    headline: Headlines = Field(default_factory=dict)
    data_date: date | None = None
    behind: dict[str, list[dict[str, Any]]] = Field(default_factory=dict)
    """For each headline number, the worst firms with their own values."""
    dropped_out: list[str] = Field(default_factory=list)
    defaulted: list[str] = Field(default_factory=list)
    earlier_coverage: float | None = None
    """The lowest coverage among the jobs that ran before it in its chain."""

    @classmethod
    def of(cls, manifest: Mapping[str, Any]) -> Self:
        firms = manifest.get("firms") or {}
        return cls(
            headline=manifest.get("headline", {}),
            data_date=manifest.get("data_date"),
            **{key: firms[key] for key in ("behind", "dropped_out", "defaulted") if key in firms},
        )


class Run(Frozen):
    """A run that has ended. One that was cancelled says nothing, and is never seen here."""

    id: int
    job_id: int | None
    ended_at: datetime
    troubles: dict[TroubleKind, str] | None
    """What went wrong, in sentences. None for a good run."""
    result: RunResult | None


class Trouble(Frozen):
    kind: TroubleKind
    text: str
    at: datetime
    job_id: int | None = None


class Crossing(Frozen):
    """A limit that stands breached, with the evidence from the last run that showed it."""

    side: Breach
    value: float | None = None
    run_id: int = 0
    firms: list[str] = Field(default_factory=list)
    is_held: bool = False
    """The number is back within its limits, but `firms` have dropped out or defaulted."""


def data_troubles(
    result: RunResult, settings: ScheduleSettings, at: datetime
) -> dict[TroubleKind, str]:
    """Why a run that succeeded at a given time is not a good one."""
    found: dict[TroubleKind, str] = {}
    if settings.max_age and result.data_date is None:
        found["stale"] = (
            f"Its data have no date, so they cannot be shown to be under {settings.max_age} old."
        )
    elif settings.max_age and result.data_date:
        # A day's data are complete when the day ends, so their age counts from then.
        midnight = datetime.combine(result.data_date, time(), ZoneInfo(settings.timezone))
        if at - midnight - timedelta(days=1) > duration(settings.max_age, "max_age"):
            found["stale"] = (
                f"Its data are stale: their newest date is {result.data_date}, which is more "
                f"than {settings.max_age} ago."
            )
    coverages = value_of(result.headline, COVERAGE), result.earlier_coverage
    coverage = min((each for each in coverages if each is not None), default=None)
    if coverage is not None and coverage < settings.min_coverage:
        missing = [each["firm"] for each in result.behind.get(COVERAGE, ())]
        found["incomplete"] = (
            f"Its data are incomplete: they cover {percent(coverage)} of the firms of the period "
            f"before, where {percent(settings.min_coverage)} are expected."
        ) + (f" Missing: {listing(missing)}." if missing else "")
    return found


def present_troubles(
    newest: Run | None, skipped: Run | None, good: Run | None, missed: datetime | None
) -> list[Trouble]:
    """Those of the newest run, a time skipped since it ended, and a deadline that is still unmet.

    A skipped time is no run of its own: the run that it waited for has the last word.
    """
    is_waiting = skipped and not (newest and newest.ended_at >= skipped.ended_at)
    found = [
        Trouble(kind=kind, text=text, at=run.ended_at, job_id=run.job_id)
        for run in filter(None, (newest, skipped if is_waiting else None))
        for kind, text in (run.troubles or {}).items()
    ]
    if missed and not (good and good.ended_at > missed):
        last = f"The last ended at {good.ended_at:%Y-%m-%d %H:%M} UTC." if good else "It has none."
        text = f"No good run came in time for the deadline of {missed:%Y-%m-%d %H:%M} UTC. {last}"
        found.append(Trouble(kind="late", text=text, at=missed))
    return found


def present_crossings(
    before: Mapping[str, Crossing], runs: Iterable[Run], limits: Limits
) -> dict[str, Crossing]:
    """The limits that stand breached, given the newest good run and the newest with a result."""
    in_order, found = sorted(runs, key=lambda run: run.id), {}
    for name in limits.names:
        crossing = _under_present_limits(before.get(name), name, limits)
        for run in in_order:
            if run.result and not (crossing and crossing.run_id > run.id):
                crossing = _after_run(crossing, name, limits, run, run.result)
        if crossing:
            found[name] = crossing
    return found


def _under_present_limits(crossing: Crossing | None, name: str, limits: Limits) -> Crossing | None:
    if crossing is None or crossing.value is None or crossing.side == "missing":
        return crossing
    side = limits.side(name, crossing.value)
    return crossing.model_copy(update={"side": side}) if side else None


def _after_run(
    crossing: Crossing | None, name: str, limits: Limits, run: Run, result: RunResult
) -> Crossing | None:
    value, earlier = value_of(result.headline, name), crossing.firms if crossing else []
    # A firm is let go only once a good run shows that it is still alive and measured.
    gone = {*result.dropped_out, *result.defaulted}
    unaccounted = [firm for firm in earlier if firm in gone or run.troubles or value is None]
    if side := limits.side(name, value):
        behind = result.behind.get(name, ()) if value is not None else ()
        firms = [each["firm"] for each in behind if limits.side(name, each["value"]) == side]
        return Crossing(
            side=side,
            value=crossing.value if crossing and value is None else value,
            run_id=run.id,
            firms=list(dict.fromkeys(firms + unaccounted)),
        )
    if crossing is None or run.troubles:
        return crossing
    side = limits.side(name, crossing.value)
    if not (unaccounted and side):
        return None
    held = {"side": side, "run_id": run.id, "firms": unaccounted, "is_held": True}
    return crossing.model_copy(update=held)
