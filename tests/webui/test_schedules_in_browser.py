"""Schedules and alerts as someone who leaves them running meets them, in headless Chromium."""

from playwright.sync_api import expect

from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.notifying import notifying
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger
from obligor_workers.jobs.spec import InputSpec
from tests.webui.support import coordinating, csv, job_request, serving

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


def on_a_path(service, **fields):
    (service.allowed_folders[0] / "firms.csv").write_bytes(csv())
    return JobRequest(
        study="merton", inputs={"fundamentals": InputSpec(path="firms.csv")}, **fields
    )


def test_an_edit_keeps_the_history_and_a_copy_takes_its_new_timetable(service, page):
    service.schedules.add(on_a_path(service), cron="*/7 3 1 1 *", name="Odd", max_age="3d")
    service.schedules.run_now(1)
    with serving(service) as url:
        page.goto(f"{url}/schedules/1")
        page.get_by_role("link", name="Edit").click()
        page.get_by_label("Start when its files change").get_by_role("checkbox").check()
        page.get_by_role("button", name="Save the schedule").click()
        expect(page.get_by_text("and when its files change")).to_be_visible()
        expect(page.get_by_text("by hand")).to_be_visible()

        page.get_by_role("link", name="Copy with changes").click()
        page.get_by_label("Repeat").select_option("Every Monday")
        page.get_by_label("At", exact=True).fill("07:30")
        page.get_by_role("button", name="Create the schedule").click()
        page.wait_for_url("**/schedules/2")
    assert [(each.cron, each.on_change, each.max_age) for each in service.schedules.all()] == [
        ("*/7 3 1 1 *", True, "3d"),
        ("30 7 * * 1", True, "3d"),
    ]


def test_a_job_on_a_path_makes_one_schedule_on_that_path_however_often_it_is_sent(service, page):
    service.jobs.submit(on_a_path(service))
    with serving(service) as url:
        page.goto(f"{url}/jobs/1/copy?mode=schedule")
        for go_back in (page.go_back, lambda: (page.go_back(), page.reload()), lambda: None):
            expect(page.get_by_role("status")).to_contain_text("ready to run")
            page.get_by_role("button", name="Create the schedule").click()
            page.wait_for_url("**/schedules/*")
            go_back()
    (made,) = service.schedules.all()
    assert made.request.paths == ["firms.csv"]


def test_the_alerts_follow_what_happens_and_outlive_their_job_and_destination(service, page):
    service.schedules.add(
        job_request(service), cron="@yearly", limits=Limits(alert_below={DISTANCE: 3})
    )
    service.alerts.register({"key": "1 (JSON)"})
    with serving(service) as url:
        page.goto(f"{url}/alerts")
        expect(page.get_by_text("Ready")).to_be_visible()
        notifying(service, Outlets())
        expect(page.get_by_text("Alerts are sent nowhere")).to_be_visible()
        job_id = run_with(service, 2)
        link = page.get_by_role("link", name="is below its limit")
        expect(link).to_have_attribute("href", "/jobs/1")
        service.jobs.delete(job_id)
        expect(link).to_have_attribute("href", "/schedules/1")
        page.goto(f"{url}/jobs/1?alert=1")
        expect(page.get_by_text("Its job has since been deleted")).to_be_visible()


def test_a_delivery_is_asked_for_in_the_form_and_sent_again_from_the_job(page, tmp_path):
    (folder := tmp_path / "out" / "morning").mkdir(parents=True)
    places = {"allowed_folders": [tmp_path], "outlets": Outlets([folder.parent])}
    with (
        Service(str(tmp_path / "jobs.sqlite"), str(tmp_path / "storage"), **places) as service,
        serving(service) as url,
    ):
        service.jobs.cancel(service.jobs.submit(on_a_path(service)).id)
        page.goto(f"{url}/jobs/1/copy")
        page.get_by_text("Deliver the result").click()
        page.get_by_label("Folder on the server").fill("../elsewhere")
        page.keyboard.press("Tab")
        expect(page.locator("#deliver")).to_contain_text("leads outside")
        page.get_by_label("Folder on the server").fill("morning")
        page.get_by_role("button", name="Run the study").click()
        expect(page.get_by_text("It is made when the job succeeds")).to_be_visible()

        (folder / "theirs.txt").touch()
        with coordinating(service):
            expect(page.locator("#deliveries")).to_contain_text("did not deliver")
            (folder / "theirs.txt").unlink()
            page.get_by_role("button", name="Send again").click()
            expect(page.locator("#deliveries .state")).to_have_text("Delivered")
    assert (folder / "report.html").exists()
