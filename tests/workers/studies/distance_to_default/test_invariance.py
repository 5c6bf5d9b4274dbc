"""What must change no number: later data, fewer rows, and how the work is divided."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from obligor_workers.studies.distance_to_default.demo.simulator import simulate
from obligor_workers.studies.distance_to_default.stages import divide
from tests.workers.studies.distance_to_default.support import run, table

dated = pl.col("date")
METHODS = ["iterative", "mle", "two_equation", "naive"]


def ragged_panel(seed):
    """With holes, late filings, a second share class and days that have only a price."""
    random = np.random.default_rng(seed)
    tables = vars(simulate(30, 5, seed=seed, barrier=1.3, every=2))
    prices, statements = tables["prices"], tables["statements"]
    prices = prices.with_columns(price=pl.col("market_cap") / 7, share_class=pl.lit("A"))
    second = prices.filter(pl.col("firm") < "F0004", dated > date(2020, 5, 5))
    prices = pl.concat(
        [prices, second.with_columns(pl.col("market_cap") / 3, share_class=pl.lit("B"))]
    )
    kept, valued = (pl.lit(pl.Series(random.random(prices.height) > 0.1)) for _ in range(2))
    delays = pl.Series(random.integers(10, 200, statements.height))
    return tables | {
        "prices": prices.with_columns(pl.when(valued).then("market_cap")).filter(kept),
        "statements": statements.with_columns(published=dated + pl.duration(days=delays)),
    }


def assert_same(first, second, exact=True):
    assert_frame_equal(
        first, second, check_exact=exact, rel_tol=1e-10, abs_tol=0, check_dtypes=False
    )


@pytest.mark.parametrize("seed", range(4))
def test_later_data_change_no_earlier_row(seed):
    random, inputs = np.random.default_rng(seed), ragged_panel(seed)
    options = {
        "frequency": ["month", "week", "quarter", "day"][seed],
        "method": METHODS[seed],
        "drift": ["risk_free", "assets", "equity_return"][seed % 3],
        "debt_path": ["fixed", "as_known"][seed % 2],
        "min_defaults": 3,
    }
    today = date(2022, 4, 1) + timedelta(int(random.integers(400)))
    known = {name: "published" if name == "statements" else "date" for name in inputs}
    so_far = {name: rows.filter(pl.col(known[name]) <= today) for name, rows in inputs.items()}
    then, now = (table(run(each, **options)).filter(dated <= today) for each in (so_far, inputs))
    assert then["pd_empirical"].n_unique() > 1
    assert_same(then.drop("default_date"), now.drop("default_date"))


@pytest.mark.parametrize(
    ("frequency", "with_defaults"), [("month", True), ("month", False), ("day", False)]
)
def test_fewer_rows_are_the_same_rows(frequency, with_defaults):
    inputs = {n: rows for n, rows in ragged_panel(7).items() if with_defaults or n != "defaults"}
    options = {"frequency": frequency, "min_defaults": 3}
    whole = run(inputs, **options)
    dates = table(whole)["date"].unique().sort()
    for limit, first in (({"last_periods": 2}, dates[-2]), ({"start": dates[-17]}, dates[-17])):
        limited = run(inputs, 3, **options, **limit)
        # Returns that are compounded from a later day on are rounded differently.
        exact = with_defaults or "start" in limit
        for name in set(whole.tables) - {"exclusions"}:
            rows = table(whole, name)
            rows = rows.filter(dated >= first) if "date" in rows else rows
            assert_same(table(limited, name), rows, exact)


def test_neither_partitions_nor_ranges_change_a_result(monkeypatch):
    inputs = ragged_panel(8)
    whole = run(inputs, 1, min_defaults=3)
    monkeypatch.setattr(divide, "ROWS_OF_FIRM_RANGE", 400)
    monkeypatch.setattr(divide, "ROWS_OF_DATE_RANGE", 400)
    shuffled = {
        name: rows.sample(fraction=1, shuffle=True, seed=1) for name, rows in inputs.items()
    }
    for partitions in (3, 30):
        divided = run(shuffled, partitions, min_defaults=3)
        for name in whole.tables:
            assert_same(table(divided, name), table(whole, name))
        assert (divided.findings, divided.warnings) == (whole.findings, whole.warnings)
        if partitions == 3:
            assert min(divided.manifest["timings"][s]["tasks"] for s in ("assemble", "compare")) > 2
