"""The stage that finds risk-weighted assets, by class and in total, under each approach.

Every IRB approach uses the same PD, LGD and maturity, so that they differ by correlation alone.
"""

import numpy as np
import polars as pl

from obligor_models import basel
from obligor_models.arrays import Flags, Floats
from obligor_models.default_correlation.pooled import Multiple, pooled_multiple, scaled_correlation
from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_models.standardised import (
    OUTPUT_FLOOR,
    apply_output_floor,
    defaulted_weight,
    standardised_weight,
)
from obligor_workers.kit import Task
from obligor_workers.reports.formats import decimal, exact_percent, quoted
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import TOTAL
from obligor_workers.studies.default_correlation.stages.count.cohorts import (
    count_matrices,
    has_counts,
)

REGULATORY = ("basel", "basel_large", "basel_sme")
IMPLIED = {
    "jdp": ("jdp", "rho"),
    "mle": ("mle", "rho"),
    "mle_lower": ("mle", "lower"),
    "mle_upper": ("mle", "upper"),
    "pooled": ("pooled", "rho"),
    "pooled_lower": ("pooled", "lower"),
    "pooled_upper": ("pooled", "upper"),
    **{
        f"{source}_{end}": (source, end)
        for source in ("mle", "pooled")
        for end in ("lower_persistent", "upper_persistent")
    },
}
"""The estimate, and the column of it, behind each implied approach."""
STANDARDISED = "standardised"


def find_capital(task: Task[DefaultCorrelationOptions]) -> None:
    options, correlations = task.options, task.table("correlations")
    book = task.table("book").with_columns(
        pl.col("lgd").fill_null(options.lgd), pl.col("maturity").fill_null(options.maturity)
    )
    groups = book.partition_by("class", "asset_class", maintain_order=True)
    ratings, living = task.table("book_classes"), task.table("classes").height
    defaulted = pl.int_range(pl.len()) >= living
    plain = pl.when(defaulted).then(pl.lit("in_default")).otherwise(pl.lit("ok"))
    distorted = pl.int_range(pl.len()).is_in(_classes_near_pole(task, book))
    known = pl.when(distorted).then(pl.lit("near_pole")).otherwise(plain)

    def by_class(approach: str, implied: Floats | None = None) -> pl.DataFrame:
        weighted = pl.concat(_weigh(group, approach, implied, options) for group in groups)
        return ratings.hstack(pl.concat(map(_sum, weighted.partition_by("class"))))

    classes = {name: by_class(name).with_columns(status=known) for name in REGULATORY}
    sources = {name: correlations.filter(estimator=name) for name in ("jdp", "mle")}
    sources["pooled"] = _pool(task, classes["basel"].head(living))
    task.write("pooled", sources["pooled"])
    for name, (source, column) in IMPLIED.items():
        estimates = ratings.join(sources[source], on="rating", how="left", maintain_order="left")
        rho = estimates[column]
        status = (
            pl.when(rho == 0)
            .then(pl.lit("boundary"))
            .when(rho.is_not_null() | defaulted)
            .then(known)
        )
        # The loss on a class in default is all expected, whatever its correlation.
        used = np.where(np.arange(ratings.height) < living, rho.to_numpy(), 0)
        classes[name] = by_class(name, used).with_columns(
            rho=rho, status=status.otherwise(estimates["status"])
        )
    classes[STANDARDISED] = by_class(STANDARDISED).with_columns(status=plain)
    _warn(task, sources["pooled"], sources["mle"])

    floor_base = _total(classes[STANDARDISED], classes["basel"])["rwa"].item()
    tables = []
    for name, rows in classes.items():
        total = _total(rows, classes["basel"])
        floored = apply_output_floor(
            total["rwa"].item(), floor_base, options.regime, options.output_floor
        )
        table = pl.concat([rows, total.with_columns(rwa_floored=floored)], how="diagonal")
        tables.append(table.with_columns(approach=pl.lit(name)))
    columns = (
        "rating",
        "approach",
        "rho",
        "risk_weight",
        "ead",
        "rwa",
        "rwa_floored",
        "pd",
        "status",
    )
    task.write("capital", pl.concat(tables).select(columns))


def leading_approach(task: Task[DefaultCorrelationOptions]) -> str:
    """The implied approach that stands for the book: pooled, where classes can be."""
    return "pooled" if task.table("pooled")["rho"].count() else "mle"


def book_autocorrelation(pooled: pl.DataFrame, mle: pl.DataFrame) -> float | None:
    """Of the classes' common default rate, or else the median of their own."""
    values = (pooled if pooled["rho"].count() else mle)["autocorrelation"].drop_nulls()
    return float(np.median(values)) if values.len() else None


def regulatory_correlation(
    pd: Floats, kind: basel.AssetClass, turnover: Floats, options: DefaultCorrelationOptions
) -> Floats:
    if kind == "sme":
        turnover = np.nan_to_num(turnover, nan=options.sme_turnover)
    return basel.asset_correlation(pd, kind, turnover=turnover, regime=options.regime)


