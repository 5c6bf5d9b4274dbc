import numpy as np
import polars as pl
import pytest

from obligor import InputError, basel, vasicek
from tests.workers.studies.diversification.cases import (
    NAMES,
    changed,
    metric,
    run,
    run_whole,
    simulated,
    table,
)
from tests.workers.studies.support import warned

YEAR, RATE, NAME = pl.col("date").dt.year(), pl.col("loss_rate"), pl.col("portfolio")


def test_identical_portfolios_save_nothing():
    one = simulated(["Aland"])
    result = run(pl.concat(one.with_columns(portfolio=pl.lit(name)) for name in NAMES))
    ratio = table(result, "summary").loc["capital_ratio", ["value", "lower", "upper"]]
    assert ratio.tolist() == pytest.approx([1, 1, 1])
    assert metric(result, "pooled_rho") == pytest.approx(metric(result, "median_rho"))
    assert result.tables["correlations"]["simulated"].to_numpy() == pytest.approx(1)
    assert result.findings[0].startswith("Pooling the 3 portfolios saves no capital")


def test_a_long_history_recovers_pd_and_rho():
    fits = table(run(simulated(years=200, months=1, first_year=1820)), "calibrations")
    monthly = fits.query("frequency == 'monthly'").drop("pooled")
    assert len(monthly) == 12
    assert monthly["pd"].to_numpy() == pytest.approx(0.02 / 12, rel=0.1)
    # The sample variance of so skewed a rate is far noisier than its quantiles.
    tolerance = np.where(monthly["method"] == "moments", 0.04, 0.01)
    assert np.all(np.abs(monthly["rho"] - 0.12) < tolerance)


def test_a_common_factor_meets_the_closed_form():
    result = run(simulated(), factor_correlation=1, scenarios=100_000)
    members = table(result, "capital").drop("pooled")
    closed = members["weight"] @ vasicek.quantile(0.999, members["pd"], members["rho"])
    assert metric(result, "standalone_var") == pytest.approx(closed)
    assert metric(result, "simulated_var") == pytest.approx(closed, rel=0.005)


def test_contributions_add_up():
    result = run(simulated())
    totals = table(result, "contributions").sum(numeric_only=True)
    assert totals["var_contribution"] == pytest.approx(metric(result, "simulated_var"), rel=1e-12)
    assert totals["es_contribution"] == pytest.approx(metric(result, "simulated_es"), rel=1e-12)
    assert totals["es_share"] == pytest.approx(1)
    assert totals["expected_loss"] < totals["var_contribution"] < totals["standalone_var"]


def test_irb_capital_uses_the_annual_fit():
    rules = {"lgd": 0.3, "maturity": 2.5, "regime": "basel3"}
    result = run(simulated(), **rules)
    fits = table(result, "calibrations").query("frequency == 'annual' and method == 'quantile'")
    members, weights = fits.drop("pooled"), table(result, "contributions")["weight"]
    for name, rho in [
        ("standalone", members["rho"]),
        ("pooled", fits["rho"]["pooled"]),
        ("basel", None),
    ]:
        expected = 0.08 * weights @ basel.risk_weight(members["pd"], correlation=rho, **rules)
        assert metric(result, f"irb_capital_{name}") == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0.0, -RATE])
def test_a_mean_loss_that_is_not_positive_stops_nothing(rate):
    result = run(changed(simulated(), "Borduria", loss_rate=rate))
    portfolios = table(result, "portfolios")
    assert portfolios["status"].to_dict() == {
        "Aland": "ok",
        "Borduria": "mean_not_positive",
        "Carpania": "ok",
        "pooled": "ok",
    }
    assert portfolios.loc["Borduria", ["pd", "rho", "lower", "upper"]].isna().all()
    assert portfolios.loc["Borduria", "weight"] == pytest.approx(1 / 3)
    assert table(result, "contributions").loc["Borduria", "es_contribution"] == 0
    assert result.tables["summary"]["value"].notna().all()
    assert warned(result, "'Borduria': the mean loss is not positive")


