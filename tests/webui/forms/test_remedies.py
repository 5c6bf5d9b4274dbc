"""All of a file's problems show at once, and no button leads to another refusal."""

import re

import polars as pl
import pytest

from tests.webui.forms.test_checking import card, file, press, problems, verdict, words
from tests.webui.forms.test_form import errors, send, upload
from tests.webui.support import panel


def buttons(page, name):
    return list(map(words, re.findall('name="remedy"[^>]*>([^<]*)', card(page, name))))


def spoilt(name, text="ask Ann"):
    wrong = pl.when(pl.int_range(pl.len()) == 1).then(pl.lit(text))
    return wrong.otherwise(pl.col(name).cast(pl.String)).alias(name)


@pytest.mark.parametrize("action", ["preview", "check"])
@pytest.mark.parametrize("column", ["liabilities", "firm", "date"])
def test_an_unknown_header_and_a_wrong_cell_show_together(web, action, column):
    frame = panel().with_columns(spoilt("sales")).rename({column: "Xyz"})
    if column == "date":
        frame = frame.drop("Xyz")
    page = send(web, web.get("/new/merton"), upload(frame), do=action)
    lack, *_, cell = problems(page, "fundamentals")
    assert f"no column '{column}'" in lack
    assert "line 3: column 'sales' holds 'ask Ann'" in cell


def test_unused_headers_come_before_a_change_of_model(web):
    frame = panel().rename({"liabilities": "What we owe"})
    frame = frame.with_columns(debt_short=100.5, debt_long=200.5, Auditor=pl.lit("Ann"))
    page = send(web, web.get("/new/merton"), upload(frame), do="check")
    header, model = buttons(page, "fundamentals")
    assert (header, "debt" in model) == ("Use 'What we owe'", True)
    assert verdict(press(web, page, "What we owe")).startswith("Checked: ready to run")


def test_a_column_that_cannot_be_empty_is_not_offered_to_be_emptied(web):
    cohorts = pl.DataFrame(
        {"year": range(2000, 2020), "rating": "B", "obligors": 90, "defaults": 2}
    )
    entered = file("cohorts", cohorts.with_columns(spoilt("defaults"), spoilt("year", "soon")))
    page = send(web, web.get("/new/default-correlation"), entered, do="preview")
    assert buttons(page, "cohorts") == ["Leave these rows out"]
    assert problems(page, "cohorts")[1].endswith("which is not a number. Correct it.")


def test_a_rate_that_no_option_would_take_is_warned_of_as_a_column(web):
    rates = pl.DataFrame({"DATE": [f"{year}-12-31" for year in range(2015, 2021)], "DGS1": 3.17})
    entered = {**upload(panel().drop("rate")), **file("rates", rates)}
    page = press(web, send(web, web.get("/new/merton"), entered, do="check"), "Keep as decimals")
    assert "comes to 317%, which is hardly possible" in words(card(page, "rates"))
    page = press(web, page, "Treat as percent")
    assert verdict(page).startswith("Checked: ready to run")
    assert "317%" not in words(card(page, "rates"))


def test_a_wrong_option_is_refused_in_plain_words(web):
    typed = {"options.min_consecutive_years": "many", "options.horizon": "1 year"}
    assert errors(send(web, web.get("/new/merton"), typed)) == {
        "options.min_consecutive_years": "It should be a whole number, not 'many'.",
        "options.horizon": "It should be a number, not '1 year'.",
    }
