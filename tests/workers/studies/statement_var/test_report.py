"""The findings are true of planted effects, and thin data never breaks the report."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import obligor
from obligor_workers.studies.statement_var.demo.example import DEMO
from obligor_workers.studies.statement_var.demo.simulator import rating_symbols, simulate_panel
from tests.workers.studies.statement_var.cases import run, run_whole, table
from tests.workers.studies.support import warned

ADDS = "In this sample, statement VaR tells an analyst something beyond Altman's ratios and size."
UNTESTED = "This run cannot say whether statement VaR adds to Altman's ratios"
ITEM_ALONE = ["firm", "date", "total_assets", "operating_cash_flow"]


def test_the_demo_runs_on_the_defaults_with_every_item(tmp_path):
    DEMO.write(tmp_path)
    result = obligor.run(tmp_path / "job.toml")
    assert result.manifest["job"]["options"]["min_quarters"] == 40
    assert result.findings[0].startswith(ADDS)
    assert "goes with a worse rating" in result.findings[2]
    assert not any("lack" in finding for finding in result.findings)
    assert {"figures/var_by_grade.svg", "figures/var_by_year.svg"} <= set(result.manifest["files"])
    assert result.warnings == []


def test_no_effect_is_claimed_where_none_was_planted():
    panel = simulate_panel(firms=150, years=4, weight=0)
    assert "does not improve on" in run(panel.statements, panel.ratings).findings[0]


def test_an_effect_of_the_opposite_sign_is_called_so():
    panel = simulate_panel(firms=150, years=4, weight=-0.8)
    findings = run(panel.statements, panel.ratings).findings
    assert findings[0].startswith(ADDS)
    assert "a better rating, unexpectedly" in findings[2]
    assert "worse" not in findings[2]


def test_winsorising_bears_on_the_tests_alone(panel):
    result = run(panel.statements, panel.ratings, winsorise=0.1)
    raw = table(result).filter("in_sample")["x4"]
    pulled_in = raw.clip(raw.quantile(0.1, "linear"), raw.quantile(0.9, "linear"))
    assert pulled_in.mean() != pytest.approx(raw.mean())
    mean = table(result, "grade_comparison").filter(variable="x4")["mean"].item()
    assert mean == pytest.approx(pulled_in.mean())


THIN = {
    "no ratings": (lambda s, r: (s, None), "Add the input 'ratings'"),
    "other firms": (lambda s, r: (s, r.with_columns(pl.col("firm") + "X")), "identifiers"),
    "all regulated": (lambda s, r: (s.with_columns(sic=4911), r), "regulated_industry (800)"),
    "one rating": (lambda s, r: (s, r.with_columns(rating=pl.lit("A"))), "the same rating"),
    "one firm": (lambda s, r: (s.drop("sic")[:20], r), "at least 30 firms"),
    "one row": (lambda s, r: (s.drop("sic")[:10], r), "at least 30 firms"),
    "one quarter, one item": (
        lambda s, r: (s.filter(pl.col("date") < date(2022, 7, 1)).select(ITEM_ALONE), r),
        "none of those ratios",
    ),
    "constant items": (
        lambda s, r: (s.select(*ITEM_ALONE[:3], ppe=0, sales="total_assets"), r),
        "that vary",
    ),
}


@pytest.mark.parametrize("case", THIN)
def test_thin_data_gets_a_report_that_says_so(panel, case):
    thin, words = THIN[case]
    result = run_whole(*thin(panel.statements, panel.ratings), panel.spreads)
    assert result.findings[0].startswith(UNTESTED)
    assert words in result.findings[0]
    assert not any(f" {word}" in " ".join(result.findings) for word in ("nan", "None", "–"))


def test_a_var_that_only_stands_in_for_small_size_gets_no_verdict():
    # With the simulator's own seed, the ratings' noise would be its firms' turbulence.
    panel, random = simulate_panel(firms=200, years=4), np.random.default_rng(1)
    small = random.normal(size=200).repeat(16)
    swings = pl.Series(0.1 * np.exp(0.5 * small) * random.normal(size=small.size))
    statements = panel.statements.with_columns(
        pl.col("ppe") + pl.col("total_assets") * swings,
        pl.col("market_cap") * 0 + np.exp(8 - 2 * small),
    )
    symbols = rating_symbols(4 + small + 0.2 * random.normal(size=200).repeat(16))
    result = run(statements, statements.select("firm", "date", rating=symbols))
    papers = table(result, "out_of_sample").filter(held_out="firms", model=4)
    assert papers["t_firm"].item() > 2
    assert ADDS not in result.findings[0]
    assert "no VaR is significant" in result.findings[2]
    assert result.headline["prediction_gain"]["lower"] < 0


@pytest.mark.parametrize("straggler", [False, True])
def test_stale_ratings_give_no_verdict(straggler):
    panel = simulate_panel(firms=60, years=4)
    ratings = panel.ratings.with_columns(pl.col("date").dt.offset_by("-14y"))
    result = run(panel.statements, pl.concat([ratings, panel.ratings[: 4 * straggler]]))
    assert f"{UNTESTED}: fewer than 30 firms have ratings that are not stale." in result.findings[0]
    assert result.headline["prediction_gain"]["status"] == "stale_ratings"
    assert "p =" not in " ".join(result.findings)
    assert warned(result, "the rating is stale")


def test_the_verdict_on_partly_stale_ratings_rests_on_the_rest():
    panel = simulate_panel(firms=60, years=8)
    ratings = panel.ratings.filter(pl.col("date") < date(2020, 1, 1))
    result = run(panel.statements, ratings)
    current = table(result).filter("in_sample", pl.col("date") <= date(2021, 3, 31))
    assert table(result, "regressions_ln_size")["n"][0] == current.height
    assert table(result, "regressions")["n"][0] > 2 * current.height


def test_spreads_are_judged_by_changes_and_not_by_a_shared_trend():
    statements = simulate_panel(firms=40, years=12).statements
    quarter = pl.int_range(pl.len()).over("firm")
    swelling = 0.002 * quarter * pl.Series(np.random.default_rng(0).normal(size=40 * 48))
    statements = statements.with_columns(pl.col("ppe") + pl.col("total_assets") * swelling)
    means = table(run(statements)).group_by("date").agg(pl.col("var_balance_sheet").mean())
    noise = 0.0003 * np.random.default_rng(1).normal(size=(2, 48))
    spreads = means.sort("date").with_columns(
        term=noise[0], default=0.001 * np.arange(48) + noise[1]
    )

    trending = run(statements, spreads=spreads.select("date", "term", "default"))
    levels = table(trending, "macro_regressions").filter(model=1, term="default")
    assert levels["p_quarter"].item() < 0.001
    assert "no VaR moves significantly" in trending.findings[-1]

    linked = spreads.select("date", "term", default=pl.col("var_balance_sheet") / 4 + noise[1] / 9)
    result = run(statements, spreads=linked)
    assert "balance-sheet VaR rises with the default spread" in result.findings[-1]
    slope = table(result, "macro_changes").filter(dependent="var_balance_sheet", term="default")
    assert slope["estimate"].item() == pytest.approx(4, rel=0.1)
    assert slope["p_holm"].item() == pytest.approx(6 * slope["p"].item(), abs=0)
