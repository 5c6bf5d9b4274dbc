"""The stage that tests assigned PDs against the defaults that followed, and finds prudent PDs."""

from functools import partial

import numpy as np
import polars as pl

from obligor_models import backtest, basel
from obligor_models.arrays import Floats
from obligor_models.discrimination import auc_of_classes
from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_models.prudent import prudent_bounds
from obligor_workers.kit import Task, first_reason
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import own_order
from obligor_workers.studies.default_correlation.stages.capital import regulatory_correlation
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts
from obligor_workers.studies.default_correlation.stages.fit.scorecard import describe_areas, fits

_COUNTS = ("defaults", "obligors")


def backtest_pds(task: Task[DefaultCorrelationOptions]) -> None:
    if not has_counts(task):
        if task.has_table("assigned_pds"):
            task.warn("A back-test needs the number of obligors, so 'pd' is not tested.")
        return
    classes, mixes = task.table("classes").with_row_index("class"), _mixes(task)
    _write_prudent_pds(task, classes, mixes)
    if not fits(task):
        _write_discrimination(task, classes)
    cohorts = _assigned(task, classes)
    if cohorts.is_empty():
        return
    cohorts = pl.concat(
        rows.with_columns(rho=_correlation(task, mixes[rows["class"][0]], rows["pd"].to_numpy()))
        for rows in cohorts.partition_by("class")
    )
    tables = []
    for rows in cohorts.partition_by("class"):
        table = pl.concat([_yearly(rows.drop_nulls("year")), _over_years(rows)], how="diagonal")
        tables.append(table.select(pl.lit(rows["rating"][0]).alias("rating"), pl.all()))
    task.write("backtest", pl.concat(tables))
    task.write("backtest_total", _over_years(cohorts).drop("year"))
    by_class = [
        (rows["rating"][0], _chance_of_so_few(rows)) for rows in cohorts.partition_by("class")
    ]
    task.write(
        "backtest_few",
        pl.DataFrame(by_class, {"rating": pl.String, "few_p": pl.Float64}, orient="row"),
    )


