from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from obligor_workers.tables.cells import distinct
from obligor_workers.tables.cells.dates import DateStyle, bare_digits, parse_dates
from obligor_workers.tables.cells.labels import identifier_keys, parse_flags, parse_labels
from obligor_workers.tables.cells.numbers import decimal_marks, parse_numbers

POINT = {
    " 1.5 ": 1.5,
    "1,234,567.5": 1234567.5,
    "12,34,567": 1234567,
    "1'234.5": 1234.5,
    "1\u202f234": 1234,
    "−0.25": -0.25,
    "(1,234.5)": -1234.5,
    "12-": -12,
    "17.5%": 0.175,
    "(2.5%)": -0.025,
    "-2.5 %": -0.025,
    "$1,200": 1200,
    "-$3": -3,
    "$(3)": -3,
    " 1.5e-3": 0.0015,
    "(1.5E-3)": -0.0015,
    "１２．５": 12.5,
    **dict.fromkeys(
        ["NA", "#N/A", ".", "..", "None", "NR", "n/a", "NaN", " ", ".a", ":", "#WERT!"]
    ),
}
COMMA = {
    "1,5": 1.5,
    "1.234": 1234,
    "1.234,5": 1234.5,
    "1 234,5": 1234.5,
    "(0,5)": -0.5,
    "2,5%": 0.025,
}


@pytest.mark.parametrize(("mark", "cases"), [(".", POINT), (",", COMMA)])
def test_numbers(mark, cases):
    parsed = parse_numbers(pl.Series(list(cases)), mark)
    assert dict(zip(cases, parsed.values, strict=True)) == cases
    assert parsed.unreadable.is_empty()


def test_nothing_doubtful_passes_for_a_number():
    cells = [
        "1,5",
        "12,34",
        "0,123",
        "1.2.3",
        "about 5",
        "5 kg",
        "1-2",
        "--5",
        "(5",
        "1e",
        "3 4",
        "B",
    ]
    assert parse_numbers(pl.Series(cells)).unreadable.len() == len(cells)
    assert parse_numbers(pl.Series(["1.5", "12.34,5"]), ",").unreadable.len() == 2


def test_percent_is_taken_once():
    assert parse_numbers(pl.Series(["5", "5%", " 5"]), parts=100).values.to_list() == [0.05] * 3


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_comes_back_to_the_last_bit(value):
    assert parse_numbers(pl.Series([repr(value), f" {value!r} "])).values.to_list() == [value] * 2
    assert parse_numbers(pl.Series([repr(value).replace(".", ",")]), ",").values[0] == value


@given(st.lists(st.text("0123456789.,-() %e", max_size=7), min_size=30), st.sampled_from(".,"))
def test_what_inspection_takes_for_a_number_is_read_as_one(cells, mark):
    numbers = [cell.strip() for cell in cells if mark in decimal_marks(cell.strip())]
    assert not parse_numbers(pl.Series(numbers, dtype=pl.String), mark).values.has_nulls()


@pytest.mark.parametrize(
    "text",
    """2013-12-31|2013/12/31|2013.12.31|20131231|20131231.0|31DEC2013|31dec2013:00:00:00|31-Dec-13
    |31 December 2013|31. Dezember 2013|Dec 31, 2013|Tue, 31 Dec 2013|December 31st, 2013|41639
    |41639.75|2013-12-31 00:00:00-05:00|2013-12-31T23:30:00+09:00|2013-12-31T00:00:00.000Z
    |2013-12-31 00:00:00 UTC|12/31/2013 4:00 PM|31.12.2013|2013年12月31日|2013년 12월 31일|2013Q4
    |2013-Q4|2013q4|Q4 2013|4Q13|2013M12|2013-12|201312|12/2013|Dec-13|2013-S2|2013|2013.0|FY2013
    |2013 [YR2013]""".replace("\n    ", "").split("|"),
)
def test_the_last_day_of_2013(text):
    style = DateStyle(digits=bare_digits(text))
    assert parse_dates(pl.Series([text]), style).to_list() == [date(2013, 12, 31)]


def test_no_date_is_made_up():
    cells = [
        "2013-02-30",
        "2013-13-01",
        "13-12-2013x",
        "01/02/2013",
        "2013",
        "41639",
        "2013Q5",
        "0213-01-01",
    ]
    assert parse_dates(pl.Series(cells), DateStyle()).count() == 0


@pytest.mark.parametrize(
    ("text", "pattern", "day"),
    [
        ("13/02/01", "%y/%m/%d", date(2013, 2, 1)),
        ("01/02/2013 00:00", "%d/%m/%Y", date(2013, 2, 1)),
        ("02.2012", "%m.%Y", date(2012, 2, 29)),
        ("19723", "stata", date(2013, 12, 31)),
        ("2013-02-01", "%Y-%d-%m", date(2013, 1, 2)),
    ],
)
def test_a_stated_format(text, pattern, day):
    assert parse_dates(pl.Series([text]), DateStyle(pattern=pattern)).to_list() == [day]


def test_labels_keep_what_could_be_a_name():
    cells = [
        "NA",
        "NR",
        "NAN",
        " 000001 ",
        '="0042"',
        "10001.0",
        "1.10",
        "ＵＳ",
        "a\xa0 b",
        "#N/A",
        "",
    ]
    names = ["NA", "NR", "NAN", "000001", "0042", "10001", "1.10", "US", "a b", None, None]
    assert parse_labels(pl.Series(cells)).to_list() == names


def test_codes_that_were_written_as_numbers():
    cells = ["1e+05", "10,001", "1.5E+00", "12345E10"]
    assert parse_labels(pl.Series(cells)).to_list() == ["100000", "10001", "1.5E+00", "12345E10"]


def test_keys_ignore_case_and_leading_zeros_of_numbers():
    keys = identifier_keys(pl.Series(["000001", "1", "000", "brk.b", "0A1"]))
    assert keys.to_list() == ["1", "1", "0", "BRK.B", "0A1"]


def test_flags():
    flags = parse_flags(pl.Series(["1", "0.0", "TRUE", " no ", "1,0", "2"]))
    assert flags.to_list() == [True, False, True, False, True, None]


@pytest.mark.parametrize("run", [1, 50])
def test_a_long_column_is_read_as_its_cells_would_be_alone(run):
    days = {"31/12/2013": date(2013, 12, 31), None: None, "x": None, "2014Q1": date(2014, 3, 31)}
    cells = [text for text in days for _ in range(run)] * (20_000 // run)
    assert parse_dates(pl.Series(cells), DateStyle()).to_list() == [days[text] for text in cells]


@pytest.mark.parametrize("bits", [2, 19], ids=["crowded", "roomy"])
@pytest.mark.parametrize("run", [1, 20])
@pytest.mark.parametrize("dtype", [pl.String, pl.Int64, pl.Categorical])
def test_recoding_equals_converting_every_cell(monkeypatch, bits, run, dtype):
    monkeypatch.setattr(distinct, "MOST_SLOT_BITS", bits)
    numbers = pl.Series("code", np.random.default_rng(run).integers(0, 500, 6000).repeat(run))
    cells = numbers.set(numbers == 7, None).cast(pl.String).cast(dtype)

    def convert(values):
        return values.cast(pl.String).str.reverse()

    assert distinct.recode(cells, convert).equals(convert(cells), check_names=True)
