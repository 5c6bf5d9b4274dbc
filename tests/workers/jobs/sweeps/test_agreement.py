import polars as pl
import pytest

from obligor_workers.jobs.sweeps.agreement import agreement, sensitivity
from obligor_workers.jobs.sweeps.report import sweep_report
from obligor_workers.kit import Headline

SLOPE = Headline(name="slope", label="Slope", null=0)
COLUMNS = ["method", "horizon", "value", "lower", "upper", "status"]
SWEEP = pl.DataFrame(
    [
        ("a", 1, -4.0, -5.0, -3.0, "ok"),
        ("a", 2, -3.0, -4.0, -2.0, "ok"),
        ("b", 1, -1.0, -2.0, 1.0, "ok"),
        ("b", 2, 2.0, 1.0, 3.0, "ok"),
        ("c", 1, -2.0, None, None, "ok"),
        ("c", 2, 99.0, 98.0, 100.0, "implausible"),
    ],
    COLUMNS,
    orient="row",
).with_columns(metric=pl.lit("slope"))


def test_shares_count_the_sound_variants_alone():
    row = agreement(SWEEP, [SLOPE]).row(0, named=True)
    assert (row["variants"], row["median"], row["lowest"], row["highest"]) == (5, -2, -4, 2)
    assert row["same_sign"] == pytest.approx(4 / 5)
    assert (row["significant_same_sign"], row["significant_other_sign"]) == (2 / 4, 1 / 4)
    assert row["same_significance"] == 2 / 4


def test_a_number_without_a_null_value_has_no_sign_to_agree_on():
    row = agreement(SWEEP, [Headline(name="slope", label="Level")]).row(0, named=True)
    assert (row["median"], row["same_sign"], row["same_significance"]) == (-2, None, None)


def test_each_option_is_varied_with_the_others_held():
    moves = sensitivity(SWEEP, ["horizon", "method"])
    assert moves["option", "comparisons", "mean_change", "largest_change"].rows() == [
        ("method", 2, (3 + 5) / 2, 5),
        ("horizon", 2, (1 + 3) / 2, 3),
    ]


def test_the_finding_follows_the_tables():
    options = ["method", "horizon"]
    variants = SWEEP.select(variant=pl.int_range(pl.len()), status=pl.lit("ok"), reason=pl.lit(""))
    tables = {"sweep": SWEEP, "variants": variants, "agreement": agreement(SWEEP, [SLOPE])}
    report = sweep_report([SLOPE], options, tables | {"sensitivity": sensitivity(SWEEP, options)})
    assert report.findings[0] == (
        "Slope: from −4.00 to 2.00 over 5 variants, with a median of −2.00. It is below 0 in 80% "
        "of them. Its interval lies wholly below 0 in 50%, and wholly above 0 in 25%. The choice "
        "that moves it most is `method`, by 4.00 on average."
    )
