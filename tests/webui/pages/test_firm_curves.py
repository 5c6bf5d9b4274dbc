"""A firm's page draws its PD over time, and its curve."""

import pytest

from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.tables.declared.source import Source
from tests.webui.pages.test_table_pages import charts
from tests.webui.support import csv, open_service, run_queue, web_client
from tests.workers.studies.default_hazard.support import world
from tests.workers.studies.support import without_figures


def test_a_living_firm_has_a_curve_and_a_defaulted_one_only_its_past(tmp_path):
    tables, options = world(), {"predictors": ["x1"], "steps": 2}
    with open_service(tmp_path) as service, without_figures():
        files = {name: service.datasets.add(f"{name}.csv", [csv(tables[name])]) for name in tables}
        inputs = {name: Source(files=(each.file,)) for name, each in files.items()}
        request = JobRequest(study="default-hazard", name="PDs", inputs=inputs, options=options)
        service.jobs.submit(request, submitted_by="ada")
        run_queue(service)
        web, own = web_client(service), service.jobs.result(1).table("pd_curves").head(2)
        past, ahead = charts(web.get(f"/jobs/1/firm?firm={own['firm'][0]}"))
        (failed,) = charts(web.get(f"/jobs/1/firm?firm={tables['defaults']['firm'][0]}"))
    assert [line["label"] for line in past["lines"]][:2] == ["One-year PD", "Out-of-time PD"]
    assert (ahead["across"], ahead["times"], failed["across"]) == ("Months ahead", [12, 24], None)
    assert ahead["lines"][0]["values"] == pytest.approx(own["pd"].to_list())
    assert ahead["lines"][1]["values"] == pytest.approx(own["pd_no_exit"].to_list())
