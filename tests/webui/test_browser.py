"""An analyst's way through the pages, in headless Chromium."""

import re

import polars as pl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import read_job_file
from tests.webui.support import ROWS, coordinating, csv, job_request, panel, run_queue, serving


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
        expect(page.get_by_role("status")).to_contain_text("ready to run")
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
        page.get_by_role("link", name="PD", exact=True).click()
        expect(page.locator("[aria-sort=ascending]")).to_have_text("PD")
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


def test_us_firms_and_freds_file_run_at_the_first_try_with_nothing_typed(service, page, shared):
    files = {
        "fundamentals": "us_firms/fundamentals.csv",
        "prices": "us_firms/prices.csv.gz",
        "market": "us_firms/market.csv",
        "rates": "as_downloaded/fred_DGS1.csv",
    }
    with serving(service) as url, coordinating(service):
        page.goto(f"{url}/new/merton")
        verdict = page.get_by_role("status")
        expect(verdict).to_have_text("Still needed: Fundamentals, Prices, Rates")
        for name, path in files.items():
            page.get_by_label(f"Upload files for {name}").set_input_files(shared / path)
        page.get_by_role("button", name="Treat as percent").click()
        expect(verdict).to_contain_text("ready to run")
        assert tabs_to(page, "#run") <= 43
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Findings")).to_be_visible()
        page.get_by_role("link", name="Firm years", exact=True).click()
        page.get_by_label("Find rows").fill("F")
        page.keyboard.press("Enter")
        expect(page.get_by_role("link", name="F", exact=True)).to_have_count(9)
    assert [job.state for job in service.jobs.find().items] == ["succeeded"]
    rates = service.jobs.result(1).table("firm_years").filter(firm="F", year=2008)["rate"]
    assert rates.item() == pytest.approx(0.0037, abs=1e-5)


def tabs_to(page, selector):
    """From the top of the page, by no short cut."""
    page.get_by_role("link", name="Skip to the content").focus()
    for presses in range(1, 200):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return presses
    raise AssertionError(f"{selector} cannot be reached")


def test_a_draft_outlasts_a_remedy_a_corrected_file_and_reloads(service, page):
    def choose(frame):
        chosen = {"name": "firms.csv", "mimeType": "text/csv", "buffer": csv(frame)}
        page.get_by_label("Upload files for fundamentals").set_input_files(chosen)

    percent = panel().with_columns(pl.col("equity_vol") * 100)
    with serving(service) as url:
        page.goto(f"{url}/new/merton")
        verdict, name = page.get_by_role("status"), page.get_by_label("Name", exact=True)
        choose(percent.drop("liabilities"))
        expect(verdict).to_contain_text("to fix")
        choose(percent)
        page.get_by_role("button", name="Treat as percent").click()
        expect(verdict).to_contain_text("ready to run")
        name.fill("Still typing")
        for _ in range(2):
            page.reload()
            expect(name).to_have_value("Still typing")
            expect(page.get_by_role("checkbox", name="firms.csv")).to_have_count(1)
        assert tabs_to(page, "[href='#run']") == 1
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="Still typing")).to_be_visible()

        page.get_by_role("link", name="New job").click()
        page.locator("a[href='/new/merton']").click()
        expect(verdict).to_contain_text("Still needed: Fundamentals")
        page.go_back()
        page.locator("[action^='/new/diversification/examples'] button").first.dblclick()
        expect(page).to_have_url(f"{url}/jobs/2")
    assert service.jobs.find().total == 2
    source = service.jobs.get(1).job.inputs["fundamentals"]
    assert [file.size for file in source.files] == [len(csv(percent))]
    assert source.settings.percent == ["equity_vol"]


def test_lehmans_history_is_two_clicks_from_its_job(service, page, shared):
    path = shared / "us_financials" / "job.toml"
    service.jobs.submit(resolve_spec(read_job_file(path), path.parent, service.storage, keep=True))
    run_queue(service)
    with serving(service) as url:
        page.goto(f"{url}/jobs/1")
        page.get_by_role("link", name=re.compile(r"See all \d+ firms")).click()
        page.get_by_role("link", name="LEH").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("LEH")

        rows = service.jobs.result(1).table("firm_dates").filter(firm="LEH").sort("date")
        chart = page.locator("[data-chart]").first
        size = chart.locator(".u-over").bounding_box()
        chart.locator(".u-over").hover(position={"x": size["width"] / 2, "y": 50})
        day, value = chart.locator(".u-value").all_inner_texts()[:2]
        place = rows["date"].cast(pl.String).index_of(day)
        assert abs(place - rows.height / 2) <= 1
        assert float(value) == pytest.approx(rows["distance_to_default"][place], rel=0.005)
        chart.press("ArrowRight")
        expect(chart.locator(".u-value").first).to_have_text(str(rows["date"][place + 1]))

        page.goto(f"{url}/jobs/1/tables/watchlist")
        firm = page.locator("tbody a").first.inner_text()
        page.locator("tbody a").first.click()
        expect(page.get_by_role("heading", level=1)).to_have_text(firm)


def test_no_page_has_an_accessibility_violation_or_overflows_a_phone(history, page):
    page.set_viewport_size({"width": 360, "height": 700})
    axe, faults = Axe(), []
    with serving(history) as url:
        for path in (
            *("/new", "/jobs", "/jobs/1", "/jobs/3", "/jobs/3/copy?mode=schedule", "/datasets"),
            *("/jobs/1/tables/firm_years?search=F03&sort=pd", "/jobs/1/firms", "/jobs/9"),
            *("/jobs/1/firm?firm=F03", "/compare?job=1&job=2", "/schedules", "/workers"),
            *("/alerts", "/storage", "/audit"),
        ):
            page.goto(url + path)
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            assert page.title().endswith("· Obligor")
            # Nothing but the colours differs in the dark.
            for scheme, rules in (("light", {}), ("dark", {"runOnly": ["cat.color"]})):
                page.emulate_media(color_scheme=scheme)
                found = axe.run(page, options={"resultTypes": ["violations"], **rules})
                faults += [
                    (path, scheme, each["id"], each["nodes"][0]["html"])
                    for each in found.response["violations"]
                ]
    assert faults == []
