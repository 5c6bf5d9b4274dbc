"""The Merton study as a capable analyst would script it: the peer of the whole product.

Run as `python merton_script.py FOLDER OUT`. It expects a clean panel in order of firm, with
December year ends and a market price for every day.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from scipy.optimize import fsolve
from scipy.special import ndtr

TERMS = (
    "ln_book_to_market",
    "ln_book_to_market + pd",
    "ln_book_to_market + ln_sales",
    "ln_book_to_market + pd + ln_sales",
    "ln_book_to_market + pd + ln_sales + C(industry)",
)


def solve_row(equity: float, vol: float, debt: float, rate: float) -> tuple[float, float]:
    def gaps(guess: np.ndarray) -> list[float]:
        value, sigma = guess
        d1 = (np.log(value / debt) + rate + sigma**2 / 2) / sigma
        call = value * ndtr(d1) - debt * np.exp(-rate) * ndtr(d1 - sigma)
        return [call - equity, value * ndtr(d1) * sigma - vol * equity]

    return tuple(fsolve(gaps, [equity + debt, vol * equity / (equity + debt)]))


def yearly_moments(folder: Path, countries: pd.Series) -> pd.DataFrame:
    # Categories spare it 15 million strings, and let an array stand in for a merge.
    prices = pd.read_csv(folder / "prices.csv", dtype={"firm": "category", "date": "category"})
    firms, days = prices["firm"].cat, prices["date"].cat
    market = pd.read_csv(folder / "market.csv").pivot(index="date", columns="country")["price"]
    levels = np.log(market.loc[days.categories, countries[firms.categories]].to_numpy())
    logs = pd.DataFrame({"own": np.log(prices["price"]), "index": levels[days.codes, firms.codes]})
    terms = logs.diff().where(firms.codes.diff() == 0)
    terms["cross"] = terms["own"] * terms["index"]
    year = pd.Series(pd.to_datetime(days.categories).year[days.codes], name="year")
    years = terms.groupby([prices["firm"], year])
    mean, variance, n = years.mean(), years[["own", "index"]].var(), years["own"].count()
    covariance = (mean["cross"] - mean["own"] * mean["index"]) * n / (n - 1)
    return pd.DataFrame(
        {
            "equity_vol": np.sqrt(252 * variance["own"]),
            "market_vol": np.sqrt(252 * variance["index"]),
            "beta": covariance / variance["index"],
        }
    )


def main(folder: Path, out: Path) -> None:
    data = pd.read_csv(folder / "fundamentals.csv", parse_dates=["date"]).sort_values("date")
    rates = pd.read_csv(folder / "rates.csv", parse_dates=["date"]).sort_values("date")
    data = pd.merge_asof(data, rates, on="date", by="country")
    data["year"] = data["date"].dt.year
    moments = yearly_moments(folder, data.groupby("firm")["country"].first())
    data = data.join(moments, on=["firm", "year"])

    rows = data[["market_cap", "equity_vol", "liabilities", "rate"]].to_numpy()
    value, sigma = np.array([solve_row(*row) for row in rows]).T
    drift = data["rate"] + 0.06 * data["beta"] * sigma / data["equity_vol"]
    data["pd"] = ndtr(-(np.log(value / data["liabilities"]) + drift - sigma**2 / 2) / sigma)
    data["rho"] = (data["beta"] * data["market_vol"] / data["equity_vol"]) ** 2
    data["logit_rho"] = np.log(data["rho"] / (1 - data["rho"]))
    data["ln_book_to_market"] = np.log(data["book_equity"] / data["market_cap"])
    data["ln_sales"] = np.log(data["sales"])

    sample = data[data["industry"] != "Financials"]
    fits = [
        smf.ols(f"{dependent} ~ {terms} + C(year) + C(country)", sample).fit()
        for dependent in ("rho", "logit_rho")
        for terms in TERMS
    ]
    data.to_csv(out / "firm_years.csv", index=False)
    slopes = pd.Series([fit.params["ln_book_to_market"] for fit in fits], name="estimate")
    slopes.to_csv(out / "slopes.csv", index=False)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
