"""Schedules, with their next times, past runs and limits."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from zoneinfo import ZoneInfo

from flask import Blueprint, g, make_response, render_template, request, url_for
from werkzeug.wrappers import Response

from obligor_scheduler.errors import NotFound
from obligor_scheduler.intake.limits import BOUNDS, PERCENT_STYLES, Limits
from obligor_scheduler.records import Schedule
from obligor_webui.access import allow
from obligor_webui.display.charts import Line, LineChart
from obligor_webui.pages.navigation import Pager, go_to
from obligor_webui.site import service
from obligor_webui.typed_numbers import shown_number
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest
from obligor_workers.kit.declaration import Headline
from obligor_workers.reports.labels import label
from obligor_workers.studies import load_study, study_names

blueprint = Blueprint("schedules", __name__, url_prefix="/schedules")

CHARTED_RUNS = 500
EXAMPLES = {"percent": "8%", "probability": "2%", "amount": "3,500 or 1.2bn", "count": "3,500"}


@blueprint.get("")
@allow("viewer")
def index() -> str:
    schedules = service().schedules
    return render_template("schedules.html", schedules=schedules.all(), last=schedules.last_runs())


@blueprint.get("/<int:schedule_id>")
@allow("viewer")
def show(schedule_id: int) -> str:
    return _page(service().schedules.get(schedule_id))


@blueprint.get("/<int:schedule_id>/latest")
@allow("viewer")
def latest(schedule_id: int) -> Response:
    return go_to("jobs.show", job_id=service().schedules.latest_job(schedule_id))


@blueprint.post("/<int:schedule_id>/pause")
@allow("owner")
def pause(schedule_id: int) -> Response:
    service().schedules.pause(schedule_id, by=g.user)
    return go_to(".show", schedule_id=schedule_id)


@blueprint.post("/<int:schedule_id>/resume")
@allow("owner")
def resume(schedule_id: int) -> Response:
    service().schedules.resume(schedule_id, by=g.user)
    return go_to(".show", schedule_id=schedule_id)


@blueprint.post("/<int:schedule_id>/run")
@allow("owner")
def run_now(schedule_id: int) -> Response:
    return go_to("jobs.show", job_id=service().schedules.run_now(schedule_id, by=g.user).id)


@blueprint.post("/<int:schedule_id>/remove")
@allow("owner")
def remove(schedule_id: int) -> Response:
    service().schedules.remove(schedule_id, by=g.user)
    return go_to(".index")


@blueprint.post("/<int:schedule_id>/limits")
@allow("owner")
def set_limits(schedule_id: int) -> Response:
    schedule = service().schedules.get(schedule_id)
    try:
        service().schedules.set_limits(schedule_id, _typed_limits(schedule), by=g.user)
    except InputError as error:
        return make_response(_page(schedule, error), 422)
    return go_to(".show", schedule_id=schedule_id, _anchor="limits")


def _page(schedule: Schedule, error: InputError | None = None) -> str:
    pager = Pager.asked(25)
    charts = list(_charts(schedule))
    return render_template(
        "schedule.html",
        schedule=schedule,
        runs=service().schedules.runs(schedule.id, limit=pager.size, offset=pager.offset),
        pager=pager,
        latest=_has_good_run(schedule),
        headlines=_headlines(schedule),
        charts=charts,
        charts_version=digest([chart.data for chart in charts]),
        typed=request.form if error else _limits_as_typed(schedule),
        error=error,
    )


def _has_good_run(schedule: Schedule) -> bool:
    with suppress(NotFound):
        return bool(service().schedules.latest_job(schedule.id))
    return False


def _headlines(schedule: Schedule) -> tuple[Headline, ...]:
    study = schedule.request.study
    return load_study(study).headlines if study in study_names() else ()


def _charts(schedule: Schedule) -> Iterator[LineChart]:
    """One for each headline number that a stored run gave. A run that lacks it leaves a gap."""
    found = service().schedules.runs(schedule.id, job_state="succeeded", limit=CHARTED_RUNS)
    runs = sorted((run for run in found.items if run.headline), key=lambda run: run.due_at)
    for headline in _headlines(schedule):
        numbers = [(run.headline or {}).get(headline.name, {}) for run in runs]
        values, lower, upper = ([n.get(k) for n in numbers] for k in ("value", "lower", "upper"))
        if any(value is not None for value in values):
            yield LineChart(
                numbers[-1].get("label", headline.label),  # A sweep's says that it is a median.
                [run.due_at.astimezone(ZoneInfo(schedule.timezone)) for run in runs],
                [Line(headline.label, values, lower, upper)],
                headline.style,
                {
                    label(side): at[headline.name]
                    for side, at in schedule.limits
                    if headline.name in at
                },
                [url_for("jobs.show", job_id=run.job_id) for run in runs],
            )


def _limits_as_typed(schedule: Schedule) -> dict[str, str]:
    in_percent = {each.name for each in _headlines(schedule) if each.style in PERCENT_STYLES}
    return {
        f"{side}.{name}": f"{100 * at:.12g}%" if name in in_percent else f"{at:.15g}"
        for side, limits in schedule.limits
        for name, at in limits.items()
    }


def _typed_limits(schedule: Schedule) -> Limits:
    limits: dict[str, dict[str, float]] = {side: {} for side in Limits.model_fields}
    for side, headline in product(limits, _headlines(schedule)):
        field = f"{side}.{headline.name}"
        if not (text := request.form.get(field, "").strip()):
            continue
        limits[side][headline.name] = _typed_limit(text, headline, field)
    return Limits(**limits)


def _typed_limit(text: str, headline: Headline, field: str) -> float:
    try:
        limit = shown_number(text)
    except ValueError:
        example = EXAMPLES.get(headline.style, "0.75")
        raise InputError(
            f"'{text}' is not a number. Write one such as {example}.", field=field
        ) from None
    if headline.style in PERCENT_STYLES and "%" not in text and limit:
        # Beside values shown in percent, 8 and 0.5 could each mean either.
        raise InputError(f"Write {headline.label} with a percent sign, such as 8%.", field=field)
    if headline.style in PERCENT_STYLES and abs(limit) > (most := BOUNDS[headline.style][1]):
        # The scheduler's own advice is for decimals, which this form does not take.
        raise InputError(f"Give {headline.label} a limit of {most:.0%} or less.", field=field)
    return limit
