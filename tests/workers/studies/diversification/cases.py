"""Simulated losses, and two ways to run the study on them."""

from datetime import date

import numpy as np
import polars as pl

import obligor
from obligor import vasicek
from tests.workers.studies.support import without_figures

QUICK = {"replicates": 40, "scenarios": 10_000}
NAMES = ("Aland", "Borduria", "Carpania")


def simulated(names=NAMES, *, years=8, months=3, first_year=2001, seed=0):
    """Given loss rates, dated at each period's end, with a stock that grows."""
    start, end = date(first_year, months, 1), date(first_year + years - 1, 12, 1)
    dates = pl.date_range(start, end, f"{months}mo", eager=True).dt.month_end()
    shape = (len(names), len(dates))
    sizes = 1000.0 * np.arange(1, len(names) + 1)[:, None]
    return pl.DataFrame(
        {
            "portfolio": np.repeat(names, len(dates)),
            "date": np.tile(dates, len(names)),
            "loss_rate": vasicek.sample(shape, 0.02 * months / 12, 0.12, seed=seed).ravel(),
            "stock": (sizes + 10 * np.arange(len(dates))).ravel(),
        }
    )


def as_amounts(losses):
    return losses.with_columns(loss=pl.col("loss_rate") * pl.col("stock")).drop("loss_rate")


def changed(losses, portfolio, **columns):
    """With other values in some columns of one portfolio."""
    chosen = pl.when(pl.col("portfolio") == portfolio)
    return losses.with_columns(
        chosen.then(value).otherwise(name).alias(name) for name, value in columns.items()
    )


def run_whole(losses, stocks=None, *, partitions=None, **options):
    inputs = {"losses": losses} | ({} if stocks is None else {"stocks": stocks})
    return obligor.run("diversification", inputs, QUICK | options, partitions=partitions)


def run(losses, stocks=None, **options):
    with without_figures():
        return run_whole(losses, stocks, **options)


def table(result, name):
    frame = result.tables[name]
    return frame.set_index(frame.columns[0])


def metric(result, name):
    return table(result, "summary").loc[name, "value"]
