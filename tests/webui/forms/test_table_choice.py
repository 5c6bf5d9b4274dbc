"""Databases and other jobs as inputs, in the form and in the API."""

import pytest

from obligor_scheduler.databases import snapshot
from obligor_webui.forms.offers import OFFERS
from obligor_workers.studies import load_study
from tests.databases import only
from tests.webui.support import job_request, panel, run_queue, web_client

KEY = "inputs.fundamentals"


@pytest.fixture
def firms(warehouse):
    panel().to_pandas().to_sql("firms", warehouse.engine, index=False)


def entered(source, **fields):
    return {f"{KEY}.from": source, **{f"{KEY}.{name}": text for name, text in fields.items()}}


@only("sqlite")
def test_the_form_offers_a_connection_its_tables_and_a_preview(service, web, firms, monkeypatch):
    assert '<option value="connection:warehouse">' in web.get("/new/merton").text
    chosen = web.post("/new/merton", data=entered("connection:warehouse") | {"do": "preview"}).text
    assert '<option value="firms">' in chosen and "Choose a table" in chosen
    wrong = entered("connection:warehouse", query="delete from firms")
    assert "may only read" in web.post("/new/merton", data=wrong | {"do": "submit"}).text

    monkeypatch.setattr(snapshot, "PREVIEW_ROWS", 7)
    form = entered("connection:warehouse", query="select * from firms")
    checked = web.post("/new/merton", data=form | {"do": "check"}).text
    assert "2015-12-31" in checked and "run in full only when" in checked
    assert web.post("/new/merton", data=form | {"do": "submit"}).status_code == 303
    run_queue(service)
    assert service.jobs.result(1).manifest["inputs"]["fundamentals"]["rows"] == panel().height
    assert "<code>select * from firms</code> on the connection warehouse" in web.get("/jobs/1").text
    assert ">select * from firms</textarea>" in web.get("/jobs/1/copy").text
    assert 'href="/new/portfolio?after=1"' in web.get("/jobs/1").text
    offered = web.get("/new/portfolio?after=1").text
    assert '<option value="job:1" selected>' in offered and '"firm_years" selected>' in offered


@only("sqlite")
def test_only_admins_see_or_use_a_connection_that_is_kept_for_them(service, firms, monkeypatch):
    monkeypatch.setenv("OBLIGOR_ADMIN_ONLY", "warehouse")
    app = web_client(service, require_tokens=True).application
    inputs = {"fundamentals": {"connection": "warehouse", "table": "firms"}}
    job = {"study": "merton", "inputs": inputs}
    later = {"study": "merton", "inputs": {"fundamentals": {"job": job, "table": "firm_years"}}}
    for role, may in (("admin", True), ("analyst", False)):
        web = app.test_client()
        web.post("/sign-in", data={"token": service.tokens.create(role, role)})
        assert web.get("/api/v1/connections").json["total"] == may
        assert (web.get("/api/v1/connections/warehouse/tables").status_code == 200) == may
        page = web.post("/new/merton", data=entered("connection:warehouse", table="firms")).text
        assert ("2015-12-31" in page, '<option value="firms">' in page) == (may, may)
        for path, body in (("jobs", job), ("jobs", later), ("schedules", job | {"cron": "@daily"})):
            answer = web.post(f"/api/v1/{path}", json=body)
            assert (answer.status_code, "Only admins" in answer.text) == (
                201 if may else 422,
                not may,
            )


def test_a_chain_shows_on_the_pages_and_can_be_copied(service, web):
    dataset = service.datasets.get(service.jobs.submit(job_request(service)).id).id
    earlier = {"study": "merton", "inputs": {"fundamentals": {"datasets": [dataset]}}}
    later = {"study": "merton", "inputs": {"fundamentals": {"job": earlier, "table": "firm_years"}}}
    added = web.post("/api/v1/schedules", json=later | {"cron": "@daily"}).json
    assert added["inputs"]["fundamentals"]["job"]["study"] == "merton"
    assert "a job that is run first" in web.get("/schedules/1").text
    assert "selected>A job that is run first" in web.get("/schedules/1/copy").text

    form = entered("job:1", table="firm_years")
    assert "will wait until job 1 has finished" in web.post("/new/merton", data=form).text
    assert web.post("/new/merton", data=form | {"do": "submit"}).status_code == 303
    waiting = web.get("/api/v1/jobs/2").json["inputs"]["fundamentals"]
    assert (waiting["files"], waiting["origin"]["job"]) == ([], 1)
    assert '<a href="/jobs/1">job 1</a>' in web.get("/jobs/2").text
    assert 'read by <a href="/jobs/2">' in web.get("/jobs/1").text
    for forged in ("job:x", "job:99", "schedule:99", "earlier:{", "path:/x", "connection:x"):
        data = entered(forged, table="firm_years") | {"do": "submit"}
        assert web.post("/new/merton", data=data).status_code == 422, forged


@pytest.mark.parametrize("offer", OFFERS, ids=lambda offer: f"{offer.after}-{offer.study}")
def test_an_offer_names_tables_and_inputs_that_exist(offer):
    study = load_study(offer.study)
    assert {*offer.tables, *offer.same_inputs} <= {each.name for each in study.inputs}
    assert set(offer.tables.values()) <= {each.name for each in load_study(offer.after).tables}
    study.options.model_validate(offer.options or {})
