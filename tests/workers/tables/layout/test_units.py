import math

import pytest

from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import (
    Unit,
    label_unit,
    read_unit,
    split_header,
    title_unit,
)

PERCENT, YEARLY = Unit(100), Unit(100, "year")


def firm(**columns):
    """One firm's one year. A column is a cell, or a header and a cell."""
    given = {"firm": "A", "date": 2013, "market_cap": 400, "liabilities": 600} | columns
    pairs = [cell if isinstance(cell, tuple) else (name, cell) for name, cell in given.items()]
    return "\n".join(",".join(f'"{pair[line]}"' for pair in pairs) for line in (0, 1))


def monthly(header, values):
    return f"date,{header}\n" + "".join(f"2021{n:02},{v}\n" for n, v in enumerate(values, 1))


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        *(
            (header, "rate", PERCENT)
            for header in (
                *("Rate%", "Rate (% of loans)", "Rate (per cent)", "Rate（%）", "rate_pct"),
                *("RatePercent", "Rate, in percent", "% Rate", "Rate [Prozent]"),
                "Rate as a percentage of loans",
            )
        ),
        *(
            (header, "rate", YEARLY)
            for header in (
                "Rate (% per annum)",
                "Rate (%, annual)",
                "Rate % p.a.",
                "Annual rate (%)",
            )
        ),
        ("Rate (bps)", "rate", Unit(10_000)),
        ("Rate (% per month)", "rate", Unit(100, "month")),
        ("Rate (3 months)", "rate", Unit()),
        ("Rate (3M, month end)", "rate", Unit()),
        ("Sales ($m)", "sales", Unit(multiple=1e6, currency="$")),
        ("sales_USDm", "sales", Unit(multiple=1e6, currency="USD")),
        ("Sales, EUR '000", "sales", Unit(multiple=1e3, currency="EUR")),
        ("Sales (TEUR)", "sales", Unit(multiple=1e3, currency="EUR")),
        ("Sales in billions of yen", "sales", Unit(multiple=1e9, currency="JPY")),
        ("总市值(万元)", "总市值", Unit(multiple=1e4, currency="CNY")),
        ("Close (GBp)", "close", Unit(multiple=0.01, currency="GBP")),
        ("Operating income (loss)", "operating income", Unit()),
    ],
)
def test_units_in_headers(header, name, unit):
    assert split_header(header) == (name, unit)


def test_names_and_titles_are_no_units():
    assert not any(map(label_unit, ["BP", "K", "PCT", "3M Co", "BP plc (BP)", "Top 10% loans"]))
    assert not title_unit("The top 10% of firms, monthly, in New York")
    assert title_unit("Accounts (USD millions, except per share)") == Unit(None, None, 1e6, "USD")


@pytest.mark.parametrize("unit", [Unit(1, "day"), Unit(10_000), Unit(None, None, 1e4, "CNY")])
def test_a_units_words_are_read_back(unit):
    assert read_unit(unit.words) == (unit, "")


def test_a_unit_that_cannot_be_read_is_refused():
    with pytest.raises(ValueError, match="cannot read the unit 'percnt'"):
        ReadSettings(units={"rate": "percnt"})


@pytest.mark.parametrize(
    ("column", "value", "conversion"),
    [
        ({"rate": ("Rate%", 0.14)}, 0.0014, "÷ 100"),
        ({"rate": ("Rate (%)", "0.14%")}, 0.0014, "÷ 100"),
        ({"rate": ("rate_bp", 14)}, 0.0014, "÷ 10,000"),
        ({"rate": ("Rate (% a month)", 0.4)}, 12 * math.log(1.004), "÷ 100, then 12 ln(1 + r)"),
        ({"rate": ("Monthly rate (%)", 5)}, 0.05, "÷ 100"),
        ({"equity_vol": ("Equity vol (daily)", 0.02)}, 0.02 * 252**0.5, "× √252"),
        ({"equity_vol": ("Equity vol (daily)", 0.3)}, 0.3, ""),
    ],
)
def test_ratios_reach_the_study_as_decimals_for_a_year(read, column, value, conversion):
    (name,) = column
    found = read("fundamentals", firm(**column))
    assert (found[name], found.reading.warnings) == ([pytest.approx(value)], ())
    assert found.reading.units[name].conversion == conversion


