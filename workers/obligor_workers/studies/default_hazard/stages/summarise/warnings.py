"""What the user must be told of fits that failed, lost a term or had little to learn from."""

from itertools import compress

from obligor_workers.kit import Task
from obligor_workers.reports.formats import listing, plural, quoted
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.clip import Design
from obligor_workers.studies.default_hazard.stages.fit.hazards import Hazard
from obligor_workers.studies.default_hazard.stages.model import Fits, fitted_steps
from obligor_workers.studies.default_hazard.stages.validate import MODEL
from obligor_workers.studies.default_hazard.stages.vintages import vintages

_DEFAULTS_PER_PREDICTOR = 10
# Honest models of firms' defaults reach about 0.9 a year ahead.
_SUSPECT_ACCURACY = 0.98


def warn_of_fits(task: Task[HazardOptions], fitted: Fits, design: Design) -> None:
    steps = fitted_steps(fitted, 0, task.options.steps)
    if steps < task.options.steps:
        months = plural(steps * task.options.step_months, "month")
        result = f"The PD curves end at {months}" if steps else "There are no PDs"
        cause = _cause(fitted, Hazard(0, steps + 1, "default"), design)
        task.warn(f"{result}, as the hazard of default in step {steps + 1} has no fit: {cause}")
    _warn_of_terms(task, fitted, design)
    exits = [Hazard(0, step + 1, "exit") for step in range(steps)]
    if failed := [each for each in exits if fitted[each]["status"] != "ok"]:
        which = listing([str(each.step) for each in failed])
        if any(fitted[each]["events"] for each in exits):
            task.warn(
                f"The hazard of leaving has no fit in step {which}, where all firms leave at the "
                f"step's observed rate. In step {failed[0].step}, "
                f"{_cause(fitted, failed[0], design)}"
            )
        else:
            task.warn(
                "No firm leaves the panel except by default, so the curves allow for no exits. If "
                "the panel holds only today's survivors and the defaults, the PDs are too high."
            )
    if steps:
        _warn_of_test(task, fitted)
        if lacking := sum(facts["living_without_pd"] for facts in task.facts("predict")):
            task.warn(
                f"There is no PD curve for {plural(lacking, 'firm')} still alive, whose last row "
                "cannot be used. The table 'firm_dates' gives the reason."
            )


def _warn_of_terms(task: Task[HazardOptions], fitted: Fits, design: Design) -> None:
    dropped = {each.label for each in design.shapes if not design.terms_of(each)}
    for hazard, found in fitted.items():
        if hazard.vintage == 0 and found["status"] == "ok":
            dropped.update(compress(design.terms, (b is None for b in found["estimate"][1:])))
    if dropped:
        task.warn(
            f"There is no estimate for {quoted(sorted(dropped))}. A fit leaves out a term that is "
            "constant once clipped, or collinear with the terms before it. "
            "Remove it from `predictors`, or lower `winsorise` if it is rarely other than zero."
        )
    defaults = fitted[Hazard(0, 1, "default")]["firms_with_events"]
    if 0 < defaults < _DEFAULTS_PER_PREDICTOR * len(design.terms):
        task.warn(
            f"The model learns {plural(len(design.terms), 'predictor')} from only "
            f"{plural(defaults, 'default')}. With under ten for each it is probably overfitted. "
            "List fewer `predictors`, or add firms or years."
        )


def _warn_of_test(task: Task[HazardOptions], fitted: Fits) -> None:
    needed = YEAR // task.options.step_months
    untested = {
        at: (vintage.year, steps)
        for at, vintage in enumerate(vintages(task))
        if at and (steps := fitted_steps(fitted, at, needed)) < needed
    }
    if untested:
        at, (year, steps) = max(untested.items())
        cause = _cause(fitted, Hazard(at, steps + 1, "default"), Design(task, at))
        task.warn(
            f"The test leaves out {listing([str(year) for year, _ in untested.values()])}, as the "
            f"data before gave no fit. For {year}, {cause}"
        )
    accuracy = task.table("discrimination").filter(months=YEAR, score=MODEL)["accuracy_ratio"][0]
    if accuracy is not None and accuracy > _SUSPECT_ACCURACY:
        task.warn(
            "The PDs tell defaults from survivors almost perfectly, which usually means that a "
            "predictor gives the outcome away. Check that each was known on its row's date."
        )


def _cause(fitted: Fits, hazard: Hazard, design: Design) -> str:
    found, events = fitted[hazard], f"{hazard.event}s"
    if found["status"] == "separation":
        return (
            f"{quoted(compress(design.terms, found['separating'][1:]))} tells some rows' outcome "
            "without error (separation). Remove a predictor that gives the outcome away, and "
            f"merge a group that has no {events} with another."
        )
    return (
        f"there are {plural(found['events'], hazard.event)} among {plural(found['n'], 'row')}, "
        f"too few for {plural(len(found['estimate']), 'term')}."
    )