def test_a_ragged_pool_can_need_more_than_its_members():
    calm = simulated(["Calm"], months=12).filter(YEAR > 2002).with_columns(RATE / 10, stock=1e6)
    wild = simulated(["Wild"], months=12, seed=1).with_columns(RATE + 0.1 * (YEAR == 2001))
    result = run(pl.concat([calm, wild]))
    assert metric(result, "capital_ratio") > 1 >= metric(result, "capital_ratio_common_years")
    assert "over the 6 years that all cover" in result.findings[0]
    assert "also moves when portfolios enter" in result.findings[1]


@pytest.mark.parametrize(
    ("losses", "finding"),
    [
        (simulated().with_columns(loss_rate=0.0), "There is no capital to save"),
        (simulated().with_columns(loss_rate=0.001), "There is no capital to save"),
        (simulated(["Aland"], years=2, months=12), "With one portfolio there is nothing to pool"),
        (simulated([f"book {n}" for n in range(55)]), "Pooling the 55 portfolios saves"),
    ],
)
def test_the_report_holds_on_thin_and_wide_data(losses, finding):
    result = run_whole(losses, min_years=2, replicates=0)
    assert result.findings[0].startswith(finding)
    assert "nan" not in " ".join(result.findings)
    summary = result.tables["summary"]
    assert (summary["status"] != "ok")[summary["value"].isna()].all()
    assert len(result.tables["capital"]) == losses["portfolio"].n_unique() + 1


def test_too_many_portfolios_are_refused_at_once():
    with pytest.raises(InputError, match="2,001 portfolios, and at most 2,000"):
        run(simulated([f"book {n}" for n in range(2001)], years=5, months=12).drop("stock"))


def test_weights_price_an_own_mix():
    losses = simulated(months=12)
    result = run(losses, weights={"aland": 30, "Borduria": 10})
    rates = losses["loss_rate"].to_numpy().reshape(3, -1)
    mix = np.array([0.75, 0.25, 0]) @ rates
    assert table(result, "portfolios")["weight"][list(NAMES)].tolist() == [0.75, 0.25, 0]
    assert metric(result, "pooled_capital") == pytest.approx(mix.max() - mix.mean())
    assert metric(result, "pooled_rho") == pytest.approx(vasicek.fit_pool(rates, [3, 1, 0]).rho)
    assert metric(result, "hhi") == 0.625


def test_a_mix_says_how_much_of_it_is_too_short():
    losses = simulated().filter((NAME != "Aland") | (YEAR > 2006))
    assert warned(run(losses, weights={"Aland": 1, "Borduria": 3}), "without the 25.0% of it")
    with pytest.raises(InputError, match="all the weight is on 'Aland'"):
        run(losses, weights={"Aland": 1})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"Atlantis": 1}}, "'Atlantis' is not in the losses.*Aland"),
        ({"weights": {"Aland": 1, "ALAND": 2}}, "named twice"),
        ({"weights": {"Aland": 0}}, "all are zero"),
        ({"weights": {"Aland": -1}}, "greater than or equal to 0"),
        ({"block_years": 5}, "Choose at most 4"),
        ({"block_years": 10**9}, "Choose at most 4.*'block_years': 4"),
        ({"replicates": 3}, "at least 20"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(simulated(), **options)


def test_results_depend_on_the_seed_and_not_on_row_order_or_partitions():
    losses = simulated()
    first = run(losses, partitions=1, replicates=300)
    second = run(losses.sample(fraction=1, shuffle=True, seed=0), partitions=7, replicates=300)
    assert all(first.tables[name].equals(second.tables[name]) for name in first.tables)
    ours, reseeded = table(first, "summary"), table(run(losses, replicates=300, seed=1), "summary")
    assert ours["value"]["capital_ratio"] == reseeded["value"]["capital_ratio"]
    assert ours["lower"]["capital_ratio"] != reseeded["lower"]["capital_ratio"]
    assert ours["value"]["simulated_var"] != reseeded["value"]["simulated_var"]


@pytest.mark.parametrize(("years", "are_few"), [(4, True), (5, False)])
def test_a_few_years_give_no_bootstrap_interval(years, are_few):
    result = run(simulated(years=years), min_years=2)
    assert warned(result, "no bootstrap intervals") == are_few
    assert (result.headline["capital_ratio"]["lower"] is None) == are_few
