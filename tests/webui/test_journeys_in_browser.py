"""The turns that daily use takes: corrected files, lost connections, phones and signing out."""

import re
from datetime import date

import polars as pl
import pytest
from playwright.sync_api import expect

from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.tables.declared.source import Source
from tests.webui.support import (
    csv,
    job_request,
    open_service,
    panel,
    run_queue,
    serving,
    submit,
)
from tests.workers.studies.default_hazard.support import world
from tests.workers.studies.support import without_figures

PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Jobs 1 and 2 are plain, job 3 is a sweep with refused variants, and job 4 has defaults."""
    named = panel().with_columns(
        conm=pl.col("firm").replace_strict("F03", "Ford Motor", default=None)
    )
    with open_service(tmp_path_factory.mktemp("journeys")) as service, without_figures():
        submit(service, frame=named)
        submit(service, frame=named, horizon=2)
        sweep = {"default_point": ["liabilities", "kmv"], "horizon": [1, 2]}
        service.jobs.submit(job_request(service).model_copy(update={"sweep": sweep}))
        inputs = {
            name: Source(files=(service.datasets.add(f"{name}.csv", [csv(table)]).file,))
            for name, table in world().items()
        }
        options = {"predictors": ["x1"], "steps": 2}
        service.jobs.submit(JobRequest(study="default-hazard", inputs=inputs, options=options))
        run_queue(service)
        yield service


def choose(page, frame, name="firms.csv"):
    chosen = {"name": name, "mimeType": "text/csv", "buffer": csv(frame)}
    page.get_by_label("Upload files for fundamentals").set_input_files(chosen)


def sign_in(page, secret):
    page.get_by_label("Token").fill(secret)
    page.keyboard.press("Enter")


def is_in_view(*parts):
    boxes = [part.bounding_box() for part in parts]
    return all(box and 0 <= box["x"] <= PHONE["width"] - box["width"] for box in boxes)


def test_a_faulty_file_is_mended_and_replaced_with_buttons_alone(service, page):
    sales = pl.when(pl.int_range(pl.len()) == 3).then(pl.lit("ask Ann")).otherwise("sales")
    faulty = panel().with_columns(sales=sales).rename({"liabilities": "What we owe"})
    with serving(service) as url:
        page.goto(f"{url}/new/merton")
        verdict = page.get_by_role("status")
        choose(page, faulty)
        expect(verdict).to_have_text("2 problems to fix")
        page.get_by_role("button", name="Use 'What we owe'").click()
        expect(verdict).to_have_text("1 problem to fix")

        choose(page, panel(), "firms v2.csv")
        page.get_by_role("button", name="Replace firms.csv with firms v2.csv").click()
        expect(page.get_by_text("This file has no header 'What we owe'")).to_be_visible()
        expect(verdict).to_contain_text("ready to run")

        choose(page, panel().with_columns(pl.col("equity_vol") * 100), "firms v2.csv")
        page.get_by_role("button", name="Treat as percent").click()
        page.get_by_role("button", name="Clear the setting percent").click()
        expect(page.get_by_role("button", name="Treat as percent")).to_be_visible()
        expect(page.get_by_text("Your settings")).to_be_hidden()


def test_a_draft_outlasts_a_hasty_reload_a_failed_request_and_an_expired_token(service, page):
    secret = service.tokens.create("grace")
    with serving(service, require_tokens=True) as url:
        page.goto(f"{url}/new/merton")
        sign_in(page, secret)
        name, kept = page.get_by_label("Name", exact=True), page.get_by_label("firms.csv")
        expect(page.get_by_role("status")).to_contain_text("Still needed")

        # The reload comes after the upload and before its preview, which is never answered.
        page.route("**/new/merton", lambda route: None, times=1)
        with page.expect_request("**/new/merton"):
            choose(page, panel())
        page.reload()
        expect(kept).to_be_checked()
        name.fill("Still typing")

        def fail_posts(route):
            route.abort() if route.request.method == "POST" else route.fallback()

        page.route("**/new/merton", fail_posts)
        page.reload()
        expect(page.get_by_text("Your draft is kept")).to_be_visible()
        page.unroute("**/new/merton", fail_posts)
        expect(name).to_have_value("Still typing")
        expect(page.get_by_role("status")).to_contain_text("ready to run")

        page.context.clear_cookies()
        page.get_by_label("Priority").select_option("Low")
        expect(page.get_by_role("status")).to_contain_text("You are signed out")
        page.get_by_role("button", name="Run the study").click()
        sign_in(page, secret)
        expect(name).to_have_value("Still typing")
        expect(kept).to_be_checked()
    assert service.jobs.find().total == 0


def test_a_stored_file_is_found_among_many_and_shows_its_uses(service, page):
    older = service.datasets.add("firms.csv", [csv(panel().head(60))])
    newer = service.datasets.add("firms.csv", [csv()])
    for number in range(10):
        service.datasets.add(f"other-{number}.csv", [b"x"])
    with serving(service) as url:
        page.goto(f"{url}/new/merton")
        page.get_by_text("Use a stored file for fundamentals").click()
        page.get_by_label("Find a stored file for fundamentals").fill("FIRMS")
        for key in ("ArrowDown", "Enter"):
            page.keyboard.press(key)
        found = page.locator("[id='inputs.fundamentals-found'] li")
        expect(found).to_have_text(
            [re.compile(f"{newer.sha256[:8]}$"), re.compile("older version")]
        )
        expect(found.first.locator("time")).to_have_attribute("title", re.compile("UTC"))
        expect(page.get_by_role("checkbox", name="firms.csv")).to_have_count(0)
        found.last.get_by_role("button").click()
        expect(page.get_by_role("status")).to_contain_text("ready to run")
        page.get_by_role("button", name="Run the study").click()
        expect(page).to_have_url(f"{url}/jobs/1")
        service.schedules.add(service.jobs.get(1).request, cron="@daily")

        page.goto(f"{url}/datasets")
        page.get_by_role("row", name="used by schedule 1 and job 1").get_by_role("link").click()
        expect(page.get_by_role("cell", name="market_cap")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        assert download.value.suggested_filename == "firms.csv"
        assert download.value.path().read_bytes() == csv(panel().head(60))
        asked = []
        page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
        page.get_by_role("button", name="Remove").click()
    assert "It is used by schedule 1 and job 1" in asked[0]
    assert service.jobs.get(1).job.inputs["fundamentals"].files == (older.file,)


def test_filters_and_searches_find_what_the_pages_print(finished, page):
    def narrow(column, value, rows):
        page.get_by_label("The column to filter").select_option(column)
        page.get_by_label("Its value").fill(value)
        page.get_by_role("button", name="Filter", exact=True).click()
        expect(page.locator("strong", has_text="rows")).to_have_text(f"{rows} rows")

    with serving(finished) as url:
        page.goto(f"{url}/jobs/1/tables/firm_years")
        narrow("date", "2016..2018", 60)
        narrow("date", "2017-12", 20)
        narrow("date", "2019", 40)
        expect(page.locator(".row:has(> .chip)")).to_contain_text("2017-12 or Date: 2019")
        page.get_by_label("Find rows").fill("F03")
        narrow("sales", "<100,000", 2)

        for search, number in {"Job 2": 2, "#1": 1, "in years: 2": 2, "4 variants": 3}.items():
            page.goto(f"{url}/jobs")
            page.get_by_label("Search", exact=True).fill(search)
            page.keyboard.press("Enter")
            expect(page.locator("tbody a")).to_have_count(1)
            expect(page.locator("tbody a")).to_have_id(f"job-{number}")

        page.goto(f"{url}/jobs/1")
        page.get_by_label("Find a firm").fill("ford")
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", level=1)).to_have_text("F03")
        expect(page.get_by_text("Ford Motor")).to_be_visible()
        expect(page.get_by_text("Defaulted")).to_be_hidden()

        firm, day = world()["defaults"].select("firm", pl.col("date").cast(pl.Date)).row(0)
        page.goto(f"{url}/jobs/4/firm?firm={firm}")
        expect(page.get_by_text(f"Defaulted: {day}")).to_be_visible()
        (event,) = page.locator("[data-chart]").evaluate(
            "it => JSON.parse(it.dataset.chart).events"
        )
        assert event["at"] == (day - date(1970, 1, 1)).total_seconds()


def test_a_phone_shows_each_label_with_its_number_and_a_reason_whole(finished, page):
    page.set_viewport_size(PHONE)
    with serving(finished) as url:
        page.goto(f"{url}/compare?job=1&job=2")
        assert is_in_view(*page.locator(".compared tbody tr").first.locator("> *").all())
        page.goto(f"{url}/jobs")
        assert is_in_view(page.locator(".jobs strong").first)
        for table in ("3/tables/sensitivity", "3/tables/sweep", "1/tables/firm_years"):
            page.goto(f"{url}/jobs/{table}")
            row = page.locator("tbody tr").first
            label, number = row.locator("td").first, row.locator(".number:not(.pinned)").first
            number.scroll_into_view_if_needed()
            assert is_in_view(label, number), table
            assert label.get_attribute("data-rest-of-key")

        page.goto(f"{url}/jobs/3/tables/variants")
        reason = page.get_by_role("cell", name="name its header").first
        assert reason.evaluate("cell => cell.scrollWidth <= cell.clientWidth")


def test_a_lock_has_a_reason_and_nothing_outlasts_signing_out(finished, page):
    secret = finished.tokens.create("Grace")
    with serving(finished, require_tokens=True) as url:
        page.goto(f"{url}/api/v1/jobs/1/files/tables/firm_years.csv")
        with page.expect_download() as download:
            sign_in(page, secret)
        assert download.value.suggested_filename == "firm_years.csv"
        expect(page.get_by_role("heading", name="You are signed in")).to_be_visible()

        page.goto(f"{url}/jobs/1")
        page.get_by_role("button", name="Lock", exact=True).click()
        page.get_by_label("Reason").fill("Quoted in the annual report")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Reason: Quoted in the annual report")).to_be_visible()
        page.goto(f"{url}/audit?search=gra+ANNUAL")
        expect(page.locator("tbody tr")).to_contain_text(["Locked job 1"])
        expect(page.locator("tbody tr")).to_have_count(1)

        page.goto(f"{url}/jobs/1")
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Token")).to_be_visible()
        page.go_back()
        expect(page.get_by_label("Token")).to_be_visible()
