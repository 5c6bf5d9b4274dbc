"""Result tables and firms as pages."""

import html
import io
import json
import re
from datetime import date

import polars as pl
import pytest

from obligor_webui.display.charts import Line, LineChart
from obligor_webui.display.columns import ReadableTable
from obligor_workers.kit import OutputTable, output_column
from obligor_workers.studies import load_study, study_names
from tests.webui.support import MARKUP, open_service, panel, run_queue, submit, web_client

TABLE = "/jobs/1/tables/firm_years"
ODD_NAME = "A/../B ?&#"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """F has no debt in 2016 and 2017. Its name is part of most others'."""
    firm, year = pl.col("firm"), pl.col("date").str.head(4)
    frame = panel().with_columns(firm.replace({"F00": "F", "F01": ODD_NAME}))
    no_debt = (firm == "F") & year.is_in(["2016", "2017"])
    frame = frame.with_columns(
        liabilities=pl.when(~no_debt).then("liabilities"),
        industry=pl.when(firm < "F10").then(pl.lit("Cars")).otherwise(pl.lit("Food")),
    )
    with open_service(tmp_path_factory.mktemp("finished")) as service:
        submit(service, frame=frame, min_consecutive_years=1)
        run_queue(service)
        yield service


@pytest.fixture
def web(finished):
    return web_client(finished)


@pytest.fixture
def rows(finished):
    return finished.jobs.result(1).table("firm_years")


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.text)).split())


def link(page, pattern):
    return html.unescape(re.search(f'href="([^"]*)"[^>]*{pattern}', page.text)[1])


def count(page):
    return int(re.search(r"<strong>(\d+) rows?</strong>", page.text)[1])


def charts(page):
    return [json.loads(data) for data in re.findall("data-chart='([^']*)'", page.text)]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("search=F", 6),
        ("search=f", 6),
        ("search=2015", 20),
        ("search=F1", 48),
        ("search=2015&filter=industry:Food", 8),
        ("contains=F", 102),
        ("filter=firm:F&filter=year:2015", 1),
        ("filter=firm:F&column=date&value=2016..2018", 3),
        ("column=industry&value=food", 48),
        ("column=pd&value=", 2),
        ("filter=firm:G", 0),
    ],
)
def test_a_name_or_a_year_finds_its_own_rows(web, query, found):
    assert count(web.get(f"{TABLE}?{query}")) == found


def test_filters_last_through_sorting_paging_and_downloads(web, rows):
    page = web.get(f"{TABLE}?filter=industry:Cars&column=year&value=>2015")
    page = web.get(TABLE + link(page, ">Year</a>"))
    wanted = rows.filter(pl.col("year") > 2015, industry="Cars").sort("year", maintain_order=True)
    assert "51–60 of 60 rows" in words(web.get(TABLE + link(page, ">Next")))
    assert pl.read_parquet(io.BytesIO(web.get(link(page, ">Parquet")).data)).equals(wanted)
    assert count(web.get(TABLE + link(page, ">Industry: Cars"))) == 100


def test_a_slip_in_a_filter_keeps_the_others(web):
    page = web.get(f"{TABLE}?filter=firm:F&column=pd&value=high")
    assert (page.status_code, count(page)) == (422, 6)
    assert "holds numbers, and 'high' is not one" in words(page)


def test_a_table_follows_its_declaration_and_shows_undeclared_columns_too():
    declared = OutputTable(
        name="scores",
        help="",
        key=("firm", "gone"),
        columns=(
            output_column("pd", "PD", "", "probability"),
            output_column("vol", "Volatility", "", "percent"),
            output_column("cap", "Value", "", "amount"),
            output_column("gone", "Gone", ""),
        ),
    )
    frame = pl.DataFrame(
        {
            "old_beta": [1.23456, 0.00002, 2.0],
            "year": [2015, 2016, None],
            "cap": [5.2e9, 950.0, None],
            "vol": [0.4567, 0.2, 0.0004],
            "pd": [7.84e-21, 0.0123, None],
            "firm": ["F", "G", "H"],
        }
    )
    table = ReadableTable(declared, frame)
    labels = [column.label for column in table.columns]
    assert labels == ["Firm", "PD", "Volatility", "Value", "Old beta", "Year"]
    assert [[cell.text for cell in row] for row in table] == [
        ["F", "< 0.001%", "45.7%", "5.20bn", "1.23", "2015"],
        ["G", "1.23%", "20.0%", "950", "0.000020", "2016"],
        ["H", "–", "0.0400%", "–", "2.00", "–"],
    ]
    assert next(iter(table))[1].note == "7.84e-21"


def test_a_firms_page_draws_its_history_beside_its_industrys(web, rows):
    page = web.get(link(web.get(f"{TABLE}?search=F"), ">F</a>"))
    own, peers = (
        line["values"]
        for chart in charts(page)
        if chart["lines"][0]["label"] == "Distance to default"
        for line in chart["lines"]
    )
    assert own == rows.filter(firm="F")["distance_to_default"].to_list()
    medians = rows.filter(industry="Cars").group_by("year").agg(pl.median("distance_to_default"))
    assert peers == pytest.approx(medians.sort("year")["distance_to_default"].to_list())


def test_a_firms_page_gives_its_inputs_and_why_rows_were_left_out(web, rows):
    text = words(web.get("/jobs/1/firm?firm=F"))
    status = rows.filter(firm="F", year=2016)["status"].item()
    meaning = load_study("merton").tables[0].statuses[status].replace("`", "")
    assert re.search(r"Rows 6 ?, 2 left out", text)
    assert meaning.replace(" ", "") in text.replace(" ", "")
    assert re.search(r" 2 2016\S* to 2017", text)
    assert f"{rows.filter(firm='F')['market_cap'][0]:.0f}" in text.partition(" Inputs ")[2]


def test_any_name_has_a_page_and_is_found(web):
    listing = web.get(link(web.get("/jobs/1"), ">See all 20 firms"))
    assert MARKUP not in listing.text
    for name in (MARKUP, ODD_NAME):
        page = web.get(
            "/jobs/1/firms", query_string={"search": name.lower()}, follow_redirects=True
        )
        assert html.unescape(re.search("<h1>(.*)</h1>", page.text)[1]) == name
        assert MARKUP not in page.text
    assert "8 firms" in words(web.get("/jobs/1/firms?search=f1"))
    assert web.get("/jobs/1/firm?firm=G").status_code == 404
    assert web.get("/jobs/1/firm").status_code == 404


@pytest.mark.parametrize("name", study_names())
def test_a_study_declares_what_its_firm_pages_draw(name):
    study = load_study(name)
    keyed = [table for table in study.tables if "firm" in table.key]
    assert bool(study.firm_history) == bool(keyed)
    if history := study.firm_history:
        (table,) = (each for each in study.tables if each.name == history.table)
        styles = {column.name: column.style for column in table.columns}
        assert {history.time, *history.inputs, *history.reasons} <= styles.keys()
        assert all(len({styles[each] for each in chart.columns}) == 1 for chart in history.charts)


def test_a_chart_holds_its_texts_and_leaves_gaps():
    line = Line("PD", [0.1, float("inf"), None], [0.05, None, None], [0.2, None, None])
    days = [date(1970, 1, day) for day in (1, 2, 3)]
    data = LineChart("", days, [line], "percent", limits={"Limit": 0.5}).data
    assert data["times"] == [0, 86_400, 172_800]
    assert [each["values"] for each in data["lines"]] == [[0.1, None, None], [0.5] * 3]
    assert data["lines"][0]["texts"][::2] == ["10.0% (5.00% to 20.0%)", "–"]
