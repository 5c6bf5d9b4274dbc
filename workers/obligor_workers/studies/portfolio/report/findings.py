"""The summary and the findings. A difference is only named if it is beyond its error."""

from collections.abc import Iterator

import polars as pl

from obligor_workers.reports import formats
from obligor_workers.studies.portfolio.report.evidence import SOURCES, Evidence, Row
from obligor_workers.studies.portfolio.stages.frames import total
from obligor_workers.studies.portfolio.stages.summarise.bridge import STANDARD_ERRORS

TOP = 10


def summary(evidence: Evidence) -> list[str]:
    risk = evidence.risk
    if not risk["expected_loss"]:
        return [
            f"The book needs no capital, as none of its performing exposure of "
            f"{evidence.money(risk['ead'])} has both a PD and a loss given default above zero.",
            *_defaulted(evidence),
        ]
    return [*_answer(evidence), *_against_basel(evidence), _certainty(evidence), _lever(evidence)]


def findings(evidence: Evidence) -> list[str]:
    if not evidence.risk["expected_loss"]:
        return []
    paragraphs = (
        _tail(evidence),
        _names(evidence),
        _groups(evidence),
        _scenarios(evidence),
        [*_lifetime(evidence), *_defaulted(evidence)],
    )
    return list(filter(None, map(" ".join, paragraphs)))


def _answer(evidence: Evidence) -> Iterator[str]:
    risk = evidence.risk
    capital, error = risk["capital"], risk["var_std_error"]
    if capital <= 0:
        yield (
            f"At {evidence.level} confidence the book's one-year loss is no more than its expected "
            f"loss of {evidence.money(risk['expected_loss'])}, so this measure asks for no "
            "capital; the risk lies in rarer years, whose mean loss is "
            f"{evidence.money(risk['expected_shortfall'], risk['shortfall_std_error'])}."
        )
        return
    yield (
        f"The book needs capital of {evidence.money(capital, error)} to cover a year's unexpected "
        f"default losses with {evidence.level} confidence, which is "
        f"{evidence.percent(capital, risk['ead'], error)} of its exposure of "
        f"{evidence.money(risk['ead'])}."
    )


def _against_basel(evidence: Evidence) -> Iterator[str]:
    gap, error = evidence.risk["capital"] - evidence.irb, evidence.risk["var_std_error"]
    basel = (
        f"the {evidence.money(evidence.irb)} that the "
        f"{formats.REGIMES[evidence.options.regime]} IRB formula asks"
    )
    if abs(gap) <= STANDARD_ERRORS * error:
        yield f"Within the simulation's error, that is {basel}."
    elif evidence.irb and evidence.risk["capital"] > 0:
        direction = "more" if gap > 0 else "less"
        yield f"That is {evidence.percent(abs(gap), evidence.irb, error)} {direction} than {basel}."
    else:
        yield f"That compares with {basel}."
    effects = [row for row in evidence.steps.values() if row["is_effect"]]
    if largest := sorted(effects, key=lambda row: -abs(row["change"]))[:3]:
        causes = formats.listing([_cause(evidence, row) for row in largest])
        yield f"Starting from Basel's figure, {causes}."


def _cause(evidence: Evidence, step: Row) -> str:
    subject, is_plural = {
        "one_year": ("leaving out its maturity adjustment and other add-ons", False),
        "level": (f"the level of {evidence.level}", False),
        "correlation": ("the chosen asset correlations", True),
        "sectors": ("the mix of sectors", False),
        "names": ("the size of single borrowers", False),
        "tails": ("the heavier tails that were assumed", True),
    }[step["step"]]
    verb = ("add" if step["change"] > 0 else "remove") + ("" if is_plural else "s")
    return f"{subject} {verb} {evidence.money(abs(step['change']), step['std_error'])}"


def _certainty(evidence: Evidence) -> str:
    margin = STANDARD_ERRORS * evidence.risk["var_std_error"]
    noise = (
        f"The simulation's 95% margin of error on the capital is {evidence.money(margin, margin)}"
        if margin
        else "The simulation leaves no error in the capital"
    )
    short = " and stopped short of the precision asked" if evidence.risk["status"] != "ok" else ""
    return f"{noise}{short}, but it takes the PDs, the LGDs and the correlations as known."


def _lever(evidence: Evidence) -> str:
    """What would change the answer most, of all that the job can tell."""
    sources = evidence.table("by_correlation")
    error = total(sources, "var_std_error") / sources.height
    capitals = pl.concat([sources[name] for name in ("capital", "lower", "upper")]).drop_nulls()
    low, high = min(capitals), max(capitals)
    if high - low > 2 * STANDARD_ERRORS * error:
        ends = " and their intervals" if sources["lower"].count() else ""
        return (
            f"Across the sources of asset correlation{ends}, the capital runs from "
            f"{evidence.money(low, error)} to {evidence.money(high, error)}."
        )
    if assumed := evidence.task.facts("screen")[0]["assumed_lgd"]:
        return (
            "The loss given default is assumed to be "
            f"{formats.exact_percent(evidence.options.lgd)} for {formats.percent(assumed, 0)} of "
            "the exposure, and losses move in proportion to it."
        )
    return "Higher correlations, or recoveries that fall in a downturn, would raise the capital."


