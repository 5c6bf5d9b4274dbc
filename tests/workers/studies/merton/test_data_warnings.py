from datetime import date

import polars as pl
import pytest

from obligor._check import show_check
from obligor_workers.kit.demos import write_job
from obligor_workers.studies.merton.demo.example import JOB

SECOND_FIRM = pl.col("firm") == "F000002"
price, day = pl.col("price"), pl.col("date")


def check_output(job):
    lines = []
    show_check(job, None, None, False, lines.append, "toml")
    return " ".join(" ".join(lines).split())


@pytest.fixture
def checked(panel, tmp_path):
    """What `obligor check` says of the panel with some inputs replaced."""

    def checked(**changed):
        write_job(tmp_path, JOB, vars(panel) | changed)
        return check_output(tmp_path / "job.toml")

    return checked


def test_a_sound_panel_has_no_warning(checked):
    assert checked().endswith("with no warnings.")


def test_units_that_differ_in_one_country(panel, checked):
    country = panel.fundamentals["country"][0]
    factor = pl.when(pl.col("country") == country).then(1000).otherwise(1)
    said = checked(fundamentals=panel.fundamentals.with_columns(pl.col("liabilities") * factor))
    assert f"median firm in {country}" in said
    assert "smaller than liabilities. Their units probably differ by 1,000" in said


def test_a_daily_market_value_in_another_unit(panel, checked):
    said = checked(prices=panel.prices.with_columns(market_cap=1e-6))
    assert "larger than the market value in 'prices'" in said


@pytest.mark.parametrize("as_returns", [False, True])
def test_a_split_and_a_stale_run_are_found_and_dated(panel, checked, as_returns):
    split = pl.when(SECOND_FIRM, day >= date(2010, 6, 1)).then(price / 2).otherwise(price)
    frozen = SECOND_FIRM & day.is_between(date(2011, 3, 2), date(2011, 4, 29))
    prices = panel.prices.with_columns(split).with_columns(
        pl.when(~frozen).then(price).forward_fill()
    )
    if as_returns:
        prices = prices.select("firm", "date", price.pct_change().over("firm").alias("return"))
    said = checked(prices=prices)
    assert "1 jump of 1 firm (F000002 on 2010-06-01) that could be unadjusted splits" in said
    assert "stale in 1 run of 1 firm (F000002 on 2011-03-01)" in said


def test_identifiers_of_different_kinds(panel, checked):
    said = checked(prices=panel.prices.with_columns(pl.col("firm").str.replace("F0", "9")))
    assert "None of the 24 firms in 'fundamentals' is also in 'prices'" in said


def test_real_prices_draw_the_warning_only_if_unadjusted(shared, tmp_path):
    # The one fault is real: the file gives that firm's liabilities as 40 million, for 6 billion.
    said = check_output(shared / "us_firms" / "job.toml")
    assert "'HST' on 2010-12-31 (liabilities" in said and said.endswith("with 1 warning.")
    (tmp_path / "firms.csv").write_text("firm,date,market_cap,liabilities\nXOM,2001,2,1\n")
    (tmp_path / "job.toml").write_text(
        'study = "merton"\n[options]\nrisk_free = 0\n[inputs]\nfundamentals = "firms.csv"\n'
        f"prices = {{ path = '{shared}/as_downloaded/yahoo', columns = {{ price = 'Close' }} }}"
    )
    assert "1 jump of 1 firm (XOM on 2001-07-19)" in check_output(tmp_path / "job.toml")
