import polars as pl
import pytest

from obligor import InputError
from obligor_workers.studies.default_correlation.rating_classes import (
    safest_first,
    standardised_band,
)
from tests.workers.studies.default_correlation.cases import (
    STEADY,
    VOLATILE,
    capital,
    cohorts,
    estimates,
    run,
)


def test_the_verdict_goes_both_ways_and_names_what_has_no_estimate():
    wild = [0, 400, 1, 0, 250, 2, 0, 0]
    result = run(cohorts=cohorts(A=[0] * 8, B=wild, C=STEADY, D=[1000] * 8))
    assert "it is too low for class B." in result.findings[0]
    assert "for class A, where there is no default, or for class D" in " ".join(result.findings)
    assert estimates(result).status.tolist() == ["no_defaults", "ok", "ok", "no_survivors"]
    assert capital(result, "mle").isna().tolist() == [True, False, False, True, False]
    assert capital(result, "mle", "status")["total"] == "partly_regulatory"
    assert capital(result, "standardised").tolist()[:4] == [1, 1, 1, 1.5]
    implied = capital(result, "mle", "rwa").fillna(capital(result, "basel", "rwa"))
    assert implied["total"] == pytest.approx(implied.drop("total").sum())


def test_a_history_with_no_default_has_basel_capital_and_no_estimate():
    result = run({"replicates": 100}, cohorts=cohorts(A=[0] * 8))
    assert result.tables["correlations"].rho.isna().all()
    assert result.findings[0].startswith("No correlation can be estimated for class A")
    assert capital(result, "basel")["total"] == pytest.approx(1.06 * 0.1444, abs=1e-4)
    assert capital(result, "mle", "rwa").isna().all()


def test_a_boundary_is_flagged_where_it_zeroes_capital():
    result = run(cohorts=cohorts(A=[3] * 4))
    assert "4 years, where a claim needs 5." in result.findings[0]
    assert capital(result, "mle").tolist() == [0, 0]
    assert capital(result, "mle", "status").tolist() == ["boundary", "boundary"]
    assert "no evidence that none is needed" in result.findings[-1]


def test_unusable_rows_are_counted_and_dropped_zeros_are_suspected():
    parts = [cohorts(A=VOLATILE, B=STEADY, Total=STEADY[:2]), cohorts(0, C=[0])]
    result = run(
        cohorts=pl.concat(parts).filter((pl.col("defaults") > 0) | (pl.col("rating") == "C"))
    )
    assert result.tables["exclusions"].values.tolist() == [["total_row", 2], ["no_obligors", 1]]
    assert [text[:29] for text in result.warnings] == ["Some years are missing for A,"]
    assert result.tables["between_classes"].years.tolist() == [7]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2002,A,50,60", r"A in 2002 has more defaults \(60\) than obligors \(50\)"),
        ("2002,A,50,-1", "column 'defaults' is -1 for A in 2002"),
        ("2002,A,-50,0", "column 'obligors' is -50"),
        ("2002,A,50,", "column 'defaults' is empty for A in 2002. Write 0"),
        ("2002,A,,2", "column 'obligors' is empty"),
    ],
)
def test_impossible_counts_are_refused_at_their_line(tmp_path, row, message):
    path = tmp_path / "counts.csv"
    path.write_text(f"year,rating,obligors,defaults\n2001,A,50,1\n{row}\n2003,A,50,2\n")
    with pytest.raises(InputError, match=f"counts.csv, line 3: {message}"):
        run(cohorts=path)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ({}, {}, "needs a history of defaults"),
        ({"cohorts": cohorts(A=[1]), "obligors": cohorts(A=[1])}, {}, "Keep one"),
        ({"cohorts": cohorts(A=[1])}, {"cutoffs": [50]}, "cohorts are already rated"),
        ({"cohorts": cohorts(A=[1])}, {"replicates": 10}, "needs at least 20"),
        ({"cohorts": cohorts(0, A=[0])}, {}, r"no row can be used: no_obligors \(1\)"),
        ({"cohorts": cohorts(total=[1])}, {}, "holds 'total'"),
        ({"cohorts": cohorts(**{f"R{n}": [1] for n in range(101)})}, {}, "101 different values"),
    ],
)
def test_jobs_that_cannot_work_are_refused(inputs, options, message):
    with pytest.raises(InputError, match=message):
        run(options, **inputs)


@pytest.mark.parametrize(
    "names",
    [
        "AAA AA+ AA A- BBB BB+ B CCC/C",
        "Aaa Aa1 Aa3 Baa2 Ba1 Caa",
        "AAA AA A D NR",
        "R2 R10",
    ],
)
def test_classes_keep_their_own_order_whatever_their_default_rates(names):
    falling = {name: -place for place, name in enumerate(names.split())}
    assert safest_first(falling) == names.split()


@pytest.mark.parametrize("names", ["1 2 10", "A D E H", "A+ A- B E", "3+ 3 3- 4"])
def test_letters_and_numbers_run_the_way_that_defaults_rise(names):
    rates = {name: place for place, name in enumerate(names.split())}
    assert safest_first(rates) == safest_first(dict.fromkeys(rates, 0)) == names.split()
    assert safest_first({name: -rate for name, rate in rates.items()}) == names.split()[::-1]


def test_classes_with_no_order_of_their_own_go_by_default_rate():
    assert safest_first({"Fair": 0.02, "Weak": 0.1, "Good": 0}) == ["Good", "Fair", "Weak"]


def test_agency_symbols_in_any_spelling():
    symbols = ["aa−", "A1", "BBB -", "Baa3", "Ba1", "B+", "Ca", "NR", "good", "BBBB"]
    assert list(map(standardised_band, ["(P)Baa3", "BB *-", "A+u", "SD"])) == [2, 3, 1, 5]
    assert list(map(standardised_band, symbols)) == [0, 1, 2, 2, 3, 4, 5, 6, None, None]


@pytest.mark.parametrize(
    ("counts", "status"), [([2, 60, 0, 45], "few_years"), ([0, 7, 0, 0, 0, 1], "few_defaults")]
)
def test_too_little_history_gets_no_verdict(counts, status):
    result = run(cohorts=cohorts(B=counts))
    assert result.headline["implied_correlation"]["status"] == status
    assert "too little to judge" in result.findings[0] and "too low" not in result.report
