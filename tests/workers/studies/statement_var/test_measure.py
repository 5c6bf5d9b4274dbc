from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from obligor import InputError
from obligor_workers.studies.statement_var.variables import CASH_FLOWS
from tests.workers.studies.statement_var.cases import MEASURES, run, table
from tests.workers.studies.support import warned

MONTH = pl.col("date").dt.month()
JUNE_QUARTER = (MONTH // 3 + 1) % 4 + 1


def year_to_date(statements):
    """Cash flows that start afresh each July."""
    fiscal_year = pl.col("date").dt.year() + (MONTH > 6)
    return statements.with_columns(pl.col(*CASH_FLOWS).cum_sum().over("firm", fiscal_year))


@settings(max_examples=4)
@given(
    seed=st.integers(0, 2**32),
    method=st.sampled_from(["normal", "historical"]),
    aggregation=st.sampled_from(["covariance", "sum", "independent"]),
    cumulative=st.booleans(),
)
def test_later_quarters_and_ratings_change_no_earlier_row(
    panel, seed, method, aggregation, cumulative
):
    """Each firm has a day of its own, after which its rows are altered, emptied or dropped."""
    random = np.random.default_rng(seed)
    firms = panel.statements["firm"].unique().sort()
    days = np.datetime64("2022-01-01") + random.integers(0, 1000, firms.len())
    later = pl.col("date") > pl.col("firm").replace_strict(firms, pl.Series(days))

    def chance(frame, share):
        return later & pl.Series(random.random(frame.height) < share)

    statements = panel.statements.with_columns(
        pl.when(~later)
        .then(name)
        .when(chance(panel.statements, 0.9))
        .then(pl.col(name) * random.normal(1, 3, panel.statements.height))
        for name in panel.statements.select(pl.selectors.float()).columns
    ).with_columns(sic=pl.when(later).then(6200).otherwise("sic"))
    ratings = panel.ratings.with_columns(
        rating=pl.when(later).then(pl.lit("CC")).otherwise("rating")
    )
    options = {"method": method, "aggregation": aggregation, "winsorise": 0.05}
    options |= {"cash_flows_year_to_date": cumulative, "fiscal_year_end": 6}

    before = table(run(panel.statements, panel.ratings, **options))
    after = table(run(statements.filter(~chance(statements, 0.1)), ratings, **options))
    assert before.filter(~later)["in_sample"].sum() > 50
    assert_frame_equal(before.filter(~later), after.filter(~later), check_exact=True)


def test_partitions_and_row_order_change_no_table(panel):
    inputs = vars(panel).values()
    one = run(*inputs, aggregation="covariance")
    shuffled = (frame.sample(fraction=1, shuffle=True, seed=1) for frame in inputs)
    many = run(*shuffled, aggregation="covariance", partitions=17)
    assert len(one.tables) == 16
    for name in one.tables:
        assert_frame_equal(table(one, name), table(many, name), check_exact=True)
    assert (one.findings, one.warnings) == (many.findings, many.warnings)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({}, {"fiscal_year_end": 6}),
        ({"fiscal_quarter": JUNE_QUARTER}, {}),
        ({"fiscal_year_end": pl.lit(6)}, {"fiscal_year_end": 12}),
        # A year of 52 weeks, whose quarters end a few days into the next month.
        ({"fiscal_year_end": date(2024, 7, 2), "date": pl.col("date").dt.offset_by("2d")}, {}),
    ],
)
def test_cumulative_flows_of_a_june_year_give_the_quarterly_result(panel, columns, options):
    quarterly = panel.statements.filter(pl.col("date") > date(2020, 6, 30))
    cumulative = year_to_date(quarterly).with_columns(**columns)
    result = run(cumulative, cash_flows_year_to_date=True, **options)
    expected = table(run(quarterly)).select(MEASURES)
    assert expected["var_cash_flow"].count() == 40 * 9
    assert_frame_equal(table(result).select(MEASURES), expected, rel_tol=1e-12, abs_tol=0)
    assert not result.warnings


def test_a_cumulative_flow_without_the_quarter_before_is_unknown(panel):
    kept = pl.col("date") != date(2021, 9, 30)
    unknown = pl.col("date").is_in([date(2020, 3, 31), date(2021, 12, 31)])
    quarterly = panel.statements.with_columns(pl.when(~unknown).then(pl.col(*CASH_FLOWS)))
    cumulative = year_to_date(panel.statements).filter(kept)
    result = run(cumulative, cash_flows_year_to_date=True, fiscal_year_end=6)
    assert_frame_equal(table(result), table(run(quarterly.filter(kept))), rel_tol=1e-12)
    assert warned(result, "No change is taken at 40 rows")


def test_cash_flows_of_the_other_kind_are_noticed(panel):
    assert warned(run(year_to_date(panel.statements)), "look cumulative")
    result = run(panel.statements, cash_flows_year_to_date=True, fiscal_year_end=6)
    assert warned(result, "look quarterly")


