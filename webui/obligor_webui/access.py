"""Who may do what. Each route states its rule beside its own definition.

    @blueprint.post("/jobs/<int:job_id>/cancel")
    @allow("owner")
    def cancel(job_id: int) -> Response: ...

A route with no rule is for admins alone.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar
from urllib.parse import unquote, urlsplit

from flask import current_app, g
from werkzeug.exceptions import Forbidden

from obligor_scheduler.records import ROLES, Role
from obligor_webui.site import service

Rule = Literal["anyone", "viewer", "analyst", "owner", "admin"]
"""The least role that may ask. `anyone` needs no token. `owner` is an admin, or the analyst who
made the job, dataset or schedule in the address. A schedule's runs are also its owner's."""
View = TypeVar("View", bound=Callable[..., Any])

_rules: dict[Callable[..., Any], Rule] = {}


def allow(rule: Rule) -> Callable[[View], View]:
    def state(view: View) -> View:
        _rules[view] = rule
        return view

    return state


def rule_of(endpoint: str) -> Rule | None:
    return _rules.get(current_app.view_functions[endpoint])


def refusal(endpoint: str, values: Mapping[str, Any]) -> str | None:
    """Why the caller may not use a route, given the values in its address."""
    rule = rule_of(endpoint) or "admin"
    if rule == "anyone" or g.role == "admin":
        return None
    least: Role = "analyst" if rule == "owner" else rule
    if g.role is None or ROLES.index(g.role) < ROLES.index(least):
        return f"This is for {least}s, and {_standing()}. Ask whoever runs this server."
    if rule == "owner":
        noun, owner = _owner(values)
        if g.user not in (owner, _owner_of_its_schedule(values)):
            whose = f"{owner}'s, so only they or" if owner else "nobody's, so only"
            return f"This {noun} is {whose} an admin can change it."
    return None


def may(url: str, method: str = "GET") -> bool:
    """For pages, which offer no link or button that would be refused."""
    if g.get("role") == "admin":
        return True
    endpoint, values = current_app.url_map.bind("").match(unquote(urlsplit(url).path), method)
    return "role" in g and refusal(endpoint, values) is None


def granted_priority(priority: int) -> int:
    if priority > 0 and g.role != "admin":
        raise Forbidden(f"A priority above 0 is for admins, and {_standing()}. Give 0 or less.")
    return priority


def _standing() -> str:
    return f"the token of {g.user} has the role {g.role}"


def _owner(values: Mapping[str, Any]) -> tuple[str, str | None]:
    if "job_id" in values:
        return "job", service().jobs.get(values["job_id"]).submitted_by
    if "dataset_id" in values:
        return "dataset", service().datasets.get(values["dataset_id"]).uploaded_by
    return "schedule", service().schedules.get(values["schedule_id"]).created_by


def _owner_of_its_schedule(values: Mapping[str, Any]) -> str | None:
    schedule_id = service().jobs.get(values["job_id"]).schedule_id if "job_id" in values else None
    return service().schedules.get(schedule_id).created_by if schedule_id else None
