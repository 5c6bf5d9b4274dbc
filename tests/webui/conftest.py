import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import program
from tests.webui.support import MARKUP, open_service, panel, run_queue, submit, web_client

OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
PATIENCE_MILLISECONDS = 60_000


@pytest.fixture
def service(tmp_path):
    """Empty, and with no coordinator: its jobs stay queued."""
    with open_service(tmp_path) as service:
        yield service


@pytest.fixture
def web(service):
    return web_client(service)


@pytest.fixture(scope="session")
def history(tmp_path_factory):
    """Jobs 1 and 2 have succeeded and job 3 has failed. Tests leave them so."""
    with open_service(tmp_path_factory.mktemp("history")) as service:
        submit(service, f"{MARKUP}\r\nSet-Cookie: é", file_name=f"{MARKUP}.csv")
        submit(service, "Two years", file_name=f"{MARKUP}.csv", horizon=2)
        clashing = pl.concat([panel(), panel().head(1).with_columns(liabilities=1.0)])
        submit(service, "Clashing rows", frame=clashing)
        run_queue(service)
        yield service


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium", "chromium-browser")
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