def test_a_compustat_extract_reads_under_its_own_headers(panel, tmp_path):
    quarterly = panel.statements.filter(pl.col("date") > date(2020, 6, 30))
    headers = (
        "gvkey datadate sich atq actq ppentq lctq dlttq oiadpq nopiq spiq xintq oancfy ivncfy "
        "fincfy req saleq ebit ltq mkvaltq"
    )
    extract = year_to_date(quarterly).with_columns(pl.col("date").dt.strftime("%Y%m%d"))
    extract.columns = headers.split()
    path = tmp_path / "fundq.csv"
    extract.drop("ebit").with_columns(
        fqtr=quarterly.select(JUNE_QUARTER).to_series(), fyr=6
    ).write_csv(path)
    source = {"path": path, "columns": {"ebit": "oiadpq", "operating_income": "oiadpq"}}
    expected = table(run(quarterly.with_columns(ebit="operating_income")))
    assert_frame_equal(table(run(source, cash_flows_year_to_date=True)), expected, rel_tol=1e-12)
    unasked = run(source)
    assert_frame_equal(table(unasked), expected, rel_tol=1e-12)
    assert warned(unasked, "Compustat's year-to-date headers")


def test_cumulative_flows_need_a_fiscal_calendar(panel):
    with pytest.raises(InputError, match=r"'fiscal_quarter'.*option `fiscal_year_end`"):
        run(panel.statements, cash_flows_year_to_date=True)
    with pytest.raises(InputError, match="holds '5', which is not a quarter from 1 to 4"):
        run(panel.statements.with_columns(fiscal_quarter=5), cash_flows_year_to_date=True)


def test_estimation_end_freezes_the_window(panel):
    frozen = table(run(panel.statements, estimation_end="2022-12-31"))
    moving = table(run(panel.statements))
    after = pl.col("date") >= date(2023, 3, 31)
    held = pl.when(after).then(pl.col(MEASURES).filter(after).first().over("firm"))
    assert_frame_equal(frozen.select(MEASURES), moving.select(held.otherwise(pl.col(MEASURES))))


def test_signed_items_let_debt_offset_the_assets_that_it_bought(panel):
    statements = panel.statements.select("firm", "date", "total_assets", "ppe", debt_long="ppe")
    summed, added, netted = (
        table(run(statements, **options))["var_balance_sheet"].drop_nulls().to_numpy()
        for options in (
            {},
            {"aggregation": "covariance"},
            {"aggregation": "covariance", "signed": True},
        )
    )
    assert added == pytest.approx(summed)
    assert netted == pytest.approx(0, abs=1e-8)


def test_controls_and_industries(panel):
    regulated, high_tech = [4800, 4999, 6100, 6999], [2833, 2836, 3577, 3600, 5961, 7374]
    codes = [*regulated, *high_tech, 2832, 3675, 4799, 5000, 6099, 7375, None]
    figures = {"total_assets": 200, "current_assets": 80, "current_liabilities": 60, "ebit": 6}
    figures |= {"retained_earnings": 40, "sales": 60, "liabilities": 100, "shares": 50, "price": 4}
    statements = pl.DataFrame({"firm": [f"F{n:02}" for n in range(len(codes))], "sic": codes})
    statements = statements.join(panel.statements.select("date").unique(), how="cross")
    result = run(statements.with_columns(**figures))
    last = table(result).filter(date=date(2024, 12, 31))
    assert last.select("x1", "x2", "x3", "x4", "x5", "size", "z_score").row(0) == pytest.approx(
        (0.1, 0.2, 0.03, 2, 0.3, 200, 3.196)
    )
    assert last["exclusion"].to_list() == ["regulated_industry"] * 4 + [None] * 13
    assert last["high_tech"].to_list() == [0] * 4 + [1] * 6 + [0] * 6 + [None]


def test_ratings_with_a_column_for_each_year_end_are_read(panel):
    wide = (
        panel.statements.select("firm")
        .unique()
        .with_columns(**{"2021": pl.lit("A"), "2023": pl.lit("BB")})
    )
    rated = table(run(panel.statements, wide)).drop_nulls("rating")
    assert dict(rated.group_by("rating").agg(pl.min("date")).rows()) == {
        "A": date(2021, 12, 31),
        "BB": date(2023, 12, 31),
    }


SIMFIN = {
    "firm": "Ticker",
    "date": "Report Date",
    "ppe": "Property, Plant & Equipment, Net",
    "operating_income": "Operating Income (Loss)",
    "non_operating_income": "Non-Operating Income (Loss)",
    "special_items": "Abnormal Gains (Losses)",
    "interest_expense": "Interest Expense, Net",
    "operating_cash_flow": "Net Cash from Operating Activities",
}


def test_simfins_headers_are_read_and_its_negative_interest_is_named(panel):
    export = panel.statements.with_columns(-pl.col("interest_expense")).rename(SIMFIN)
    result = run(export)
    assert_frame_equal(table(result), table(run(panel.statements)))
    assert not warned(result, "mostly negative")
    assert warned(run(export, method="historical"), "mostly negative")


def test_an_industrys_median_joins_fiscal_quarters_that_end_on_different_days(panel):
    early = pl.col("firm") < "F00020"
    day = pl.when(early).then(pl.col("date").dt.offset_by("-3d")).otherwise("date")
    result = run(panel.statements.with_columns(date=day, sic=pl.lit(2834)))
    last = table(result).filter(pl.col("date") > date(2024, 12, 1))
    medians = table(result, "by_industry").tail(2)
    assert medians["industry", "firms"].rows() == [("SIC 28xx", 40)] * 2
    assert medians["var_income_median"].to_list() == [last["var_income"].median()] * 2
