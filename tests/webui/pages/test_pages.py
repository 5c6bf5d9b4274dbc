"""Jobs, results, schedules and workers as pages."""

import html
import re
import shutil
import sqlite3
from contextlib import closing

import pytest

from obligor_webui.display.wording import cell, duration
from obligor_workers.reports import formats
from tests.scheduler.test_upgrade import VERSION_1
from tests.webui.support import job_request, open_service, submit, web_client


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.text)).split())


def listed(page):
    return [int(number) for number in re.findall(r'id="job-(\d+)"', page.text)]


def test_an_empty_server_leads_to_a_first_job(web):
    assert web.get("/").location == "/new"
    for name in ("jobs", "schedules", "datasets"):
        assert f"No {name} yet" in web.get(f"/{name}").text
    assert "No job can run. No coordinator" in words(web.get("/workers"))


def test_jobs_are_listed_newest_first_with_search_filters_and_pages(service, web):
    for number in range(1, 28):
        submit(service, "Nordic banks" if number in (3, 9) else "Other")
    service.jobs.cancel(9)
    assert listed(web.get("/jobs")) == list(range(27, 2, -1))
    assert listed(web.get("/jobs?page=2")) == [2, 1]
    assert listed(web.get("/jobs?search=nordic&study=merton")) == [9, 3]
    assert listed(web.get("/jobs?search=nordic&state=queued")) == [3]
    assert "No job matches" in web.get("/jobs?study=diversification").text
    for odd in ("page=-1", "page=x", f"page={10**30}", "state=x", "search=%00%25"):
        assert web.get(f"/jobs?{odd}").status_code == 200


def test_a_job_is_cancelled_retried_and_deleted(service, web):
    submit(service)
    assert "Waiting. No coordinator" in words(web.get("/jobs/1"))
    assert "Cancel it first" in web.post("/jobs/1/delete").text
    assert "Cancelled by local" in web.post("/jobs/1/cancel", follow_redirects=True).text
    assert "State Queued" in words(web.post("/jobs/1/retry", follow_redirects=True))
    web.post("/jobs/1/cancel")
    assert "No jobs yet" in web.post("/jobs/1/delete", follow_redirects=True).text
    assert web.get("/jobs/1").status_code == 404


def test_a_failed_job_says_why_and_leads_to_the_input_at_fault(history):
    page = web_client(history).get("/jobs/3")
    assert "Something in the job or its data needs changing firms.csv" in words(page)
    assert 'href="/jobs/3/copy#inputs.fundamentals"' in page.text
    assert "duplicate rows" in web_client(history).get("/jobs/3/copy").text


def test_a_result_shows_its_findings_and_every_link_on_it_works(history):
    web, manifest = web_client(history), history.jobs.result(2).manifest
    page = web.get("/jobs/2")
    assert manifest["figures"]
    for text in (*manifest["findings"], *manifest["figures"].values()):
        assert text in html.unescape(re.sub("</?code>", "`", page.text))
    links = set(re.findall(r'(?:href|src|action)="([^"#]+)"', page.text))
    assert all(link.startswith("/") and not link.startswith("//") for link in links)
    for link in links - {"/jobs/2/delete", "/jobs/2/lock", "/jobs/2/rerun", "/compare"}:
        with web.get(link, follow_redirects=True) as answer:
            assert answer.status_code == 200, link


def test_a_table_sorts_and_pages(history):
    web, table = web_client(history), history.jobs.result(2).table("firm_years")
    page = web.get("/jobs/2/tables/firm_years?sort=asset_value&descending=1&page=3")
    values = table["asset_value"].sort(descending=True)
    assert re.search(
        ".*".join(f'title="{value!r}"' for value in values[100:]), page.text, re.DOTALL
    )
    assert "101–120 of 120 rows" in words(page)
    assert web.get("/jobs/2/tables/nothing").status_code == 404
    assert web.get("/jobs/3/tables/firm_years").status_code == 409


def test_the_list_tells_copies_apart_by_their_options_and_first_headline_number(history):
    number = next(iter(history.jobs.get(2).headline.values()))
    rows = web_client(history).get("/jobs").text.split("<tr>")[2:]
    assert ["Horizon" in row for row in rows] == [False, True, False]
    assert f"<strong>{formats.estimate(number)[0]}</strong>" in rows[1]
    assert "merton" not in " ".join(rows)


def test_headline_numbers_stand_above_the_findings(history):
    top = words(web_client(history).get("/jobs/2")).partition(" Findings ")[0]
    numbers = history.jobs.result(2).manifest["headline"].values()
    assert len(numbers) >= 3
    for number in numbers:
        assert " ".join(filter(None, [number["label"], *formats.estimate(number)])) in top


def test_what_the_first_release_stored_still_shows(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        database.executescript((VERSION_1 / "store.sql").read_text())
    shutil.unpack_archive(VERSION_1 / "storage.zip", tmp_path / "storage")
    with open_service(tmp_path) as service:
        web, result = web_client(service), service.jobs.result(1)
        assert listed(web.get("/jobs")) == [3, 2, 1]
        assert "The drill is over." in words(web.get("/jobs/1"))
        for name in result.chunks:
            assert f"{result.table(name).height} row" in words(web.get(f"/jobs/1/tables/{name}"))
        assert web.get("/jobs/1/firms").status_code == 404


def test_a_schedule_shows_its_next_times_and_past_runs(service, web):
    service.schedules.add(job_request(service), cron="30 6 1 1 *", timezone="Asia/Tokyo")
    assert web.get("/schedules/1").text.count("06:30 JST") == 5
    assert web.post("/schedules/1/run").location == "/jobs/1"
    assert "by hand Queued" in words(web.get("/schedules/1"))
    assert "None while it is paused" in web.post("/schedules/1/pause", follow_redirects=True).text
    assert "Paused" in web.get("/schedules").text
    assert "JST" in web.post("/schedules/1/resume", follow_redirects=True).text
    assert "No schedules yet" in web.post("/schedules/1/remove", follow_redirects=True).text


def test_the_queue_is_shown_in_the_order_that_it_will_run(service, web):
    for priority in (0, 5, 0):
        service.jobs.submit(job_request(service), priority=priority)
    assert listed(web.get("/workers")) == [2, 1, 3]


def test_a_dataset_is_removed(service, web):
    submit(service)
    assert "firms.csv" in web.get("/datasets").text
    assert "No datasets yet" in web.post("/datasets/1/remove", follow_redirects=True).text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (None, "–"),
        (2015, "2015"),
        (0.0, "0"),
        (-0.25, "−0.25000"),
        (3e-12, "3.0e−12"),
        (True, "yes"),
    ],
)
def test_a_cell_never_shows_a_small_number_as_zero(value, shown):
    assert cell(value) == shown


def test_durations_read_as_people_say_them():
    assert list(map(duration, (0.26, 59.7, 3725))) == ["0.3 s", "1 min 0 s", "1 h 2 min"]
