"""The answer in plain words: is Basel's correlation right, what of RWA, and do the PDs hold?"""

from collections.abc import Iterator

import polars as pl

from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_workers.kit import Task
from obligor_workers.kit.amounts import amount_unit
from obligor_workers.reports import formats
from obligor_workers.reports.document import Format
from obligor_workers.reports.formats import decimal, interval, percent, plural, probability
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report import verdicts
from obligor_workers.studies.default_correlation.report.backtest import (
    backtest_finding,
    backtest_verdict,
)
from obligor_workers.studies.default_correlation.report.capital import takes_all_as_unrated
from obligor_workers.studies.default_correlation.report.comparison import (
    book_totals,
    has_amounts,
    implied,
    named_classes,
)
from obligor_workers.studies.default_correlation.stages.capital import (
    book_autocorrelation,
    leading_approach,
)
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts
from obligor_workers.studies.default_correlation.stages.count.history_checks import (
    BENCHMARKED_YEARS,
)

_OBSTACLES = {
    "no_defaults": "there is no default",
    "one_year": "there is only one year",
    "no_survivors": "every obligor defaulted",
    "no_pairs": "fewer than two years have two obligors",
    "out_of_range": "defaults cluster more than any correlation below 100% explains",
    "not_identified": "the rates above zero are too few or too alike",
}
_ONE_YEAR = (
    "One year of data gives no asset correlation.",
    "Correlation shows in how default rates swing from year to year, and a single year cannot tell "
    "a bad year from a high PD.",
    "Add more years, ideally a whole cycle, in a column 'year'.",
)
_ANSWERS = {
    verdicts.TOO_HIGH: "the regulatory correlation is too high for {}, even if bad years cluster.",
    verdicts.HIGH_IF_INDEPENDENT: "the regulatory correlation is too high for {} only if years are "
    "independent, but if bad years cluster, the data cannot tell.",
    verdicts.TOO_LOW: "the regulatory correlation is too low for {}.",
    verdicts.UNDECIDED: "the data cannot tell whether the regulatory correlation is too high or "
    "too low for {}.",
}


def summary_and_findings(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame
) -> tuple[list[str], list[str]]:
    years = task.table("default_rates")["year"].n_unique()
    estimated, objection = classes.drop_nulls("rho"), verdicts.objection(task)
    if objection == "vintages":
        answer, *rest = _vintages(task, classes)
        return [answer], [*rest, *_grid(task)]
    rest, pds = (
        [_capital(task, quoted=not objection), *backtest_finding(task)],
        backtest_verdict(task),
    )
    if years == 1:
        return [*_ONE_YEAR, *_grid(task), *pds], rest
    gaps = list(_thin_classes(task, classes))
    if estimated.is_empty():
        return [*gaps, *pds], [*_grid(task), *rest]
    rest += [*([" ".join(gaps)] if gaps else []), *_grid(task)]
    if objection:
        return [_implausible(task, years), *pds], rest
    summary = [*_verdict(task, estimated), *_estimate(task, estimated), *pds, _outlook(years)]
    return summary, [" ".join(_size(task, estimated, years)), *rest]


