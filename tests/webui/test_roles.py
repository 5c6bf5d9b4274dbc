"""Every route and page, under every role."""

import re
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from obligor_scheduler.store import schema
from obligor_webui.access import rule_of
from obligor_workers.base.errors import InputError
from tests.webui.support import csv, job_request, run_queue, submit, web_client

OPEN = {"static", "api.get_health", "session.sign_in"}
FOR_ADMINS = {"api.unlock_job", "locks.unlock", "api.send_test_alert", "operations.test_alert"}
# They read what the address names, and make something of the caller's own.
ON_ANYONES = {"api.rerun_job", "locks.rerun"}
IDS = {"job_id", "dataset_id", "schedule_id"}


@pytest.fixture
def team(service):
    """A signed-in browser for each. Ada owns what `things` makes."""
    roles = {"viewer": "viewer", "ada": "analyst", "bo": "analyst", "admin": "admin"}
    app = web_client(service, require_tokens=True).application
    browsers = {name: app.test_client() for name in ("stranger", *roles)}
    for name, role in roles.items():
        browsers[name].post("/sign-in", data={"token": service.tokens.create(name, role)})
    return browsers


def things(service):
    dataset = service.datasets.add(f"{service.audit.find().total}.csv", [b"x"], uploaded_by="ada")
    schedule = service.schedules.add(job_request(service), cron="@daily", created_by="ada")
    return {"job_id": submit(service), "dataset_id": dataset.id, "schedule_id": schedule.id}


def expected(rule, method):
    """Who gets in, as the manual has it. This does not ask the routes."""
    everyone = ["stranger", "viewer", "bo", "ada", "admin"]
    if rule.endpoint in OPEN:
        return everyone
    if rule.endpoint in FOR_ADMINS:
        return ["admin"]
    if rule.endpoint in ("new_job.edit_schedule", "api.download_bundle"):
        return ["ada", "admin"]
    is_form = rule.endpoint.startswith(("new_job.", "api.list_connection", "datasets.download"))
    if (method == "GET" and not is_form) or rule.endpoint == "session.sign_out":
        return everyone[1:]
    if rule.arguments & IDS and not is_form and rule.endpoint not in ON_ANYONES:
        return ["ada", "admin"]
    return ["bo", "ada", "admin"]


def gets_in(browser, method, path):
    with browser.open(path, method=method) as answer:
        assert answer.status_code < 500, path
        is_sent_away = answer.status_code == 303 and answer.location.startswith("/sign-in?")
        is_refused = answer.status_code in (401, 403) and 'id="token"' not in answer.text
        return not (
            is_sent_away or is_refused or (method != "GET" and answer.location == "/sign-in")
        )


def test_every_route_has_a_rule_and_keeps_it(service, team):
    app, ids = team["admin"].application, things(service)
    rules = [rule for rule in app.url_map.iter_rules() if rule.endpoint != "session.sign_out"]
    with app.app_context():
        assert [each for each in app.view_functions if not rule_of(each)] == [], "state their rules"
    for rule in rules:
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            admitted = []
            for name, browser in team.items():
                _, path = rule.build({**dict.fromkeys(rule.arguments, 1), **ids}, False)
                deeds = service.audit.find().total
                if gets_in(browser, method, path):
                    admitted.append(name)
                if service.audit.find().total != deeds:
                    assert name in admitted
                    assert method != "GET"
                    assert service.audit.find(limit=1).items[0].actor == name, path
                    ids = things(service)
            assert sorted(admitted) == sorted(expected(rule, method)), (method, rule.rule)


def test_a_route_with_no_rule_is_for_admins(service):
    web = web_client(service, require_tokens=True)
    web.application.add_url_rule("/forgotten", "forgotten", lambda: "In.")
    for role, status in {"analyst": 403, "admin": 200}.items():
        headers = {"Authorization": f"Bearer {service.tokens.create(role, role)}"}
        assert web.get("/forgotten", headers=headers).status_code == status


