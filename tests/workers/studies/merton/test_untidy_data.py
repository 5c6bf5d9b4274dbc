"""Files as people have them give the result of tidy ones, or say what is wrong."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from pytest import approx

import obligor
from obligor_workers.jobs.identities import verify_rows
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.outputs import TABLES
from tests.workers.studies.support import warned, without_figures

END = date(2021, 12, 31)
OAK = pl.DataFrame({"firm": "OAK", "date": END, "market_cap": 400.0, "liabilities": 600.0})
DAYS = pl.date_range(date(2020, 12, 31), END, eager=True).alias("date")
DAYS = DAYS.filter(DAYS.dt.weekday() < 6)


def walk(seed, vol=0.025):
    steps = np.random.default_rng(seed).normal(0, vol, DAYS.len())
    return pl.DataFrame({"date": DAYS, "price": 40 * np.exp(steps.cumsum() - steps.sum())})


PRICES, MARKET = walk(1).with_columns(firm=pl.lit("OAK")), walk(2, 0.01)
price, day = pl.col("price"), pl.col("date")


def run(options=None, fundamentals=OAK, **inputs):
    with without_figures():
        inputs["fundamentals"] = fundamentals
        result = obligor.run("merton", inputs, {"risk_free": 0.02, **(options or {})}, partitions=1)
    return result, result.tables["firm_years"].iloc[-1]


def volatility(prices, yearly):
    return prices["price"].log().diff().std() * yearly**0.5


@pytest.mark.parametrize("method", ["iterative", "mle"])
def test_one_share_classs_path_is_scaled_to_the_firms_value(method):
    result, row = run({"method": method}, prices=PRICES.with_columns(market_cap=4 * price))
    whole = getattr(obligor.merton, method)(10 * PRICES["price"].to_numpy(), 600, 0.02)
    assert (row.asset_value, row.asset_vol) == approx((whole.asset_value, whole.asset_vol))
    assert warned(result, "2.5 times larger than the market value in 'prices'")


def test_the_market_value_can_come_from_the_prices_of_two_classes():
    classes = [
        PRICES.with_columns(share_class=pl.lit(name), shares=shares)
        for name, shares in (("A", 6.0), ("C", 4.0))
    ]
    _, row = run(fundamentals=OAK.drop("market_cap"), prices=pl.concat(classes))
    assert (row.market_cap, row.equity_vol) == approx((400, volatility(PRICES, 252)))


def test_values_from_another_file_in_another_unit_stop_the_job_until_it_is_stated():
    inputs = {"fundamentals": OAK.drop("market_cap")}
    prices = {"data": PRICES.with_columns(market_cap=1e4 * price)}
    with pytest.raises(obligor.InputError, match="667 times larger") as refused:
        run(**inputs, prices=prices)
    remedy = refused.value.problems[0].remedies[0]
    assert run(**inputs, prices=remedy.applied_to(prices))[1].market_cap == approx(400)


@pytest.mark.parametrize("method", ["two_equation", "iterative"])
@pytest.mark.parametrize(
    "covered",
    [
        day < date(2021, 9, 1),
        day > date(2021, 9, 1),
        ~day.is_between(date(2021, 3, 1), date(2021, 5, 1)),
    ],
    ids=["ends early", "starts late", "has a hole"],
)
def test_a_short_market_costs_the_firm_no_returns(method, covered):
    result, row = run({"method": method}, prices=PRICES, market=MARKET.filter(covered))
    alone = obligor.merton.iterative(10 * PRICES["price"].to_numpy(), 600, 0.02)
    assert (row.status, row.n_returns, row.equity_vol) == ("ok", 261, approx(alone.equity_vol))
    assert method != "iterative" or row.asset_vol == approx(alone.asset_vol)
    both = PRICES.join(MARKET.filter(covered), "date")
    steps = both.select(pl.col("price", "price_right").log().diff(), day.diff().dt.total_days())
    steps = steps.filter(day <= 14)
    assert row.beta == approx(np.polyfit(steps["price_right"], steps["price"], 1)[0])
    assert warned(result, "'market' lacks much of the year in 1 firm-year")


def test_prices_that_end_early_are_warned_of():
    for end, early in ((date(2021, 9, 1), True), (date(2021, 12, 1), False)):
        assert warned(run(prices=PRICES.filter(day < end))[0], "last price is over 45") == early


def test_a_market_whose_dates_are_a_day_off_is_warned_of(panel):
    market = panel.market.with_columns(price.shift().over("country"))
    assert warned(run(**vars(panel) | {"market": market})[0], "not a day off")


def test_a_year_without_any_market_keeps_what_needs_no_beta():
    _, row = run({"drift": "risk_free"}, prices=PRICES, market=MARKET.head(3))
    assert (row.status, row.pd) == ("no_beta", approx(row.pd_risk_neutral))


@pytest.mark.parametrize("every", ["2d", "1w", "1mo"])
@pytest.mark.parametrize("as_returns", [False, True])
def test_sparse_prices_are_annualised_at_their_own_pace(every, as_returns):
    sparse = PRICES.filter(day.dt.truncate(every).is_last_distinct())
    given = sparse.select("firm", "date", price.pct_change().alias("return")).drop_nulls()
    _, row = run({"min_returns": 10}, prices=given if as_returns else sparse)
    yearly = (sparse.height - 1) * 365.25 / (END - sparse["date"][0]).days
    assert row.n_returns == sparse.height - 1
    assert row.equity_vol == approx(volatility(sparse, yearly), rel=0.002 if as_returns else 1e-9)


def test_monthly_prices_are_told_which_setting_admits_them():
    result, row = run(prices=PRICES.filter(day.dt.truncate("1mo").is_last_distinct()))
    assert row.status == "too_few_returns"
    assert warned(result, "about 12 times a year")


def test_bharath_and_shumways_drift_is_last_years_return_as_it_is():
    _, row = run({"method": "naive", "drift": "equity_return"}, prices=PRICES)
    gain, vol = (
        40 / PRICES["price"][0] - 1,
        0.4 * row.equity_vol + 0.6 * (0.05 + row.equity_vol / 4),
    )
    assert row.distance_to_default == approx((np.log(1000 / 600) + gain - vol**2 / 2) / vol)


def test_compustats_quarters_make_a_years_sales():
    ends = pl.date_range(date(2020, 12, 1), END, "3mo", eager=True).dt.month_end()
    quarters = pl.DataFrame({"datadate": ends, "saleq": [10, 20, 30, 40, 50]})
    quarters = quarters.with_columns(gvkey=1, ltq=600, cshoq=10, prccq=40, equity_vol=0.5)
    result, row = run(fundamentals=quarters)
    assert result.tables["firm_years"].sales.tolist() == [40, 80, 120, 100, 140]
    assert row.distance_to_default == approx(2.4497, abs=1e-4)


def test_a_rate_stated_as_percent_is_still_asked_for_its_period():
    firms = OAK.with_columns(equity_vol=0.5)
    ends = pl.date_range(date(2021, 7, 1), END, "1mo", eager=True).dt.month_end()
    rates = {"data": pl.DataFrame({"date": ends, "RF": [0.01] * 5 + [0.41]})}
    for asked in ("percent", "month"):
        with pytest.raises(obligor.InputError, match=asked) as refused:
            run(fundamentals=firms, rates=rates)
        rates = refused.value.remedies[0].applied_to(rates)
    assert run(fundamentals=firms, rates=rates)[1].rate == approx(0.0491, abs=1e-4)


def test_values_in_another_currency_stop_only_a_job_that_needs_them():
    firms = OAK.rename({"liabilities": "liabilities (EUR m)"})
    prices = PRICES.with_columns((13 * price).alias("market_cap (USD m)"))
    assert run(fundamentals=firms, prices=prices)[1].status == "ok"
    with pytest.raises(obligor.InputError, match=r"USD.*EUR"):
        run(fundamentals=firms.drop("market_cap"), prices=prices)


def test_two_currencies_give_no_estimate():
    firms = pl.concat([OAK.with_columns(firm=pl.lit(name)) for name in "ABC"]).with_columns(
        equity_vol=0.5,
        financialCurrency=pl.Series(["JPY", "GBP", "usd"]),
        currency=pl.Series(["USD", "GBp", "USD"]),
    )
    result, _ = run(fundamentals=firms)
    assert result.tables["firm_years"].status.tolist() == ["two_currencies"] * 2 + ["ok"]
    assert warned(result, "such as A (USD and JPY)")


def test_sources_that_disagree_and_data_that_change_nothing_are_named():
    firms = OAK.with_columns(shares=10, price=20, equity_vol=1.2, rate=0.01, debt_long=6000)
    late = PRICES.with_columns(price.pct_change().shift().alias("return"))
    result, _ = run(fundamentals=firms, prices=late)
    for words in (
        "2.0 times larger than shares times price",
        "larger than that of 'prices'",
        "debt exceeds liabilities",
        "unlike the change in price",
        "The input 'prices' was not used",
        "The option `risk_free` was not used",
    ):
        assert warned(result, words), words


@pytest.mark.parametrize("horizon", [0.1, 10])
def test_extreme_firms_meet_the_identities_or_have_a_status(horizon):
    random = np.random.default_rng(0)
    firms = pl.DataFrame(
        {
            "firm": range(3000),
            "market_cap": 10 ** random.uniform(-10, 10, 3000),
            "equity_vol": 10 ** random.uniform(-2.5, 0.8, 3000),
        }
    ).with_columns(date=END, liabilities=1.0, beta=0.01, market_vol=0.2)
    found = run({"horizon": horizon}, fundamentals=firms)[0].tables["firm_years"]
    assert (found.status[found.market_cap > 1e-6] == "ok").all()
    assert set(found.status) == {"ok", "not_solved"}


@pytest.mark.parametrize("column", ["asset_value", "asset_vol", "drift", "pd", "asset_correlation"])
def test_a_row_that_is_one_percent_off_breaks_an_identity(plain, column):
    rows = pl.from_pandas(plain.tables["firm_years"]).with_columns(pl.col(column) * 1.01)
    with pytest.raises(RuntimeError, match="does not meet"):
        verify_rows(TABLES, MertonOptions(), "firm_years", rows)