def test_a_stated_unit_leaves_the_other_checks_on(read, refusal, remedied):
    content = firm(rate=5, equity_vol=30)
    assert "'equity_vol' holds 30" in refusal("fundamentals", content, percent=["rate"])
    assert "comes to 45" in refusal("exposures", "rating,ead,lgd\nA,1,4500", percent=["lgd"])
    assert "looks like percent" in refusal("fundamentals", firm(rate=0.4), scale={"rate": 12})
    twice = read("fundamentals", firm(rate=0.02), percent=["rate"])
    assert twice.says("only 0.02% a year, after division by 100")
    per_month = firm(rate=("Rate (per month)", 0.4))
    assert read("fundamentals", per_month, percent=["rate"])["rate"] == [
        pytest.approx(0.0479, 1e-3)
    ]
    scaled = remedied("fundamentals", firm(rate=("Rate (%)", 0.4)), "Treat as", scale={"rate": 12})
    assert scaled["rate"] == [pytest.approx(0.048)]
    assert read("fundamentals", firm(rate=("Rate (%)", 0.4)), scale={"rate": 1})["rate"] == [0.4]


def test_french_factors_are_percent_a_month(read):
    months = "".join(f"2021{month},1.10,0.2,0.40\n" for month in (10, 11, 12))
    header = ",Mkt-RF,SMB,RF\n"
    table = f"Factors\n\n{header}{months}\n Annual Factors \n{header}2020,9,1,4.5\n2021,12,2,4.9\n"
    assert read("rates", table)["rate"] == pytest.approx([0.047904] * 3, abs=1e-6)
    assert read("market", table)["return"] == pytest.approx([0.015] * 3)


def test_a_rate_that_may_be_percent_and_for_a_month_is_asked_about(read, remedied):
    content = monthly("RF", [0.01, 0.02, 0.05, 0.41])
    found = remedied("rates", content, "Treat as percent", "It is for a month")
    assert found["rate"][-1] == pytest.approx(0.0491, abs=1e-4)
    assert remedied("rates", monthly("rate", [0.01, 0.02, 0.41]), "Keep as")["rate"][-1] == 0.41
    assert read("rates", monthly("rf", [0.031, 0.0325]))["rate"] == [0.031, 0.0325]


def test_freds_low_rates_are_not_taken_for_decimals(read, remedied):
    assert remedied("rates", monthly("DGS1", [0.05, 0.07]), "Treat as")["rate"][0] == 0.0005
    assert read("rates", monthly("DGS1", [0.0005, 0.0007]))["rate"][0] == 0.0005


def test_percent_in_only_some_cells_or_headers(read, remedied):
    assert remedied("rates", monthly("rate", ["0.2%", 0.1]), "Treat as")["rate"] == [0.002, 0.001]
    wide = "year,North (%),South\n2012,0.5,0.2\n2013,0.4,0.3\n"
    assert remedied("losses", wide, "Treat all")["loss_rate"] == [0.005, 0.004, 0.002, 0.003]
    mixed = "year,Count,Senior (%),Debt (bn)\n2012,12,0.5,36\n2013,30,0.4,90\n"
    found = remedied("losses", mixed, "Read only those in percent", percent=["loss_rate"])
    assert found["loss_rate"] == [0.005, 0.004]
    files = {"US.csv": "date,rate (%)\n2013,2\n", "JP.csv": "date,rate\n2013,0.05\n"}
    assert read("rates", files).says("another of the files has it in percent")


def test_a_column_gives_the_unit(read, refusal):
    assert read("rates", "date,rate,unit\n2013,0.05,Percent\n")["rate"] == [0.0005]
    assert "different units" in refusal("rates", "date,rate,unit\n2012,5,%\n2013,500,bps\n")


def test_a_wide_table_of_amounts_is_not_taken_for_rates(remedied):
    content = "year,N (EUR m),S (EUR m)\n2012,0.5,0.8\n2013,0.7,0.9\n"
    assert remedied("losses", content, "Read them as 'loss'")["loss"] == [0.5, 0.7, 0.8, 0.9]


