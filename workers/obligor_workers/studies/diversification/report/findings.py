"""The answer in plain words, starting with the capital that pooling saves."""

from collections.abc import Iterator

from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_workers.kit.evidence import too_little
from obligor_workers.reports.formats import decimal, interval, listing, percent, significant_percent
from obligor_workers.studies.diversification.report.evidence import Evidence
from obligor_workers.studies.diversification.stages.capital import MISFIT
from obligor_workers.studies.diversification.stages.summarise.metrics import Metric
from obligor_workers.studies.diversification.stages.summarise.portfolios import (
    NO_FIT,
)

# A capital ratio this near to one would be printed as a saving of 0.0%.
NO_SAVING = 5e-4


def summary(evidence: Evidence) -> Iterator[str]:
    yield from _saving(evidence)
    if evidence.held > 1:
        yield (
            "Stressed capital is the loss rate of the worst year less that of the average year, so "
            "any saving rests on past crises, and one that hit all portfolios at once would end it."
        )
    if evidence.caveat:
        yield evidence.caveat


def findings(evidence: Evidence) -> list[str]:
    topics = (_capital_ratio, _correlation, _regulatory, _tail)
    return list(filter(None, (" ".join(topic(evidence)) for topic in topics)))


def _saving(evidence: Evidence) -> Iterator[str]:
    """At fixed weights, since the plain ratio also moves when members come, go or grow."""
    ratio = evidence.metrics["capital_ratio_fixed_weights"]
    years = int(evidence.panel.history.common_years.sum())
    if evidence.metrics["capital_ratio"].value is None:
        yield "There is no capital to save: no portfolio's annual loss rate ever varied."
    elif evidence.held == 1:
        capital = significant_percent(evidence.value("pooled_capital"))
        yield f"With one portfolio there is nothing to pool. Its stressed capital is {capital}."
    elif ratio.value is None:
        cause = "are under two" if ratio.status == "too_few_years" else "show no variation"
        yield f"What pooling saves cannot be told: the years that all portfolios cover {cause}."
    elif lacking := too_little(years=years):
        yield (
            f"What pooling saves cannot be told: the portfolios all cover only {lacking}. Over "
            f"those years the pool needed {percent(ratio.value)} of its members' capital."
        )
    else:
        is_saved = ratio.value < 1 - NO_SAVING
        saved = (
            f"{percent(1 - ratio.value)} of their stressed capital" if is_saved else "no capital"
        )
        span = ""
        if is_saved and ratio.lower is not None and ratio.upper is not None:
            savings = interval([1 - ratio.upper, 1 - ratio.lower])
            span = f" ({evidence.level} interval {savings}, if years are independent)"
        yield (
            f"Pooling the {evidence.held} portfolios saves {saved}{span}, at fixed weights and "
            f"over the {years} years that all cover."
        )
        if is_saved and ratio.upper is None:
            yield "Whether that would hold in other years was not tested."
        elif is_saved and ratio.upper is not None and ratio.upper > 1 - NO_SAVING:
            yield "These data do not rule out that there is no saving."


def _capital_ratio(evidence: Evidence) -> Iterator[str]:
    ratio = evidence.metrics["capital_ratio"]
    if ratio.value is not None and evidence.held > 1:
        span = "" if ratio.lower is None else f" ({interval([ratio.lower, ratio.upper])})"
        yield (
            "To cover its worst year beyond the average loss, the pool as it stood each year needs "
            f"{significant_percent(evidence.value('pooled_capital'))} of its loans, against "
            f"{significant_percent(evidence.value('standalone_capital'))} for the portfolios "
            f"standing alone, or {percent(ratio.value)} as much{span}."
        )
        if not abs(ratio.value - evidence.value("capital_ratio_fixed_weights")) < NO_SAVING:
            yield "That figure also moves when portfolios enter, leave or change in size."
    if evidence.too_short:
        yield f"Left out as too short: {listing(evidence.too_short)}."


