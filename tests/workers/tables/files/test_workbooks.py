"""What a workbook knows beyond its values, and the types that pandas saves."""

import io
import re
import zipfile
from datetime import date, timedelta, timezone

import pandas as pd
import pytest
import xlsxwriter

BOOK = [["Rating", "EAD", "PD (%)", "LGD (%)"], ["A", 100, 0.004, 0.45], ["B", 100, 0.02, 0.45]]


def workbook(fill, corner=(0, 0)):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(BOOK):
            sheet.write_row(corner[0] + number, corner[1], row)
        fill(book, sheet)
    return content.getvalue()


def rewritten(content, pattern, replacement):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, re.sub(pattern, replacement, part) if "sheets/" in name else part)
    return changed.getvalue()


def in_percent(form, corner=(0, 0), factor=1, rows=(1, 2)):
    def fill(book, sheet):
        shown = book.add_format({"num_format": form})
        for row in rows:
            values = [value * factor for value in BOOK[row][2:]]
            sheet.write_row(corner[0] + row, corner[1] + 2, values, shown)

    return workbook(fill, corner)


@pytest.mark.parametrize("settings", [{}, {"percent": ["pd", "lgd"]}])
@pytest.mark.parametrize(
    "content",
    [
        in_percent(10),
        in_percent("0.0%;[Red]-0.0%", corner=(3, 27)),
        in_percent('0.0"%"', factor=100),
        rewritten(in_percent(9), rb' r="\w+"', b""),
    ],
    ids=["built in", "custom", "literal sign", "no addresses"],
)
def test_a_cell_shown_as_percent_is_divided_once(read, content, settings):
    found = read("exposures", content, **settings)
    assert (found["pd"], found["lgd"]) == ([0.004, 0.02], [0.45, 0.45])


def test_a_cell_without_the_format_of_its_neighbours_is_asked_about(refusal):
    assert "with no percent sign" in refusal("exposures", in_percent(10, rows=[1]))


def test_decimals_under_a_header_in_percent_get_a_warning(read):
    assert read("exposures", workbook(lambda *_: None)).says("only 0.45%, after division by 100")


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v/>", b""])
def test_a_formula_with_no_result(read, refusal, stored):
    def saved(cell):
        content = workbook(lambda _, sheet: sheet.write_formula(cell, "=50*2"))
        return rewritten(content, b"</f><v>0</v>", b"</f>" + stored)

    assert "line 3: column 'EAD' holds '(a formula with no result)'" in refusal(
        "exposures", saved("B3")
    )
    assert read("exposures", saved("E2"))["ead"] == [100, 100]


def test_a_formula_with_its_result(read):
    content = workbook(lambda _, sheet: sheet.write_formula("B3", "=50*3", None, 150))
    assert read("exposures", content)["ead"] == [100, 150]


def test_only_filled_cells_of_the_sheet_in_use_count(read, refusal):
    def notes(book, sheet):
        sheet.write_blank("XFD9000", None, book.add_format({"bg_color": "red"}))
        other = book.add_worksheet("Notes")
        other.write("A1", "Notes")
        other.write("XFD10000", "x")

    assert read("exposures", workbook(notes))["ead"] == [100, 100]
    stray = workbook(lambda _, sheet: sheet.write("XFD6000", "x"))
    for content in (stray, rewritten(stray, rb"<dimension[^>]*>", b"")):
        assert "sheet 'Data' has 13 filled cells, but reaches to cell XFD6000" in refusal(
            "exposures", content
        )


@pytest.mark.parametrize(
    ("dates", "day"),
    [
        (pd.PeriodIndex(["2016Q3"], freq="Q-MAR"), date(2015, 12, 31)),
        (pd.PeriodIndex(["2016"], freq="Y-JUN"), date(2016, 6, 30)),
        (
            pd.DatetimeIndex(["2016-01-04"], tz=timezone(timedelta(hours=5, minutes=30))),
            date(2016, 1, 4),
        ),
    ],
)
def test_what_pandas_saves_as_parquet(read, dates, day):
    unused = {"span": pd.interval_range(0, 1), "month": pd.PeriodIndex(["2016-01"], freq="M")}
    frame = pd.DataFrame({"firm": "A", "date": dates, "mcap": 1, "lt": 2, **unused})
    assert read("fundamentals", frame.to_parquet())["date"] == [day]
