import pytest

from obligor_webui.typed_numbers import shown_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("3,500", 3500),
        ("−1,234,567.5", -1234567.5),
        ("1.1bn", 1.1e9),
        ("1.1%", 0.011),
        ("1e3", 1e3),
    ],
)
def test_a_number_is_read_as_tables_show_it(text, number):
    assert shown_number(text) == number


@pytest.mark.parametrize("text", ["3,5", "0,500", "1,23,456", "3.500,5", "5%m", "nan", ""])
def test_a_decimal_comma_is_not_taken_for_thousands(text):
    with pytest.raises(ValueError, match=r"convert|nan"):
        shown_number(text)