def _verdict(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Iterator[str]:
    if lacking := verdicts.shortage(task):
        yield f"There is too little to judge the regulatory correlation: {lacking}."
        return
    verdict, is_pooled = verdicts.book_verdict(task, classes), leading_approach(task) == "pooled"
    subject = "the book as a whole" if is_pooled else "most classes"
    answer = _ANSWERS[verdict].format(named_classes(classes) if classes.height == 1 else subject)
    large = "" if has_counts(task) else ", but only if the pools are large"
    yield f"At {formats.exact_percent(task.options.confidence)} confidence, " + (
        f"{answer[:-1]}{large}." if verdict == verdicts.TOO_LOW else answer
    )
    if classes.height > 1:
        firm = verdicts.firm_verdicts(task, classes)
        by_class = [
            f"it is {each} for {named_classes(rows)}{proviso}"
            for each, proviso in ((verdicts.TOO_HIGH, ""), (verdicts.TOO_LOW, large))
            if (rows := firm.filter(verdict=each)).height
        ]
        if by_class:
            yield f"Class by class, {'; '.join(by_class)}."


def _estimate(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Iterator[str]:
    """Quote the book's correlation, if one estimate stands for the whole book."""
    found = implied(task, "rho")
    if found.status == "ok" and (leading_approach(task) == "pooled" or classes.height == 1):
        yield (
            f"The defaults imply an asset correlation of {percent(found.value)}, with an interval "
            f"of {interval([found.lower, found.upper])}, where Basel sets "
            f"{percent(book_totals(task)['basel']['rho'])}."
        )


def _outlook(years: int) -> str:
    if years < BENCHMARKED_YEARS:
        return f"On {years} years all this is tentative, and one more bad year could change it."
    return f"This rests on {years} years of defaults, and a worse year would raise the estimate."


def _size(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame, years: int
) -> Iterator[str]:
    level, totals = formats.exact_percent(task.options.confidence), book_totals(task)
    if leading_approach(task) == "pooled" or classes.height == 1:
        row = classes.row(0, named=True)
        if classes.height > 1:
            ends = ("lower", "upper", "lower_persistent", "upper_persistent")
            row = {end: totals[f"pooled_{end}"]["rho"] for end in ends}
            row |= {"rho": totals["pooled"]["rho"], "basel": totals["basel"]["rho"]}
        yield (
            f"Over {years} years the implied correlation is {percent(row['rho'])}, against a "
            f"regulatory {percent(row['basel'])}. Its {level} interval is "
            f"{interval([row['lower_persistent'], row['upper_persistent']])} if bad years "
            f"cluster, and {interval([row['lower'], row['upper']])} if years are independent."
        )
    else:
        width = pl.col("upper_persistent") - pl.col("lower_persistent")
        row = classes.sort(width, "rating").row(0, named=True)
        yield (
            f"Over {years} years the classes' implied correlations are {_range(classes['rho'])}, "
            f"against a regulatory {_range(classes['basel'])}. The narrowest {level} interval that "
            f"allows for bad years to cluster, for {row['rating']}, is "
            f"{interval([row['lower_persistent'], row['upper_persistent']])}."
        )
    if (memory := book_autocorrelation(task.table("pooled"), classes)) is not None:
        beyond = (
            f", beyond the {MAX_AUTOCORRELATION} allowed for, so the truth may lie higher still"
        )
        yield (
            f"The default rate's autocorrelation is {decimal(memory, 2)}"
            f"{beyond if memory > MAX_AUTOCORRELATION else ''}."
        )
    if not has_counts(task):
        yield "Without counts, chance passes for correlation, which overstates it in a small class."


def _capital(task: Task[DefaultCorrelationOptions], *, quoted: bool) -> str:
    options, totals, in_money = task.options, book_totals(task), has_amounts(task)
    measure, show = ("rwa", amount_unit(task).money) if in_money else ("risk_weight", percent)
    regulatory, standardised = totals["basel"][measure], totals["standardised"][measure]
    unrated = ", which here takes every borrower as unrated" if takes_all_as_unrated(task) else ""
    subject = ", RWA" if in_money else " and with equal exposures, the mean risk weight"
    text = (
        f"Under {formats.REGIMES[options.regime]}{subject} is {show(regulatory)} at the regulatory "
        f"correlation and {show(standardised)} by the standardised approach{unrated}."
    )
    found, lowest = implied(task, measure), regulatory
    if quoted and found.lower is not None and found.upper is not None:
        lowest = min(lowest, found.lower)
        text += " At the implied correlation it lies between "
        text += f"{show(found.lower)} and {show(found.upper)}"
        if regulatory:
            shares = (percent(end / regulatory, 0) for end in (found.lower, found.upper))
            text += f", or {' to '.join(shares)} of the regulatory figure"
        partly = found.status == "partly_regulatory"
        text += ", with no range for the classes that have no estimate." if partly else "."
    if options.regime == "basel3" and lowest < (floor := options.output_floor * standardised):
        text += (
            f" If this book were the whole bank, the output floor of "
            f"{formats.exact_percent(options.output_floor)} would allow no less than {show(floor)}."
        )
        if unrated:
            text += " That floor also takes every borrower as unrated, and ratings would move it."
    return text


def _thin_classes(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Iterator[str]:
    causes = [
        f"for {named_classes(rows)}, where {cause}"
        for status, cause in _OBSTACLES.items()
        if (rows := classes.filter(status=status)).height
    ]
    if causes:
        yield f"No correlation can be estimated {', or '.join(causes)}."
    if (zero := classes.filter(status="boundary")).height:
        highest = [
            f"{percent(end)} in {name}" for name, end in zero["rating", "upper_persistent"].rows()
        ]
        yield (
            f"In {named_classes(zero)} defaults cluster no more than chance, so the implied "
            "correlation is 0 and so is the capital at it. That is no evidence that none is "
            f"needed: the data allow a correlation of up to {formats.listing(highest)}."
        )
    if (
        task.has_table("prudent_pds")
        and (spared := task.table("prudent_pds").filter(defaults=0, status="ok")).height
    ):
        independent, correlated = (
            _range(spared[name], probability) for name in ("prudent_pd_independent", "prudent_pd")
        )
        yield (
            f"The prudent PD of {named_classes(spared)} is {independent} if defaults are "
            f"independent, and {correlated} at Basel's correlation."
        )


def _vintages(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> Iterator[str]:
    yield (
        "These are taken for vintages with lifetime defaults, not one-year cohorts, since "
        f"{task.facts('count:cohorts')[0]['vintages']}. They cannot test Basel's correlation or a "
        "one-year PD, and the tables' capital is not Basel's."
    )
    rates = _range(classes["default_rate"], probability)
    yield (
        f"The lifetime default rate by class is {rates}. "
        "Recent vintages have had less time to default, and vintages share their bad years. For "
        "one-year cohorts, give a row for each loan and each year that it began on the book."
    )


def _implausible(task: Task[DefaultCorrelationOptions], years: int) -> str:
    worst = task.facts("backtest:worst_year")[0]
    return (
        f"The one-factor model does not fit this history. At the implied correlation, {years} "
        f"years would hold one as bad as {worst['year']} with a chance of "
        f"{probability(worst['chance'])}. The estimate understates the tail, so it gives no "
        "verdict, and no RWA at it is quoted."
    )


def _grid(task: Task[DefaultCorrelationOptions]) -> Iterator[str]:
    if not task.has_table("rating_grid"):
        return
    grid = task.table("rating_grid").drop_nulls("pd")
    first = task.table("discrimination").row(0, named=True)
    kind = {"out_of_sample": "an out-of-sample", "in_sample": "an in-sample", "own_score": "an"}
    ends = f" ({decimal(first['lower'])} to {decimal(first['upper'])})" if first["lower"] else ""
    yield (
        f"The score has {kind[first['sample']]} AUC of {decimal(first['auc'])}{ends}, and grades "
        f"{plural(int(grid['obligors'].sum()), 'obligor-year')} into "
        f"{plural(grid.height, 'class', 'classes')} with a predicted PD of "
        f"{_range(grid['pd'], probability)}."
    )


def _range(values: pl.Series, show: Format = percent) -> str:
    return " to ".join(dict.fromkeys(map(show, values.sort().gather([0, -1]))))
