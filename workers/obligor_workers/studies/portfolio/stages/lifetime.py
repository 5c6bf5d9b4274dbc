"""The stage that finds each loan's expected loss over the rest of its life."""

import numpy as np
import polars as pl

from obligor_models.portfolio.lifetime import Curves, lifetime_default_rates
from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages import lookup
from obligor_workers.studies.portfolio.stages.frames import floats, size_of
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import join_key


def find_lifetime_losses(task: Task[PortfolioOptions]) -> None:
    if not task.has_input("pd_curves"):
        return
    options = task.options
    loans, curves = _with_curves(task, task.input("pd_curves"), task.table("screened"))
    maturity, stage, defaulted = pl.col("maturity"), pl.col("stage"), pl.col("defaulted")
    horizon = pl.when(stage == 1).then(maturity.clip(0, 1)).otherwise(maturity)
    loans = loans.with_columns(years=pl.when(defaulted).then(0.0).otherwise(horizon))
    is_linear = options.amortisation == "linear"
    pd, rate = lifetime_default_rates(
        curves,
        loans["curve_number"].to_numpy(),
        floats(loans, "years"),
        floats(loans, "maturity") if is_linear else np.full(loans.height, np.inf),
        options.discount_rate,
    )
    pd, rate = np.where(loans["defaulted"].to_numpy(), 1, [pd, rate])
    table = loans.select(
        "book",
        pl.col("name").alias("firm"),
        *("loan", "stage", "ead", "lgd", "maturity", "years", "curve"),
        pd=pd,
        lifetime_loss=rate * floats(loans, "lgd") * floats(loans, "ead"),
    )
    task.write("lifetime_loss", table)
    if (loans["curve"] == "flat").any():
        task.warn(
            f"'pd_curves' has no curve for {size_of(loans, pl.col('curve') == 'flat')}. For their "
            "lifetime loss, the one-year PD is taken to hold in every year."
        )
    if loans.filter(unstaged := stage.is_null() & ~defaulted).height:
        task.assume(
            f"The loss is taken over the whole life for {size_of(loans, unstaged)} with no stage.",
            setting="inputs.loans.columns",
        )


def _with_curves(
    task: Task[PortfolioOptions], table: Rows, loans: pl.DataFrame
) -> tuple[pl.DataFrame, Curves]:
    """The loans with the kind and the number of their curve, and the curves."""
    matched = lookup.matched_by(table, loans, ("firm", "rating"))
    points, numbers, taken = [], {}, 0
    for by in matched:
        rows = _points(task, table, by, matched)
        rows = rows.with_columns(number=taken + pl.col(join_key(by)).rle_id().cast(pl.Int64))
        numbers[by] = lookup.look_up(loans, rows.unique("number"), by)["number"]
        points.append(rows.select("number", "months", "pd"))
        taken += rows["number"].n_unique()
    flat = loans["pd"].unique().sort()
    points.append(
        pl.DataFrame({"number": taken + np.arange(flat.len()), "months": 12.0, "pd": flat})
    )
    numbers["flat"] = taken + flat.search_sorted(loans["pd"]).cast(pl.Int64)
    kinds = (pl.when(found.is_not_null()).then(pl.lit(kind)) for kind, found in numbers.items())
    loans = loans.with_columns(
        curve=pl.coalesce(pl.when("defaulted").then(pl.lit("defaulted")), *kinds),
        curve_number=pl.coalesce(*numbers.values()),
    )
    every = pl.concat(points)
    return loans, Curves.through(
        every["number"].to_numpy(), floats(every, "months") / 12, floats(every, "pd")
    )


def _points(task: Task[PortfolioOptions], table: Rows, by: str, matched: list[str]) -> pl.DataFrame:
    """The usable points of the curves that go by firm or by grade, in order."""
    table.refuse(
        pl.col("months") < 0, "'months' is {months:g}, and cannot be negative. Correct it."
    )
    key, pd = join_key(by), pl.col("pd")
    rows = lookup.latest(table, lookup.rows_for(table, by, matched), by, task.options.max_input_age)
    if "pd_no_exit" in rows and not task.options.exits_repay:
        has_it = pl.col("pd_no_exit").is_not_null().any().over(key)
        rows = rows.with_columns(pd=pl.when(has_it).then("pd_no_exit").otherwise(pd))
    rows = rows.filter("usable", pd.is_not_null(), pl.col("months") > 0)
    rows = lookup.one_each(table, rows, by, "pd", "months").sort(key, "months")
    if (falls := rows.filter(pd < pd.shift() - 1e-12, pl.col(key) == pl.col(key).shift())).height:
        row = falls.row(0, named=True)
        raise table.error(
            f"the PD of {by} '{row[by]}' falls, to {row['pd']:g} at {row['months']:g} months. Give "
            "cumulative PDs, which never fall, and not those of single years.",
            row,
        )
    return rows
