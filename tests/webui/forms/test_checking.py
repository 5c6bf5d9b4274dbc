"""What the form tells and offers before a job is run."""

import html
import io
import os
import re
import time

import openpyxl
import polars as pl
import pytest

from obligor_webui.forms import checking
from obligor_workers.base.errors import ObligorError
from obligor_workers.studies import load_study, study_names
from tests.webui.forms.test_form import FILES, Filled, errors, send, upload
from tests.webui.support import csv, panel, run_queue, submit


def file(name, frame, file_name=None):
    return {f"inputs.{name}.upload": (io.BytesIO(csv(frame)), file_name or f"{name}.csv")}


def words(text):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", text)).split())


def card(page, name):
    return re.search(f'(?s)<section[^>]* id="inputs.{name}".*?</section>', page.text)[0]


def tag(page, name):
    return re.search('<span class="tag[^>]*>(.*?)<', card(page, name))[1]


def problems(page, name):
    return [words(each) for each in re.findall('(?s)role="alert">(.*?)</p>', card(page, name))]


def verdict(page):
    return words(re.search('(?s)id="verdict">(.*?)</p>', page.text)[1])


def press(web, page, label):
    (remedy,) = re.findall(f"name=\"remedy\" value='([^']*)'[^>]*>[^<]*{label}", page.text)
    return send(web, page, {"remedy": remedy}, do="watch")


def clashing():
    return pl.concat([panel(), panel().head(1).with_columns(liabilities=1.0)])


def test_which_inputs_are_needed_follows_from_the_others(web):
    page = web.get("/new/merton")
    names = ("fundamentals", "prices", "rates", "links")
    assert [tag(page, name) for name in names] == ["required", "needed", "needed", "optional"]
    assert "a column rate in Fundamentals" in words(card(page, "rates"))

    page = send(web, page, upload(panel().drop("rate")), do="watch")
    assert (tag(page, "prices"), tag(page, "rates")) == ("not needed", "needed")
    assert (verdict(page), problems(page, "rates")) == ("Still needed: Rates", [])
    assert "The study needs this input" in problems(send(web, page), "rates")[0]

    page = send(web, page, {"options.risk_free": "2%"}, do="watch")
    assert tag(page, "rates") == "not needed"
    assert verdict(page).startswith("Checked: ready to run")


def test_what_is_needed_is_judged_from_all_of_an_inputs_files(web):
    page = send(web, web.get("/new/merton"), upload(panel().with_columns(rate=None)), do="watch")
    assert verdict(page) == "Still needed: Rates"
    page = send(web, page, upload(panel().drop("rate")), do="preview")
    joined = file("fundamentals", panel().select("firm", "date", "rate"), "more.csv")
    assert verdict(send(web, page, joined, do="watch")).startswith("Checked: ready to run")


def test_of_inputs_that_stand_in_for_each_other_one_is_asked_for(web):
    page = web.get("/new/default-correlation")
    assert (tag(page, "cohorts"), tag(page, "obligors")) == ("needed", "or this")
    assert verdict(send(web, page, do="watch")).startswith("Still needed: Cohorts or Obligors")
    assert verdict(send(web, page)) == "1 problem to fix"


def test_a_failed_job_offers_its_remedies_too(service, web):
    submit(service, frame=panel().with_columns(pl.col("equity_vol") * 100))
    run_queue(service)
    page = web.get("/jobs/1")
    assert "= [" not in words(page.text.partition("<h2>Record")[0])
    address = re.search('href="([^"]+)">Treat as percent', page.text)[1]
    assert send(web, web.get(html.unescape(address))).location == "/jobs/2"
    assert service.jobs.get(2).job.inputs["fundamentals"].settings.percent == ["equity_vol"]


def test_every_problem_is_listed_at_once_beside_its_input(service, web):
    market = pl.DataFrame({"date": ["2020-01-01", "soon"], "price": [1, 2]})
    entered = {**upload(clashing().drop("rate")), **file("market", market), "options.lgd": "45"}
    page = send(web, web.get("/new/merton"), entered)
    assert "duplicate rows" in problems(page, "fundamentals")[0]
    assert "soon" in problems(page, "market")[0]
    assert "needs this input" in problems(page, "rates")[0]
    assert errors(page).keys() == {"options.lgd"}
    assert (verdict(page), service.jobs.find().total) == ("4 problems to fix", 0)


