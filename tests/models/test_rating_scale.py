import math

import pytest

from obligor_models.rating_scale import rating_score, symbol_of

SCALE = """
AAA Aaa 1     AA+ Aa1 1.75    AA Aa2 2     AA- Aa3 2.25    A+ A1 2.75     A A2 3    A- A3 3.25
BBB+ Baa1 3.75    BBB Baa2 4    BBB- Baa3 4.25    BB+ Ba1 4.75    BB Ba2 5    BB- Ba3 5.25
B+ B1 5.75    B B2 6    B- B3 6.25    CCC+ Caa1 6.75    CCC Caa2 7    CCC- Caa3 7.25
CC Ca 8    C C 9
"""


def test_the_agencies_share_the_papers_scale():
    cells = SCALE.split()
    for standard, moodys, score in zip(cells[::3], cells[1::3], cells[2::3], strict=True):
        assert rating_score(standard) == rating_score(moodys) == float(score)
        assert symbol_of(float(score)) == standard


@pytest.mark.parametrize(
    "symbol", ["bbb-", " BBB − ", "BBB–", "BAA3", "(P)Baa3", "BBB-u", "BBB- *+", "BBB-(EXP)"]
)
def test_spelling_and_qualifiers_leave_the_notch(symbol):
    assert rating_score(symbol) == 4.25


def test_a_negative_watch_is_not_a_minus():
    assert rating_score("BBB *-") == rating_score("BBB/*-") == 4


@pytest.mark.parametrize("symbol", ["NR", "WR", "WD", "N.M.", "D", "SD", "RD"])
def test_defaults_and_withdrawals_have_no_score(symbol):
    assert math.isnan(rating_score(symbol))


@pytest.mark.parametrize("symbol", ["AAA+", "A-1", "P-1", "F1", "Baa4", "BBB1", "Ba+", "4", ""])
def test_short_term_and_mistyped_symbols_are_refused(symbol):
    with pytest.raises(ValueError, match="not a long-term rating"):
        rating_score(symbol)
