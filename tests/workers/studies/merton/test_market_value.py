"""The ways to give a market value, and to bring it to the unit of the accounts."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import obligor
from tests.workers.studies.support import without_figures

DAYS = pl.date_range(date(2022, 1, 1), date(2022, 12, 30), eager=True)
CLOSE = 38 * np.exp(0.02 * np.sin(np.arange(DAYS.len())[::-1]))
PRICES = pl.DataFrame({"firm": "OAK", "date": DAYS, "Close": CLOSE, "Adj Close": 0.8 * CLOSE})
ACCOUNTS = pl.DataFrame({"firm": "OAK", "date": date(2022, 12, 31), "liabilities": 19_000})


def market_cap(fundamentals, prices):
    with without_figures():
        inputs = {"fundamentals": fundamentals, "prices": prices}
        result = obligor.run("merton", inputs, {"risk_free": 0.03})
    return result.tables["firm_years"]["market_cap"].item()


def test_the_accounts_shares_meet_the_quoted_price_of_the_price_file():
    assert market_cap(ACCOUNTS.with_columns(shares=50), PRICES) == pytest.approx(1900)


def test_each_power_of_ten_is_offered_with_the_leverage_that_it_implies():
    prices = PRICES.with_columns(market_cap=500_000 * pl.col("Close"))
    with pytest.raises(obligor.InputError) as raised:
        market_cap(ACCOUNTS, prices)
    offered = {each.label: each for each in raised.value.remedies}
    assert "Divide by 1,000, for liabilities of 1.0 times market value" in offered
    remedy = offered["Divide by 10,000, for liabilities of 10 times market value"]
    assert market_cap(ACCOUNTS, remedy.applied_to({"data": prices})) == pytest.approx(1900)
