import numpy as np
import polars as pl
import pytest

from obligor import InputError, basel
from obligor_workers.reports.formats import amount
from obligor_workers.studies.default_correlation.declaration import STUDY
from tests.workers.studies.default_correlation.cases import (
    STEADY,
    VOLATILE,
    capital,
    cohorts,
    estimates,
    run,
)
from tests.workers.studies.support import warned

HISTORY = cohorts(BBB=[0, 2, 0, 0, 5, 0, 1, 0], BB=VOLATILE, B=STEADY)
EXPOSURES = pl.DataFrame(
    [
        ("BB", 100, 0.01, None, None, None, None, "Baa2", None),
        *2 * [("BB", 150, 0.01, None, None, 5, None, None, None)],  # Two loans, not a repeat.
        ("B", 50, 0.01, None, None, None, "Mortgage", None, None),
        ("B", 50, None, 0.2, 5, None, "other retail", None, 0.45),
    ],
    schema=[column.name for column in STUDY.input("exposures").columns],
    orient="row",
)


@pytest.fixture(scope="module")
def result():
    return run({"regime": "basel3"}, cohorts=HISTORY, exposures=EXPOSURES)


def test_regulatory_weights_are_the_basel_committees(result):
    large, small, mortgage = 0.9232, 0.7240, 0.5640  # CRE99, at a PD of 1%.
    retail = basel.risk_weight(np.mean(STEADY) / 1000, 0.2, asset_class="other_retail", scaling=1)
    found = capital(result, "basel", "rwa")
    assert found["BB"] == pytest.approx(100 * large + 300 * small, rel=1e-4)
    assert found["B"] == pytest.approx(50 * mortgage + 50 * retail, rel=1e-4)
    assert found["total"] == pytest.approx(found["BB"] + found["B"])
    assert capital(result, "basel_large")["BB"] == pytest.approx(large, rel=1e-4)
    assert capital(result, "basel_sme")["BB"] == pytest.approx(small, rel=1e-4)


def test_implied_weights_change_only_the_correlation(result):
    mle, pooled = estimates(result).loc["BB"], result.tables["pooled"].set_index("rating").loc["BB"]
    correlations = {
        "jdp": estimates(result, "jdp").rho["BB"],
        "mle": mle.rho,
        "mle_lower": mle.lower,
        "mle_upper": mle.upper,
        "pooled": pooled.rho,
        "pooled_lower": pooled.lower,
        "pooled_upper": pooled.upper,
    }
    for approach, rho in correlations.items():
        expected = basel.risk_weight(0.01, correlation=rho, regime="basel3")
        assert capital(result, approach)["BB"] == pytest.approx(expected)


def test_the_standardised_approach_and_its_floor(result):
    standardised = 100 * 0.75 + 300 * 0.85 + 50 * 0.3 + 50 * 0.45
    totals = result.tables["capital"].query("rating == 'total'").set_index("approach")
    assert totals.rwa["standardised"] == pytest.approx(standardised)
    np.testing.assert_allclose(totals.rwa_floored, np.maximum(totals.rwa, 0.725 * standardised))
    assert 0 < (totals.rwa_floored > totals.rwa).sum() < len(totals)


def test_a_class_without_exposures_has_a_weight_and_no_rwa(result):
    assert capital(result, "basel", "rwa")["BBB"] == 0
    assert capital(result, "basel")["BBB"] == pytest.approx(0.2965, abs=1e-4)  # CRE99, at 0.1%.


def test_without_exposures_the_book_is_the_latest_cohort():
    result = run({"ratings_are_external": True, "lgd": 0.9, "maturity": 1}, cohorts=HISTORY)
    assert capital(result, "standardised", "rwa").tolist() == [1000, 1000, 1500, 3500]
    assert capital(result, "basel")["BBB"] == pytest.approx(basel.risk_weight(0.001, 0.9, 1))
    assert "with equal exposures, the mean risk weight is" in result.findings[2]


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("rating", "CCC", "holds 'CCC', which is unknown: the history has only BBB, BB and B"),
        ("ead", "", "is empty"),
        ("ead", "-5", "is -5, and cannot be negative"),
        ("lgd", "45", "holds 45, and cannot be above 1"),
        ("asset_class", "retail", "holds 'retail'. Choose from: corporate"),
        ("external_rating", "good", "holds 'good', which is no S&P"),
    ],
)
def test_faulty_exposures_are_refused_at_their_line(tmp_path, column, cell, message):
    sound = {"rating": "B", "ead": "5", "lgd": "0.4", "asset_class": "sme", "external_rating": "A"}
    lines = [sound, sound.values(), {**sound, column: cell}.values(), sound.values()]
    path = tmp_path / "book.csv"
    path.write_text("\n".join(map(",".join, lines)))
    with pytest.raises(InputError, match=f"book.csv, line 3: column '{column}' {message}"):
        run(cohorts=HISTORY, exposures=path)


