from datetime import date

import numpy as np
import polars as pl
import pytest

from obligor import InputError
from tests.workers.studies.diversification.cases import (
    as_amounts,
    changed,
    metric,
    run,
    simulated,
    table,
)
from tests.workers.studies.support import warned

YEAR, RATE, NAME = pl.col("date").dt.year(), pl.col("loss_rate"), pl.col("portfolio")


def series(result, name="Aland"):
    return table(result, "loss_rates").loc[name, "loss_rate"].to_numpy()


@pytest.mark.parametrize("apart", [True, False])
def test_monthly_losses_are_divided_by_the_last_year_end_stock(apart):
    losses = as_amounts(simulated(months=1)).with_columns(
        stock=pl.when(pl.col("date").dt.month() == 12).then("stock")
    )
    stocks = losses.drop("loss").drop_nulls()
    result = run(losses.drop("stock"), stocks) if apart else run(losses)

    amounts = losses["loss"].to_numpy().reshape(3, 8, 12)[:, 1:]
    opening = stocks["stock"].to_numpy().reshape(3, 8, 1)[:, :-1]
    assert series(result) == pytest.approx((amounts / opening)[0].ravel())
    assert series(result, "pooled") == pytest.approx((amounts.sum(0) / opening.sum(0)).ravel())
    annual = (amounts / opening).sum(axis=2)
    aland = table(result, "portfolios").loc["Aland"]
    assert aland["stressed_capital"] == pytest.approx(annual[0].max() - annual[0].mean())
    assert aland["weight"] == pytest.approx(opening[0].sum() / opening.sum())
    assert table(result, "exclusions")["rows"].to_dict() == {"no_opening_stock": 36}
    assert set(result.tables["calibrations"]["frequency"]) == {"monthly", "annual"}
    assert result.warnings == []


def test_incomplete_years_never_enter_the_annual_figures():
    whole = simulated().filter(YEAR.is_between(2002, 2007), YEAR != 2004)
    partial = simulated().filter(~YEAR.is_in(whole["date"].dt.year().to_list()))
    partial = partial.filter(pl.col("date").dt.quarter() != 2).with_columns(loss_rate=0.1)
    clean, padded = run(whole), run(pl.concat([whole, partial]))

    annual = ["mean_annual_loss", "max_annual_loss", "stressed_capital", "years"]
    assert table(padded, "portfolios")[annual].equals(table(clean, "portfolios")[annual])
    assert padded.tables["annual_loss_rates"].equals(clean.tables["annual_loss_rates"])
    fits = [table(each, "calibrations").query("frequency == 'annual'") for each in (clean, padded)]
    assert fits[0]["rho"].drop("pooled").equals(fits[1]["rho"].drop("pooled"))
    assert len(series(padded)) == len(series(clean)) + 9


@pytest.mark.parametrize(("months", "label"), [(3, "1q"), (6, "6mo"), (12, "1y")])
def test_periods_may_be_dated_by_their_first_day(months, label):
    losses = as_amounts(simulated(months=months))
    aland = losses.filter(NAME == "Aland")
    found = run(losses.with_columns(pl.col("date").dt.truncate(label)))
    assert series(found) == pytest.approx((aland["loss"] / aland["stock"].shift())[1:].to_numpy())


def test_a_fiscal_year_opens_with_the_stock_of_twelve_months_before():
    quarters = as_amounts(simulated())
    march = quarters.filter(pl.col("date").dt.month() == 3)
    aland = march.filter(NAME == "Aland")
    found = run(march.drop("stock"), quarters.drop("loss"))
    assert series(found) == pytest.approx((aland["loss"] / aland["stock"].shift())[1:].to_numpy())


def test_rates_may_be_annualised_and_in_percent():
    losses = simulated()
    stated = {"data": losses.with_columns(RATE * 400), "percent": ["loss_rate"]}
    assert series(run(stated, annualised=True)) == pytest.approx(
        losses["loss_rate"][:32].to_numpy()
    )


