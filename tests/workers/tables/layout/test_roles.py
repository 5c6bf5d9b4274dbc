import pytest

from obligor_workers.base.errors import InputError


def test_a_total_wins_over_the_bare_name(read):
    content = "ticker,date,market_cap,Liabilities,Total Liabilities\nOAK,2021,400,12,600\n"
    assert read("fundamentals", content)["liabilities"] == [600]


def test_a_fuller_name_that_differs_is_asked_about(read, remedied):
    header = "firm,date,market_cap,liabilities,Sales,Net sales\n"
    assert remedied("fundamentals", f"{header}A,2021,4,6,9,8", "Use 'Net sales'")["sales"] == [8]
    assert read("fundamentals", f"{header}A,2021,4,6,8,8")["sales"] == [8]


def test_a_rival_that_differs_widely_gets_a_warning(read):
    header = "firm,date,liabilities,Market cap,Market value\n"
    assert read("fundamentals", f"{header}A,2021,6,400,9").says("they differ widely")
    assert not read("fundamentals", f"{header}A,2021,6,400,410").reading.warnings


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Debt, long-term", "debt_long"),
        ("Total long-term debt", "debt_long"),
        ("Sales, net", "sales"),
        ("Shares (Basic)", "shares"),
        ("book_equity_usd_m", "book_equity"),
        ("Sales (growth)", None),
        ("Sales (% of assets)", None),
        ("Quarterly revenue", None),
        ("Long-term debt (previous year)", None),
    ],
)
def test_what_a_header_may_add(read, header, column):
    found = read("fundamentals", f'firm,date,market_cap,liabilities,"{header}"\nA,2021,4,6,5\n')
    assert found.frame.columns[4] == (column or header)


def test_a_header_that_nearly_names_a_column_is_offered(read):
    content = "firm,date,market_cap,liabilities,Long term debt outstanding\nA,2021,4,6,5\n"
    reading = read("fundamentals", content).reading
    (remedy,) = reading.remedies[reading.warnings[0]]
    assert remedy.value == {"debt_long": "Long term debt outstanding"}
    both = content.replace("Long term debt outstanding", "Total Liabilities & Equity")
    assert not read("fundamentals", both).reading.warnings


def test_only_a_header_that_could_be_right_is_offered(remedied):
    names = (
        "Current Liabilities,Total Liabilities and Equity,Total Liabilities Net Minority Interest"
    )
    content = f"firm,date,market_cap,{names}\nA,2012,400,100,900,600\n"
    assert remedied("fundamentals", content, "Use")["liabilities"] == [600]
    assert remedied("losses", "bank,year,Losses (%)\nA,2012,2\n", "Use")["loss_rate"] == [0.02]


def test_a_date_beside_the_end_of_the_period(read, remedied):
    header = "firm,market_cap,liabilities,Date,Period End\nA,4,6,"
    found = remedied("fundamentals", f"{header}2013-03-01,2012-12-31", "Use 'Period End'")
    assert found.reading.last_date.year == 2012
    assert read("fundamentals", f"{header}20121231,2012-12-31").reading.last_date.year == 2012


def test_an_empty_optional_column_is_absent(read):
    found = read("prices", "firm,date,Close,return\nA,2012,1,\nA,2013,2,\n")
    assert found.frame.columns == ["firm", "date", "price"]


def test_rows_with_no_identifier_are_numbered(read, remedied):
    arff = "% Made up\n@relation r\n@attribute 'a b' real\n"
    arff += "@attribute default {0,1}\n@data\n1,0\n1,0\n?,1"
    found = read("obligors", arff)
    assert (found["a b"], found["default"]) == ([1, 1, None], [False, False, True])
    assert "firm" not in found.reading.headers
    tape = "Account No,default,roa\n701,0,0.1\n702,1,0.2\n"
    assert remedied("obligors", tape, "Use 'Account No'")["firm"] == ["701", "702"]


def test_labels_of_a_flag(read, remedied):
    content = "id,default\n1,Charged Off\n2,Fully Paid\n3,charged off\n4,\n5,n.a.\n"
    found = read("obligors", content, true_values={"default": ["Charged off", "Late"]})
    assert found["default"] == [True, False, True, None, None]
    assert found.says("Read 'Fully Paid' in 'default' as 0")
    assert found.says("lists 'Late', which no row")
    assert remedied("obligors", "id,default\n1,2\n2,1\n", "Count '2'")["default"] == [True, False]


def test_what_is_not_used_cannot_stop_the_job(read):
    header = "firm,date,market_cap,liabilities,loaded,roa\n"
    found = read("fundamentals", f"{header}A,2021,4,6,Monday,1\nA,2021,4,6,Friday,2\n")
    assert (found["market_cap"], found.reading.dropped) == ([4], {"repeated_row": 1})
    with pytest.raises(InputError, match="disagree: 'roa' is 2 here but 1 at t"):
        found.rows.numbers("roa")


def test_one_pass_lists_every_problem_and_their_remedies_mend_it(read, remedied):
    rows = ["A,2020,4,6,5", "A,2021,tbd,6,5", "B,2020,4,x,5", "B,2021,4,6,5", "C,2021,4,6,5"]
    content = "\n".join(["firm,date,market_cap,liabilities,rate", *rows, "C,2021,4,6,5"])
    with pytest.raises(InputError) as raised:
        read("fundamentals", content)
    assert [(each.setting, each.value) for each in raised.value.remedies[:3]] == [
        ("missing", ["tbd"]),
        ("missing", ["x"]),
        ("percent", ["rate"]),
    ]
    found = read("fundamentals", content, missing=["tbd", "x"], percent=["rate"])
    assert found["market_cap"] == [4, None, 4, 4, 4]