def test_internal_grades_cannot_pass_for_external_ones():
    with pytest.raises(InputError, match="'R1' is no agency's symbol"):
        run({"ratings_are_external": True}, cohorts=cohorts(R1=STEADY))


def test_a_total_is_flagged_for_a_zero_correlation_beside_a_missing_one():
    assert "Implied by class †‡" in run(cohorts=cohorts(A=[0] * 8, B=[10] * 8, C=STEADY)).report


@pytest.mark.parametrize(
    ("asset_class", "regime", "rwa", "standardised"),
    [
        ("financial", "basel2", 97.9, 100),
        ("financial", "basel3", 117.9, 100),
        ("large_bank", "basel3", 117.9, 75),
        ("bank", "basel3", 92.3, 75),
        ("sovereign", "basel3", 92.3, 100),
    ],
)
def test_only_basel_3_multiplies_and_only_for_large_financials(
    asset_class, regime, rwa, standardised
):
    book = pl.DataFrame({"rating": ["BB"], "ead": 100, "pd": 0.01, "asset_class": asset_class})
    result = run({"regime": regime}, cohorts=cohorts(BB=VOLATILE), exposures=book)
    assert capital(result, "basel", "rwa")["total"] == pytest.approx(rwa, abs=0.05)
    assert capital(result, "standardised", "rwa")["total"] == standardised


def test_the_output_floor_is_phased_in():
    options = {"regime": "basel3", "output_floor": 0.5, "lgd": 0.05}
    result = run(options, cohorts=cohorts(BB=VOLATILE))
    assert capital(result, "basel", "rwa_floored")["total"] == 500
    assert "the output floor of 50% would allow no less than 50.0%" in result.findings[2]
    assert "That floor also takes every borrower as unrated" in result.findings[2]


def test_rwa_at_the_implied_correlation_is_a_range(result):
    ends = [
        capital(result, f"pooled_{end}_persistent", "rwa")["total"] for end in ("lower", "upper")
    ]
    assert f"lies between {amount(ends[0])} and {amount(ends[1])}" in result.findings[2]
    ratio, regulatory = result.headline["rwa_ratio"], capital(result, "basel", "rwa")["total"]
    assert [ratio["lower"], ratio["upper"]] == pytest.approx(np.divide(ends, regulatory))


def test_repeated_rows_and_empty_terms_are_told_as_fractions_of_exposure():
    book = pl.DataFrame({"rating": "BB", "ead": [100, 300], "lgd": [None, 0.3]})
    result = run(cohorts=cohorts(BB=VOLATILE), exposures=pl.concat([book, book]))
    assert warned(result, "50.0% of the exposure is in 2 rows repeating another")
    assert warned(result, "'lgd' is empty for 25.0% of the book's exposure")
    assert not warned(result, "'maturity' is empty")


def test_a_pd_near_the_pole_of_the_maturity_adjustment_is_marked():
    book = pl.DataFrame(
        {
            "rating": ["BBB", "BB", "B"],
            "ead": 100,
            "pd": 3e-6,
            "maturity": [2.5, 1, 2.5],
            "asset_class": ["sovereign", "sovereign", "corporate"],
        }
    )
    result = run(cohorts=HISTORY, exposures=book)
    found = capital(result, "basel", "status").to_dict()
    assert found == {"BBB": "near_pole", "BB": "ok", "B": "ok", "total": "near_pole"}
    assert warned(result, "maturity adjustment")
    assert result.headline["regulatory_rwa"]["status"] == "near_pole"