def test_a_header_that_says_per_year_is_believed_unless_the_option_contradicts_it():
    losses = simulated()
    yearly = losses.with_columns(RATE * 400).rename({"loss_rate": "Loss rate (% p.a.)"})
    assert series(run(yearly)) == pytest.approx(losses["loss_rate"][:32].to_numpy())
    with pytest.raises(InputError, match="stated for a quarter, and the option `annualised`"):
        run({"data": losses, "units": {"loss_rate": "per quarter"}}, annualised=True)


def test_stocks_are_brought_to_the_unit_of_the_losses():
    losses = as_amounts(simulated(months=12))
    stocks = losses.select("portfolio", "date", (pl.col("stock") / 1000).alias("Stock (EUR bn)"))
    found = run(losses.drop("stock").rename({"loss": "Loss (EUR m)"}), stocks)
    assert series(found) == pytest.approx(series(run(losses)))


def test_stating_percent_does_not_let_monthly_levels_pass_for_flows():
    arrears = simulated(months=1).with_columns(loss_rate=4.5 + 100 * RATE)
    stated = {"data": arrears, "percent": ["loss_rate"]}
    with pytest.raises(InputError, match="nothing states the period") as refusal:
        run(stated)
    remedy = refusal.value.remedies[0]
    levels = table(run(stated, **remedy.applied_to({})), "portfolios")["mean_annual_loss"]
    assert levels.to_numpy() == pytest.approx(0.046, abs=0.001)


@pytest.mark.parametrize(("months", "period"), [(1, "month"), (3, "quarter"), (6, "half-year")])
def test_an_unstated_period_is_shown_both_ways_and_asked_where_a_year_fits_better(months, period):
    losses = simulated(months=months).with_columns(loss_rate=0.02 * months / 12 + RATE / 100)
    result = run(losses, replicates=0)
    assert warned(result, f"a year if each rate is for a {period}, and")
    assert "options.annualised" in [each["setting"] for each in result.manifest["assumptions"]]

    high = {"data": losses.with_columns(RATE * 7), "units": {"loss_rate": "decimal"}}
    with pytest.raises(InputError, match=r"loses 14\.\d% a year if") as refusal:
        run(high)
    answered = run(refusal.value.remedies[1].applied_to(high), replicates=0)
    assert series(answered) == pytest.approx(7 * series(result))
    assert not warned(answered, "period")


def test_stating_percent_does_not_let_a_rate_pass_100():
    with pytest.raises(InputError, match="100%"):
        run({"data": changed(simulated(), "Aland", loss_rate=450), "percent": ["loss_rate"]})


def test_losses_and_stocks_may_have_a_column_for_each_portfolio():
    long = as_amounts(simulated())
    losses, stocks = (long.pivot("portfolio", index="date", values=v) for v in ("loss", "stock"))
    with pytest.raises(InputError, match="'values': 'loss'"):
        run(losses, stocks)
    wide = run({"data": losses, "values": "loss"}, stocks)
    assert wide.tables["portfolios"].equals(run(long).tables["portfolios"])


def test_rates_without_stocks_weigh_the_same():
    result = run(simulated().drop("stock"))
    assert metric(result, "hhi") == pytest.approx(1 / 3)
    assert warned(result, "all portfolios weigh the same")


def test_no_given_rate_is_dropped_for_want_of_an_earlier_stock():
    losses = simulated(months=12)
    result = run(losses.drop("stock"), losses.drop("loss_rate"))
    assert len(series(result)) == 8
    assert result.tables["exclusions"].empty


