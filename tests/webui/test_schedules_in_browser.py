"""Schedules and alerts as someone who leaves them running meets them, in headless Chromium."""

from playwright.sync_api import expect

from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.store import ledger
from obligor_workers.jobs.spec import InputSpec
from tests.webui.support import csv, job_request, serving

DISTANCE = "median_distance_to_default"
# What uPlot has written beside its axes, which it draws on a canvas.
RECORD_LABELS = """
window.labels = [];
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
  labels.push(String(text));
  fillText.call(this, text, ...place);
};
"""


def run_with(service, distance):
    """End a run of schedule 1 as a coordinator would, with no work done."""
    number = {"value": distance, "lower": None, "upper": None, "status": "ok", "style": "number"}
    headline = {DISTANCE: number | {"label": "Median distance"}}
    job = service.schedules.run_now(1)
    with service.database.writing() as connection:
        result = RunResult(headline=headline)
        ledger.end(connection, job.id, "succeeded", result, result_key="none", headline=headline)
    return job.id


def test_a_schedules_page_follows_its_runs_and_charts_them_in_its_own_zone(service, page):
    limits = Limits(alert_below={DISTANCE: 3.00002})
    service.schedules.add(
        job_request(service), cron="@yearly", timezone="Asia/Tokyo", limits=limits
    )
    page.add_init_script(RECORD_LABELS)
    with serving(service) as url:
        page.goto(f"{url}/schedules/1")
        typed = page.get_by_label("Mean PD: alert above")
        typed.fill("2")
        run_with(service, 3.00003)
        expect(page.locator("canvas")).to_have_count(1)
        page.wait_for_function("() => labels.includes('Time in Asia/Tokyo')")
        years = {label for label in page.evaluate("labels") if label.isdecimal() and label[3:]}
        assert len(years) <= 2

        page.evaluate("labels.length = 0")
        run_with(service, 3.00001)
        expect(page.get_by_text("was below its limit")).to_be_visible()
        page.wait_for_function("() => labels.includes('3.00001') && labels.includes('3.00003')")
        expect(typed).to_have_value("2")


def test_the_limits_form_takes_what_it_suggests_and_no_impossible_limit(service, page):
    (service.allowed_folders[0] / "history.csv").write_bytes(csv())
    inputs = {"cohorts": InputSpec(path="history.csv")}
    service.schedules.add(JobRequest(study="default-correlation", inputs=inputs), cron="@yearly")

    def save(label, text):
        page.get_by_label(f"{label}: alert above", exact=True).fill(text)
        with page.expect_navigation():
            page.get_by_role("button", name="Save the limits").click()
        return "".join(page.locator("#limit-error").all_inner_texts())

    with serving(service) as url:
        page.goto(f"{url}/schedules/1")
        assert save("Regulatory RWA", "3,500") == ""
        assert "never 80. Did you mean 0.8?" in save("AUC", "80")
        for label in ("AUC", "Implied asset correlation"):
            suggested = save(label, "much").rpartition("such as ")[2].removesuffix(".")
            assert save(label, suggested) == ""
    assert service.schedules.get(1).limits.alert_above == {
        "implied_correlation": 0.08,
        "regulatory_rwa": 3500,
        "auc": 0.75,
    }
