"""A borrower of a loan book has a page, although it has no history to draw."""

import html
import re

import pytest

from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.tables.declared.source import Source
from tests.webui.support import open_service, run_queue, web_client
from tests.workers.studies.portfolio.support import ROUGH
from tests.workers.studies.support import without_figures

LOANS = b"firm,loan,ead,pd,sector\nA/B,L1,300,0.02,Oil\nA/B,L2,100,0.02,Oil\nC,L3,50,1,Food\n"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with open_service(tmp_path_factory.mktemp("book")) as service, without_figures():
        loans = Source(files=(service.datasets.add("loans.csv", [LOANS]).file,))
        request = JobRequest(study="portfolio", inputs={"loans": loans}, options=ROUGH)
        service.jobs.submit(request, submitted_by="ada")
        run_queue(service)
        yield web_client(service)


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.text)).split())


def test_a_borrowers_page_has_its_figures_and_its_loans(web):
    assert "/jobs/1/firm?firm=A/B" in web.get("/jobs/1/tables/contributions").text
    page = words(web.get("/jobs/1/firm?firm=A/B"))
    for expected in ("Contribution 180", "Exposure 400", "Sector Oil", "L1", "L2"):
        assert expected in page
    assert "L3" not in page


def test_a_defaulted_borrower_has_a_page_too(web):
    assert "L3" in words(web.get("/jobs/1/firm?firm=C"))
    assert web.get("/jobs/1/firm?firm=D").status_code == 404