def _correlation(evidence: Evidence) -> Iterator[str]:
    rho, basel = evidence.metrics["pooled_rho_annual"], evidence.value("basel_rho")
    if rho.value is None:
        yield f"No asset correlation fits the pool's annual loss rates: {NO_FIT[rho.status]}."
        return
    if rho.lower_persistent is None or rho.upper_persistent is None:
        yield (
            "The pool's annual loss rates put no interval on its asset correlation. That needs "
            "three unlike years with a loss between zero and `lgd`."
        )
        return
    span = interval([rho.lower_persistent, rho.upper_persistent])
    if evidence.is_misfit:
        found = f"lies between {span.replace(' to ', ' and ')} ({evidence.level} interval"
    else:
        found = f"is {percent(rho.value)} ({evidence.level} interval {span}"
    yield f"The pool's annual asset correlation {found}, allowing for bad years to cluster)."

    pool, autocorrelation = (
        evidence.portfolios.row(-1, named=True),
        evidence.value("autocorrelation"),
    )
    subject = f"Basel's {percent(basel)} for corporate loans"
    if lacking := too_little(years=pool["years"]):
        yield f"{subject} is not judged on {lacking}."
    elif basel < rho.lower_persistent:
        yield f"{subject} is too low."
    elif basel > rho.upper_persistent and not autocorrelation > MAX_AUTOCORRELATION:
        yield f"{subject} is too high, even if bad years cluster."
    elif basel > pool["upper_independent"]:
        yield (
            f"{subject} is too high only if years are independent, when the interval ends at "
            f"{percent(pool['upper_independent'])}."
        )
    else:
        yield f"The data cannot tell whether {subject} is too high or too low."
    if evidence.metrics["autocorrelation"].value is not None:
        is_beyond = autocorrelation > MAX_AUTOCORRELATION
        beyond = ", more than even the wider interval allows for" if is_beyond else ""
        yield f"The yearly autocorrelation of losses is {decimal(autocorrelation, 2)}{beyond}."


def _regulatory(evidence: Evidence) -> Iterator[str]:
    basel, pooled = (evidence.metrics[f"irb_capital_{name}"] for name in ("basel", "pooled"))
    if basel.status != "ok":
        yield "No IRB capital is given, as a portfolio's mean annual loss is `lgd` or more."
    elif pooled.value is not None:
        fitted = ""
        if pooled.lower_persistent is not None:
            most = f"as much as {significant_percent(pooled.upper_persistent)}"
            # The low end is no more credible than an implausible fit, and can be that fit.
            span = most if evidence.is_misfit else _range(pooled)
            fitted = f", and for {span} across the pool's interval"
        yield (
            f"The IRB formula asks for {significant_percent(basel.value)} of loans at Basel's "
            f"corporate correlation{fitted}."
        )
    if evidence.is_misfit:
        yield (
            "The pool's quantile fit is not quoted: it makes the worst years that were observed "
            f"implausible, with a chance of {evidence.worst_years_chance}."
        )


def _tail(evidence: Evidence) -> Iterator[str]:
    loss, one_factor = evidence.metrics["simulated_var"], evidence.metrics["standalone_var"]
    if not evidence.value("simulated_es"):
        return
    if loss.status == MISFIT:
        yield (
            "The simulated loss in the worst year of a thousand is not quoted: the simulation "
            "makes the worst years that were observed implausible."
        )
    elif one_factor.lower_persistent is not None:
        yield (
            "Simulated with a risk factor for each portfolio, the loss in the worst year of a "
            f"thousand is {significant_percent(loss.value)} of loans, against "
            f"{significant_percent(one_factor.value)} if one factor drove them all. Both rest on "
            "the portfolios' fitted correlations, and across their intervals the second runs from "
            f"{_range(one_factor)}."
        )


def _range(metric: Metric) -> str:
    return " to ".join(map(significant_percent, (metric.lower_persistent, metric.upper_persistent)))
