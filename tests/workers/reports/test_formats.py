import pytest

from obligor_workers.reports import formats


@pytest.mark.parametrize(
    ("show", "value", "expected"),
    [
        (formats.decimal, -0.0001, "0.000"),
        (formats.decimal, float("nan"), "–"),
        (formats.count, 58685, "58,685"),
        (formats.percent, -0.125, "−12.5%"),
        (formats.probability, 3e-9, "< 0.001%"),
        (formats.probability, 0.000222, "0.022%"),
        (formats.probability, 0.9794, "97.9%"),
        (formats.significant, -0.0038004, "−0.00380"),
        (formats.significant, 2.5e-8, "2.5e−08"),
        (formats.amount, 1.84e10, "18.4bn"),
        (formats.p_clause, 0.0004, "p < 0.001"),
        (formats.exact_percent, 0.375, "37.5%"),
        (formats.exact_percent, 1 - 0.95, "5%"),
        (formats.significant_percent, 0.000123, "0.0123%"),
        (formats.interval, [-0.067, 0.37], "−6.7% to 37.0%"),
        (formats.interval, [None, 0.37], "–"),
        (formats.quoted, ["12", "B"], "'12' and 'B'"),
        (formats.curled, "'A' ('B') isn't the rates' mean", "‘A’ (‘B’) isn’t the rates’ mean"),
        (formats.stars, 0.03, "**"),
        (formats.listing, "abc", "a, b and c"),
        (formats.listing, "abcdefghij", "a, b, c, d, e, f, g, h and 2 more"),
    ],
)
def test_prints_as_a_journal_would(show, value, expected):
    assert show(value) == expected
