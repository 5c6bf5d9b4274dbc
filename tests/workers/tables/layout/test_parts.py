"""Sheets, stacked blocks and titled sections are read as the parts of one input."""

import pytest

from tests.workers.tables.files.test_formats import workbook

ROWS = [("OAK", "2020-12-31", 380, 550), ("OAK", "2021-12-31", 400, 600)]
LONG = [["firm", "date", "market_cap", "liabilities"], *map(list, ROWS)]
LOSSES = [
    ("Cards", "2020-12-31", 3, 50),
    ("Cards", "2021-12-31", 4, 60),
    ("Farms", "2020-12-31", 1, 80),
    ("Farms", "2021-12-31", 2, 90),
]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Notes": [["Made up"]],
            "Market value": [["Name", 2020, 2021], ["OAK", 380, 400]],
            "Total liabilities": [["Date", "OAK"], ["2020-12-31", 550], ["2021-12-31", 600]],
        },
        {
            "Balance": [["firm", "date", "liabilities"], ["OAK", 2020, 550], ["OAK", 2021, 600]],
            "Market": [["ticker", "year", "mcap"], ["OAK", 2021, 400], ["OAK", 2020, 380]],
        },
        {"2020": LONG[:2], "2021": [LONG[0], LONG[2]]},
        {
            "Balance sheet": [["", 2020, 2021], ["Total liabilities", 550, 600]],
            "Valuation": [["", 2020, 2021], ["Market cap", 380, 400]],
        },
    ],
)
def test_sheets_with_other_items_or_other_rows_are_put_together(read, sheets):
    found = read("fundamentals", {"OAK.xlsx": workbook(**sheets)})
    assert (found.values, found.reading.warnings) == (ROWS, ())
    assert "inputs.fundamentals.sheet" in [each.setting for each in found.reading.assumptions]


def test_a_sheets_name_gives_its_firm_or_its_unit(read):
    days = [["Date", "Close"], ["2020-01-02", 1], ["2020-01-03", 2]]
    assert read("prices", workbook(ELM=days, OAK=days))["firm"] == ["ELM", "ELM", "OAK", "OAK"]
    sheets = {
        "Market value (USD m)": [["Name", 2020, 2021], ["OAK", 380, 400]],
        "Liabilities (USD bn)": [["Name", 2020, 2021], ["OAK", 0.55, 0.6]],
    }
    assert read("fundamentals", workbook(**sheets)).values == ROWS


def test_a_file_for_each_item_is_joined_like_a_sheet(read):
    files = {
        "market_cap.csv": "Name,2020,2021\nOAK,380,400\n",
        "liabilities.csv": "Name,2020,2021\nOAK,550,600\n",
    }
    assert read("fundamentals", files).values == ROWS


def test_sheets_that_cover_the_same_ground_are_asked_about(remedied):
    statement = [["", 2020, 2021], ["Market cap", 380, 400], ["Total liabilities", 550, 600]]
    book = {"OAK.xlsx": workbook(Annual=statement, Restated=statement)}
    assert remedied("fundamentals", book, "Read 'Restated'").values == ROWS


def test_a_sheet_of_prices_is_no_part_of_the_statements(read):
    days = [["firm", "date", "price"], *(["OAK", f"2021-12-{day}", 9] for day in range(20, 32))]
    assert read("fundamentals", workbook(Firms=LONG, Daily=days)).values == ROWS


def test_a_fault_in_one_of_the_sheets_names_it(refusal):
    sheets = {"2020": LONG[:2], "2021": [LONG[0], ["OAK", "2021-12-31", "4x0", 600]]}
    assert "t.csv, in '2021', line 2" in refusal("fundamentals", workbook(**sheets))


def test_where_no_sheet_fits_the_nearest_says_what_it_lacks(refusal):
    sheets = {"Notes": [["Made up"]], "Firms": [["firm", "date", "mcap"], ["OAK", 2020, 1]]}
    assert "in 'Firms', no column 'liabilities'" in refusal("fundamentals", workbook(**sheets))


def test_stacked_statements_are_joined(read):
    content = (
        "Balance sheet\nItem,2020,2021\nTotal liabilities,550,600\nInventory,5,6\n\n"
        "Market data\nItem,2020,2021\nMarket cap,380,400\nVolume,1,2\n"
    )
    assert [row[:4] for row in read("fundamentals", {"OAK.csv": content}).values] == ROWS


