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
        ("c", 2, 9.0, None, None, "few_firms"),
        ("d", 1, None, None, None, "refused"),
    ],
    COLUMNS,
    orient="row",
).with_columns(metric=pl.lit("slope"))


def test_a_number_with_a_caveat_is_kept_with_the_caveat():
    row = agreement(SWEEP, [SLOPE]).row(0, named=True)
    assert (row["variants"], row["median"], row["lowest"], row["highest"]) == (6, -1.5, -4, 9)
    assert (row["status"], row["with_caveat"]) == ("few_firms", 1)
    assert row["same_sign"] == pytest.approx(4 / 6)
    assert (row["significant_same_sign"], row["significant_other_sign"]) == (2 / 4, 1 / 4)
    assert row["same_significance"] == 2 / 4


def test_a_number_without_a_null_value_has_no_sign_to_agree_on():
    row = agreement(SWEEP, [Headline(name="slope", label="Level")]).row(0, named=True)
    assert (row["median"], row["same_sign"], row["same_significance"]) == (-1.5, None, None)


def test_each_option_is_varied_with_the_others_held():
    moves = sensitivity(SWEEP, ["horizon", "method"])
    assert moves["option", "comparisons", "mean_change", "largest_change"].rows() == [
        ("method", 2, (3 + 12) / 2, 12),
        ("horizon", 3, (1 + 3 + 11) / 3, 11),
    ]


def test_the_summary_follows_the_tables_in_the_words_of_the_form():
    titles = {"method": "Estimation method", "horizon": "Horizon"}
    variants = SWEEP.select(
        *titles, variant=pl.int_range(pl.len()), status=pl.lit("ok"), reason=None
    )
    tables = {"sweep": SWEEP, "variants": variants, "agreement": agreement(SWEEP, [SLOPE])}
    tables["sensitivity"] = sensitivity(SWEEP, list(titles))
    assert sweep_report([SLOPE], titles, tables, {}).summary[:4] == [
        "Slope: from −4.00 to 9.00 over the 6 of 7 variants that give it, with a median of −1.50.",
        "It is below 0 in 67% of them; its interval lies wholly below 0 in 50%, and wholly above 0 "
        "in 25%.",
        "In 17% of them it comes with a caveat: few firms.",
        "The choice that moves it most is 'Estimation method', by 7.50 on average.",
    ]
