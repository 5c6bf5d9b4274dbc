"""What the study makes of untidy and of wrong input."""

import re
from datetime import date

import polars as pl
import pytest

from obligor import InputError, basel
from tests.workers.studies.portfolio.support import LOANS, assumed, by, risk, rough, table
from tests.workers.studies.support import warned

MATRIX = pl.DataFrame(
    {
        "sector": ["Oil", "Food", "Other"],
        "Oil": [1, 0.5, 0.2],
        "Food": [0.5, 1, 0.4],
        "Other": [0.2, 0.4, 1],
    },
    strict=False,
)


def changed(rows=LOANS, **columns):
    return rows.with_columns(
        pl.Series(name, cells, strict=False) for name, cells in columns.items()
    )


def pairs(*correlations):
    sectors = {"sector": ["Oil", "Oil", "Food"], "other": ["Food", "Other", "Other"]}
    return pl.DataFrame(sectors | {"correlation": correlations})


def scenario(**columns):
    return {"scenarios": pl.DataFrame({"scenario": "s", **columns})}


TWO_OF_A = changed(firm=["a", "A", "c", "d"])
REFUSED = {
    "loan '7' is listed twice.*1 loan \\(300, or 30.0% of the exposure\\)": (
        changed(TWO_OF_A, loan=["7", "7", "8", "9"]),
    ),
    "has two PDs: '0.002' here and '0.01' at .*2 loans \\(700, or 70.0%": (TWO_OF_A,),
    "has two sectors": (changed(firm=["a", "b", "a", "d"], pd=[0.01] * 4),),
    "'ead' is -5, and cannot be negative": (changed(ead=[1, -5, 1, 1]),),
    "'ead' is empty in 1 row of 4": (changed(ead=[1, None, 1, 1]),),
    "'pd' holds 5.*percent": (changed(pd=[0.2, 1, 2, 5]),),
    "'lgd' holds 45.*percent": (changed(lgd=[45, 45, 45, 45]),),
    "A stage is 1, 2 or 3": (changed(stage=[1, 2, 3, 4]),),
    "at least one borrower": (changed(count=[1, 0, 3, 4]),),
    "firm 'b' has no PD.*30.0% of the exposure.*missing_pd": (changed(pd=[0.1, None, 0.1, 0.1]),),
    "no column 'pd'": (LOANS.drop("pd"),),
    "none for 3 loans \\(600, or 60.0%.*spells": (
        LOANS.drop("pd"),
        {"pds": pl.DataFrame({"firm": ["a", "x"], "pd": 0.01})},
    ),
    "'factors' has no row for the sector of 1 loan \\(100, or 10.0%.*'Other'": (
        LOANS,
        {"factors": MATRIX.head(2).drop("Other")},
    ),
    "not positive semi-definite": (LOANS, {"factors": pairs(0.9, 0.9, -0.9)}),
    "holds both 0.7 and 0.5": (LOANS, {"factors": changed(MATRIX, Oil=[1.0, 0.7, 0.2])}),
    "0.9 for 'OIL' with itself": (LOANS, {"factors": changed(MATRIX, Oil=[0.9, 0.5, 0.2])}),
    "'FOOD' and 'OTHER' is missing": (LOANS, {"factors": pairs(0.1, 0.1, 0.1).head(2)}),
    "the sector 'Gas', which no loan is in": (LOANS, scenario(sector=["Gas"], factor=-1)),
    "a second 'factor'": (LOANS, scenario(factor=[-1, -2])),
    "PD of rating 'B' falls": (
        LOANS,
        {"pd_curves": pl.DataFrame({"rating": "B", "months": [12, 24], "pd": [0.05, 0.04]})},
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_named(message):
    with pytest.raises(InputError, match=message):
        rough(*REFUSED[message])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlation": "equity"}, "needs the input 'equity_correlations'"),
        ({"correlation": "given"}, "no column 'correlation'"),
        ({"correlation": 20}, "choose from basel"),
        ({"by": ["sectr"]}, "Did you mean 'sector'"),
    ],
)
def test_an_option_that_cannot_work_is_named(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        rough(**options)


def test_a_matrix_may_be_square_triangular_or_in_pairs():
    triangle = changed(MATRIX, Food=[None, 1.0, 0.4], Other=[None, None, 1.0])
    found = [risk(rough(LOANS, {"factors": m})) for m in (MATRIX, triangle, pairs(0.5, 0.2, 0.4))]
    assert found[0] == found[1] == found[2]


def test_a_matrix_that_is_nearly_valid_is_mended():
    assert warned(rough(LOANS, {"factors": pairs(0.9, 0.9, 0.615)}), "not quite positive")


def test_a_table_of_pds_covers_by_its_last_usable_row():
    old, new = date(2020, 1, 1), date(2024, 1, 1)
    pds = pl.DataFrame(
        [
            ("a", old, 0.3, "ok", None),
            ("a", new, 0.03, "ok", None),
            ("b", old, 0.3, "ok", None),
            ("c", date(2023, 12, 1), 0.3, "ok", None),
            ("c", new, 0.3, "no_solution", None),
            ("d", old, None, "no_price", date(2020, 3, 1)),
        ],
        ["firm", "date", "pd", "status", "default_date"],
        orient="row",
    )
    result = rough(changed(pd=[0.002, 0.01, None, 0.05]), {"pds": pds}, missing_pd=0.07)
    assert by(result, "contributions", "firm", "pd") == {"a": 0.03, "b": 0.01, "c": 0.07}
    assert by(result, "defaulted", "firm", "expected_loss") == {"d": 45}
    assert by(result, "exclusions", "reason", "rows") == {"defaulted": 1}
    assert risk(result)["ead"] == 900
    assert warned(result, "no usable PD for 2 loans (500, or 50.0% of the exposure)")
    assert assumed(result, "The PD is 7% for 1 loan (200, or 20.0% of the exposure)")


def test_a_notched_grade_takes_its_letters_row_and_a_boundary_covers_nobody():
    correlations = pl.DataFrame(
        [
            ("BBB", "mle", 0.11, "ok"),
            ("BBB", "moments", 0.5, "ok"),
            ("BB", "mle", 0.07, "ok"),
            ("B", "mle", 0.0, "boundary"),
        ],
        ["rating", "estimator", "rho", "status"],
        orient="row",
    )
    result = rough(LOANS, {"default_correlations": correlations}, correlation="default")
    expected = {"a": 0.11, "b": 0.07, "c": 0.07, "d": basel.asset_correlation(0.05)}
    assert by(result, "contributions", "firm", "correlation") == pytest.approx(expected)
    assert by(result, "by_correlation", "source", "coverage") == {"basel": 1, "default": 0.9}


def test_the_annual_correlation_of_losses_goes_before_the_quarterly():
    losses = pl.DataFrame({"portfolio": ["Oil", "Food"], "rho": 0.05, "rho_annual": [0.1, 0.2]})
    result = rough(LOANS.head(3), {"loss_correlations": losses}, correlation="loss")
    assert by(result, "contributions", "firm", "correlation") == {"a": 0.1, "b": 0.1, "c": 0.2}


def test_equal_rows_are_kept_and_a_firms_are_warned_of():
    twice = pl.concat([LOANS, LOANS.head(1)])
    unnamed = rough(twice.drop("firm"))
    assert (len(unnamed.tables["contributions"]), risk(unnamed)["ead"]) == (5, 1400)
    assert not unnamed.warnings
    assert warned(rough(twice), "1 loan (400, or 28.6% of the exposure) equal another row")


def test_a_tape_of_several_dates_is_warned_of():
    tape = pl.concat(LOANS.with_columns(as_of=pl.lit(day)) for day in ("2024-06-30", "2024-12-31"))
    assert warned(rough(tape), "'as_of' holds 2 dates")


def test_a_sovereign_at_the_pole_of_the_maturity_adjustment_is_warned_of():
    assert warned(rough(changed(pd=[3e-6, 0.01, 0.01, 0.01]), asset_class="sovereign"), "pole")


@pytest.mark.parametrize(
    "columns", [{"pd": [0] * 4}, {"ead": [0] * 4}, {"lgd": [0] * 4}, {"stage": [3] * 4}]
)
def test_a_book_with_no_risk_needs_no_capital(columns):
    result = rough(
        changed(**columns), scenario(pd_multiplier=[2]), sector_correlation=0.5, copula="t"
    )
    assert [risk(result)[name] for name in ("var", "expected_shortfall", "capital")] == [0, 0, 0]
    assert result.findings[0].startswith("The book needs no capital")


@pytest.mark.parametrize(("pd", "var", "shortfall"), [(0.01, 45, 45), (0.0004, 0, 18)])
def test_a_book_of_one_loan(pd, var, shortfall):
    result = rough(pl.DataFrame({"ead": [100], "pd": pd}), max_scenarios=4000)
    found = risk(result)
    assert found["var"] == var
    assert found["expected_shortfall"] == pytest.approx(
        shortfall, abs=4 * found["shortfall_std_error"] + 1e-9
    )
    assert table(result, "contributions")["expected_shortfall"].item() == pytest.approx(
        found["expected_shortfall"]
    )
