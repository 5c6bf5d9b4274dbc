"""The answer in plain words, starting with the capital that pooling saves."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from obligor_workers.reports.formats import decimal, listing, percent, plural
from obligor_workers.studies.diversification.panel import ANNUAL
from obligor_workers.studies.diversification.results import Results
from obligor_workers.studies.diversification.wording import share

# A capital ratio this near to one would be printed as a saving of 0.0%.
NO_SAVING = 5e-4


def findings(results: Results) -> list[str]:
    topics = (_saving, _coverage, _correlation, _regulatory, _tail)
    return list(filter(None, (" ".join(topic(results)) for topic in topics)))


def _saving(results: Results) -> Iterator[str]:
    ratio = results.metrics["capital_ratio"]
    pooled, alone = (share(results.value(f"{name}_capital")) for name in ("pooled", "standalone"))
    if ratio.value is None:
        yield "There is no capital to save: no portfolio's annual loss rate ever varied."
        return
    if results.held == 1:
        yield f"With one portfolio there is nothing to pool. Its stressed capital is {pooled}."
        return
    interval = ""
    if ratio.lower is not None and ratio.upper is not None:
        interval = (
            f" ({results.level} interval for the saving: {percent(1 - ratio.upper)} to "
            f"{percent(1 - ratio.lower)})"
        )
    if ratio.value < 1 - NO_SAVING:
        verdict = f"saves {percent(1 - ratio.value)} of their stressed capital"
    elif ratio.value > 1 + NO_SAVING:
        verdict = f"saves no capital, and needs {percent(ratio.value - 1)} more"
    else:
        verdict = "saves no capital"
    yield f"Pooling the {plural(results.held, 'portfolio')} {verdict}{interval}."
    yield (
        f"To cover its worst year beyond the average loss, the pool needs {pooled} of its loans, "
        f"against {alone} for the portfolios standing alone: a capital ratio of "
        f"{decimal(ratio.value)}."
    )
    if ratio.upper is not None and ratio.value < 1 - NO_SAVING < ratio.upper:
        yield "These data do not rule out that there is no saving."


def _coverage(results: Results) -> Iterator[str]:
    history = results.panel.history
    complete = ~np.isnan(history.annual[:-1][history.weights > 0])
    common = int(complete.all(axis=0).sum())
    if common < complete.any(axis=0).sum():
        ratio = results.metrics["capital_ratio_common_years"].value
        yield "The portfolios cover different years, so the pool's make-up changes over time."
        if ratio is not None:
            yield f"Over the {common} years that all cover, the capital ratio is {decimal(ratio)}."
    if results.too_short:
        yield f"Left out as too short: {listing(results.too_short)}."


def _correlation(results: Results) -> Iterator[str]:
    pooled, frequency = results.metrics["pooled_rho"], results.panel.calendar.frequency
    if pooled.value is None:
        yield f"No asset correlation fits the pool's {frequency} loss rates ({pooled.status})."
        return
    clause = (
        f"Fitted to {frequency} loss rates, the pool's asset correlation is {percent(pooled.value)}"
    )
    if pooled.lower is not None:
        clause += f" ({percent(pooled.lower)} to {percent(pooled.upper)})"
    median = results.value("median_rho")
    if results.held > 1 and not math.isnan(median):
        clause += f", against {percent(median)} for the median portfolio"
    yield f"{clause}."
    annual = results.value("pooled_rho_annual")
    if not math.isnan(annual):
        place = "below" if annual < 0.12 else "above" if annual > 0.24 else "within"
        subject = "That is" if frequency == ANNUAL else f"On annual rates it is {percent(annual)},"
        yield f"{subject} {place} the 12% to 24% that Basel sets for corporate loans."


def _regulatory(results: Results) -> Iterator[str]:
    basel, alone, pooled = (
        results.metrics[f"irb_capital_{name}"] for name in ("basel", "standalone", "pooled")
    )
    if pooled.value is None:
        return
    yield (
        f"The IRB formula asks for {share(pooled.value)} of loans at the pool's annual "
        f"correlation, {share(alone.value)} at each portfolio's own, and {share(basel.value)} at "
        "Basel's corporate correlation."
    )
    if pooled.status == "boundary":
        yield "The first is zero only because the pool's annual loss rate did not vary."


def _tail(results: Results) -> Iterator[str]:
    if not results.value("simulated_es"):
        return
    yield (
        "Simulated with a risk factor for each portfolio, the loss in the worst year of a thousand "
        f"is {share(results.value('simulated_var'))} of loans, against "
        f"{share(results.value('standalone_var'))} if one factor drove them all. The expected "
        f"shortfall is {share(results.value('simulated_es'))}."
    )
    if results.held > 1:
        largest = results.contributions.sort(pl.col("es_share"), maintain_order=True)
        name, weight, part = largest.select("portfolio", "weight", "es_share").row(-1)
        yield (
            f"The largest part of it, {percent(part)}, comes from {name}, with {percent(weight)} "
            "of the loans."
        )
