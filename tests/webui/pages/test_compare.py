"""Two jobs as one page."""

import io
import re
import zipfile
from html import unescape

import polars as pl

import obligor
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.reports import formats
from tests.webui.pages.test_pages import words
from tests.webui.support import job_request, run_queue, web_client


def test_it_opens_on_the_firms_that_moved_most_at_the_latest_date(history):
    web = web_client(history)
    page = web.get("/compare?job=1&job=2")
    assert re.search(r"B: job 2 Horizon[^.]* Option 1 2 Headline numbers", words(page))
    tables = (history.jobs.result(job).table("firm_years") for job in (1, 2))
    a, b = (rows.filter(pl.col("year") == pl.col("year").max()) for rows in tables)
    moves = b["distance_to_default"] - a["distance_to_default"]
    most = moves.abs().arg_max()
    first = page.text.partition('aria-label="Rows that differ"')[2].split("<tr>")[2]
    assert f">{a['firm'][most]}</a>" in first
    assert f'title="{moves[most]!r}"' in first
    assert web.get(unescape(re.search('href="([^"]+)"', first)[1])).status_code == 200
    assert f"Of {a.height} firms at {a['year'][0]}, {moves.count()} moved" in words(page)


def test_its_rows_are_filtered_paged_and_downloaded_like_a_tables(history):
    web, address = web_client(history), "/compare?job=1&job=2&table=firm_years&column=pd"
    rows = history.jobs.result(1).table("firm_years")
    firm = rows["firm"][0]
    assert 'id="page-next"' in web.get(address).text
    page = web.get(f"{address}&by=firm&value={firm.lower()}")
    link = re.search('href="([^"]+)" aria-label="These changes as CSV"', page.text)[1]
    changes = pl.read_csv(web.get(unescape(link)).data)
    assert set(changes["firm"]) == {firm}
    assert sorted(changes["a"]) == sorted(rows.filter(firm=firm)["pd"])
    assert web.get(f"{address}&by=change&value=much").status_code == 422
    assert web.get("/compare/nothing.csv?job=1&job=2").status_code == 404


def test_the_picker_says_how_jobs_differ_and_compares_from_the_earlier(history):
    web = web_client(history)
    assert re.search("Job 1 · Horizon[^:]*: 1 → 2", words(web.get("/jobs/2")))
    assert web.get("/compare?job=2&with=1").location == "/compare?job=1&job=2"


def test_the_report_and_its_figures_lead_back_to_the_job(history):
    web = web_client(history)
    page = web.get("/jobs/1").text
    for address in ("/jobs/1/report", re.search('href="(/jobs/1/figures/[^"]+)"', page)[1]):
        assert f'href="{address}"' in page
        assert '<a href="/jobs/1">← Job 1' in web.get(address).text
    assert web.get("/jobs/1/report").headers["Content-Security-Policy"].startswith("sandbox")
    assert web.get("/jobs/1/figures/nothing").status_code == 404
    assert web.get("/api/v1/jobs/1/files/report.pdf").data.startswith(b"%PDF")


def test_it_needs_two_finished_jobs(history):
    web = web_client(history)
    assert "same options and the same data" in web.get("/compare?job=2&job=2").text
    assert web.get("/compare?job=1").status_code == 422
    assert web.get("/compare?job=1&job=2&table=nothing").status_code == 422
    assert web.get("/compare?job=1&job=3").status_code == 409


def test_a_result_without_headline_numbers_is_compared_too(history, monkeypatch):
    old, new = (history.jobs.result(job) for job in (1, 2))
    old = StoredResult(old.storage, old.key)
    del old.manifest["headline"]
    monkeypatch.setattr(history.jobs, "result", {1: old, 2: new}.get)
    number = next(iter(new.manifest["headline"].values()))
    text = words(web_client(history).get("/compare?job=1&job=2"))
    assert f"{number['label']} – {formats.estimate(number)[0]}" in text


def test_two_sweeps_are_listed_shown_and_compared(service, web):
    for values in ([0.4, 0.5], [0.4, 0.5, 0.6]):
        service.jobs.submit(job_request(service).model_copy(update={"sweep": {"lgd": values}}))
    run_queue(service)
    assert re.search("3 variants .* 2 variants", words(web.get("/jobs")))
    assert "Each of: 0.4; 0.5" in words(web.get("/jobs/1"))
    headline = service.jobs.result(2).manifest["headline"]
    variants = web.get("/jobs/2/tables/variants")
    label, ratio = next(
        (n["label"], name) for name, n in headline.items() if n["style"] == "percent"
    )
    shown = formats.significant_percent(headline[ratio]["value"])
    assert re.search("Variant Loss given default .* Status", words(variants))
    numbers = words(web.get(f"/jobs/2/tables/agreement?filter=metric:{ratio}"))
    assert re.search(f"{re.escape(label.partition(' (median')[0])} 3 0 {shown}", unescape(numbers))
    assert 'href="/jobs/2/copy?variant=3"' in variants.text
    text = words(web.get("/compare?job=1&job=2"))
    assert "Loss given default Option 0.4; 0.5 0.4; 0.5; 0.6" in text
    assert re.search(r"Of \d+ rows, \d came", text)


def test_a_copy_says_how_it_differs_and_gives_a_bundle_that_runs_again(service, web, tmp_path):
    service.jobs.submit(job_request(service))
    assert 'name="copy_of" value="1"' in web.get("/jobs/1/copy").text
    service.jobs.submit(job_request(service, lgd=0.4), copy_of=1)
    run_queue(service)
    assert re.search("A copy of job 1.*Loss given default: 0.45 → 0.4", words(web.get("/jobs/2")))
    zipfile.ZipFile(io.BytesIO(web.get("/api/v1/jobs/2/bundle").data)).extractall(tmp_path / "b")
    assert obligor.rerun(tmp_path / "b")["same"]
