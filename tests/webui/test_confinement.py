"""A job sent over HTTP reads only uploads and allowed folders, and nothing in it is evaluated."""

import html
import io
import socket
import zipfile
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from obligor_scheduler.server.service import Service
from tests.webui.support import FORMULA, MARKUP, csv, job_request, web_client


@pytest.fixture
def folders(service, tmp_path):
    """The allowed folder, and one beside it whose name starts the same."""
    inside, outside = tmp_path / "data", tmp_path / "data-private"
    outside.mkdir()
    for folder in (inside, outside):
        (folder / "firms.csv").write_bytes(csv())
    (inside / "link.csv").symlink_to(outside / "firms.csv")
    (inside / "door").symlink_to(outside)
    (inside / "mixed").mkdir()
    (inside / "mixed" / "link.csv").symlink_to(outside / "firms.csv")
    return inside, outside


def job_on(path, **others):
    return {"study": "merton", "inputs": {"fundamentals": {"path": str(path)}}, **others}


def refusals(web, path):
    """What the API's two doors and the form's two buttons say to a path."""
    for url, extra in (("/api/v1/jobs", {}), ("/api/v1/schedules", {"cron": "@daily"})):
        answer = web.post(url, json=job_on(path, **extra))
        assert (answer.status_code, answer.json["error"]["field"]) == (422, "inputs.fundamentals")
        yield answer.json["error"]["message"]
    for action in ("preview", "submit"):
        page = web.post("/new/merton", data={"inputs.fundamentals.path": path, "do": action}).text
        assert "F00" not in page
        assert FORMULA not in page
        yield page


@pytest.mark.parametrize("path", ["{inside}/firms.csv", "firms.csv", "fir*.csv"])
def test_a_path_in_an_allowed_folder_is_read(web, folders, path):
    answer = web.post("/api/v1/jobs", json=job_on(path.format(inside=folders[0])))
    assert answer.status_code == 201


@pytest.mark.parametrize(
    "path",
    [
        "{outside}/firms.csv",
        "{outside}/missing.csv",
        "{outside}",
        "{inside}*/firms.csv",
        "{inside}/../data-private/firms.csv",
        "../data-private/firms.csv",
        "link.csv",
        "l*.csv",
        "door/firms.csv",
        "*/firms.csv",
        "mixed",
    ],
)
def test_a_path_or_link_that_leads_outside_is_refused(service, web, folders, path):
    for said in refusals(web, path.format(inside=folders[0], outside=folders[1])):
        assert "leads outside the folders" in said
    assert service.jobs.find().total == len(service.schedules.all()) == 0


def test_a_url_is_refused_and_never_fetched(web, folders):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        own = f"http://127.0.0.1:{listener.getsockname()[1]}/firms.csv"
        for url in (own, f"simplecache::{own}", (folders[0] / "firms.csv").as_uri()):
            assert all("reads no URL" in said for said in refusals(web, url))
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_by_default_no_path_is_read(folders, tmp_path):
    with Service(str(tmp_path / "other.sqlite"), str(tmp_path / "other")) as closed:
        for said in refusals(web_client(closed), str(folders[0] / "firms.csv")):
            assert "--allow" in said


def test_a_link_that_appears_after_scheduling_is_refused_at_the_tick(service, web, folders):
    inside, outside = folders
    assert web.post("/api/v1/schedules", json=job_on("firms.csv", cron="@daily")).status_code == 201
    (inside / "firms.csv").unlink()
    (inside / "firms.csv").symlink_to(outside / "firms.csv")
    service.schedules.fire_due(datetime.now(UTC) + timedelta(days=2))
    assert "leads outside the folders" in web.get("/schedules/1").text
    assert service.jobs.find().total == 0


def test_a_file_name_is_only_a_label(service, web, folders, tmp_path):
    for name in ("../../escaped.csv", str(tmp_path / "escaped.csv")):
        web.post("/api/v1/datasets", query_string={"name": name}, data=csv())
        upload = {"inputs.fundamentals.upload": (io.BytesIO(csv()), name), "do": "preview"}
        assert "market_cap (found)" in web.post("/new/merton", data=upload).text
    assert not list(tmp_path.parent.rglob("escaped.csv"))
    forged = {"inputs.fundamentals.files": "../../data-private/firms.csv", "do": "submit"}
    assert "no longer in the storage" in web.post("/new/merton", data=forged).text


def test_a_formula_is_not_evaluated(web, folders, tmp_path):
    witness = tmp_path / "witness"
    models = [f"pd ~ open({str(witness)!r}, 'w')"]
    answer = web.post("/api/v1/jobs", json=job_on("firms.csv", options={"models": models}))
    assert (answer.status_code, answer.json["error"]["field"]) == (422, "options.models")
    assert not witness.exists()


def test_names_and_cells_stay_text_in_pages(history):
    web = web_client(history)
    schedule = history.schedules.add(job_request(history, MARKUP), cron="@yearly").id
    for url in (
        *("/jobs", "/jobs/1", "/jobs/2", "/jobs/3", "/jobs/1/copy", "/datasets", "/new/merton"),
        *("/jobs/2/tables/firm_years?search=img", "/compare?job=1&job=2&table=firm_years"),
        *("/schedules", f"/schedules/{schedule}", f"/jobs?search={MARKUP}", f"/new/{MARKUP}"),
        "/api/v1/jobs/1/files/report.html",
    ):
        page = web.get(url)
        assert "<img src=x" not in page.text, url
        assert MARKUP in html.unescape(page.text), url
        assert "default-src" in page.headers["Content-Security-Policy"]
    assert page.headers["Content-Security-Policy"].startswith("sandbox;")
    history.schedules.remove(schedule)


def test_names_and_cells_stay_text_in_headers_and_downloads(history):
    web = web_client(history)
    with web.get("/api/v1/jobs/1/archive") as archive:
        assert "Set-Cookie" not in archive.headers
        assert not set("<>\r\n") & set(archive.headers["Content-Disposition"])
        table = zipfile.ZipFile(io.BytesIO(archive.data)).read("tables/firm_years.csv")
    with web.get("/api/v1/jobs/1/files/tables/firm_years.csv") as download:
        assert download.data == table
        assert f'"\'{FORMULA}"' in download.text
    with web.get("/api/v1/jobs/1/files/tables/firm_years.xlsx") as download:
        firms = openpyxl.load_workbook(io.BytesIO(download.data)).active["A"]
    assert {cell.data_type for cell in firms if cell.value == FORMULA} == {"s"}


@pytest.mark.parametrize(
    "name", ["../0.json", "tables/../../0.json", "../../../../jobs.sqlite", "tables/nothing.csv"]
)
def test_only_a_results_own_files_are_downloaded(history, name):
    assert web_client(history).get(f"/api/v1/jobs/1/files/{name}").status_code == 404