def _assigned(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> pl.DataFrame:
    """The cohorts that have a PD: their own, or else the mean of their class's exposures."""
    cohorts = task.table("default_rates").join(
        classes.select("class", "rating", "rating_key"), on="rating"
    )
    if task.has_table("assigned_pds"):
        pds = task.table("assigned_pds").rename({"assigned_pd": "pd"})
        cohorts = cohorts.join(pds, on=["rating_key", "year"], nulls_equal=True)
    else:
        book = task.table("book", ["class", "pd", "pd_is_given"])
        stated = book.filter("pd_is_given", pl.col("pd") < 1).partition_by("class")
        means = [(rows["class"][0], rows["pd"].to_numpy().mean()) for rows in stated]
        schema = {"class": pl.UInt32, "pd": pl.Float64}
        cohorts = cohorts.join(pl.DataFrame(means, schema, orient="row"), on="class")
    return cohorts.drop_nulls("pd").sort("class", "year")


def _mixes(task: Task[DefaultCorrelationOptions]) -> dict[int, pl.DataFrame]:
    """For each class, its exposure and mean turnover by asset class. The curve is linear in it."""
    book = task.table("book", ["class", "asset_class", "ead", "turnover", "pd"])
    unstated = pl.when(pl.col("asset_class") == "sme").then(task.options.sme_turnover).otherwise(50)
    book = book.with_columns(
        pl.col("turnover").fill_null(unstated).clip(5, 50), pl.col("ead") * (pl.col("pd") < 1)
    )
    mixes = {}
    for rows in book.partition_by("class"):
        weighted = rows if rows["ead"].sum() else rows.with_columns(ead=1.0)
        mixes[rows["class"][0]] = pl.DataFrame(
            {
                "asset_class": kind["asset_class"][0],
                "ead": kind["ead"].to_numpy().sum(),
                "turnover": np.average(kind["turnover"], weights=kind["ead"]),
            }
            for kind in weighted.filter(pl.col("ead") > 0).partition_by("asset_class")
        )
    return mixes


def _correlation(task: Task[DefaultCorrelationOptions], mix: pl.DataFrame, pd: Floats) -> Floats:
    """The regulatory correlation of a class's exposures, had they each of these PDs."""
    options = task.options
    curves = [
        regulatory_correlation(
            basel.floor_pd(pd, kind, regime=options.regime), kind, np.array(turnover), options
        )
        for kind, turnover in mix.select("asset_class", "turnover").iter_rows()
    ]
    return np.average(curves, axis=0, weights=mix["ead"])


def _yearly(rows: pl.DataFrame) -> pl.DataFrame:
    correlated = backtest.correlated_p(rows["defaults"], rows["obligors"], rows["pd"], rows["rho"])
    return _with_independent_tests(rows).with_columns(
        correlated_p=correlated, persistent_p=correlated, rho=rows["rho"]
    )


def _over_years(rows: pl.DataFrame) -> pl.DataFrame:
    defaults, obligors, pd, rho = (rows[name].to_numpy() for name in (*_COUNTS, "pd", "rho"))
    test = partial(
        backtest.multi_year_p, defaults, obligors, pd, rho, years=rows["year"].fill_null(0)
    )
    total = pl.DataFrame(
        {
            "year": pl.Series([None], dtype=pl.Int64),
            "obligors": obligors.sum(),
            "defaults": defaults.sum(),
            "pd": np.average(pd, weights=obligors),
        }
    )
    return _with_independent_tests(total).with_columns(
        correlated_p=(independent := test()),
        persistent_p=max(independent, test(autocorrelation=MAX_AUTOCORRELATION)),
        rho=np.average(rho, weights=obligors),
    )


def _chance_of_so_few(rows: pl.DataFrame) -> float | None:
    """Test the other side, for a class with under half of the defaults that its PDs predict."""
    defaults, obligors, pd, rho = (rows[name].to_numpy() for name in (*_COUNTS, "pd", "rho"))
    if 2 * defaults.sum() >= (obligors * pd).sum():
        return None
    one_more = defaults + (np.arange(defaults.size) == (obligors - defaults).argmax())
    test = partial(
        backtest.multi_year_p, one_more, obligors, pd, rho, years=rows["year"].fill_null(0)
    )
    return 1 - min(test(), test(autocorrelation=MAX_AUTOCORRELATION))


def _with_independent_tests(rows: pl.DataFrame) -> pl.DataFrame:
    defaults, obligors, pd = (rows[name].to_numpy() for name in (*_COUNTS, "pd"))
    return rows.select(
        "year",
        "obligors",
        "defaults",
        "pd",
        binomial_p=backtest.binomial_p(defaults, obligors, pd),
        jeffreys_p=backtest.jeffreys_p(defaults, obligors, pd),
    )


def _write_prudent_pds(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame, mixes: dict[int, pl.DataFrame]
) -> None:
    # A class in which all default is in default already, and would swamp the safer ones.
    classes = classes.filter(pl.col("default_rate") < 1)
    rates = classes.select("class", "default_rate").iter_rows()
    rho = np.array([_correlation(task, mixes[number], np.array(rate)) for number, rate in rates])
    cohorts = task.table("default_rates").join(classes.select("rating").with_row_index(), "rating")
    years, year = np.unique(cohorts["year"].fill_null(0), return_inverse=True)
    obligors = np.zeros((classes.height, years.size))
    obligors[cohorts["index"], year] = cohorts["obligors"].fill_null(0)
    correlated, independent = (
        prudent_bounds(
            classes["defaults"].to_numpy(),
            obligors,
            years,
            each,
            task.options.confidence,
            task.options.low_default_limit,
        )
        for each in (rho, 0 * rho)
    )
    names = classes["rating"]
    pools = [", ".join(names[at + 1 : last + 1]) for at, last in enumerate(correlated.last_pooled)]
    capped_by = pl.lit(names.gather(correlated.capped_by))
    table = classes.select(
        "rating",
        "obligors",
        "defaults",
        "default_rate",
        pooled_obligors=correlated.obligors.astype(np.int64),
        pooled_defaults=correlated.defaults.astype(np.int64),
        rho=rho,
        prudent_pd=correlated.pd,
        prudent_pd_independent=independent.pd,
        pooled_with=pl.Series([pool or None for pool in pools], dtype=pl.String),
        years=correlated.years,
        capped_by=pl.when(capped_by != pl.col("rating")).then(capped_by),
    )
    out_of_order = pl.col("prudent_pd_independent") < pl.col("default_rate")
    status = first_reason({"out_of_order": out_of_order}).fill_null("ok")
    task.write("prudent_pds", table.with_columns(status=status))


def _write_discrimination(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> None:
    """Of classes that have an order of their own. One taken from their rates would flatter."""
    if classes.height < 2 or not own_order(classes["rating"].to_list()):
        return
    area = auc_of_classes(
        classes["defaults"], classes["obligors"], confidence=task.options.confidence
    )
    if not np.isnan(area.value):
        task.write(
            "discrimination", describe_areas({"rating": area}, int(classes["obligors"].sum()))
        )
