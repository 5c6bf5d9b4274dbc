"""The API, with every request and answer held to its own OpenAPI document."""

import re

import jsonschema
import openapi_spec_validator
import polars as pl
import pytest
from prometheus_client.parser import text_string_to_metric_families

from obligor_scheduler.errors import Unavailable
from obligor_workers.studies import study_names
from tests.databases import only
from tests.support import ROOT
from tests.webui.support import ROWS, coordinating, csv, submit, wait_until, web_client


class Api:
    def __init__(self, service):
        self.web = web_client(service)
        self.document = self.web.get("/api/v1/openapi.json").json
        self.called = set()

    def __call__(self, method, path, status=200, **options):
        path = path if path.startswith("/") else f"/api/v1/{path}"
        with self.web.open(path, method=method, buffered=True, **options) as answer:
            assert answer.status_code == status, answer.text
        operation = self._operation(method, path.partition("?")[0])
        described = operation["responses"][str(status) if status < 400 else "default"]
        if status == 204:
            assert "content" not in described
            assert not answer.data
        else:
            self.check(answer.json, described["content"][answer.mimetype])
        if status < 400:
            self.called.add(operation["operationId"])
            named = {each["name"] for each in operation["parameters"]}
            assert {*answer.request.args, *options.get("headers", ())} <= named
            if "json" in options:
                self.check(options["json"], operation["requestBody"]["content"]["application/json"])
        return answer.json if answer.is_json else answer.data

    def check(self, value, content):
        schema = {**content.get("schema", {}), "components": self.document["components"]}
        checker = jsonschema.FormatChecker()
        jsonschema.Draft202012Validator(schema, format_checker=checker).validate(value)

    def allows(self, value, content):
        schema = {**content["schema"], "components": self.document["components"]}
        return jsonschema.Draft202012Validator(schema).is_valid(value)

    def operations(self):
        for path, methods in self.document["paths"].items():
            for method, operation in methods.items():
                yield method.upper(), path, operation

    def _operation(self, method, path):
        for documented, template, operation in self.operations():
            pattern = re.sub(r"\{\w+\}", "[^/]+", template.replace("files/{name}", "files/.+"))
            if documented == method and re.fullmatch(pattern, path):
                return operation
        raise AssertionError(f"{method} {path} is not documented")


@pytest.fixture
def api(service):
    return Api(service)


@pytest.fixture
def body(api):
    dataset = api("POST", "datasets?name=firms.csv", 201, data=csv())
    return {"study": "merton", "inputs": {"fundamentals": {"datasets": [dataset["id"]]}}}


def test_the_document_is_valid_and_lists_every_route_as_the_manual_does(api):
    openapi_spec_validator.validate(api.document)
    rules = api.web.application.url_map.iter_rules()
    routes = {rule.endpoint[4:] for rule in rules if rule.rule.startswith(("/api", "/metrics"))}
    assert routes == {operation["operationId"] for *_, operation in api.operations()}
    manual = re.findall(
        r"^\| `([A-Z]+) (\S+)`", (ROOT / "docs/reference/http-api.md").read_text("utf-8"), re.M
    )
    assert set(manual) == {(method, path) for method, path, _ in api.operations()}


def test_the_document_knows_each_studys_options(api, body):
    content = api.document["paths"]["/api/v1/jobs"]["post"]["requestBody"]["content"]
    with pytest.raises(jsonschema.ValidationError, match="guess"):
        api.check({**body, "options": {"method": "guess"}}, content["application/json"])


