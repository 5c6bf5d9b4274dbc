"""Two jobs as one page."""

import re

from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.reports import formats
from tests.webui.pages.test_pages import words
from tests.webui.support import job_request, run_queue, web_client


def test_it_gives_what_differs_and_the_rows_that_moved_most(history):
    web = web_client(history)
    page = web.get("/compare?job=1&job=2")
    assert re.search(r"B: job 2 Horizon[^.]* Option 1 2 Headline numbers", words(page))
    a, b = (history.jobs.result(job).table("firm_years") for job in (1, 2))
    moves = b["distance_to_default"] - a["distance_to_default"]
    most = moves.abs().arg_max()
    first = page.text.partition('aria-label="Rows that differ"')[2].split("<tr>")[2]
    assert formats.difference(moves[most], "number", signed=True) in first
    assert web.get(re.search('href="([^"]+)"', first)[1]).status_code == 200
    assert a["date"][most].isoformat() in first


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
    variants = web.get("/jobs/2/tables/variants")
    assert "Variant Loss given default Status" in words(variants)
    assert 'href="/jobs/2/copy?variant=3"' in variants.text
    text = words(web.get("/compare?job=1&job=2"))
    assert "Loss given default Option 0.4; 0.5 0.4; 0.5; 0.6" in text
    assert re.search(r"Of \d+ rows, \d came", text)
