"""Whether each default fell within a year of its row, as Basel's formula needs."""

import re

import polars as pl

from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.reports.formats import count, percent, quoted
from obligor_workers.studies.default_correlation.inputs import history_error, history_input
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.stages.screen.obligors import screened_total
from obligor_workers.tables.assemble.reading import Reading

_VINTAGE_HEADER = re.compile(r"(?i)vintage|orig|issue|approv|disburs|booked")
_LIFETIME_HEADER = re.compile(r"(?i)(?<![a-z])ever(?![a-z])|life.?time")
_TERM_HEADER = re.compile(r"(?i)(loan|original)?[ _]?(term|tenor|duration)\b")
_REPAID_LABEL = re.compile(r"(?i)paid|p ?i ?f|matured|settled|closed|completed|redeemed")
_LEAST_RETURNING = 0.1
# A flag is taken for a firm's fate once this many firms have it in each of several years.
_LEAST_FATED_FIRMS = 3
_WITHIN_A_YEAR = Remedy("Each default fell within a year of its row", "default_horizon", "one_year")


def settle_horizon(task: Task[DefaultCorrelationOptions], cohorts: pl.DataFrame) -> str | None:
    """Return why the defaults count as lifetime defaults, or None if they count as one year's."""
    horizon = task.options.default_horizon
    if horizon in ("one_year", "last_row") or task.has_input("ratings"):
        return None
    if horizon == "lifetime":
        return "the option `default_horizon` says so"
    if task.has_input("obligors"):
        _refuse_fates(task)
    reading = task.reading(history_input(task))
    is_panel = "returning" in cohorts and cohorts["year"].n_unique() > 1
    sign = _loans_seen_once(cohorts, reading) if is_panel else _closed_loans(reading)
    if sign := sign or _telling_header(reading):
        task.warn(
            f"The rows look like vintages with lifetime defaults, not one-year cohorts: {sign}. "
            "Basel's formula needs one-year PDs, so no verdict is given.",
            _WITHIN_A_YEAR,
        )
    else:
        task.assume(
            "Each default fell within a year of its row.", setting="options.default_horizon"
        )
    return sign


def _refuse_fates(task: Task[DefaultCorrelationOptions]) -> None:
    """Stop at a flag that hardly ever changes within a firm, since it tells how the firm ended."""
    always, later = (screened_total(task, fact) for fact in ("always_flagged", "flagged_later"))
    if always >= max(_LEAST_FATED_FIRMS, 10 * later):
        raise history_error(
            task,
            f"{count(always)} firms are marked as defaulted in every one of their years. The mark "
            "seems to tell a firm's fate, so that only its last row is a default.",
            Remedy("Each marked firm defaulted in its last row", "default_horizon", "last_row"),
            Remedy("Each marked row is a default of its own", "default_horizon", "one_year"),
        )


def _loans_seen_once(cohorts: pl.DataFrame, reading: Reading) -> str | None:
    if "firm" not in reading.headers:
        return "with no identifier, no loan is seen in two years"
    earlier, later = (
        cohorts.filter(pl.col("year") != end) for end in (pl.max("year"), pl.min("year"))
    )
    survivors = int((earlier["obligors"] - earlier["defaults"]).sum())
    could_return = min(survivors, int(later["obligors"].sum()))
    returning = int(cohorts["returning"].sum())
    if returning >= _LEAST_RETURNING * could_return:
        return None
    few = f"only {percent(returning / could_return)} of loans are" if returning else "no loan is"
    return f"{few} seen in two years"


def _closed_loans(reading: Reading) -> str | None:
    """Say what shows that each row is a loan's whole life, where no loan is followed in time."""
    if repaid := list(filter(_REPAID_LABEL.search, reading.labels.get("default=0", ()))):
        return f"loans that did not default are marked {quoted(repaid)}"
    terms = list(filter(_TERM_HEADER.match, reading.kinds))
    if terms and "default" in reading.kinds and "year" not in reading.kinds:
        return f"each loan has a '{terms[0]}', and no year"
    return None


def _telling_header(reading: Reading) -> str | None:
    if _VINTAGE_HEADER.search(header := reading.headers.get("year", "")):
        return f"the years are headed '{header}'"
    outcomes = (reading.headers.get(name, "") for name in ("default", "defaults", "default_rate"))
    header = next(filter(_LIFETIME_HEADER.search, outcomes), "")
    return f"the defaults are headed '{header}'" if header else None
