"""Dates and numbers that can be read in two ways."""

from datetime import date, timedelta

import pytest


def prices(dates, price=1, separator=","):
    rows = [("firm", "date", "price"), *(("A", day, price) for day in dates)]
    return "\n".join(separator.join(map(str, row)) for row in rows)


YEAR_ENDS = [date(year, 12, 31) for year in range(2015, 2020)]
DAYS = [date(2019, 1, 2) + timedelta(days) for days in range(90)]


@pytest.mark.parametrize("days", [YEAR_ENDS, DAYS])
@pytest.mark.parametrize("form", ["%y/%m/%d", "%d/%m/%y", "%m/%d/%y", "%y.%m.%d", "%d.%m.%y"])
def test_a_short_year_at_either_end(read, days, form):
    assert read("prices", prices(day.strftime(form) for day in days))["date"] == days


def test_a_short_year_that_fits_both_ends_is_asked_about(remedied):
    content = prices(["15/03/20", "16/03/18"])
    assert remedied("prices", content, "The year")["date"][0] == date(2015, 3, 20)
    assert remedied("prices", content, "The day")["date"][0] == date(2018, 3, 16)
    assert remedied("prices", prices([191231]), "The year")["date"] == YEAR_ENDS[-1:]


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("number", ["1.234", "1,234"])
def test_a_mark_that_may_be_for_thousands_is_asked_about(remedied, separator, number):
    content = prices([2013], number, separator)
    assert remedied("prices", content, "It marks thousands")["price"] == [1234]
    assert remedied("prices", content, "It is the decimal")["price"] == [1.234]


def test_even_between_commas_if_the_numbers_are_odd(read, remedied):
    header = "firm,date,market_cap,liabilities"
    found = remedied("fundamentals", f"{header}\nA,2013,950,1.024\n", "It marks thousands")
    assert found["liabilities"] == [1024]
    assert read("fundamentals", f"{header}\nA,2013,950.5,1.024\n")["liabilities"] == [1.024]
    found = remedied("fundamentals", f'{header},beta,equity_vol\nA,2013,9,8,1,"1,024"', "It is the")
    assert found["equity_vol"] == [1.024]


@pytest.mark.parametrize(
    "content",
    [
        "country,2015,2015Q3,2015Q4\nA,0.04,,\nA,,0.01,0.02\n",
        "country,date,loss_rate\nA,2015,0.04\nA,2015Q3,0.01\nA,2015Q4,0.02\n",
    ],
)
def test_years_among_quarters(remedied, content):
    assert remedied("losses", content, "Read only the quarters")["loss_rate"] == [0.01, 0.02]
    assert remedied("losses", content, "Read only the years")["loss_rate"] == [0.04]


def test_midnight_in_tokyo_stored_as_utc(read, remedied):
    content = prices(["2018-12-30T15:00:00Z", "2019-12-30 15:00:00+00:00"])
    assert remedied("prices", content, "Take the next day")["date"] == YEAR_ENDS[-2:]
    assert read("prices", content, time_zone="Asia/Tokyo")["date"] == YEAR_ENDS[-2:]
    assert read("prices", prices(["2019-12-31T21:00:00Z"]))["date"] == YEAR_ENDS[-1:]


def test_a_fiscal_period_is_not_taken_for_a_calendar_one_in_silence(read):
    assert read("prices", prices(["FY2016"])).says("is a fiscal period")
    assert not read("prices", prices(["2016"])).reading.warnings


@pytest.mark.parametrize(
    ("header", "cell", "columns"),
    [
        ("年份,季度", "3", {}),
        ("Jahr,Monat", "9", {}),
        ("year,Viertel", "Q3", {"quarter": "Viertel"}),
        ("J,V", "3", {"year": "J", "quarter": "V"}),
    ],
)
def test_a_date_in_parts(read, header, cell, columns):
    found = read("prices", f"firm,{header},price\nA,2021,{cell},1\n", columns=columns)
    assert found["date"] == [date(2021, 9, 30)]