def test_pages_offer_only_what_their_reader_may_do(service, team):
    things(service)
    routes = team["admin"].application.url_map.bind("")
    for name in ("viewer", "bo"):
        for page in ("/jobs", "/jobs/1", "/schedules", "/schedules/1", "/datasets", "/alerts"):
            text = team[name].get(page).text
            for path in set(re.findall(r'<a [^>]*href="(/[^"?#]*)', text)):
                rule = routes.match(path, "GET", return_rule=True)[0]
                assert name in expected(rule, "GET"), (page, path)
            for path in re.findall(r'<form method="post" action="([^"?#]*)', text):
                rule = routes.match(path, "POST", return_rule=True)[0]
                assert name in expected(rule, "POST"), (page, path)
    assert "/jobs/1/cancel" in team["ada"].get("/jobs/1").text
    assert team["viewer"].get("/", follow_redirects=True).status_code == 200


def test_a_viewer_is_welcome_on_an_empty_server(team):
    assert team["viewer"].get("/", follow_redirects=True).status_code == 200


def test_only_an_admin_raises_a_priority(service, team):
    file = service.datasets.add("firms.csv", [csv()])
    body = {"study": "merton", "inputs": {"fundamentals": {"datasets": [file.id]}}}
    for path, more in {"/api/v1/jobs": {}, "/api/v1/schedules": {"cron": "@daily"}}.items():
        for name, priority, status in (("bo", 1, 403), ("bo", -5, 201), ("admin", 1, 201)):
            answer = team[name].post(path, json={**body, **more, "priority": priority})
            assert answer.status_code == status
    form = {"inputs.fundamentals.files": f"{file.sha256}/firms.csv", "do": "submit", "priority": 10}
    for more in ({}, {"mode": "schedule", "cron": "@daily"}):
        assert team["bo"].post("/new/merton", data=form | more).status_code == 403
    assert (service.jobs.find().total, len(service.schedules.all())) == (2, 2)


def test_uploading_the_same_file_takes_it_from_nobody(team):
    for name in ("ada", "bo"):
        assert team[name].post("/api/v1/datasets?name=a.csv", data=b"x").json["id"] == 1
    refusal = team["bo"].delete("/api/v1/datasets/1").json["error"]
    assert refusal["message"] == "This dataset is ada's, so only they or an admin can change it."


def test_a_token_expires_and_its_successor_owns_what_it_did(service):
    web, job = web_client(service, require_tokens=True), submit(service)
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    headers = {"Authorization": f"Bearer {service.tokens.create('ada', 'analyst', tomorrow)}"}
    assert web.get("/api/v1/server", headers=headers).json["role"] == "analyst"
    with service.database.writing() as connection:
        connection.execute(sa.update(schema.tokens).values(expires_at=datetime.now(UTC)))
    assert web.get("/api/v1/server", headers=headers).status_code == 401
    assert not service.tokens.any_valid()
    headers = {"Authorization": f"Bearer {service.tokens.create('ada', 'analyst')}"}
    assert web.post(f"/api/v1/jobs/{job}/cancel", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("ada", "veiwer"), "Did you mean 'viewer'"),
        (("local", "analyst"), "without a token"),
        (("ada", "admin", datetime(2020, 1, 1, tzinfo=UTC)), "expired already"),
    ],
)
def test_a_token_that_makes_no_sense_is_refused(service, arguments, words):
    with pytest.raises(InputError, match=words):
        service.tokens.create(*arguments)


def test_loopback_with_no_token_and_a_token_with_no_role_are_admins(service, web):
    assert web.get("/api/v1/server").json["role"] == "admin"
    assert service.tokens.verify(service.tokens.create("ada")).role == "admin"


def test_a_schedules_owner_may_lock_a_run_that_an_admin_started(service, team):
    schedule = service.schedules.add(job_request(service), cron="@daily", created_by="ada")
    team["admin"].post(f"/schedules/{schedule.id}/run")
    run_queue(service)
    assert service.jobs.get(1).submitted_by == "admin"
    assert team["bo"].post("/jobs/1/lock").status_code == 403
    assert team["ada"].post("/jobs/1/lock").status_code == 303
    assert service.jobs.get(1).locked_by == "ada"