@only("sqlite")
def test_every_operation_answers_as_documented(service, api, body, warehouse, monkeypatch):
    assert [study["name"] for study in api("GET", "studies")["items"]] == study_names()
    assert api("GET", "studies/merton")["options"]["properties"]["horizon"]["default"] == 1
    assert api("GET", "server")["max_upload"] == 10**10
    assert api("GET", "datasets?search=firms")["items"] == [api("GET", "datasets/1")]
    assert api("GET", "health") == {"status": "degraded"}

    job = api("POST", "jobs", 201, json={**body, "name": "First", "options": {"horizon": 2}})
    assert (job["id"], job["state"], job["submitted_by"]) == (1, "queued", "local")
    assert "No coordinator" in api("GET", "jobs/1")["waiting"]
    assert api("GET", "jobs/1/result", 409)["error"]["code"] == "conflict"
    assert api("POST", "jobs/1/cancel")["state"] == "cancelled"
    assert api("POST", "jobs/1/retry")["state"] == "queued"
    with coordinating(service):
        wait_until(lambda: service.jobs.get(1).finished)
        assert api("GET", "health") == {"status": "ok"}
        assert api("GET", "workers")["workers"]
    detail = api("GET", "jobs/1")
    assert (detail["state"], detail["options"]["horizon"]) == ("succeeded", 2)
    assert detail["inputs"]["fundamentals"]["files"][0]["name"] == "firms.csv"
    assert len(api("GET", "jobs/1/events")["items"]) >= 4
    assert api("GET", "jobs?state=succeeded")["total"] == 1

    manifest = api("GET", "jobs/1/result")
    assert manifest == api("GET", "jobs/1/files/manifest.json")
    assert all(api("GET", f"jobs/1/files/{name}") for name in manifest["files"])
    assert api("GET", "jobs/1/files/tables/summary.dta").startswith(b"<stata_dta>")
    table = pl.read_parquet(api("GET", "jobs/1/files/tables/firm_years.parquet"))
    rows = api("GET", "jobs/1/tables/firm_years?sort=pd&descending=true&limit=3")
    assert [row["pd"] for row in rows["items"]] == table["pd"].top_k(3).sort().to_list()[::-1]
    assert rows["total"] == ROWS
    assert api("GET", "jobs/1/archive").startswith(b"PK")
    assert api("GET", "jobs/1/bundle").startswith(b"PK")
    families = text_string_to_metric_families(api("GET", "/metrics").decode())
    jobs = next(family for family in families if family.name == "obligor_jobs")
    assert {each.labels["state"] for each in jobs.samples if each.value} == {"succeeded"}

    assert "no delivery" in api("POST", "jobs/1/deliver", 404)["error"]["message"]
    assert api("POST", "jobs/1/lock?reason=Filed")["locked"]
    assert api("GET", "jobs?locked=true")["items"][0]["headline"] == manifest["headline"]
    assert api("POST", "jobs/1/rerun", 201)["rerun_of"] == 1
    with coordinating(service):
        wait_until(lambda: service.jobs.get(2).finished)
    assert api("GET", "jobs/2/reproduction")["same"]
    assert api("GET", "storage")["locked"] > 0
    assert not api("POST", "jobs/1/unlock")["locked"]
    assert api("GET", "audit?action=locked")["items"][0]["detail"] == "Filed"
    assert [api("POST", "alerts/test", 201)] == api("GET", "alerts")["items"]

    timetable = {"cron": "30 6 1 1 *", "timezone": "Asia/Tokyo"}
    schedule = api("POST", "schedules", 201, json={**body, **timetable})
    assert schedule["next_times"][0].endswith("-01-01T06:30:00+09:00")
    assert api("GET", "schedules")["items"] == [api("GET", "schedules/1")] == [schedule]
    limits = {"alert_above": {"mean_pd": 0.05}}
    assert api("PUT", "schedules/1/limits", json=limits).items() >= limits.items()
    assert api("POST", "schedules/1/pause")["next_times"] == []
    assert not api("POST", "schedules/1/resume")["paused"]
    assert api("POST", "schedules/1/runs", 201)["schedule_id"] == 1
    assert api("GET", "schedules/1/runs")["items"][0]["job_id"] == 3
    api("GET", "schedules/1/latest", 404)
    with coordinating(service):
        wait_until(lambda: service.jobs.get(3).finished)
    for part in ("", "/result", "/tables/summary"):
        assert api("GET", f"schedules/1/latest{part}") == api("GET", f"jobs/3{part}")
    for part in ("files/tables/summary.csv", "archive"):
        api("GET", f"schedules/1/latest/{part}")
    edited = api("PATCH", "schedules/1", json={"cron": "@daily", "max_age": "3d"})
    assert (edited["timezone"], edited["troubles"][0]["kind"]) == ("Asia/Tokyo", "stale")

    monkeypatch.setenv("OBLIGOR_WRITABLE", "warehouse")
    warehouse.run("CREATE TABLE loans (ead REAL)")
    assert api("GET", "connections")["total"] == 1
    assert api("GET", "connections/warehouse/tables")["items"] == ["loans"]
    api("GET", "connections/other/tables", 404)
    delivery = {"table": "summary", "connection": "warehouse", "into": "summary"}
    delivering = api("POST", "jobs", 201, json={**body, "deliver": [delivery]})["id"]
    with coordinating(service):
        wait_until(lambda: service.jobs.get(delivering).finished)
    assert api("POST", f"jobs/{delivering}/deliver")["id"] == delivering
    for path in ("schedules/1", "jobs/1", "datasets/1"):
        api("DELETE", path, 204)
        assert api("GET", path, 404)["error"]["code"] == "not_found"
    api("GET", "openapi.json")
    assert api.called == {operation["operationId"] for *_, operation in api.operations()}


def test_filters_are_exact_and_last_from_page_to_page(history):
    api = Api(history)
    query = "filter=firm:F01&filter=firm:F1&filter=firm:F02&filter=year:>=2019"
    page = api("GET", f"jobs/1/tables/firm_years?{query}&limit=3")
    rows = page["items"] + api("GET", page["next"])["items"]
    expected = [(firm, year) for firm in ("F01", "F02") for year in (2019, 2020)]
    assert [(row["firm"], row["year"]) for row in rows] == expected
    download = api.web.get(f"/api/v1/jobs/1/files/tables/firm_years.csv?{query}&from=mail")
    assert pl.read_csv(download.data).select("firm", "year").rows() == expected
    for wrong in ("firm", "frim:F01", "year:soon"):
        api("GET", f"jobs/1/tables/firm_years?filter={wrong}", 422)


