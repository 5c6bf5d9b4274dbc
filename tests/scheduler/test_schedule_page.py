"""A schedule's charts and limits."""

import html
import json
import re

import pytest

from obligor_scheduler.intake.limits import Limits
from obligor_workers.base.errors import InputError
from tests.scheduler.gauges import Feed, coordinating
from tests.webui.support import job_request, web_client


def test_the_page_charts_the_headline_numbers_of_its_stored_runs(service):
    feed, web = Feed(service, alert_above={"sum": 6}), web_client(service)
    assert "data-chart" not in web.get("/schedules/1").text
    with coordinating(service):
        for value in (3, -1, 0, 5, 7):
            feed.run(value)
    service.jobs.delete(4)
    page = web.get("/schedules/1").text
    (chart,) = (json.loads(html.unescape(each)) for each in re.findall("data-chart='(.*?)'", page))
    line, limit = chart["lines"]
    assert (line["values"], line["band"]) == ([3, None, 7], [[2, None, 6], [4, None, 8]])
    assert (limit["values"], chart["links"]) == ([6] * 3, ["/jobs/1", "/jobs/3", "/jobs/5"])
    assert "was above its limit" in page
    assert "Deleted" in page


def test_limits_are_typed_as_the_page_shows_them(service):
    service.schedules.add(job_request(service), cron="@daily")
    web = web_client(service)
    typed = {"alert_above.mean_pd": "1.1%", "alert_below.median_distance_to_default": "−0.5"}
    assert web.post("/schedules/1/limits", data=typed).status_code == 303
    limits = Limits(
        alert_above={"mean_pd": 0.011}, alert_below={"median_distance_to_default": -0.5}
    )
    assert 'value="1.1%"' in web.get("/schedules/1").text
    for wrong, words in {
        "x": "not a number",
        "0.5": "percent sign",
        "2%": "Swap",
        "200%": "100% or less",
        "-1%": "between 0% and 100%",
    }.items():
        answer = web.post("/schedules/1/limits", data=typed | {"alert_below.mean_pd": wrong})
        assert (answer.status_code, words in answer.text) == (422, True)
        assert f'value="{wrong}"' in answer.text
    assert service.schedules.get(1).limits == limits


def test_a_limit_in_percent_with_no_sign_is_refused(service):
    request = job_request(service)
    with pytest.raises(InputError, match=r"2 is 200%\. For 2%, give 0\.02"):
        service.schedules.add(request, cron="@daily", limits=Limits(alert_above={"mean_pd": 2}))