@pytest.mark.parametrize(
    "content",
    [
        ",2020,2021\nFarms,,\nLoans,80,90\nNet charge-offs,1,2\n\n"
        "Cards,,\nLoans,50,60\nNet charge-offs,3,4\n",
        ",2020,2021\nLoans\nFarms,80,90\nCards,50,60\nNet charge-offs\nFarms,1,2\nCards,3,4\n",
        "date,loss,stock\nFarms,,\n2020,1,80\n2021,2,90\nCards,,\n2020,3,50\n2021,4,60\n",
        "Farms\ndate,loss,stock\n2020,1,80\n2021,2,90\n\n"
        "Cards\ndate,loss,stock\n2020,3,50\n2021,4,60\n",
        "portfolio,loss,stock\n2020,,\nFarms,1,80\nCards,3,50\n2021,,\nFarms,2,90\nCards,4,60\n",
    ],
)
def test_a_sections_title_gives_its_rows_what_they_lack(read, content):
    assert read("losses", content).values == LOSSES


@pytest.mark.parametrize(
    "top",
    [
        ",2020,2021,\nCurrency,EUR,EUR,",
        'Fiscal Year,FY 2020,FY 2021,2019 - 2015\nPeriod Ending,"Dec 31, 2020","Dec 31, 2021",-',
        "Period End,2020-12-31,2021-12-31,\nFiscal Year,2020,2021,\nCurrency,EUR,EUR,",
        "Filing date,2021-02-20,2022-02-21,\nDate,2020-12-31,2021-12-31,",
    ],
)
def test_a_statement_may_have_further_lines_of_dates_and_currencies(read, top):
    content = f"{top}\nMarket cap,380,400,Locked\nTotal liabilities,550,600,Locked\n"
    found = read("fundamentals", {"OAK_annual_balance-sheet (1).csv": content})
    assert [row[:4] for row in found.values] == ROWS
    assert not found.says("fiscal period")


@pytest.mark.parametrize(
    ("name", "firm"),
    [
        ("OAK_quarterly_financials", "OAK"),
        ("yahoo_OAK_history_2023", "OAK"),
        ("Oak_AG_daily", "Oak_AG"),
        ("BRK-B Historical Data", "BRK-B"),
        ("600519_20231231", "600519"),
    ],
)
def test_words_that_describe_a_file_are_no_part_of_its_firm(read, name, firm):
    assert read("prices", {f"{name}.csv": "date,close\n2020-01-02,1\n"})["firm"] == [firm]


def test_a_constant_is_given_to_the_files_that_lack_its_column(read, refusal):
    latest = "firm,market_cap,liabilities\nOAK,400,600\n"
    assert "constants = { date" in refusal("fundamentals", latest)
    assert read("fundamentals", latest, constants={"date": 2021}).values == ROWS[1:]
    files = {"a.csv": "firm,year,market_cap,liabilities\nOAK,2020,380,550\n", "b.csv": latest}
    assert read("fundamentals", files, constants={"date": "2021-12-31"}).values == ROWS
    assert "Did you mean 'date'?" in refusal("fundamentals", latest, constants={"dat": "2021"})


def test_flags_after_numbers_and_a_packed_first_column(read):
    content = "freq,unit,geo\\TIME_PERIOD\t2020 \t2021 \nA,PC,AT\t5.0 b\t: c\nA,PC,PT\t: \t4.5 ep\n"
    assert read("losses", content).values == [
        ("AT", "2020-12-31", 0.05),
        ("PT", "2021-12-31", 0.045),
    ]


@pytest.mark.parametrize("last", ["Fonte;Inventada", "Lähde;Tilastokeskus"])
def test_a_closing_line_that_names_the_source_is_skipped(read, last):
    assert read("rates", f"Data;Juros (%)\n01/2021;9,25\n02/2021;9,5\n{last}\n")["rate"] == [
        0.0925,
        0.095,
    ]


def test_a_link_that_ends_on_99999999_is_open(read, tmp_path):
    (links := tmp_path / "links.csv").write_text(
        "permno,gvkey,linkdt,linkenddt\n7,A,20000101,99999999"
    )
    assert read("prices", "permno,date,price\n7,2020-01-02,1\n", links=links)["firm"] == ["A"]


def test_an_item_in_the_first_row_is_not_taken_for_the_header(refusal):
    content = "adsh\ttag\tddate\tvalue\n" + "0-22\tLiabilities\t20211231\t2050\n" * 3
    assert "has no header" not in refusal("fundamentals", content)
