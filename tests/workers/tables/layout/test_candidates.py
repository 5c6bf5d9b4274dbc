"""Among several columns that could play a role, the better one wins or the user is asked."""

from datetime import date

import pytest

ROUND = "".join(f"{250 * (n + 4)},A,0\n" for n in range(30))


@pytest.mark.parametrize("header", ["LoanNr", "Account No.", "LoanNr_ChkDgt"])
def test_a_loan_number_beats_a_name(read, header):
    found = read("obligors", f"{header},Name,grade,default\n71,Cafe,A,0\n72,Cafe,A,0\n73,Bar,B,1\n")
    assert (found["firm"], found.reading.dropped) == (["71", "72", "73"], {})
    assert found.says(f"Took '{header}' as 'firm', and not 'Name'")


def test_a_borrowers_code_is_kept_and_the_loan_number_named(read):
    found = read("obligors", "Loan No,borrower_id,roa,default\n71,5,0.1,0\n72,6,0.2,0\n")
    assert (found["firm"], found.reading.kinds["Loan No"]) == (["5", "6"], "text")
    assert found.says("and not 'Loan No'")


@pytest.mark.parametrize("header", ["loan_amnt", "loan", "Number of employees"])
def test_an_amount_is_never_an_identifier(read, refusal, header):
    assert read("obligors", f"{header},grade,default\n{ROUND}").frame.height == 30
    rows = ROUND.replace(",A,0", ",2020,1")
    assert "Use '" not in refusal("fundamentals", {"fundamentals.csv": f"{header},date,lt\n{rows}"})


def test_a_full_date_beats_a_year(read, remedied):
    history = "firm,valid_from,rating,year\n1,2015-06-29,B,2015\n1,2015-10-27,BBB,2015\n"
    assert read("ratings", history)["date"] == [date(2015, 6, 29), date(2015, 10, 27)]
    two = "firm,from,to,rating,year\n1,2015-06-29,2015-08-01,B,2015\n"
    assert remedied("ratings", two, "Use 'from'")["date"] == [date(2015, 6, 29)]


def test_dates_of_something_else_do_not_replace_the_year(read):
    founded = read("fundamentals", "firm,year,founded,lt\nA,2015,1990-03-01,1\n")
    assert (founded["date"], founded.reading.warnings) == ([date(2015, 12, 31)], ())
    fiscal = read("fundamentals", "firm,year,fye,lt\nA,2015,2016-03-31,1\n")
    assert fiscal.says("although there are full dates in 'fye'")


@pytest.mark.parametrize(
    "header",
    [
        "Default rate (%),Prime default rate (%),Subprime default rate (%)",
        "Total default rate (%),Default rate prime (%),Default rate subprime (%)",
    ],
)
def test_classes_beat_their_total(read, header):
    found = read("cohorts", {"study.csv": f"Year,{header}\n2001,3,1,5\n2002,4,2,6\n"})
    assert found["default_rate"] == [0.01, 0.02, 0.05, 0.06]


def test_columns_beside_a_total_that_may_be_classes_are_offered(read):
    files = {"study.csv": "Year,Default rate,North,South\n2001,.03,.01,.05\n2002,.04,.02,.06\n"}
    (remedy,) = next(iter(read("cohorts", files).reading.remedies.values()))
    assert read("cohorts", files, series=remedy.value)["rating"] == ["North"] * 2 + ["South"] * 2
