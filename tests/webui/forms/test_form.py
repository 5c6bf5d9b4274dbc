"""The form for a new job, as a browser without JavaScript sends it."""

import html
import io
import re
from datetime import date
from html.parser import HTMLParser
from typing import Literal

import pytest
from pydantic import Field
from werkzeug.datastructures import MultiDict

from obligor_scheduler.intake.submission import JobRequest
from obligor_webui.forms.option_fields import fields_of
from obligor_workers.kit.options import Options
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.declared.source import ReadSettings, Source
from tests.webui.support import csv, panel

FILES = "inputs.fundamentals"


class Filled(HTMLParser):
    """What a browser would send from a page's controls as they stand."""

    def __init__(self, page):
        super().__init__()
        self.values, self._select, self._textarea = MultiDict(), None, None
        self.feed(page.text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name, kind = attributes.get("name"), attributes.get("type")
        if tag == "input" and kind != "file" and (kind != "checkbox" or "checked" in attributes):
            self.values.add(name, attributes.get("value", ""))
        elif tag == "select":
            self._select = name
        elif tag == "textarea":
            self._textarea, self.values[name] = name, ""
        elif tag == "option" and (self._select not in self.values or "selected" in attributes):
            self.values[self._select] = attributes["value"]

    def handle_data(self, data):
        if self._textarea:
            self.values[self._textarea] = data.replace("\n", "\r\n")

    def handle_endtag(self, tag):
        self._textarea = None


def send(web, page, changes=(), do="submit"):
    values = Filled(page).values
    for name, value in {**dict(changes), "do": do}.items():
        values[name] = value
    action = re.search(r'<form method="post" action="(/new/[^"]+)"', page.text)[1]
    return web.post(action, data=values)


def upload(frame=None):
    return {f"{FILES}.upload": (io.BytesIO(csv(frame)), "firms.csv")}


def errors(page):
    """By the field that each stands beside."""
    found = re.findall(r'id="([\w.]+)-notes">\s*<p class="error">(.*?)</p>', page.text)
    return {field: html.unescape(message) for field, message in found}


class EveryKind(Options):
    flag: bool = True
    maybe: bool | None = None
    level: Literal[1, 2] = 1
    rate: float | None = 0.5
    day: date | None = None
    picks: tuple[Literal["a", "b"], ...] = ("a",)
    names: tuple[str, ...] = ("x",)
    cuts: tuple[float, ...] | None = None
    weights: dict[str, float] = Field(default_factory=dict)
    nested: list[list[int]] = Field(default_factory=list)


@pytest.mark.parametrize(
    "options",
    [
        EveryKind(),
        EveryKind(flag=False, maybe=False, level=2, rate=None, picks=(), names=()),
        EveryKind(rate=0.1 + 0.2, day=date(2020, 2, 29), picks=("a", "b"), cuts=(1e-9, 2)),
        EveryKind(names=("Oil, gas", "y ~ x"), weights={"a = b": 1, "Åland": 0.5}, nested=[[1]]),
    ],
)
def test_every_kind_of_option_survives_the_form(options):
    form, values = MultiDict(), options.model_dump(mode="json")
    for field in fields_of(EveryKind):
        field.fill(form, field.name, values[field.name])
    read = {field.name: field.read(form, field.name) for field in fields_of(EveryKind)}
    assert EveryKind(**read) == options


@pytest.mark.parametrize("name", study_names())
def test_an_untouched_form_holds_the_studys_defaults_and_help(web, name):
    study, page = load_study(name), web.get(f"/new/{name}")
    fields, form = fields_of(study.options), Filled(page).values
    assert {f"options.{field}" for field in study.options.model_fields} <= set(form)
    read = {field.name: field.read(form, f"options.{field.name}") for field in fields}
    assert study.options(**read) == study.options()
    words = html.unescape(re.sub("</?code>", "`", page.text))
    assert all(field.description in words for field in study.options.model_fields.values())


def test_errors_stand_beside_their_fields_and_nothing_entered_is_lost(service, web):
    wrong = {"options.horizon": "soon", "options.lgd": "45", "options.models": "pd ~"}
    page = send(web, web.get("/new/merton"), {**upload(), **wrong, "name": "Mine"})
    assert page.status_code == 422
    assert errors(page).keys() == wrong.keys()
    assert errors(page)["options.lgd"].startswith("It should be less than or equal to 1")
    assert all(Filled(page).values[name] == text for name, text in wrong.items())

    fixed = {"options.horizon": "2", "options.lgd": "0.4", "options.models": ""}
    assert send(web, page, fixed).location == "/jobs/1"
    job = service.jobs.get(1).job
    assert (job.name, job.options["horizon"], job.options["lgd"]) == ("Mine", 2, 0.4)
    assert job.inputs["fundamentals"].files[0].size == len(csv())


def test_a_missing_input_or_column_is_told_before_any_job_is_made(service, web):
    page = send(web, web.get("/new/merton"))
    assert "The study needs this input" in page.text
    page = send(web, page, upload(panel().rename({"firm": "Who"})))
    assert page.status_code == 422
    assert service.jobs.find().total == 0
    send(web, page, {f"{FILES}.columns.firm": "Who", f"{FILES}.unit.sales": "1000"})
    settings = service.jobs.get(1).job.inputs["fundamentals"].settings
    assert settings == ReadSettings(columns={"firm": "Who"}, scale={"sales": 1000})


@pytest.mark.parametrize("content", [b"", b"\0\1\2", b"PK\3\4 broken", b"%PDF-1.7"])
def test_a_file_that_is_no_table_is_explained(web, content):
    page = send(web, web.get("/new/merton"), {f"{FILES}.upload": (io.BytesIO(content), "a.xlsx")})
    assert page.status_code == 422
    assert re.search(r'role="alert">a\.xlsx', page.text)


def test_a_fault_that_spans_fields_is_shown_too(web):
    page = send(web, web.get("/new/merton"), {**upload(), "options.method": "mle"})
    assert "daily prices" in errors(page)["options.method"]


def test_a_copy_is_the_same_job_until_it_is_changed(service, web):
    frame = panel().rename({"sales": "Net\nsales"})
    settings = ReadSettings(
        columns={"sales": "Net\nsales", "beta": ""},
        percent=["rate"],
        scale={"rate": 7},
        encoding="utf-8",
    )
    dataset = service.datasets.add("a/b.csv", [csv(frame)])
    inputs = {"fundamentals": Source(files=(dataset.file,), settings=settings)}
    options = {"exclude_industries": [], "risk_free": 0.01, "models": ["pd ~ beta", "pd ~ sales"]}
    service.jobs.submit(JobRequest(study="merton", inputs=inputs, options=options), priority=7)
    service.datasets.remove(dataset.id)

    page = web.get("/jobs/1/copy")
    assert [send(web, page).location for _ in range(2)] == ["/jobs/2", "/jobs/2"]
    assert (service.jobs.get(2).job, service.jobs.get(2).priority) == (service.jobs.get(1).job, 7)
    assert send(web, page, {"options.horizon": "3"}).location == "/jobs/3"


def test_a_stored_dataset_is_reused(service, web):
    dataset = service.datasets.add("earlier.csv", [csv()])
    page = web.get("/new/merton")
    offered = re.search(r'value="([^"]+)"[^>]*>earlier.csv</button>', page.text)[1]
    send(web, page, {f"{FILES}.dataset": offered})
    assert service.jobs.get(1).job.inputs["fundamentals"].files == (dataset.file,)


def test_a_schedule_is_made_from_the_same_form(service, web, tmp_path):
    (tmp_path / "data" / "firms.csv").write_bytes(csv())
    page = send(web, web.get("/new/merton"), {f"{FILES}.path": "firms.csv"}, do="as_schedule")
    assert "Europe/Helsinki" in errors(send(web, page, {"timezone": "Europe/Helsinky"}))["timezone"]
    assert "Give minute, hour" in errors(send(web, page, {"cron": "often"}))["cron"]
    assert errors(send(web, page, {"time": ""})).keys() == {"time"}
    assert send(web, page, {"repeat": "1 * *", "time": "07:05"}).location == "/schedules/1"
    send(web, web.get("/schedules/1/copy"))
    first, copy = service.schedules.all()
    assert (first.cron, first.request.inputs["fundamentals"].path) == ("5 7 1 * *", "firms.csv")
    assert (copy.cron, copy.request) == (first.cron, first.request)


@pytest.mark.parametrize("name", study_names())
def test_one_click_submits_an_example_that_can_be_copied(service, web, name):
    action = re.search(f'action="(/new/{name}/examples/[^"]+)"', web.get("/new").text)[1]
    assert web.post(action).location == "/jobs/1"
    assert send(web, web.get("/jobs/1/copy")).location == "/jobs/2"
    assert service.jobs.get(2).job == service.jobs.get(1).job
