"""The first stage: from rows of losses to the loss rates of the members and of their pool."""

from dataclasses import replace

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.pooling.history import History
from obligor_models.vasicek.fits import pooled_rates
from obligor_workers.kit import Task, count_exclusions
from obligor_workers.kit.suspects import odd_amounts, warn_of_suspects
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import POOLED, Calendar, Panel, store_panel
from obligor_workers.studies.diversification.periods import KEY
from obligor_workers.studies.diversification.stages.prepare import anonymity, members
from obligor_workers.studies.diversification.stages.prepare.rates import loss_rates
from obligor_workers.tables.assemble.rows import Rows

USED = pl.col("reason").is_null()


def prepare(task: Task[DiversificationOptions]) -> None:
    losses = task.input("losses")
    members.check_count(losses)
    rows, months = loss_rates(task, losses)
    _warn_of_odd_stocks(task, losses)
    rows = rows.with_columns(row=pl.col(KEY).rank("dense") - 1)
    usable = rows.filter(USED)
    first, last = usable.select(first=pl.min("year"), last=pl.max("year")).row(0)
    calendar = Calendar(first, last - first + 1, months)
    count = rows[KEY].n_unique()
    rates, stocks = (calendar.spread(usable, name, count) for name in ("loss_rate", "stock"))

    portfolios = members.rank_portfolios(rows, rates, stocks, task.options.min_years)
    portfolios = anonymity.label_portfolios(task, portfolios)
    members.check_members(task, losses, portfolios, months)
    rows = (
        rows.drop("portfolio")
        .join(portfolios.with_row_index("rank").drop("row"), on=KEY)
        .with_columns(pl.coalesce("reason", pl.when("too_short").then(pl.lit("too_short"))))
        .sort("rank", "date")
    )
    kept = portfolios.filter(~pl.col("too_short"))
    rates, stocks = (
        each[kept["row"].to_numpy()].reshape(kept.height, -1) for each in (rates, stocks)
    )
    if task.options.weights:
        stocks = np.broadcast_to(members.own_mix(task, portfolios)[:, None], rates.shape)
    elif np.isnan(stocks).all():
        stocks = np.ones_like(rates)

    held = np.nansum(stocks, axis=1) > 0
    present = ~np.isnan(rates[held])
    members.check_overlap(losses, kept.filter(held)["name"].to_list(), present, rows.filter(USED))
    sizes = stocks[:, present.all(axis=0)].mean(axis=1)
    pooled = pooled_rates(rates, stocks)
    grid = np.vstack([rates, pooled]).reshape(kept.height + 1, calendar.years, -1)
    panel = Panel([*kept["portfolio"], POOLED], History(grid, sizes / sizes.sum()), calendar)

    store_panel(task, panel)
    task.write("roster", portfolios.select("portfolio", "years", "too_short"))
    task.write("loss_rates", _series(task, rows.filter(USED), pooled, calendar))
    task.write("annual_loss_rates", _annual_series(panel))
    task.write("exclusions", count_exclusions(task.reading("losses"), rows["reason"]))
    task.note(names=[*kept["name"], POOLED], aliases=anonymity.aliases(task, portfolios))


def _warn_of_odd_stocks(task: Task[DiversificationOptions], losses: Rows) -> None:
    stocks = task.input("stocks") if task.has_input("stocks") else losses
    as_firms = replace(stocks, frame=stocks.frame.with_columns(firm="portfolio", firm_key=KEY))
    warn_of_suspects(task, odd_amounts(as_firms, {"stock": pl.col("stock")}))


def _series(
    task: Task[DiversificationOptions], rows: pl.DataFrame, pooled: Floats, calendar: Calendar
) -> pl.DataFrame:
    pool = rows.group_by("period", "year").agg(pl.max("date")).sort("period")
    places = pool["period"].to_numpy() - calendar.first_year * 12 // calendar.months
    stocks = calendar.spread(rows.with_columns(row="rank"), "stock", rows["rank"].n_unique())
    total = np.nansum(stocks, axis=0).ravel()[places]
    pool = pool.with_columns(
        portfolio=pl.lit(POOLED),
        loss_rate=pl.Series(pooled[places], nan_to_null=True),
        # The stocks do not add up to a mix of the user's own.
        stock=np.where((total > 0) & (not task.options.weights), total, np.nan),
    ).drop_nulls("loss_rate")
    columns = ("portfolio", "date", "year", "loss_rate", "stock")
    return pl.concat([rows.select(columns), pool.select(columns)])


def _annual_series(panel: Panel) -> pl.DataFrame:
    annual = panel.history.annual
    row, year = np.nonzero(~np.isnan(annual))
    return pl.DataFrame(
        {
            "portfolio": pl.Series(panel.labels).gather(row),
            "year": year + panel.calendar.first_year,
            "loss_rate": annual[row, year],
        }
    )
