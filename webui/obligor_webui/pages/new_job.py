"""From the choice of a study to a job or a schedule."""

import io
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from zoneinfo import available_timezones

from flask import Blueprint, g, make_response, render_template, request, send_file
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import Forbidden, NotFound
from werkzeug.wrappers import Response

from obligor_scheduler.databases.catalogue import writable_names
from obligor_scheduler.errors import NotFound as NotStored
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_scheduler.intake.submission import MAX_PRIORITY, JobRequest
from obligor_scheduler.records import Schedule
from obligor_webui.access import allow, granted_priority, refusal
from obligor_webui.downloads import MEDIA_TYPES
from obligor_webui.forms.delivery_fields import delivery_rows, has_deliveries, read_deliveries
from obligor_webui.forms.draft import PRIORITIES, Draft
from obligor_webui.forms.offers import OFFERS
from obligor_webui.forms.table_choice import offered_sources
from obligor_webui.forms.timetable import fill_timetable, read_timetable, repeat_choices
from obligor_webui.forms.workbook_template import workbook_template
from obligor_webui.pages.navigation import go_to
from obligor_webui.site import service, study_named
from obligor_workers.base.frozen import digest
from obligor_workers.base.remedies import Notice
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.jobs.sweeps.variants import variants
from obligor_workers.studies import installed, load_study, study_names

blueprint = Blueprint("new_job", __name__)


@blueprint.get("/new")
@allow("analyst")
def choose() -> str:
    studies = list(map(load_study, study_names()))
    mode, nonce = request.args.get("mode"), uuid.uuid4().hex
    broken = [each for each in installed() if each.error]
    return render_template("studies.html", studies=studies, broken=broken, mode=mode, nonce=nonce)


@blueprint.get("/new/<study>")
@allow("analyst")
def start(study: str) -> Response:
    """An empty form, or with `after` one that goes on from a finished job's tables."""
    job = JobRequest(study=study_named(study).name, inputs={})
    if earlier_id := request.args.get("after", type=int):
        earlier = service().jobs.get(earlier_id)
        offers = (each for each in OFFERS if (each.after, each.study) == (earlier.study, study))
        job = next((offer.request(earlier) for offer in offers), job)
    return _form(Draft.of(job))


@blueprint.get("/jobs/<int:job_id>/copy")
@allow("analyst")
def copy_job(job_id: int) -> Response:
    stored = service().jobs.get(job_id)
    job = _variant(stored.job, request.args["variant"]) if "variant" in request.args else stored.job
    asked = {name: value for name, value in job if name in JobRequest.model_fields}
    is_for_schedule = request.args.get("mode") == "schedule"
    if stored.request and is_for_schedule:
        asked["inputs"] = stored.request.inputs  # With its paths and queries, to be read afresh.
    # A copy that tries other options must not replace what the original delivered.
    if stored.request and (is_for_schedule or stored.state != "succeeded"):
        asked["deliver"] = stored.request.deliver
    priority = min(stored.priority, _highest())
    draft = Draft.of(JobRequest.model_validate(asked), priority, request.args.get("remedy"))
    draft.form["copy_of"] = str(job_id)
    # The check gives the problems with their remedies, but some show only in a later stage.
    if stored.fault == "input" and draft.check() and "remedy" not in request.args:
        draft.note(stored.problems or [Notice(str(stored.error), stored.error_field)])
    return _form(draft)


@blueprint.get("/schedules/<int:schedule_id>/copy")
@allow("analyst")
def copy_schedule(schedule_id: int) -> Response:
    schedule = service().schedules.get(schedule_id)
    return _form(_schedule_draft(schedule, min(schedule.priority, _highest())))


@blueprint.get("/schedules/<int:schedule_id>/edit")
@allow("owner")
def edit_schedule(schedule_id: int) -> Response:
    schedule = service().schedules.get(schedule_id)
    draft = _schedule_draft(schedule, schedule.priority)
    draft.form["editing"], draft.form["name"] = str(schedule.id), schedule.name
    return _form(draft)


@blueprint.post("/new/<study>")
@allow("analyst")
def send(study: str) -> Response:
    draft = Draft(study_named(study), MultiDict(request.form))
    if remedy := request.form.get("remedy"):
        draft.apply(remedy)
    draft.read_inputs(request.files)
    # `watch` is the check that a script asks for after each change, with inputs yet to come.
    action = request.form.get("do", "watch")
    if action in ("as_job", "as_schedule"):
        draft.form["mode"] = action.removeprefix("as_")
    if action not in ("watch", "check", "submit"):
        return _form(draft)
    job, timetable = draft.check(), None
    with draft.noting_errors("deliver"):
        deliver, is_sweep = read_deliveries(draft.form), bool(job and job.sweep)
        service().outlets.check(deliver, study, is_sweep=is_sweep, admin=g.role == "admin")
        job = job and job.model_copy(update={"deliver": deliver})
    if draft.form.get("mode") == "schedule":
        with draft.noting_errors():
            timetable = read_timetable(draft.form)
    if action == "submit" and job and not draft.problems:
        with draft.noting_errors():
            return _schedule(draft, job, timetable) if timetable else _submit(draft, job)
    return _form(draft, action)