def test_remedies_are_buttons_and_lead_to_the_clean_result(service, web):
    sales = pl.when(pl.int_range(pl.len()) == 3).then(pl.lit("ask Ann")).otherwise("sales")
    rates = pl.DataFrame({"date": [f"{year}-12-31" for year in range(2015, 2021)], "rate": 3.5})
    entered = {**upload(panel().drop("rate").with_columns(sales=sales)), **file("rates", rates)}
    page = send(web, web.get("/new/merton"), entered, do="check")
    assert verdict(page) == "2 problems to fix"
    assert "= [" not in words(page.text)
    page = press(web, press(web, page, "Treat as percent"), "empty")
    assert verdict(page).startswith("Checked: ready to run")
    assert "Your settings" in card(page, "rates")
    assert send(web, page).location == "/jobs/1"
    run_queue(service)
    table = service.jobs.result(1).table("firm_years")
    assert table["rate"].to_list() == pytest.approx([0.035] * table.height)
    assert table["sales"].null_count() == 1


@pytest.mark.parametrize(
    "remedy",
    [
        "{",
        '{"label": "", "setting": "percent", "value": 1, "input": "fundamentals"}',
        '{"label": "", "setting": "models", "value": 1}',
    ],
)
def test_a_garbled_remedy_is_refused(web, remedy):
    assert send(web, web.get("/new/merton"), {"remedy": remedy}).status_code == 400


def test_a_corrected_upload_replaces_the_file_of_its_name(service, web):
    page = send(web, web.get("/new/merton"), upload(clashing()))
    later = panel().with_columns(pl.col("firm") + "'")
    page = send(web, page, file("fundamentals", later, "more.csv"), do="preview")
    assert send(web, page, upload()).location == "/jobs/1"
    files = service.jobs.get(1).job.inputs["fundamentals"].files
    assert {each.name: each.size for each in files} == {
        "firms.csv": len(csv()),
        "more.csv": len(csv(later)),
    }


def disk_full(*_):
    raise ObligorError("The disk is full.")


def crash(*_, **__):
    os.abort()


def swell(*_):
    held = bytearray(b"x") * 600_000_000
    time.sleep(len(held))


def test_a_file_that_crashes_its_reader_is_named(web, monkeypatch):
    monkeypatch.setattr(checking, "preview", crash)
    page = send(web, web.get("/new/merton"), upload(), do="check")
    assert "reading its first rows failed, as it crashed" in page.text


@pytest.mark.parametrize(
    ("fault", "words"),
    [(disk_full, "The disk is full."), (crash, "it crashed"), (swell, "500 MB of memory")],
)
def test_data_that_cannot_be_checked_in_advance_can_still_be_run(web, monkeypatch, fault, words):
    monkeypatch.setattr(checking, "check_resolved", fault)
    monkeypatch.setattr(checking, "MOST_BYTES", 500_000_000)
    page = send(web, web.get("/new/merton"), upload(), do="check")
    assert verdict(page).startswith("Only the first rows were checked. The check broke off")
    assert words in verdict(page)
    monkeypatch.setattr(checking, "check_resolved", disk_full)
    assert send(web, page).location == "/jobs/1"


def test_a_percentage_is_a_number(service, web):
    typed = {"options.lgd": "45%", "options.trim": " 1.1 % ", "options.risk_free": "−0.5%"}
    send(web, web.get("/new/merton"), {**upload(), **typed})
    options = service.jobs.get(1).job.options
    assert (options["lgd"], options["trim"], options["risk_free"]) == (0.45, 0.011, -0.005)


def test_a_rare_option_is_folded_away_until_it_is_changed(web):
    page = web.get("/new/merton")
    assert '<details id="more-options">' in send(web, page, do="preview").text
    changed = send(web, page, {"options.trading_days": "250"}, do="preview")
    assert '<details id="more-options" open>' in changed.text