def _tail(evidence: Evidence) -> Iterator[str]:
    risk, options = evidence.risk, evidence.options
    yield (
        f"An average year loses {evidence.money(risk['expected_loss'])}. One year in "
        f"{formats.count(1 / (1 - options.confidence_level))} loses more than the value at risk of "
        f"{evidence.money(risk['var'], risk['var_std_error'])}, and such years lose "
        f"{evidence.money(risk['expected_shortfall'], risk['shortfall_std_error'])} on average "
        "(the expected shortfall)."
    )
    factors = len(evidence.model["factor_keys"])
    copula = "Gaussian" if options.copula == "gaussian" else "t"
    yield (
        "This counts defaults only, not downgrades. It assumes "
        f"{f'{factors} sector factors' if factors else 'one common factor'}, a {copula} copula, "
        f"{'random' if options.lgd_variance else 'fixed'} losses given default, and asset "
        f"correlations from this source: {SOURCES[evidence.model['chosen']]}."
    )


def _names(evidence: Evidence) -> Iterator[str]:
    risk, step = evidence.risk, evidence.steps["names"]
    single = evidence.contributions.filter(count=1)
    if single.height > 1:
        top = single.head(TOP if single.height > 2 * TOP else 1)
        who = (
            f"The {TOP} largest contributors, led by '{top['firm'][0]}', hold"
            if top.height > 1
            else f"The largest contributor, '{top['firm'][0]}', holds"
        )
        tail = total(top, "expected_shortfall"), risk["expected_shortfall"], total(top, "std_error")
        yield (
            f"{who} {evidence.percent(total(top, 'ead'), risk['ead'])} of the exposure and "
            f"{evidence.percent(*tail)} of the expected shortfall."
        )
    if step["is_effect"]:
        yield (
            "Against a book of infinitely many small loans, as Basel's formula assumes, "
            f"{_cause(evidence, step)}."
        )
    else:
        margin = STANDARD_ERRORS * step["std_error"]
        yield (
            "The size of single borrowers has no effect on capital that the simulation can tell "
            f"from its error of {evidence.money(margin, margin)}."
        )
    if (adjustment := step["granularity_adjustment"]) is not None:
        yield (
            "The granularity adjustment, which supervisors use for this, gives "
            f"{evidence.money(adjustment)}. It assumes one factor, and overstates the effect on "
            "books of a few dozen borrowers."
        )


def _groups(evidence: Evidence) -> Iterator[str]:
    groups, risk = evidence.table("by_group"), evidence.risk
    for rows in groups.partition_by("column")[:3] if groups.height else ():
        if rows.height > 1:
            row = rows.row(0, named=True)
            tail = row["expected_shortfall"], risk["expected_shortfall"], row["std_error"]
            yield (
                f"By {row['column']}, '{row['group']}' carries {evidence.percent(*tail)} of the "
                f"shortfall on {evidence.percent(row['ead'], risk['ead'])} of the exposure."
            )


def _scenarios(evidence: Evidence) -> Iterator[str]:
    if (scenarios := evidence.table("scenarios")).is_empty():
        return
    worst = scenarios.sort("expected_loss", "scenario").row(-1, named=True)
    yield (
        f"The expected loss is highest in the scenario '{worst['scenario']}', at "
        f"{evidence.money(worst['expected_loss'])}, against "
        f"{evidence.money(worst['base_expected_loss'])} without it."
    )
    if (repriced := scenarios.drop_nulls("capital")).height:
        worst = repriced.sort("capital", "scenario").row(-1, named=True)
        yield (
            f"With the PDs and LGDs of '{worst['scenario']}', and unchanged correlations, the book "
            f"would need capital of {evidence.money(worst['capital'], worst['var_std_error'])}."
        )


def _lifetime(evidence: Evidence) -> Iterator[str]:
    if (loans := evidence.table("lifetime_loss")).is_empty():
        return
    rate, ead = evidence.options.discount_rate, total(loans, "ead")
    span = "by the loans' IFRS 9 stages" if loans["stage"].count() else "over the loans' lives"
    flat = total(loans.filter(curve="flat"), "ead")
    yield (
        f"The expected credit loss {span} is {evidence.money(total(loans, 'lifetime_loss'))}, "
        f"{f'discounted at {formats.exact_percent(rate)}' if rate else 'undiscounted'}."
    )
    if flat:
        yield (
            f"For {evidence.percent(flat, ead)} of the exposure there is no PD curve, and the "
            "one-year PD is taken to hold in every year."
        )


def _defaulted(evidence: Evidence) -> Iterator[str]:
    if (loans := evidence.table("defaulted")).height:
        yield (
            f"The capital leaves out {formats.plural(loans.height, 'defaulted loan')}, with an "
            f"exposure of {evidence.money(total(loans, 'ead'))} and an expected loss of "
            f"{evidence.money(total(loans, 'expected_loss'))}."
        )
