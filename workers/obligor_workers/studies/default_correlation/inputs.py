"""The tables that the study reads."""

from dataclasses import replace

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.kit.loan_terms import LOAN_TERMS
from obligor_workers.kit.task import lists_input, source_of
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import TOTAL_NAMES
from obligor_workers.tables.declared.quantities import (
    COUNT,
    FRACTION,
    POOLED_AMOUNT,
    PROBABILITY,
)
from obligor_workers.tables.declared.schema import Column, Input

HISTORIES = ("cohorts", "obligors", "ratings")
"""The inputs of which a job has one."""
TERMS = ("ead", "turnover", "lgd", "maturity", "asset_class")
"""The columns of `obligors` that only the book needs."""

_YEAR = ("cohort", "cohort_year", "fyear", "fiscal_year", "period", "date")
_RATING = ("grade", "rating_class", "rating_grade", "internal_rating", "class")
_FIRM = ("obligor", "obligor_id", "firm_id", "company", "borrower", "gvkey", "id")
_OTHER_IDS = ("issuer", "issuer_id", "customer_id", "borrower_id", "counterparty", "loan_id")
_EAD = ("exposure", "exposure_at_default")
# Rates of 0.3 may be 0.3% or 30%. Only the user can tell.
_DEFAULT_RATE = replace(PROBABILITY, largest_median=0.15)


def _pd(help: str) -> Column:
    aliases = ("assigned_pd", "predicted_pd", "estimated_pd", "probability_of_default")
    quantity = replace(PROBABILITY, usual_median=(0, 0.25))
    return Column(name="pd", kind="number", help=help, aliases=aliases, quantity=quantity)


def _unless_another(name: str) -> tuple[str, ...]:
    return tuple(f"inputs.{other}" for other in HISTORIES if other != name)


COHORTS = Input(
    name="cohorts",
    help="Counts or default rates, by year and rating class. Give this, `obligors` or `ratings`.",
    columns=(
        Column(
            name="year", kind="date", help="The year of the cohort.", required=True, aliases=_YEAR
        ),
        Column(
            name="rating",
            kind="identifier",
            help="The rating class.",
            required=True,
            aliases=_RATING,
        ),
        Column(
            name="obligors",
            kind="integer",
            help="How many were in the class at the start of the year. Without it, a large pool.",
            aliases=("n_obligors", "issuers", "firms", "borrowers", "n"),
            needs_value=True,
            quantity=COUNT,
        ),
        Column(
            name="defaults",
            kind="integer",
            help="How many of them defaulted during the year. Keep the years with 0.",
            aliases=("n_defaults", "defaulted", "default", "d"),
            needs_value=True,
            quantity=COUNT,
        ),
        Column(
            name="default_rate",
            kind="number",
            help="The share that defaulted, in place of `defaults`.",
            aliases=("observed_default_rate", "default_frequency", "odr", "dr", "rate"),
            quantity=_DEFAULT_RATE,
            needs_value=True,
            unused_with=("obligors", "defaults"),
        ),
        _pd("The PD assigned at the start of the year, to back-test."),
    ),
    one_of=(("defaults", "default_rate"), ("obligors", "default_rate")),
    key=("rating", "year"),
    wide_values=("default_rate",),
    known_totals=TOTAL_NAMES,
    needed_unless=_unless_another("cohorts"),
)

OBLIGORS = Input(
    name="obligors",
    help="A row for each firm or loan and year, with a rating, a score, a PD, or financial ratios "
    "in further columns.",
    columns=(
        Column(
            name="firm",
            kind="identifier",
            help="The obligor or loan. Without it, the rows are numbered.",
            aliases=(*_FIRM, *_OTHER_IDS),
        ),
        Column(
            name="default",
            kind="flag",
            help="1 if the firm defaulted during the year, 0 if not, and empty if not yet known. "
            "For labels such as Charged Off, list them under the input's `true_values`.",
            required=True,
            aliases=(
                *("defaulted", "default_flag", "default_indicator", "is_default", "bad_flag"),
                *("bankrupt", "bankruptcy", "default_status", "loan_status"),
            ),
        ),
        Column(
            name="year",
            kind="date",
            help="Without it, all rows are of one year.",
            aliases=(*_YEAR, "reporting_date", "reference_date", "snapshot_date"),
        ),
        Column(
            name="rating",
            kind="identifier",
            help="The class at the start of the year.",
            aliases=_RATING[:-1],
        ),
        Column(
            name="score", kind="number", help="Your own score, to grade.", aliases=("credit_score",)
        ),
        _pd("The PD assigned at the start of the year, to back-test, and to grade if need be."),
        Column(
            name="ead",
            kind="number",
            help="Exposure at default.",
            aliases=_EAD,
            quantity=POOLED_AMOUNT,
        ),
        *LOAN_TERMS,
    ),
    key=("firm", "year"),
    partition_by="firm",
    other_columns="numbers",
    needed_unless=_unless_another("obligors"),
)

