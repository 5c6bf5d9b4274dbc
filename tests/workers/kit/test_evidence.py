import pytest

from obligor_workers.kit.evidence import STATUSES, too_little


@pytest.mark.parametrize(("name", "least"), [("defaults", 10), ("firms", 30), ("years", 5)])
def test_each_count_has_a_least_value(name, least):
    assert too_little(**{name: least}) is None
    assert too_little(**{name: least - 1}).status == f"few_{name}"
    assert too_little(**{name: 0}).status in STATUSES


def test_the_first_count_that_falls_short_is_named():
    assert str(too_little(defaults=50, firms=11, years=2)) == "11 firms, where a claim needs 30"