def test_several_values_make_a_sweep_whose_variants_open_as_jobs(service, web):
    values = Filled(send(web, web.get("/new/merton"), upload(), do="preview")).values
    values.setlist("sweep.method", ["two_equation", "naive"])
    values.update({"do": "preview"})
    several = {
        "sweep.lgd": "45%, 0.6",
        "sweep.risk_free": "none",
        "sweep.exclude_industries": '[]\r\n["Oil, gas"]',
    }
    page = web.post("/new/merton", data=values)
    for typed, cause in {"0,5": "two ways", "0.5, 2": "less than", "50%, 0.5": "twice"}.items():
        assert cause in errors(send(web, page, {"sweep.lgd": typed}))["sweep.lgd"]
    assert send(web, page, several).location == "/jobs/1"
    assert service.jobs.get(1).job.sweep == {
        "method": ["two_equation", "naive"],
        "risk_free": [None],
        "exclude_industries": [[], ["Oil, gas"]],
        "lgd": [0.45, 0.6],
    }
    send(web, web.get("/jobs/1/copy"))
    assert service.jobs.get(2).job == service.jobs.get(1).job
    send(web, web.get("/jobs/1/copy?variant=8"))
    alone = service.jobs.get(3).job
    assert (alone.sweep, alone.options["method"], alone.options["lgd"]) == ({}, "naive", 0.6)
    assert web.get("/jobs/1/copy?variant=9").status_code == 404


@pytest.mark.parametrize("name", study_names())
def test_each_input_has_a_template_with_its_headers(web, name):
    page = web.get(f"/new/{name}")
    for declared in load_study(name).inputs:
        address = re.search('class="template" download href="([^"]+)"', card(page, declared.name))
        (headers,) = openpyxl.load_workbook(io.BytesIO(web.get(address[1]).data)).active.rows
        assert [cell.value for cell in headers] == [column.name for column in declared.columns]
        assert all(cell.comment.text for cell in headers)


def test_a_template_that_is_filled_in_part_runs(service, web):
    book = openpyxl.load_workbook(
        io.BytesIO(web.get("/new/merton/templates/fundamentals.xlsx").data)
    )
    headers = [cell.value for cell in book.active[1]]
    for row in panel().tail(60).iter_rows(named=True):
        book.active.append([row.get(header) for header in headers])
    book.save(content := io.BytesIO())
    filled = {f"{FILES}.upload": (io.BytesIO(content.getvalue()), "fundamentals.xlsx")}
    assert send(web, web.get("/new/merton"), filled).location == "/jobs/1"
    run_queue(service)
    assert service.jobs.result(1).table("firm_years")["status"].to_list() == ["ok"] * 60


def test_an_example_sent_twice_from_one_page_makes_one_job(web):
    def clicked_twice():
        pattern = 'action="(/new/diversification/examples/[^"]+)"><input[^>]* value="(\\w+)"'
        action, nonce = re.search(pattern, web.get("/new").text).groups()
        return [web.post(action, data={"nonce": nonce}).location for _ in range(2)]

    assert [*clicked_twice(), *clicked_twice()] == ["/jobs/1", "/jobs/1", "/jobs/2", "/jobs/2"]


def test_a_file_in_another_unit_is_mended_by_a_button_and_assumptions_are_listed(web):
    is_new = pl.col("date") == "2020-12-31"
    page = send(web, web.get("/new/merton"), upload(panel().remove(is_new)), do="preview")
    new = panel().filter(is_new).with_columns(pl.col("liabilities") * 1000)
    page = send(web, page, file("fundamentals", new, "new.csv"), do="watch")
    assert problems(page, "fundamentals")[0].startswith("new.csv: ")
    page = press(web, page, "Divide it by 1,000")
    assert verdict(page).startswith("Checked: ready to run")
    assumed = words(re.search('(?s)id="assumed">(.*?)</div>', page.text)[1])
    assert "a decimal for a year" in assumed and "inputs.fundamentals.units" in assumed
