"""An analyst's way through the pages, in headless Chromium."""

import shutil

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import require
from tests.webui.support import ROWS, coordinating, csv, job_request, panel, serving

OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
PATIENCE_MILLISECONDS = 60_000


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """It fails its test if a script breaks, or if a page asks for anything from another host."""
    with browser.new_context(timezone_id="Europe/Helsinki") as context:
        page, faults, requests = context.new_page(), [], []
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert not faults
    assert all(url.startswith("http://127.0.0.1:") for url in requests)


def test_from_a_spreadsheet_to_a_downloaded_table(service, page, tmp_path):
    workbook = tmp_path / "My firms.xlsx"
    panel().rename({"liabilities": "What we owe"}).write_excel(workbook)
    with serving(service) as url:
        page.goto(url)
        page.locator("a[href='/new/merton']").click()
        card = page.get_by_role("region", name="Fundamentals required")
        card.get_by_label("Upload files").set_input_files(workbook)
        expect(card.get_by_role("alert")).to_contain_text("liabilities")
        expect(card.get_by_role("columnheader", name="What we owe")).to_be_visible()

        match = card.get_by_label("liabilities", exact=True)
        expect(match).to_have_attribute("aria-invalid", "true")
        match.focus()
        match.select_option("What we owe")
        expect(card.get_by_role("columnheader", name="liabilities What we owe")).to_be_visible()
        expect(card.get_by_role("alert")).to_be_hidden()
        expect(match).to_be_focused()
        page.get_by_label("Name", exact=True).fill("From a workbook")
        page.keyboard.press("Enter")

        expect(page.get_by_text("No coordinator is running")).to_be_visible()
        with coordinating(service):
            expect(page.get_by_role("heading", name="Findings")).to_be_visible()
        finding = service.jobs.result(1).manifest["findings"][0]
        expect(page.get_by_text(finding)).to_be_visible()
        page.wait_for_load_state()
        assert page.locator("figure img").first.evaluate("image => image.naturalWidth")

        page.get_by_role("link", name="Firm years", exact=True).click()
        page.get_by_role("link", name="pd", exact=True).click()
        expect(page.locator("[aria-sort=ascending]")).to_have_text("pd")
        with page.expect_download() as download:
            page.get_by_role("link", name="firm_years as CSV").click()
        table = pl.read_csv(download.value.path())
    assert table["status"].to_list() == ["ok"] * ROWS


def test_progress_moves_without_a_reload_and_rides_out_a_restart(service, page, monkeypatch):
    job = service.jobs.get(service.jobs.submit(job_request(service)).id)
    with serving(service) as url:
        page.goto(f"{url}/jobs/1")
        page.get_by_text("History", exact=True).click()
    expect(page.get_by_text("The server does not answer")).to_be_visible()
    stage = job.stages[0].model_copy(update={"done": 3, "total": 8})
    halfway = {"state": "running", "stages": [stage], "waiting": None, "seconds_left": 75}
    monkeypatch.setattr(service.jobs, "get", lambda _: job.model_copy(update=halfway))
    with serving(service, int(url.rpartition(":")[2])):
        expect(page.get_by_text("3 of 8")).to_be_visible()
        expect(page.get_by_text("1 min 15 s")).to_be_visible()
        expect(page.get_by_text("The server does not answer")).to_be_hidden()
        expect(page.locator("#history")).to_have_attribute("open", "")


def test_signing_in_and_creating_a_schedule(service, page, tmp_path):
    (tmp_path / "data" / "firms.csv").write_bytes(csv())
    secret = service.tokens.create("grace")
    with serving(service, require_tokens=True, max_upload=10_000) as url:
        page.goto(f"{url}/schedules")
        page.get_by_label("Token").fill(secret)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="New schedule").click()
        page.locator("a[href^='/new/merton']").click()

        large = {"name": "large.csv", "mimeType": "text/csv", "buffer": b"x" * 10_001}
        page.get_by_label("Upload files for fundamentals").set_input_files(large)
        expect(page.get_by_text("larger than this server's limit of 10 kB")).to_be_visible()
        page.get_by_label("A path on the server for fundamentals").fill("firms.csv")
        page.get_by_label("Repeat").select_option("Every Monday")
        page.get_by_label("At", exact=True).fill("07:30")
        page.get_by_role("button", name="Create the schedule").click()
        expect(page.get_by_role("heading", name="Next times")).to_be_visible()
    (made,) = service.schedules.all()
    assert (made.cron, made.timezone, made.created_by) == ("30 7 * * 1", "Europe/Helsinki", "grace")


def test_pages_fit_a_phone_and_name_every_control(history, page):
    page.set_viewport_size({"width": 360, "height": 700})
    unnamed = """() => [...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
        .filter(control => !control.labels.length && !control.ariaLabel).map(c => c.name)"""
    with serving(history) as url:
        for path in (
            *("/new", "/jobs", "/jobs/1", "/jobs/3", "/jobs/1/copy?mode=schedule", "/datasets"),
            *("/jobs/1/tables/firm_years", "/compare?job=1&job=2", "/schedules", "/workers"),
        ):
            page.goto(url + path)
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            assert page.evaluate(unnamed) == [], path
            assert page.title().endswith("· Obligor")