def test_a_title_gives_the_unit(read):
    content = "Write-offs, in percent\n\nyear,North,South\n2012,0.5,0.2\n2013,0.4,0.3\n"
    found = read("losses", content)
    assert (found["loss_rate"][0], found.reading.units["loss_rate"].evidence) == (
        0.005,
        "the title",
    )


def test_amounts_are_brought_to_one_multiple(read, remedied):
    columns = {"market_cap": ("Market cap ($m)", 2), "liabilities": ("Liabilities (USD 000)", 3000)}
    found = read("fundamentals", firm(**columns))
    assert (found["market_cap"], found["liabilities"]) == ([2], [3])
    assert {unit.multiple for unit in found.reading.units.values()} == {1e6}
    found = remedied("fundamentals", firm(**columns, sales=5000), "It is in thousands")
    assert found["sales"][0] / found["market_cap"][0] == 2.5
    single = read("fundamentals", firm(**columns | {"liabilities": ("Liabilities (USD)", 3e6)}))
    assert single["liabilities"] == [3]


def test_two_inputs_meet_in_one_multiple_and_currency(read):
    statements = read("fundamentals", "gvkey,datadate,lt,mkvalt\n1,2013,600,400\n").rows
    prices = read("prices", "permno,dlycaldt,dlycap\n1,2013-12-31,400000\n").rows
    assert prices.in_units_of(statements).frame["market_cap"].to_list() == [400]
    euros = read("fundamentals", firm(liabilities=("Liabilities (EUR)", 1))).rows
    with pytest.raises(ValueError, match="'market_cap' is in USD, and the amounts of"):
        read("prices", "firm,date,Market cap (USD)\nA,2013,1\n").rows.in_units_of(euros)


def test_two_currencies(read, refusal):
    content = firm(market_cap="$400", liabilities=("Liabilities (EUR)", 600))
    assert "'market_cap' is in $ and 'liabilities' in EUR" in refusal("fundamentals", content)
    assert read("fundamentals", content, scale={"liabilities": 1.1})["liabilities"] == [660]
    assert "in EUR" in refusal("fundamentals", content, scale={"liabilities": 1000})
    book = "rating,ead,currency\n" + "A,5,EUR\n" * 200 + "B,7,JPY\n"
    assert read("exposures", book).says("several currencies ('EUR', 'JPY')")


def test_units_that_the_study_fixes(read):
    found = read("exposures", "rating,ead,Maturity (months),Turnover (EUR 000)\nA,1,30,5000\n")
    assert (found["maturity"], found["turnover"]) == ([2.5], [5])
    unclear = read("exposures", "rating,ead,maturity\nA,1,36\n").reading
    assert unclear.remedies[unclear.warnings[0]][0].value == {"maturity": "a month"}


def test_settings_and_codes_that_would_pass_unseen(read):
    assert read("fundamentals", firm(), percent=["rate"]).says("no such column was read")
    assert read("fundamentals", firm(book_equity=-999)).says("often stands for a missing value")
    assert (
        "book_equity" not in read("fundamentals", firm(book_equity=-999.0), missing=["-999"]).frame
    )


def test_a_remedy_for_percent_leaves_the_period_to_be_asked(read, remedied):
    months = "".join(f"2022-{month:02}-28,0.39\n" for month in range(1, 13))
    returns = f'date,"T-bill return, 1 month"\n{months}'
    found = remedied("rates", returns, "Treat as percent", "It is for a month")
    assert found["rate"][0] == pytest.approx(0.046709, abs=1e-6)
    # Under a neutral header a low rate for a year is plausible, so the job runs.
    for stated in (
        {"percent": ["rate"]},
        {"units": {"rate": "percent"}},
        {"scale": {"rate": 0.01}},
    ):
        assert read("rates", f"date,rate\n{months}", **stated).says("4.67% a year if it is for a")
    assert not read("rates", f"date,Yield (%)\n{months}").reading.warnings


def test_a_unit_that_nothing_states_is_listed_as_assumed(read):
    (assumed,) = read("rates", "date,rate\n2022-01-03,0.03\n").reading.assumptions
    assert (assumed.text, assumed.setting) == (
        "Took 'rate' to be a decimal for a year.",
        "inputs.rates.units",
    )
    assert not read("rates", "date,Rate (% p.a.)\n2022-01-03,3\n").reading.assumptions
