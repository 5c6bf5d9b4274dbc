import numpy as np
import polars as pl
import pytest

from obligor_workers.tables.assemble.totals import find_totals
from obligor_workers.tables.declared.source import ReadSettings
from tests.workers.tables.reading import declared_input


def found(series, name="losses", column="loss"):
    declared = declared_input(name)
    rows = pl.DataFrame(
        [(label, at, float(v)) for label, values in series.items() for at, v in enumerate(values)],
        [declared.subject.name, declared.period.name if declared.period else "at", column],
        orient="row",
    )
    return [each.message.split(",  ")[0] for each in find_totals(rows, declared, ReadSettings())[0]]


def members(count, periods, seed=0):
    values = np.random.default_rng(seed).lognormal(5, 1, (count, periods))
    return dict(zip("ABCDEFGH", values, strict=False))


def rounded(series, digits=0):
    return {label: values.round(digits) for label, values in series.items()}


def test_a_sum_under_any_label_anywhere_with_rounding():
    m = members(5, 12)
    assert found(rounded({"X": sum(m.values()), **m})) == [
        "'X' is the sum of all the others, so they would count twice."
    ]
    assert (
        "'X' is the sum of 'A', 'C', 'E'" in found(rounded(m | {"X": m["A"] + m["C"] + m["E"]}))[0]
    )


def test_subtotals_and_the_total_above_them():
    a, b, c, d = members(4, 4).values()
    nested = {"A": a, "B": b, "X": a + b, "C": c, "D": d, "Y": c + d, "Z": a + b + c + d}
    assert sorted(message[1] for message in found(rounded(nested, 1))) == ["X", "Y", "Z"]


def test_a_weighted_mean_of_rates():
    m = {label: values / 1e4 for label, values in members(3, 15).items()}
    pooled = rounded(m | {"X": 0.5 * m["A"] + 0.3 * m["B"] + 0.2 * m["C"]}, 5)
    assert "'X' is the mean of" in found(pooled, column="loss_rate")[0]


def test_the_last_row_of_a_book():
    book = {"A": [1204.5], "B": [310.2], "C": [77.1], "X": [1591.8]}
    assert found(book, "exposures", "ead")
    assert found(book, "obligors", "ead")
    assert not found({"A": [10], "B": [20], "C": [30], "X": [60]}, "exposures", "ead")


def test_unrelated_series_are_left_alone():
    rng = np.random.default_rng(1)
    for seed in range(150):
        m = members(rng.integers(3, 9), rng.integers(1, 25), seed)
        assert not found(rounded(m))
        assert not found(rounded({k: v / 1e4 for k, v in m.items()}, 3), column="loss_rate")
        assert not found(rounded({k: v / 40 for k, v in m.items()}), "cohorts", "defaults")


@pytest.mark.parametrize(("label", "left"), [("Leave 'Both'", 2), ("Keep it", 3)])
def test_the_user_decides(remedied, label, left):
    content = "year,N,S,Both\n2011,110,250,360\n2012,420,130,550\n2013,95,61,156\n"
    read = remedied("losses", content, label, values="loss")
    assert (len(set(read["portfolio"])), read.reading.rows) == (left, 9)


def test_a_label_alone_gets_a_warning(read):
    content = "year,Spain,Italy,Euro area\n2012,0.07,0.13,0.05\n2013,0.09,0.16,0.06\n"
    assert read("losses", content).says("'Euro area' was taken as a portfolio like the others")
