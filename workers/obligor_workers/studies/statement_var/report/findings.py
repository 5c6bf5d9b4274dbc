"""The answer in words: first, whether statement VaR adds anything to Altman's ratios."""

from collections.abc import Iterator, Sequence

import polars as pl

from obligor_workers.kit.evidence import LEAST_FIRMS, too_little
from obligor_workers.reports.formats import (
    SIGNIFICANCE,
    decimal,
    listing,
    p_clause,
    percent,
    plural,
    quoted,
)
from obligor_workers.studies.statement_var.report.evidence import Evidence
from obligor_workers.studies.statement_var.report.verdicts import (
    gain,
    held_out,
    slopes,
)
from obligor_workers.studies.statement_var.stages.measure.controls import SOURCES
from obligor_workers.studies.statement_var.stages.regress.fitting import holm
from obligor_workers.studies.statement_var.variables import (
    CONTROLS,
    CONTROLS_ALONE,
    LABELS,
    MEASURES,
    MODEL_OF_ALL,
    RATIOS,
)

UNTESTED = "This run cannot say whether statement VaR adds to Altman's ratios"
NO_VERDICT = {
    "stale_ratings": f"fewer than {LEAST_FIRMS} firms have ratings that are not stale",
    "constant_dependent": "the firm-quarters that have every variable all have the same rating",
    "few_firms": f"the test on held-out firms needs at least {LEAST_FIRMS} firms with every "
    "variable, and VaRs and ratings that vary among them",
}


def summary(evidence: Evidence) -> Iterator[str]:
    if not evidence.sample.rows:
        yield _empty_sample(evidence)
        return
    if evidence.sample.rated:
        yield from _verdict(evidence)
    else:
        yield f"{UNTESTED}, as it has no ratings."
        yield "Add the input 'ratings'."
    yield (
        "Statement VaR (value at risk) is how far a firm's accounting items could move in a bad "
        "quarter, judged by their own past, so it misses a risk that the firm has not yet met."
    )


def findings(evidence: Evidence) -> list[str]:
    found: list[str] = []
    if evidence.sample.rated:
        found = [*_typical_error(evidence), *_coefficients(evidence), *_grades(evidence)]
    elif evidence.sample.rows:
        found = [_levels(evidence)]
    return list(filter(None, [*found, _spreads(evidence), " ".join(_left_out(evidence))]))


def papers_test(evidence: Evidence) -> Iterator[str]:
    """Name the VaRs that the paper's test would call significant, and ours does not."""
    if (terms := slopes(evidence)).is_empty():
        return
    clear = terms.filter(pl.col("p_holm") < SIGNIFICANCE)
    papers = evidence.of_measures("regressions", "term").filter(model=MODEL_OF_ALL)
    papers = papers.filter(pl.col("p") < SIGNIFICANCE).join(
        clear, "term", "anti", maintain_order="left"
    )
    if names := papers["term"].to_list():
        yield (
            "The paper's test, which has size in levels and takes a firm's quarters as "
            f"independent, would {'also ' if clear.height else ''}call {_named(names)} significant."
        )


def _empty_sample(evidence: Evidence) -> str:
    reasons = [f"{reason} ({rows:,})" for reason, rows in evidence.tables["exclusions"].rows()]
    text = f"{UNTESTED}: every firm-quarter is excluded, for {listing(reasons)}."
    if "no_rating" in evidence.tables["exclusions"]["reason"]:
        text += " Check that the ratings have the statements' firm identifiers and dates."
    return text


def _verdict(evidence: Evidence) -> Iterator[str]:
    """From held-out firms, where a model gains nothing by knowing a firm's other quarters."""
    found = gain(evidence)
    if found.lower is None or found.upper is None:
        yield f"{UNTESTED}: {NO_VERDICT[found.status]}."
        return
    ratios = sum(ratio in evidence.sample.controls for ratio in RATIOS)
    known = "Altman's ratios" if ratios == len(RATIOS) else "the Altman ratios at hand"
    if not ratios:
        yield f"{UNTESTED}, as the data give none of those ratios."
    elif found.lower > 0:
        yield f"In this sample, statement VaR tells an analyst something beyond {known} and size."
    elif found.value and found.value > 0:
        yield f"This sample gives no clear evidence that statement VaR adds to {known} and size."
    else:
        yield f"In this sample, statement VaR does not improve on {known} in predicting ratings."

    yield (
        "For firms left out of the fit, adding the VaRs changes the mean squared error of "
        f"predicted ratings by {_signed(found.value)} (95% interval {_signed(found.upper)} to "
        f"{_signed(found.lower)})."
    )


def _signed(gain: float | None) -> str:
    """Write a gain as the change in the error, which has the other sign."""
    return ("+" if gain and gain < 0 else "") + percent(gain and -gain)


