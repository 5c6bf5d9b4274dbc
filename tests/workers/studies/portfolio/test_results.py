"""The tables, against formulas worked out here and against exact distributions."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import norm

import obligor
from obligor import basel, portfolio, vasicek
from obligor_workers.studies.portfolio.report.evidence import rounded_to_error
from tests.models.portfolio.exact import ExactBook
from tests.workers.studies.portfolio.support import LOANS, assumed, by, price, risk, rough, table
from tests.workers.studies.support import warned, without_figures


def test_a_firms_loans_default_together_and_split_its_contribution():
    loans = pl.DataFrame(
        {
            "firm": ["a", "a", "b", "c"],
            "desk": ["x", "y", "y", "y"],
            "ead": [40.0, 40, 50, 20],
            "lgd": [0.25, 0.75, 0.6, 0.5],
            "pd": [0.01, 0.01, 0.02, 0.05],
            "correlation": [0.1, 0.3, 0.2, 0.2],
        }
    )
    result = price(loans, by=["desk"])
    exact = ExactBook(
        np.array([40, 30, 10]), np.array([0.01, 0.02, 0.05]), np.array([0.25, 0.2, 0.2])
    )
    parts = table(result, "contributions").sort("firm")
    assert parts["correlation"].to_list() == pytest.approx([0.25, 0.2, 0.2])
    assert (abs(parts["expected_shortfall"] - exact.contributions()) < 4 * parts["std_error"]).all()
    for level in (0.99, 0.999):
        found, (var, shortfall) = risk(result, level=level), exact.risk(level)
        assert found["var"] == pytest.approx(var)
        assert abs(found["expected_shortfall"] - shortfall) < 4 * found["shortfall_std_error"]
    desks = by(result, "by_group", "group", "expected_shortfall")
    assert desks["x"] == pytest.approx(parts["expected_shortfall"][0] / 4)
    assert sum(desks.values()) == pytest.approx(risk(result)["expected_shortfall"])
    assert by(result, "concentration", "book", "hhi")["all"] == pytest.approx(
        (80**2 + 50**2 + 20**2) / 150**2
    )


def test_each_step_of_the_bridge_changes_one_thing():
    pd, count = np.array([0.0001, 0.02]), np.array([300, 100])
    loans = pl.DataFrame({"sector": ["a", "b"], "ead": count * 1.0, "pd": pd, "count": count})
    options = {"confidence_level": 0.995, "correlation": 0.3, "sector_correlation": 0.5}
    result = price(loans, lgd=1, maturity=4, copula="t", precision=0.01, levels=[], **options)
    steps = table(result, "bridge").rows_by_key("step", named=True, unique=True)

    def formula(level, rho):
        return count @ (vasicek.quantile(level, pd, rho, lgd=1) - pd)

    def exact(scale, **model):
        book = ExactBook(scale * count, pd, 0.3, 1, scale * count, np.arange(2), 0.5, **model)
        return book.risk(0.995)[0] / scale - count @ pd

    expected = {
        "irb": count @ basel.risk_weight(pd, 1, 4) / 12.5,
        "one_year": formula(0.999, basel.asset_correlation(pd)),
        "level": formula(0.995, basel.asset_correlation(pd)),
        "correlation": formula(0.995, 0.3),
        "names": exact(1),
        "tails": risk(result, level=0.995)["capital"],
    }
    for name, capital in expected.items():
        assert steps[name]["capital"] == pytest.approx(
            capital, abs=4 * steps[name]["capital_std_error"] + 1e-9
        )
    assert list(steps) == ["irb", "one_year", "level", "correlation", "sectors", "names", "tails"]
    assert steps["sectors"]["change"] < 0 < steps["tails"]["change"]
    assert steps["irb"]["capital"] + sum(
        step["change"] or 0 for step in steps.values()
    ) == pytest.approx(expected["tails"])
    adjustment = portfolio.granularity_adjustment(count, pd, 1, 0.3, count=count, level=0.995)
    assert steps["names"]["granularity_adjustment"] == pytest.approx(adjustment)
    assert result.manifest["headline"]["capital_over_irb"]["value"] == pytest.approx(
        expected["tails"] / expected["irb"]
    )


def test_a_step_within_its_error_is_not_called_an_effect():
    result = price(
        pl.DataFrame({"ead": [1e9], "pd": 0.01, "count": 10**9}), maturity=1, regime="basel3"
    )
    assert not any(table(result, "bridge")["is_effect"][1:])
    assert "Within the simulation's error, that is" in result.findings[0]
    assert assumed(result, "The loss given default is 45% for 1 loan")


def test_scenarios():
    scenarios = pl.DataFrame(
        [
            ("basel", None, -3.09, None, None),
            ("oil", "Oil", -2.0, None, None),
            ("boom", None, 1.0, None, None),
            ("worse", None, None, 30.0, 0.7),
            ("worse", "Oil", None, 2.0, None),
        ],
        ["scenario", "sector", "factor", "pd_multiplier", "lgd_shift"],
        orient="row",
    )
    result = rough(LOANS, {"scenarios": scenarios}, correlation=0.2, sector_correlation=0.6)
    ead, pd = LOANS["ead"].to_numpy(), LOANS["pd"].to_numpy()

    def loss(mean, variance):
        return (
            0.45 * ead @ norm.cdf((norm.ppf(pd) - 0.2**0.5 * mean) / np.sqrt(0.8 + 0.2 * variance))
        )

    assert by(result, "scenarios", "scenario", "expected_loss") == pytest.approx(
        {
            "basel": loss(-3.09, 0),
            "oil": loss(np.array([-2, -2, -1.2, -1.2]), np.array([0, 0, 0.64, 0.64])),
            "boom": loss(1, 0),
            "worse": ead @ [0.004, 0.02, 0.6, 1],
        }
    )
    assert table(result, "scenarios").drop_nulls("capital")["scenario"].to_list() == ["worse"]
    assert table(result, "scenarios")["var"].max() >= 600
    assert warned(result, "positive in 'boom'")


def test_lifetime_loss():
    curves = pl.DataFrame(
        {"firm": "a", "months": [12, 24], "pd": [0.05, 0.1], "pd_no_exit": [0.1, 0.28]}
    )
    loans = pl.DataFrame(
        {
            "firm": ["a", "a", "b", "c"],
            "loan": ["long", "stage one", "flat", "impaired"],
            "stage": ["Stage 2", "1", "2", "3"],
            "maturity": [3, 3, 7.5, 2],
            "pd": [0.05, 0.05, 0.02, None],
            "ead": 100.0,
            "lgd": 1.0,
        },
        strict=False,
    )

    def losses(**options):
        return by(
            rough(loans, {"pd_curves": curves}, **options), "lifetime_loss", "loan", "lifetime_loss"
        )

    flat = 100 * (1 - 0.98**7.5)
    assert losses() == pytest.approx({"long": 42.4, "stage one": 10, "flat": flat, "impaired": 100})
    assert losses(exits_repay=True)["stage one"] == pytest.approx(5)
    middles = np.array([0.5, 1.5, 2.5])
    expected = [10, 18, 14.4] @ ((1 - middles / 3) / 1.05**middles)
    assert losses(discount_rate=0.05, amortisation="linear")["long"] == pytest.approx(expected)


def test_it_says_when_it_stops_short():
    result = price(precision=0.0005, max_scenarios=5500)
    assert (risk(result)["scenarios"], risk(result)["status"]) == (5000, "imprecise")
    assert warned(result, "stopped short at `max_scenarios`")


def test_tables_do_not_depend_on_row_order_or_partitions():
    random = np.random.default_rng(0)
    firm = random.integers(0, 150, 300)
    loans = pl.DataFrame(
        {
            "firm": firm,
            "sector": firm % 3,
            "ead": random.lognormal(0, 1.5, 300),
            "pd": 0.001 * (1 + firm % 20),
            "lgd": random.uniform(0.1, 0.9, 300),
        }
    )
    options = {"sector_correlation": 0.4, "lgd_variance": 0.25, "levels": [], "precision": 0.008}
    with without_figures():
        first = obligor.run("portfolio", {"loans": loans}, options, partitions=1, progress=False)
        shuffled = {"loans": loans.sample(fraction=1, shuffle=True, seed=1)}
        second = obligor.run("portfolio", shuffled, options, partitions=3, progress=False)
    assert risk(first)["scenarios"] > 4000
    for name in first.tables:
        assert first.tables[name].equals(second.tables[name]), name


@pytest.mark.parametrize(
    ("value", "error", "rounded"),
    [
        (12345.6, 40, (12300, 3)),
        (12345.6, 2000, (12000, 2)),
        (0.3, 5, (0, 1)),
        (0.99996, 0, (1, 3)),
    ],
)
def test_a_number_keeps_no_more_digits_than_its_error_allows(value, error, rounded):
    assert rounded_to_error(value, error) == rounded