RATINGS = Input(
    name="ratings",
    help="A row for each rating action, defaults and withdrawals among them.",
    columns=(
        Column(
            name="firm",
            kind="identifier",
            help="The obligor.",
            required=True,
            aliases=(*_FIRM, *_OTHER_IDS),
        ),
        Column(
            name="date",
            kind="date",
            help="The day of the action.",
            required=True,
            aliases=("rating_date", "action_date", "rating_action_date", "effective_date"),
        ),
        Column(
            name="rating",
            kind="identifier",
            help="The grade from that day on, or a symbol of default or withdrawal.",
            required=True,
            aliases=("new_rating", *_RATING[:-1], "state"),
        ),
    ),
    key=("firm", "date", "rating"),
    partition_by="firm",
    needed_unless=_unless_another("ratings"),
)

EXPOSURES = Input(
    name="exposures",
    help="The book to find capital for. Without it, the book is the obligors of the latest year.",
    columns=(
        Column(
            name="rating",
            kind="identifier",
            help="A class of the history, or one for obligors in default.",
            required=True,
            aliases=_RATING,
        ),
        Column(
            name="ead",
            kind="number",
            help="Exposure at default.",
            required=True,
            aliases=(*_EAD, "balance", "amount"),
            needs_value=True,
            quantity=POOLED_AMOUNT,
        ),
        _pd("In place of the class's long-run default rate, and to back-test. 1 is in default."),
        *LOAN_TERMS,
        Column(
            name="external_rating",
            kind="text",
            help="An S&P, Fitch or Moody's symbol, for the standardised approach.",
            aliases=("agency_rating", "ecai_rating"),
        ),
        Column(
            name="standardised_weight",
            kind="number",
            help="In place of the standardised approach's own.",
            quantity=replace(FRACTION, limits=(0, 12.5)),
        ),
    ),
)


def history_input(task: Task[DefaultCorrelationOptions]) -> str:
    # A stage that reads one kind of history need not list the others.
    return next(name for name in HISTORIES if lists_input(task, name) and task.has_input(name))


def history_error(
    task: Task[DefaultCorrelationOptions], message: str, *remedies: Remedy
) -> InputError:
    """Return the error for a fault of the history as a whole."""
    name = history_input(task)
    files = source_of(task, name).label
    return InputError(f"{files}: {message}", field=f"inputs.{name}", remedies=remedies)


def check_inputs(given: frozenset[str], options: DefaultCorrelationOptions) -> None:
    histories = [name for name in HISTORIES if name in given]
    if not histories:
        raise InputError(
            "The default-correlation study needs a history of defaults. Add the input 'cohorts' "
            "(counts or rates by year and rating), 'obligors' (a row for each firm and year) or "
            "'ratings' (a row for each rating action).",
            field="inputs.cohorts",
        )
    if len(histories) > 1:
        raise InputError(
            f"The inputs '{histories[0]}' and '{histories[1]}' are two forms of the same history. "
            "Keep one.",
            field=f"inputs.{histories[1]}",
        )
    for option in ("ratios", "cutoffs"):
        if "obligors" not in given and getattr(options, option):
            raise InputError(
                f"options.{option}: {'cohorts' if 'cohorts' in given else 'the firms'} are already "
                "rated, so there is nothing to score. Remove the option, or give 'obligors'.",
                field=f"options.{option}",
            )
    for option in ("withdrawals", "withdrawn_ratings", "observed_until"):
        is_set = getattr(options, option) != getattr(DefaultCorrelationOptions(), option)
        if "ratings" not in given and is_set:
            raise InputError(
                f"options.{option}: this is for rating actions. Remove the option, or give the "
                "input 'ratings' instead.",
                field=f"options.{option}",
            )
