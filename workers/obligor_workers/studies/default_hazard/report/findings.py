"""The summary and its evidence. A verdict needs an interval that leaves out "no effect"."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.formats import count, listing, plural, probability
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.report.headline import (
    one_year_pds,
    one_year_test,
    overall_calibration,
)
from obligor_workers.studies.default_hazard.stages.predictors import ALTMAN, DISTANCE
from obligor_workers.studies.default_hazard.stages.screen.panel import last_date
from obligor_workers.studies.default_hazard.stages.validate import MODEL, shortage
from obligor_workers.studies.default_hazard.stages.vintages import vintages

SCORES = {MODEL: "this model", ALTMAN: "Altman's Z", DISTANCE: "the distance to default alone"}
NAMED_DRIVERS = 3


def two_digits(value: float | None) -> str:
    return formats.decimal(value, 2)


def horizon(months: int) -> str:
    return plural(months, "month") if months % YEAR else plural(months // YEAR, "year")


def summary(task: Task[HazardOptions]) -> list[str]:
    if not task.table("by_date")["mean_pd"].count():
        return [
            "There are no PDs, because the hazard of default could not be fitted for a whole year "
            "ahead.",
            "The warnings give the cause and the remedy.",
        ]
    return [*_reliability(task), *_outlook(task), *_strongest_driver(task), _caveat(task)]


def findings(task: Task[HazardOptions]) -> list[str]:
    found = (_of_level(task), _of_ranking(task), _of_drivers(task), _of_exits(task))
    return [text for sentences in found if (text := " ".join(sentences))]


def _reliability(task: Task[HazardOptions]) -> Iterator[str]:
    test, level = one_year_test(task), overall_calibration(task)
    if not level:
        yield (
            "The PDs are untested, since no year has both a model fitted on the years before it "
            "and twelve months of defaults after it."
        )
        return
    years = task.table("calibration")["year"].drop_nulls()
    span = " to ".join(dict.fromkeys(map(str, years[[0, -1]])))
    predicted, actual = count(level["predicted"]), count(level["defaults"])
    outcome = f"it predicted {predicted} defaults where {actual} followed"
    if vintages(task)[0].spacing < YEAR:
        outcome = (
            f"its PDs averaged {probability(level['mean_pd'])} where the default rate was "
            f"{probability(level['default_rate'])}"
        )
    if lacking := shortage(test):
        yield (
            f"It is too early to say whether the model can be relied on, as its out-of-time test "
            f"has {lacking}."
        )
        yield f"In that test, on {span}, {outcome}."
        return
    yield (
        f"{_verdict_on_level(level)}: tested out of time on {span}, {outcome}, a ratio of "
        f"{two_digits(level['predicted_over_actual'])} ({_interval(task, level)})."
    )
    rivals = [
        f"{two_digits(row['accuracy_ratio'])} for {SCORES[row['score']]}" for row in _rivals(task)
    ]
    ranks = test["accuracy_ratio"] == 1 or (test["lower"] or 0) > 0
    yield (
        f"The PDs {'rank firms' if ranks else 'are not shown to rank firms'} better than chance, "
        f"with a one-year accuracy ratio of {two_digits(test['accuracy_ratio'])}"
        + (f" ({_ends(test)})" if test["lower"] is not None else "")
        + (f", against {listing(rivals)}." if rivals else ".")
    )


def _verdict_on_level(level: dict[str, Any]) -> str:
    is_low = level["predicted_over_actual"] < 1
    side, luck = ("low", "bad") if is_low else ("high", "good")
    if not level["lower"] <= 1 <= level["upper"]:
        return f"The model runs {side}"
    if not level["lower_independent"] <= 1 <= level["upper_independent"]:
        return f"The model may run {side}, though a run of {luck} years could explain it"
    return "The model shows no bias that luck could not explain"


def _outlook(task: Task[HazardOptions]) -> Iterator[str]:
    pds = one_year_pds(task)["pd"].to_numpy()
    if pds.size:
        end = mean_curve(task).row(-1, named=True)
        later = f" and {probability(end['pd'])} over {horizon(end['months'])}"
        yield (
            f"The {plural(pds.size, 'firm')} alive at {last_date(task)} have a mean PD of "
            f"{probability(pds.mean())} over one year{later if end['months'] > YEAR else ''}, so "
            f"the model expects {formats.significant(pds.sum(), 2)} defaults within twelve months."
        )


def _strongest_driver(task: Task[HazardOptions]) -> Iterator[str]:
    for driver in _drivers(task)[:1]:
        yield (
            f"The strongest driver is '{driver['term']}', where a typical rise multiplies the PD "
            f"by {two_digits(driver['multiplier'])}."
        )


def _caveat(task: Task[HazardOptions]) -> str:
    level = overall_calibration(task)
    if level and level["status"] == "ok" and level["upper_independent"] < 1:
        return (
            "If the early years lack some of their defaults, leaving them out with `observed_from` "
            "would raise the PDs, and until that is settled they should not set capital or "
            "provisions."
        )
    return (
        "All of this takes the record of defaults as complete, and the coming years as like those "
        "in the data."
    )


def _of_level(task: Task[HazardOptions]) -> Iterator[str]:
    if one_year_test(task)["status"] != "ok":
        return
    years = task.table("calibration").filter(by="year")
    low = years.filter(pl.col("defaults") > pl.col("predicted"))
    yield f"Defaults exceeded the prediction in {low.height} of the {years.height} tested years."
    if low.height:
        worst = low.sort("p", "year").row(0, named=True)
        yield (
            f"The worst miss was in the forecasts made in {worst['year']}: a default rate of "
            f"{probability(worst['default_rate'])} against a mean PD of "
            f"{probability(worst['mean_pd'])}."
        )
    yield (
        "All firms share a year's economy, and bad years come in runs, so the verdict on the "
        "level counts years as its evidence and not firms."
    )


def _of_ranking(task: Task[HazardOptions]) -> Iterator[str]:
    tests = task.table("discrimination").filter(score=MODEL, status="ok")
    if tests.height > 1:
        last = tests.row(-1, named=True)
        yield (
            f"Over {horizon(last['months'])} the accuracy ratio is "
            f"{two_digits(last['accuracy_ratio'])}, and the model predicted "
            f"{formats.percent(last['predicted'] / last['defaults'], 0)} of the actual defaults."
        )
    for row in _rivals(task):
        if row["lead_lower"] is not None:
            verdict = "cannot be told apart from"
            if row["lead_lower"] > 0 or row["lead_upper"] < 0:
                verdict = "is better than" if row["lead_lower"] > 0 else "is worse than"
            yield (
                f"One year ahead, the model's ranking {verdict} that of {SCORES[row['score']]}: on "
                f"the same rows the accuracy ratios differ by {two_digits(row['model_lead'])} "
                f"({_interval(task, row, 'lead_')})."
            )


def _of_drivers(task: Task[HazardOptions]) -> Iterator[str]:
    drivers, effects = _drivers(task), task.table("effects").filter(status="ok")
    moves = [
        f"by {two_digits(row['multiplier'])} for '{row['term']}' ({_ends(row)})"
        for row in drivers[:NAMED_DRIVERS]
    ]
    if moves:
        yield (
            "With the other predictors held fixed, a rise of one standard deviation (or from 0 to "
            f"1 in a dummy) multiplies the PD {listing(moves)}."
        )
    if unclear := effects.remove(_IS_CLEAR)["term"].to_list():
        yield f"The data show no clear effect of {formats.quoted(unclear, 5)}."


def _of_exits(task: Task[HazardOptions]) -> Iterator[str]:
    curve = mean_curve(task)
    if curve.height > 1 and (end := curve.row(-1, named=True))["pd_no_exit"] > 1.01 * end["pd"]:
        yield (
            "The PD curves allow for firms that leave first, by a merger, a delisting or a loan "
            f"repaid. If none could leave, the mean PD over {horizon(end['months'])} would be "
            f"{probability(end['pd_no_exit'])} and not {probability(end['pd'])}. Use that higher "
            "curve for an exposure that would stay on the books when its firm leaves the panel."
        )


def mean_curve(task: Task[HazardOptions]) -> pl.DataFrame:
    curves = task.table("pd_curves", ["months", "pd", "pd_no_exit"])
    return curves.group_by("months").mean().sort("months")


_IS_CLEAR = (pl.col("lower") > 1) | (pl.col("upper") < 1)


def _drivers(task: Task[HazardOptions]) -> list[dict[str, Any]]:
    """The terms with a clear effect, the strongest first."""
    clear = task.table("effects").filter(_IS_CLEAR)
    return clear.sort(-pl.col("multiplier").log().abs(), "term").to_dicts()


def _rivals(task: Task[HazardOptions]) -> list[dict[str, Any]]:
    tests = task.table("discrimination").filter(months=YEAR, status="ok")
    return tests.remove(score=MODEL).to_dicts()


def _ends(row: dict[str, Any], prefix: str = "") -> str:
    return f"{two_digits(row[f'{prefix}lower'])} to {two_digits(row[f'{prefix}upper'])}"


def _interval(task: Task[HazardOptions], row: dict[str, Any], prefix: str = "") -> str:
    return f"{formats.exact_percent(task.options.confidence)} interval {_ends(row, prefix)}"
