"""The stage that settles the predictors, and refuses what the headers alone show to be wrong."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.kit import Task
from obligor_workers.kit.formulas import Term, parse_predictor, written
from obligor_workers.reports.formats import plural, quoted
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.predictors import (
    Predictor,
    sources,
    usual_terms,
)

# Later tasks each hold a range of dates with about so many rows. The cuts change no result.
ROWS_OF_RANGE = 250_000
_OUTCOMES = ("default", "default_date")


def screen_inputs(task: Task[HazardOptions]) -> None:
    is_flagged = "default" in task.columns("panel")
    if not is_flagged and not task.has_input("defaults"):
        raise InputError(
            "inputs.defaults: nothing says which firms defaulted. Add the input 'defaults', with "
            "'firm' and 'date', or give the panel a column 'default' that is 1 on a firm's last "
            "row before it defaults.",
            field="inputs.defaults",
        )
    if is_flagged and task.has_input("defaults"):
        task.warn("The panel's column 'default' was not used, since the input 'defaults' is given.")

    found = sources(task)
    usual, benchmarks = usual_terms(task)
    terms = [parse_predictor(text) for text in task.options.predictors or usual]
    if not terms:
        raise _refusal(
            "none are listed, and the columns give neither a distance to default nor any of "
            f"Altman's and Shumway's ratios. List some, from {quoted(found) or 'new columns'}."
        )
    chosen = [_predictor(task, term, f"x{at}", found) for at, term in enumerate(terms)]
    used = {found[column] for term in terms for column in term.columns}
    for name in ("covariates", "macro"):
        if task.has_input(name) and name not in used:
            task.warn(
                f"No predictor uses the input '{name}'. Name its columns under `predictors`. Where "
                "the panel has a column of the same name, the panel's is used."
            )
    _state_assumptions(task, [term.label for term in terms], used)
    task.note(predictors=list(map(asdict, chosen)), benchmarks=benchmarks, cuts=_cuts(task))


def date_cuts(task: Task[HazardOptions]) -> list[date]:
    return list(map(date.fromordinal, task.facts("screen:inputs")[0]["cuts"]))


def per_range(task: Task[HazardOptions]) -> int:
    return len(date_cuts(task)) + 1


def _predictor(
    task: Task[HazardOptions], term: Term, column: str, found: Mapping[str, str]
) -> Predictor:
    for name in term.columns:
        if name in _OUTCOMES:
            raise _refusal(f"'{name}' is the outcome itself, so it cannot predict. Remove it.")
        if name not in found:
            known = suggest(name, map(written, found))
            if term.label in found:
                known = f"Write the name between backticks: {written(term.label)}."
            raise _refusal(f"in '{term.label}', there is no column '{name}' to predict by. {known}")
    first = term.columns[0]
    is_text = task.reading(found[first]).kinds[first] == "text"
    is_dummies = term.as_dummies or (term.is_plain and is_text)
    is_macro = all(found[name] == "macro" for name in term.columns)
    return Predictor(term.label, column, is_dummies, is_macro)


def _state_assumptions(task: Task[HazardOptions], labels: list[str], used: set[str]) -> None:
    options = task.options
    if not options.predictors:
        task.assume(
            f"No predictors were listed, so they are {quoted(labels)}.",
            setting="options.predictors",
        )
    task.assume(
        f"A row of the panel was known {_after(options.panel_lag)}. Accounts are public only some "
        "months after the year's end, and a test that uses them earlier flatters the model.",
        setting="options.panel_lag",
    )
    if "covariates" in used:
        where = ", where it has no 'published'" if "published" in task.columns("covariates") else ""
        task.assume(
            f"A row of 'covariates' was public {_after(options.reporting_lag)}{where}.",
            setting="options.reporting_lag",
        )
    if "macro" in used:
        task.assume(
            f"A macro figure was public {_after(options.macro_lag)}, and was never revised. FRED, "
            "for one, dates a quarter's figure on the quarter's first day.",
            setting="options.macro_lag",
        )


def _after(days: int) -> str:
    return f"{plural(days, 'day')} after its date" if days else "on its own date"


def _cuts(task: Task[HazardOptions]) -> list[int]:
    panel = task.reading("panel")
    first, last = ((day or date.min).toordinal() for day in (panel.first_date, panel.last_date))
    ranges = math.ceil(panel.rows / ROWS_OF_RANGE)
    return sorted({first + (last - first) * at // ranges + 1 for at in range(1, ranges)})


def _refusal(cause: str) -> InputError:
    return InputError(f"options.predictors: {cause}", field="options.predictors")
