"""Small panels, and a run of the study that gives Polars tables."""

from datetime import date

import polars as pl

import obligor
from obligor_workers.studies.default_hazard.demo.simulator import simulate
from tests.workers.studies.support import without_figures

NO_TEST = {"test_from": 9999}


def world(firms=150, years=8, **settings):
    simulated = simulate(firms, years, **{"level": -3, **settings})
    return {"panel": simulated.panel, "defaults": simulated.defaults}


def run(inputs, partitions=1, **options):
    options = {"predictors": ["x1", "x2"], "steps": 1, **options}
    with without_figures():
        return obligor.run("default-hazard", inputs, options, partitions=partitions)


def table(result, name="firm_dates"):
    return pl.from_pandas(result.tables[name]).cast({pl.Datetime: pl.Date})


def with_firm(inputs, years, default=None, firm="Z", **columns):
    """The inputs with one more firm, which has a row at the end of each of `years`."""
    dates = [date(year, 12, 31) for year in years]
    rows = pl.DataFrame({"firm": firm, "date": dates, "x1": 0.0, "x2": 0.0, **columns})
    added = {"panel": pl.concat([inputs["panel"], rows], how="diagonal")}
    if default:
        listed = pl.DataFrame({"firm": firm, "date": default})
        added["defaults"] = pl.concat([inputs["defaults"], listed])
    return inputs | added


def flagged(inputs):
    """The same history, with a flag on each firm's last row before its default."""
    is_last = pl.col("date") == pl.max("date").over("firm")
    failed = pl.col("firm").is_in(inputs["defaults"]["firm"].to_list())
    return {"panel": inputs["panel"].with_columns(default=(is_last & failed).cast(pl.Int8))}
