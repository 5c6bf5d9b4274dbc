from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from pytest import approx

from obligor_workers.base.errors import InputError
from obligor_workers.equity.inputs import PRICES
from obligor_workers.equity.levels import log_levels
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import FILE, LINE
from obligor_workers.tables.declared.source import Source, SourceFile

START = date(2020, 1, 1)


def levels(days, classes=None, **columns):
    frame = pl.DataFrame({name: pl.Series(v, dtype=pl.Float64) for name, v in columns.items()})
    frame = frame.with_columns(
        pl.lit(0).alias(FILE),
        pl.int_range(pl.len()).alias(LINE),
        firm=pl.lit("OAK"),
        firm_key=pl.lit("OAK"),
        date=pl.Series([START + timedelta(int(day)) for day in days]),
        **({"share_class_key": pl.Series(list(classes))} if classes else {}),
    )
    source = Source(files=(SourceFile(name="prices.csv", sha256="", size=0),))
    return log_levels(Rows(frame.sort("date", maintain_order=True), PRICES, source), "firm_key")


def growth(found):
    return np.exp(np.diff(found.level)).tolist()


def test_classes_are_summed_and_weighted_by_the_day_before():
    found = levels([0, 0, 1, 1], "ABAB", price=[10, 5, 11, 4], market_cap=[300, 100, 330, 80])
    assert found.market_cap.tolist() == [400, 410]
    assert growth(found) == approx([410 / 400])


def test_a_class_that_does_not_trade_keeps_its_value_for_a_fortnight():
    found = levels([0, 0, 1, 2, 2, 16, 17], "ABAABAA", market_cap=[30, 10, 33, 33, 12, 33, 33])
    assert found.market_cap.tolist() == [40, 43, 45, 45, 33]
    assert growth(found) == approx([43 / 40, 45 / 43, 1, 1])
    assert found.reshaped.tolist() == [False, False, False, False, True]


def test_a_class_that_replaces_another_is_not_added_to_it():
    found = levels([0, 1, 2, 3], "AABB", market_cap=[30, 31, 32, 33])
    assert found.market_cap.tolist() == [30, 31, 32, 33]


def test_a_firms_value_repeated_beside_each_class_counts_once():
    found = levels([0, 0, 1, 1], "ABAB", price=[10, 5, 11, 5.5], market_cap=[400, 400, 440, 440])
    assert found.market_cap.tolist() == [400, 440]


def test_classes_without_values_are_refused():
    with pytest.raises(InputError, match="several share classes on 2020-01-01"):
        levels([0, 0], "AB", price=[10, 5])


def test_shares_go_with_the_quoted_price():
    found = levels([0, 1], price=[4.5, 5], quoted_price=[18, 10], shares=[10, 20])
    assert found.market_cap.tolist() == [180, 200]
    assert growth(found) == approx([5 / 4.5])


def test_a_split_that_the_shares_make_up_for_is_no_return_but_a_crash_is():
    found = levels([0, 1, 2], price=[20, 10.1, 5.05], shares=[10, 20, 20])
    assert growth(found) == approx([1.01, 0.5])
    assert found.undone_splits.tolist() == [False, True, False]


def test_the_price_stands_in_for_an_empty_return():
    found = levels([0, 1, 2], price=[10, 11, 12], **{"return": [None, 0.2, None]})
    assert growth(found)[1:] == approx([1.2, 12 / 11])


def test_the_last_market_value_is_at_most_a_fortnight_old():
    found = levels([0, 1, 2], price=[1, 1, 1], market_cap=[7, 8, None])
    days = found.day[0] + np.array([-1, 0, 15, 16])
    assert found.last_market_cap(np.zeros(4, int), days) == approx(
        [np.nan, 7, 8, np.nan], nan_ok=True
    )


@pytest.mark.parametrize("seed", range(4))
def test_later_rows_change_no_earlier_level_or_value(seed):
    random = np.random.default_rng(seed)
    rows = [(day, name) for day in range(0, 90, 3) for name in "ABC" if random.random() < 0.5]
    prices, values = np.where(
        random.random((2, len(rows))) < 0.1, None, random.uniform(9, 11, (2, len(rows)))
    )

    def until(day):
        days, classes = zip(*(row for row in rows if row[0] <= day), strict=True)
        kept = slice(len(days))
        return levels(days, classes, price=[*prices[kept]], market_cap=[*values[kept]])

    whole, early = until(90), until(45)
    for name in ("level", "market_cap", "spell", "reshaped"):
        found = getattr(early, name)
        np.testing.assert_array_equal(found, getattr(whole, name)[: found.size])