@blueprint.post("/new/<study>/examples/<name>")
@allow("analyst")
def run_example(study: str, name: str) -> Response:
    example = next((demo for demo in study_named(study).demos if demo.name == name), None)
    if example is None:
        raise NotFound(f"The {study} study has no example '{name}'.")
    with tempfile.TemporaryDirectory(prefix="obligor-") as scratch:
        folder = Path(scratch)
        example.write(folder)
        job = resolve_spec(read_job_file(folder / "job.toml"), folder, service().storage, keep=True)
    # Both clicks of a double click come from one page, and so with one nonce.
    key = digest([request.form["nonce"], study, name]) if "nonce" in request.form else None
    accepted = service().jobs.submit(job, submitted_by=g.user, idempotency_key=key)
    return go_to("jobs.show", job_id=accepted.id)


@blueprint.get("/new/<study>/templates/<name>.xlsx")
@allow("analyst")
def template(study: str, name: str) -> Response:
    declared = next((each for each in study_named(study).inputs if each.name == name), None)
    if declared is None:
        raise NotFound(f"The {study} study has no input '{name}'.")
    content = io.BytesIO(workbook_template(declared))
    return send_file(
        content, MEDIA_TYPES[".xlsx"], as_attachment=True, download_name=f"{name}.xlsx"
    )


def _variant(sweep: ResolvedJob, number: str) -> ResolvedJob:
    for variant in variants(sweep):
        if str(variant.number) == number:
            return variant.job
    raise NotFound(f"This job has no variant {number}.")


def _submit(draft: Draft, job: JobRequest) -> Response:
    # A double click makes one job. Going back and changing something makes another.
    key = digest([draft.form.get("nonce"), job.model_dump(mode="json"), draft.priority])
    accepted = service().jobs.submit(
        job,
        priority=granted_priority(draft.priority),
        submitted_by=g.user,
        idempotency_key=key,
        copy_of=_original(draft),
    )
    return go_to("jobs.show", job_id=accepted.id)


def _original(draft: Draft) -> int | None:
    """Find the job that the draft is a copy of, unless that has been deleted since."""
    with suppress(NotStored):
        if job_id := draft.form.get("copy_of", type=int):
            return service().jobs.get(job_id).id
    return None


def _schedule_draft(schedule: Schedule, priority: int) -> Draft:
    draft = Draft.of(schedule.request, priority)
    draft.form["mode"] = "schedule"
    fill_timetable(draft.form, schedule)
    return draft


def _schedule(draft: Draft, job: JobRequest, timetable: ScheduleSettings) -> Response:
    schedules, settings = service().schedules, timetable.model_dump()
    if schedule_id := draft.form.get("editing", type=int):
        if why := refusal("new_job.edit_schedule", {"schedule_id": schedule_id}):
            raise Forbidden(why)
        old = schedules.get(schedule_id)
        priority = None if draft.priority == old.priority else granted_priority(draft.priority)
        job = job.model_copy(update={"partitions": old.request.partitions})
        schedules.edit(schedule_id, request=job, priority=priority, by=g.user, **settings)
    else:
        # A second click, however late it comes, leads to the schedule that the first one made.
        priority = granted_priority(draft.priority)
        added = schedules.add(
            job,
            priority=priority,
            created_by=g.user,
            idempotency_key=draft.form.get("nonce"),
            **settings,
        )
        schedule_id = added.id
    return go_to("schedules.show", schedule_id=schedule_id)


def _leaders(editing: int | None) -> dict[str, str]:
    """The schedules that this one could start after."""
    others = (each for each in service().schedules.all() if each.id != editing)
    return {str(each.id): f"Schedule {each.id} · {each.name}" for each in others}


def _highest() -> int:
    """The priority that the user may ask for."""
    return MAX_PRIORITY if g.role == "admin" else 0


def _form(draft: Draft, action: str = "") -> Response:
    # A draft that Back or a reload brings again keeps its nonce, and so makes no second job.
    draft.form.setdefault("nonce", uuid.uuid4().hex)
    editing = draft.form.get("editing", type=int)
    scheduling = draft.form.setdefault("mode", request.args.get("mode", "job")) == "schedule"
    page = render_template(
        "new_job.html",
        draft=draft,
        action=action,
        needs=draft.needs,
        scheduling=scheduling,
        sources=offered_sources(),
        folders=service().allowed_folders,
        priorities={str(each): text for each, text in PRIORITIES.items() if each <= _highest()},
        editing=editing,
        repeats=repeat_choices(draft.form),
        leaders=_leaders(editing) if scheduling else {},
        outlets=service().outlets,
        writable={name: name for name in writable_names(admin=g.role == "admin")},
        delivery_rows=delivery_rows(draft.form, admin=g.role == "admin"),
        is_delivering=has_deliveries(draft.form),
        timezones=sorted(available_timezones()) if scheduling else (),
    )
    return make_response(page, 422 if action == "submit" else 200)
