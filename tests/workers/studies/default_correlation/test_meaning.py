"""What a flag or a rating symbol stands for is checked, and not taken at its word."""

import polars as pl
import pytest

from obligor import InputError
from tests.workers.studies.default_correlation.cases import capital, cohorts, run
from tests.workers.studies.default_correlation.test_ratings import actions, cohort_counts
from tests.workers.studies.support import warned

LOANS = pl.DataFrame({"id": range(40), "grade": ["A", "B"] * 20, "default": [0, 0, 0, 1] * 10})
STATUS = pl.col("default").replace_strict({0: "Fully Paid", 1: "Charged Off"})


@pytest.mark.parametrize(
    ("given", "sign"),
    [
        (
            {"data": LOANS.with_columns(STATUS), "true_values": {"default": ["Charged Off"]}},
            "marked 'Fully Paid'",
        ),
        (LOANS.with_columns(term=36), "each loan has a 'term'"),
        (
            {"data": LOANS.rename({"default": "ever_bad"}), "columns": {"default": "ever_bad"}},
            "headed 'ever_bad'",
        ),
    ],
)
def test_the_defaults_of_closed_loans_are_no_one_year_pds(given, sign):
    result = run(obligors=given)
    assert warned(result, "lifetime defaults") and warned(result, sign)
    assert result.headline["regulatory_rwa"]["status"] == "vintages"


def test_a_horizon_that_nothing_shows_is_listed_as_assumed():
    settings = [each["setting"] for each in run(obligors=LOANS).manifest["assumptions"]]
    assert "options.default_horizon" in settings


def test_a_label_for_the_firms_fate_is_a_default_in_its_last_row_only():
    last_years = {"A": 2012, "B": 2013, "C": 2013, "D": 2014, "E": 2014}
    rows = [
        (firm, year, "G", firm in "ABC")
        for firm, last in last_years.items()
        for year in range(2011, last + 1)
    ]
    panel = pl.DataFrame(rows, schema=["firm", "year", "rating", "default"], orient="row")
    with pytest.raises(InputError, match="3 firms are marked as defaulted in every") as raised:
        run(obligors=panel, partitions=3)
    result = run(raised.value.remedies[0].applied_to({}), obligors=panel, partitions=3)
    assert result.tables["default_rates"]["defaults"].tolist() == [0, 1, 2, 0]


def test_a_history_with_no_symbol_of_default_is_named():
    history = actions("2010-05-01 Baa2, 2012-12-31 Baa2", "2010-05-01 B2, 2011-03-01 C")
    assert warned(run(ratings=history), 'default_ratings = ["C"]')


def test_two_agencies_symbols_for_a_grade_are_one_class():
    history = actions(
        "2010-05-01 Ba2, 2011-06-01 BB", "2010-05-01 BB, 2011-12-31 D", "2010-01-05 B2"
    )
    result = run(ratings=history)
    assert cohort_counts(result) == {(2011, "BB"): (2, 1), (2011, "B2"): (1, 0)}
    assert warned(result, "'Ba2' as 'BB'")

    loans = LOANS.with_columns(grade=pl.Series(["Baa1", "BBB+", "B", "B2"] * 10), year=2020)
    result = run(obligors=loans)
    assert cohort_counts(result) == {(2020, "BBB+"): (20, 0), (2020, "B"): (20, 10)}
    assert capital(result, "basel", "ead").tolist() == [20, 20, 40]

    book = pl.DataFrame({"rating": ["Ba2"], "ead": [7]})
    result = run(cohorts=cohorts(100, BB=[1, 2], Ba2=[3, 4]), exposures=book)
    assert cohort_counts(result) == {(2001, "BB"): (200, 4), (2002, "BB"): (200, 6)}
    assert capital(result, "basel", "ead")["BB"] == 7


def test_a_banks_own_grades_are_not_merged():
    assert len(cohort_counts(run(cohorts=cohorts(A=[1], A2=[2], B=[3], B2=[4])))) == 4
