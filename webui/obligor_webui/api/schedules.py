"""Schedules."""

from flask import g

from obligor_scheduler import records
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_webui.access import granted_priority
from obligor_webui.api.answers import Job, Page, Schedule, ScheduleRun
from obligor_webui.api.jobs import job_request
from obligor_webui.api.paging import paged
from obligor_webui.api.requests import NewSchedule, Paging, ScheduleChanges
from obligor_webui.api.routing import route
from obligor_webui.site import service


@route("POST", "/schedules", 201, allow="analyst")
def add_schedule(body: NewSchedule) -> Schedule:
    """Run a job again and again. Each run reads the inputs' paths afresh."""
    schedule = service().schedules.add(
        job_request(body),
        priority=granted_priority(body.priority),
        limits=Limits(alert_above=body.alert_above, alert_below=body.alert_below),
        created_by=g.user,
        **body.model_dump(include=set(ScheduleSettings.model_fields)),
    )
    return _described(schedule)


@route("GET", "/schedules", allow="viewer")
def list_schedules(query: Paging) -> Page[Schedule]:
    """List schedules, the oldest first."""
    schedules = service().schedules.all()
    shown = schedules[query.offset : query.offset + query.limit]
    return paged(Page[Schedule], list(map(_described, shown)), len(schedules), query)


@route("GET", "/schedules/<int:schedule_id>", allow="viewer")
def get_schedule(schedule_id: int) -> Schedule:
    """Describe a schedule."""
    return _described(service().schedules.get(schedule_id))


@route("PATCH", "/schedules/<int:schedule_id>", allow="owner")
def edit_schedule(schedule_id: int, body: ScheduleChanges) -> Schedule:
    """Change a schedule's settings or its job. Its past runs and its limits stay."""
    if body.priority is not None:
        granted_priority(body.priority)
    changes = body.model_dump(exclude_unset=True, exclude={"job"})
    request = job_request(body.job) if body.job else None
    return _described(service().schedules.edit(schedule_id, request=request, by=g.user, **changes))


@route("DELETE", "/schedules/<int:schedule_id>", 204, allow="owner")
def remove_schedule(schedule_id: int) -> None:
    """Remove a schedule. Its jobs stay."""
    service().schedules.remove(schedule_id, by=g.user)


@route("POST", "/schedules/<int:schedule_id>/pause", allow="owner")
def pause_schedule(schedule_id: int) -> Schedule:
    """Pause a schedule."""
    return _described(service().schedules.pause(schedule_id, by=g.user))


@route("POST", "/schedules/<int:schedule_id>/resume", allow="owner")
def resume_schedule(schedule_id: int) -> Schedule:
    """Resume a schedule. The times that passed in the pause are not made up."""
    return _described(service().schedules.resume(schedule_id, by=g.user))


@route("PUT", "/schedules/<int:schedule_id>/limits", allow="owner")
def set_schedule_limits(schedule_id: int, body: Limits) -> Schedule:
    """Replace the limits on a schedule's headline numbers, and judge its last runs by them."""
    return _described(service().schedules.set_limits(schedule_id, body, by=g.user))


@route("POST", "/schedules/<int:schedule_id>/runs", 201, allow="owner")
def run_schedule(schedule_id: int) -> Job:
    """Run a schedule's job now, beside its timetable."""
    return Job.model_validate(service().schedules.run_now(schedule_id, by=g.user))


@route("GET", "/schedules/<int:schedule_id>/runs", allow="viewer")
def list_schedule_runs(schedule_id: int, query: Paging) -> Page[ScheduleRun]:
    """List a schedule's past runs, the newest first."""
    found = service().schedules.runs(schedule_id, **query.model_dump())
    return paged(Page[ScheduleRun], found.items, found.total, query)


def _described(schedule: records.Schedule) -> Schedule:
    breaches = schedule.breaches.items()
    return Schedule.model_validate(
        {
            **dict(schedule.request),
            **dict(schedule),
            **dict(schedule.limits),
            "next_times": schedule.next_times,
            "breaches": {name: breach.side for name, breach in breaches},
            "breach_firms": {name: breach.firms for name, breach in breaches},
        }
    )