def _typical_error(evidence: Evidence) -> Iterator[str]:
    if gain(evidence).lower is not None:
        base, full = held_out(evidence, model=CONTROLS_ALONE), held_out(evidence)
        yield (
            f"A predicted rating is typically {decimal(base['rmse'], 2)} letter grades off without "
            f"the VaRs and {decimal(full['rmse'], 2)} with them, over "
            f"{plural(full['n'], 'firm-quarter')} of {plural(full['firms'], 'firm')}. Both models "
            "have the controls and log size, and take the grades to be evenly spaced."
        )


def _coefficients(evidence: Evidence) -> Iterator[str]:
    terms = slopes(evidence)
    if terms.is_empty():
        return
    clear = terms.filter(pl.col("p_holm") < SIGNIFICANCE)
    claims = [
        f"higher {_named([row['term']])} goes with "
        f"{'a worse rating' if row['estimate'] > 0 else 'a better rating, unexpectedly'} "
        f"({p_clause(row['p_holm'])})"
        for row in clear.to_dicts()
    ]
    yield (
        "With the controls and log size held fixed, errors clustered by firm, and a correction "
        f"(Holm's) for testing several VaRs, {'; '.join(claims) or 'no VaR is significant'}."
    )


def _grades(evidence: Evidence) -> Iterator[str]:
    if 2 * evidence.sample.stale > evidence.sample.rows:
        return
    compared = evidence.of_measures("grade_comparison")
    both = compared.drop_nulls(["mean_investment", "mean_speculative"])
    if both.is_empty():
        yield "No VaR has values in both investment and speculative grade, so none is compared."
        return
    lacking = too_little(firms=evidence.sample.firms)
    both = both.with_columns(holm(both["p_firm"]))
    pairs = [
        f"{percent(row['mean_speculative'])} against {percent(row['mean_investment'])} for "
        f"{_named([row['variable']])}"
        + ("" if lacking or row["p_holm"] is None else f" ({p_clause(row['p_holm'])})")
        for row in both.to_dicts()
    ]
    text = (
        "As a share of total assets, the mean of speculative-grade firms against that of "
        "investment-grade firms is "
        f"{listing(pairs)}. "
    )
    text += (
        f"The gap is not tested on {lacking}."
        if lacking
        else "These tests are clustered by firm, with Holm's correction and no controls."
    )
    mean, median = (
        pl.col(f"{s}_speculative") - pl.col(f"{s}_investment") for s in ("mean", "median")
    )
    if opposed := both.filter(mean * median < 0)["variable"].to_list():
        text += f" For {_named(opposed)} the medians point the other way."
    yield text


def _levels(evidence: Evidence) -> str:
    yearly = evidence.of_measures("by_year")
    latest = yearly.filter(year=yearly["year"].max())
    medians = [f"{percent(r['median'])} for {_named([r['variable']])}" for r in latest.to_dicts()]
    return f"As a share of total assets, the median in {latest['year'][0]} is {listing(medians)}."


def _spreads(evidence: Evidence) -> str | None:
    if "macro_changes" not in evidence.tables:
        return None
    tried = evidence.tables["macro_changes"]
    tested = tried.drop_nulls("p_holm")
    if tested.is_empty() or too_little(years=max(tested["quarters"]) // 4):
        return "The data are too few, or vary too little, to test whether VaR moves with spreads."
    links = [
        f"{_named([row['dependent']])} {'rises' if row['estimate'] > 0 else 'falls'} with the "
        f"{row['term']} spread ({p_clause(row['p_holm'])})"
        for row in tested.filter(pl.col("p_holm") < SIGNIFICANCE).to_dicts()
    ]
    untested = tried.height - tested.height
    return (
        f"In {plural(max(tested['quarters']), 'quarterly change')}, with Holm's correction, "
        f"{listing(links) or 'no VaR moves significantly with the term or default spread'}."
        + (f" {untested} of the {tried.height} slopes have no test." if untested else "")
    )


def _left_out(evidence: Evidence) -> Iterator[str]:
    sample, absent = evidence.sample, evidence.absent_items
    if absent:
        yield (
            f"The data lack {quoted(absent)}, so the VaRs are measured without "
            f"{_verb(absent, 'it', 'them')}."
        )
    if sample.rows and (empty := [name for name in MEASURES if name not in sample.measures]):
        yield f"The sample has no {_named(empty)}."
    if sample.rated and (lacking := [name for name in CONTROLS if name not in sample.controls]):
        needs = [f"{name} (from {SOURCES[name]})" for name in lacking]
        yield f"The rating models go without {listing(needs)}, for which the sample has no values."


def _named(measures: Sequence[str]) -> str:
    return listing([LABELS[name].removesuffix(" VaR").lower() for name in measures]) + " VaR"


def _verb(subjects: Sequence[str], one: str, several: str) -> str:
    return one if len(subjects) == 1 else several