def test_every_excluded_row_is_counted_under_its_cause():
    losses = as_amounts(simulated(["Aland", "Borduria", "Carpania", "Drusselstein"]))
    losses = losses.filter((NAME != "Borduria") | (YEAR > 2005))
    stocks = losses.drop("loss").filter(NAME != "Carpania")
    stocks = changed(stocks, "Aland", stock=pl.col("stock") * (pl.col("date") != date(2003, 3, 31)))
    losses = changed(losses.drop("stock"), "Aland", loss=pl.when(YEAR < 2008).then("loss"))
    result = run(pl.concat([losses, losses.head(1)]), stocks)
    assert table(result, "exclusions")["rows"].to_dict() == {
        "no_opening_stock": 35,
        "too_short": 11,
        "missing_loss": 4,
        "repeated_row": 1,
        "zero_stock": 1,
    }
    assert warned(result, "fewer than 5 complete years: 'Borduria'")
    assert warned(result, "want of a stock dated before any loss: 'Carpania'")


def with_total(losses):
    total = losses.group_by("date").agg(pl.sum("stock", "loss"), portfolio=pl.lit("All"))
    return pl.concat([losses, total], how="diagonal")


RATES, AMOUNTS = simulated(), as_amounts(simulated())


@pytest.mark.parametrize(
    ("losses", "words"),
    [
        (simulated(months=12).with_columns(RATE + 0.2), "rates may be in percent"),
        (AMOUNTS.with_columns(pl.col("loss") / 1e6), "different units"),
        (AMOUNTS.with_columns(-pl.col("loss")), "carried a minus sign"),
        (AMOUNTS.with_columns(pl.col("loss").cum_sum().over(NAME, YEAR)), "year-to-date"),
        (AMOUNTS.with_columns(stock=pl.when(YEAR < 2005).then("stock")), "a year old or more"),
        (changed(AMOUNTS, "Aland", stock=1e-3), "exceeds the whole stock, most of all for 'Aland'"),
    ],
)
def test_suspicious_losses_get_a_warning(losses, words):
    assert warned(run(losses, replicates=0), words)


def beside(**other):
    return pl.concat([simulated(["Aland", "Borduria"]), simulated(["Zembla"], **other)])


@pytest.mark.parametrize(
    ("losses", "message"),
    [
        (RATES.with_columns(RATE * 400), r"(line|row) \d+: .* over 100%.*Treat as percent"),
        (RATES.with_columns(loss_rate=0.3), "also be in percent.*Treat as percent"),
        (simulated(months=12).with_columns(loss_rate=0.5), "rules out.*Treat as percent"),
        (AMOUNTS.with_columns(pl.col("loss") * 1000), "different units"),
        (beside(months=12), "mixed frequencies: most .* quarterly, .*'Zembla' are annual"),
        (beside(months=1, years=2), "mixed frequencies: most .* quarterly, but 'Zembla'"),
        (
            pl.concat([simulated(years=2), simulated(months=1, first_year=2003)]),
            "mixed frequencies: most .* monthly, .* quarterly from 2001-03-31",
        ),
        (
            RATES.head(9).with_columns(date=np.arange("2001-01-01", "2001-01-10", dtype="M8[D]")),
            "highest frequency is monthly",
        ),
        (beside(first_year=2010), "share no period.* ends on 2008-12-31, before 'Zembla' starts"),
        (
            simulated(years=12, months=12).filter((YEAR % 4 < 2) == (NAME == "Aland")),
            "share no period.*even the fullest lacks 'Aland'",
        ),
        (simulated(years=4), "no portfolio has 5 complete calendar years.* the most is 4"),
        (with_total(AMOUNTS), "'All' is the sum of .*Leave 'All' out"),
        (AMOUNTS.drop("stock"), "a 'loss' needs a stock"),
        (AMOUNTS.with_columns(stock=0.0), "no loss has a positive stock"),
        (changed(AMOUNTS, "Aland", stock=-5.0), "the stock is -5.0"),
        (simulated(["Aland", "Pooled"]), "'Pooled' is kept for the pool"),
    ],
)
def test_unusable_losses_are_refused_with_their_cause(losses, message):
    with pytest.raises(InputError, match=message):
        run(losses)
