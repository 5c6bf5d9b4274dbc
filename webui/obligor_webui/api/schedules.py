"""Schedules."""

from flask import g

from obligor_scheduler import records
from obligor_scheduler.intake.cron import next_times
from obligor_scheduler.intake.limits import Limits
from obligor_webui.access import granted_priority
from obligor_webui.api.answers import Job, Page, Schedule, ScheduleRun
from obligor_webui.api.jobs import job_request
from obligor_webui.api.paging import paged, sliced
from obligor_webui.api.requests import NewSchedule, Paging
from obligor_webui.api.routing import route
from obligor_webui.site import service


@route("POST", "/schedules", 201, allow="analyst")
def add_schedule(body: NewSchedule) -> Schedule:
    """Run a job by the clock. Each run reads the inputs' paths afresh."""
    schedule = service().schedules.add(
        job_request(body),
        cron=body.cron,
        timezone=body.timezone,
        priority=granted_priority(body.priority),
        limits=Limits(alert_above=body.alert_above, alert_below=body.alert_below),
        created_by=g.user,
    )
    return _described(schedule)


@route("GET", "/schedules", allow="viewer")
def list_schedules(query: Paging) -> Page[Schedule]:
    """List schedules, the oldest first."""
    return sliced(Page[Schedule], list(map(_described, service().schedules.all())), query)


@route("GET", "/schedules/<int:schedule_id>", allow="viewer")
def get_schedule(schedule_id: int) -> Schedule:
    """Describe a schedule."""
    return _described(service().schedules.get(schedule_id))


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
    """Replace the limits on a schedule's headline numbers."""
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
    coming = [] if schedule.paused else next_times(schedule.cron, schedule.timezone)
    return Schedule.model_validate(
        {
            **dict(schedule.request),
            **dict(schedule),
            **dict(schedule.limits),
            "paused": schedule.paused,
            "next_times": coming,
        }
    )