def _classes_near_pole(task: Task[DefaultCorrelationOptions], book: pl.DataFrame) -> list[int]:
    """Warn of the classes whose risk weight the maturity adjustment distorts, and return them."""
    low = book.filter(pl.col("pd") < basel.NEAR_POLE_PD)
    pd = basel.floor_pd(low["pd"], low["asset_class"], regime=task.options.regime)
    low = low.filter(basel.is_near_pole(pd, low["maturity"].to_numpy()))
    classes = low["class"].unique().sort()
    if classes.len():
        task.warn(
            f"In {quoted(task.table('book_classes')['rating'].gather(classes))} a sovereign's PD "
            f"is under {exact_percent(basel.NEAR_POLE_PD)}. Basel's maturity adjustment has a pole "
            "at 0.0003%, so the risk weight there rises as the PD falls, or is 0, and means "
            "nothing. Give those exposures a higher 'pd', such as your supervisor's floor."
        )
    return classes.to_list()


def _warn(task: Task[DefaultCorrelationOptions], pooled: pl.DataFrame, mle: pl.DataFrame) -> None:
    if (found := book_autocorrelation(pooled, mle) or 0) > MAX_AUTOCORRELATION:
        task.warn(
            f"The default rate's autocorrelation is {decimal(found, 2)}, beyond the "
            f"{MAX_AUTOCORRELATION} that the persistent intervals and the back-test allow for. The "
            "true correlation can lie above even those intervals."
        )
    if task.options.regime == "basel2" and task.options.output_floor != OUTPUT_FLOOR:
        task.warn("Basel II has no output floor, so the option `output_floor` has no effect.")


def _pool(task: Task[DefaultCorrelationOptions], regulatory: pl.DataFrame) -> pl.DataFrame:
    """The regulatory correlations, all scaled by the one multiple that fits the history best."""
    reference = regulatory["rho"].to_numpy()
    multiple = Multiple("no_counts")
    if has_counts(task):
        multiple = pooled_multiple(*count_matrices(task), reference, task.options.confidence)
    return regulatory.select(
        "rating",
        basel="rho",
        rho=scaled_correlation(reference, multiple.value),
        lower=scaled_correlation(reference, multiple.lower),
        upper=scaled_correlation(reference, multiple.upper),
        status=pl.lit(multiple.status),
        lower_persistent=scaled_correlation(reference, multiple.lower_persistent),
        upper_persistent=scaled_correlation(reference, multiple.upper_persistent),
        autocorrelation=pl.lit(multiple.autocorrelation),
    ).fill_nan(None)


def _weigh(
    group: pl.DataFrame, approach: str, implied: Floats | None, options: DefaultCorrelationOptions
) -> pl.DataFrame:
    """Exposures that share a rating class and an asset class, each with its risk weight."""
    kind, turnover = group["asset_class"][0], group["turnover"].to_numpy()
    pd = basel.floor_pd(group["pd"].to_numpy(), kind, regime=options.regime)
    if approach == STANDARDISED:
        weight = standardised_weight(
            group["band"].to_numpy(), kind, turnover=turnover, regime=options.regime
        )
        weight = np.where(pd == 1, defaulted_weight(kind), weight)
        given = pl.col("standardised_weight").fill_null(pl.Series(weight))
        return group.select("class", "ead", pd=np.nan, rho=np.nan, risk_weight=given)

    if implied is not None:
        rho = np.full(group.height, implied[group["class"][0]])
        if approach.endswith("upper_persistent"):
            rho = np.minimum(rho, basel.peak_correlation(pd))
    elif kind in ("corporate", "sme") and approach == "basel_large":
        rho = basel.asset_correlation(pd)
    else:
        as_sme = (kind, approach) == ("corporate", "basel_sme")
        rho = regulatory_correlation(pd, "sme" if as_sme else kind, turnover, options)
    lgd, maturity = group["lgd"].to_numpy(), group["maturity"].to_numpy()
    weight = basel.risk_weight(
        pd, lgd, maturity, asset_class=kind, correlation=rho, regime=options.regime
    )
    return group.select("class", "ead", pd=pd, rho=rho, risk_weight=weight)


def _sum(rows: pl.DataFrame) -> pl.DataFrame:
    """One row: exposure and RWA summed, and the rest averaged by exposure if there is any."""
    ead = rows["ead"].to_numpy()
    living = rows["pd"].to_numpy() != 1

    def mean(name: str, where: Flags | slice = slice(None)) -> float:
        values, weights = rows[name].to_numpy()[where], ead[where]
        return float(np.average(values, weights=weights if weights.any() else None))

    weight = mean("risk_weight")
    return pl.DataFrame(
        {
            "rho": mean("rho", living) if living.any() else mean("rho"),
            "risk_weight": weight,
            "pd": mean("pd"),
            "ead": ead.sum(),
            "rwa": weight * ead.sum(),
        }
    )


def _total(classes: pl.DataFrame, regulatory: pl.DataFrame) -> pl.DataFrame:
    """A class with no estimate keeps its regulatory weight, so that totals cover one book."""
    held = classes["ead"] > 0 if classes["ead"].sum() else pl.repeat(True, len(classes), eager=True)
    classes, regulatory = classes.filter(held), regulatory.filter(held)
    unknown = classes["risk_weight"].is_nan()
    if unknown.any() and (unknown | (classes["status"] == "in_default")).all():
        causes = classes["status"].filter(unknown)
        status = causes[0] if causes.n_unique() == 1 else "no_estimate"
    elif unknown.any():
        classes = pl.concat([classes.filter(~unknown), regulatory.filter(unknown)])
        status = "partly_regulatory"
    else:
        flags = (flag for flag in ("boundary", "near_pole") if flag in classes["status"])
        status = next(flags, "ok")
    return _sum(classes).with_columns(rating=pl.lit(TOTAL), status=pl.lit(status))