def test_the_document_allows_no_empty_value_that_the_server_refuses(api, body):
    disagreements = []
    schemas, given = api.document["components"]["schemas"], body["inputs"]["fundamentals"]
    bodies = {"NewJob": ("jobs", body), "NewSchedule": ("schedules", {**body, "cron": "@daily"})}
    for empty in ("", " ", [], {}, None, [""], {"": ""}, {"x": []}):
        tried = [
            (path, name, {**sound, name: empty})
            for model, (path, sound) in bodies.items()
            for name in schemas[model]["properties"]
        ]
        tried += [
            ("jobs", name, {**body, "inputs": {"fundamentals": {**given, name: empty}}})
            for name in ("datasets", "path")
        ]
        tried += [
            ("jobs", "input", {**body, "inputs": {"fundamentals": each}})
            for each in (empty, {"path": empty})
        ]
        for path, name, sent in tried:
            content = api.document["paths"][f"/api/v1/{path}"]["post"]["requestBody"]["content"]
            if api.allows(sent, content["application/json"]):
                answer = api.web.post(f"/api/v1/{path}", json=sent)
                disagreements += [(path, name, empty)] * (answer.status_code != 201)
    for method, path, operation in api.operations():
        for parameter in operation["parameters"]:
            for empty in ("", " ", None, [""]):
                if parameter["in"] == "query" and "{" not in path and api.allows(empty, parameter):
                    query = {parameter["name"]: empty or ""}
                    answer = api.web.open(path, method=method, query_string=query)
                    disagreements += [(path, parameter["name"], empty)] * (answer.status_code > 201)
    assert not disagreements, disagreements


def test_a_repeated_submit_makes_one_job(service, api, body):
    key = {"Idempotency-Key": "june"}
    ids = [api("POST", "jobs", 201, json=body, headers=key)["id"] for _ in range(2)]
    assert ids == [1, 1]
    api("POST", "jobs", 409, json={**body, "options": {"horizon": 2}}, headers=key)
    assert api("POST", "jobs", 201, json=body)["id"] == 2


def test_pages_follow_on_and_keep_their_filter(service, api):
    for number in range(7):
        submit(service, "odd" if number % 2 else "even")
    seen, address = [], "jobs?search=even&limit=3"
    while address:
        page = api("GET", address)
        seen, address = [*seen, [job["id"] for job in page["items"]]], page["next"]
    assert (seen, page["total"]) == ([[7, 5, 3], [1]], 4)


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"study": "mertin"}, "study", "Did you mean 'merton'"),
        ({"options": {"horizn": 1}}, "options.horizn", "Did you mean 'horizon'"),
        ({"options": {"horizon": -1}}, "options.horizon", "greater than 0"),
        ({"inputs": {}}, "inputs.fundamentals", "needs the input"),
        ({"inputs": {"fundamentals": {}}}, "inputs.fundamentals", "either"),
        ({"inputs": {"fundamentals": {"datasets": [10**30]}}}, "inputs.fundamentals", "no dataset"),
        ({"priority": 101}, "priority", "100"),
        ({"name": "x" * 201}, "name", "200"),
        ({"colour": 1}, "colour", "no such setting"),
    ],
)
def test_a_fault_in_a_job_names_its_field(api, body, change, field, words):
    error = api("POST", "jobs", 422, json={**body, **change})["error"]
    assert (error["code"], error["field"]) == ("invalid", field)
    assert words in error["message"]


def test_every_failure_has_one_shape(service, api, body, monkeypatch):
    as_json = {"content_type": "application/json"}
    for garbled in (b"{", b"[]", b"\xff", b'{"name": "\\ud800"}', b"[" * 100_000):
        api("POST", "jobs", 400, data=garbled, **as_json)
    api("POST", "jobs", 413, data=b" " * 5_000_000, **as_json)
    api("POST", "jobs", 415, data="study=merton")
    api("POST", "datasets?name=a.csv", 415, data=b"--x--", content_type="multipart/form-data")
    api("POST", "datasets", 422, data=b"a")
    api("POST", "schedules", 422, json={**body, "cron": "often"})
    api("GET", "jobs?limit=0", 422)
    api("GET", "jobs?state=lost", 422)
    api("GET", f"jobs/{10**30}", 404)
    api("GET", "studies/none", 404)
    assert api.web.get("/api/v1/nothing").json["error"]["code"] == "not_found"
    assert api.web.put("/api/v1/jobs").json["error"]["code"] == "method_not_allowed"
    for status, failure in ((503, Unavailable("The store is away.")), (500, KeyError("private"))):

        def fail(failure=failure):
            raise failure

        monkeypatch.setattr(service, "health", fail)
        assert "private" not in api("GET", "health", status)["error"]["message"]
