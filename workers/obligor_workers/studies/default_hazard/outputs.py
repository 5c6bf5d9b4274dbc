"""The tables that users get, with the meaning of each column."""

from obligor_workers.kit import Identity, OutputTable, evidence, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.studies.default_hazard.stages.predict import NO_FIT
from obligor_workers.studies.default_hazard.stages.prepare.rows import REASONS

FIRM = output_column("firm", "Firm", "Its identifier.", "text")
DATE = output_column("date", "Date", "That of the panel's row.", "date")
TERM = output_column("term", "Term", "A predictor as it was written, or one dummy of it.", "text")
MONTHS = output_column("months", "Months ahead", "Counted from when the row was known.", "count")
STATUS = output_column("status", "Status", "`ok`, or why a number is missing.", "text")
ROWS = output_column("rows", "Rows", "Those with an out-of-time PD and a known outcome.", "count")
DEFAULTS = output_column(
    "defaults", "Actual", "The rows whose firm defaulted within the horizon.", "count"
)
PREDICTED = output_column("predicted", "Predicted", "The sum of the rows' out-of-time PDs.")

FIT_STATUSES = {
    "few_events": "The fit has fewer events than terms.",
    "separation": "A predictor tells some rows' outcome without error, so no estimate exists.",
    "collinear": "The term is constant, or the terms before it fully explain it.",
}
TEST_STATUSES = {
    "not_tested": "No row has both an out-of-time PD and a known outcome.",
    **evidence.STATUSES,
}

FIRM_DATES = OutputTable(
    name="firm_dates",
    help="A row for each row of the panel, in order of firm and date.",
    key=("firm", "date"),
    columns=(
        *(FIRM, DATE, STATUS),
        output_column(
            "pd",
            "One-year PD",
            "The chance of default within twelve months, by the model fitted on all the data.",
            "probability",
        ),
        output_column(
            "pd_out_of_time",
            "Out-of-time PD",
            "The same, by the model fitted on the data up to the end of the year before.",
            "probability",
        ),
        output_column("default_date", "Default date", "The firm's default, if it has one.", "date"),
    ),
    statuses=REASONS | NO_FIT,
)

PD_CURVES = OutputTable(
    name="pd_curves",
    help="The term structure of PDs from the last row of each firm that is still alive.",
    key=("firm", "months"),
    columns=(
        *(FIRM, DATE, MONTHS),
        output_column(
            "pd", "Cumulative PD", "The chance of default by then, before any exit.", "probability"
        ),
        output_column(
            "pd_no_exit", "PD without exits", "The same if no firm could leave.", "probability"
        ),
        output_column(
            "marginal_pd", "Marginal PD", "The chance of default within the step.", "probability"
        ),
        output_column(
            "survival", "Survival", "The chance of neither default nor exit by then.", "probability"
        ),
    ),
)

COEFFICIENTS = OutputTable(
    name="coefficients",
    help="The hazards of default and of leaving in each step, fitted on all the data.",
    key=("event", "step", "term"),
    columns=(
        output_column("event", "Event", "`default`, or `exit` for any other way to leave.", "text"),
        output_column("step", "Step", "1 is the first `step_months` after a row.", "count"),
        TERM,
        output_column("estimate", "Estimate", "The coefficient of the clipped predictor."),
        output_column("std_error", "Error (classical)", "It takes all rows as independent."),
        output_column("std_error_firm", "Error (by firm)", "Clustered by firm."),
        output_column(
            "std_error_firm_year",
            "Error (by firm and year)",
            "Clustered by both. Empty where few years make its variance negative.",
        ),
        output_column(
            "p",
            "p",
            "Two-sided, from the error by firm and year, with `years` − 1 degrees of freedom. With "
            "one year, from the error by firm.",
            "p_value",
        ),
        output_column("n", "Rows", "Those at risk when the step starts.", "count"),
        output_column("events", "Events", "The rows that meet the event in the step.", "count"),
        output_column("firms", "Firms", "Those of the rows, in a fit that succeeded.", "count"),
        output_column("years", "Years", "Those of the rows' dates, likewise.", "count"),
        STATUS,
    ),
    statuses=FIT_STATUSES,
)

EFFECTS = OutputTable(
    name="effects",
    help="What a typical change in each predictor does to the first step's hazard of default.",
    key=("term",),
    columns=(
        TERM,
        output_column(
            "typical_change",
            "Typical change",
            "One standard deviation of the clipped predictor, or 1 for a dummy.",
        ),
        output_column(
            "multiplier",
            "Multiplies the PD by",
            "exp(estimate × typical change). It multiplies the intensity, or with a logit the "
            "odds, and so a small PD.",
        ),
        output_column(
            "lower",
            "Lower",
            "The start of its interval, from the larger clustered error. A macro "
            "term's is √3 times as wide, for runs of years.",
        ),
        output_column("upper", "Upper", "The interval's end."),
        output_column("clipped_below", "Clipped below", "Lower values are raised to this."),
        output_column("clipped_above", "Clipped above", "Higher values are lowered to this."),
        STATUS,
    ),
    statuses=FIT_STATUSES | evidence.STATUSES,
)

DISCRIMINATION = OutputTable(
    name="discrimination",
    help="How well the out-of-time PDs and the benchmarks rank defaults above other rows.",
    key=("months", "score"),
    columns=(
        MONTHS,
        output_column("score", "Score", "`model`, `altman_z` or `distance_to_default`.", "text"),
        output_column(
            "accuracy_ratio", "Accuracy ratio", "2 × AUC − 1. Chance gives 0, and no error 1."
        ),
        output_column("lower", "Lower", "The start of its interval, clustered by firm and year."),
        output_column("upper", "Upper", "The interval's end."),
        output_column("auc", "AUC", "The chance that a default ranks as riskier than another row."),
        output_column(
            "model_lead", "Model's lead", "The model's accuracy ratio less this, on these rows."
        ),
        output_column("lead_lower", "Lead, lower", "The start of the lead's interval."),
        output_column("lead_upper", "Lead, upper", "The interval's end."),
        *(PREDICTED, ROWS, DEFAULTS),
        output_column("firms", "Firms", "Those with a tested row.", "count"),
        output_column("defaulted_firms", "Defaulted firms", "Those with a default.", "count"),
        output_column("years", "Years", "Those with a tested row.", "count"),
        STATUS,
    ),
    statuses=TEST_STATUSES,
    identities=(
        Identity(
            equation="accuracy_ratio = 2 auc − 1",
            sides=lambda rows, _: (rows["accuracy_ratio"], 2 * rows["auc"] - 1),
        ),
    ),
)

CALIBRATION = OutputTable(
    name="calibration",
    help="The defaults within twelve months that the out-of-time PDs predicted, and those that "
    "came. With several rows a year, one default counts in each row that it follows.",
    key=("by", "year", "decile"),
    columns=(
        output_column("by", "Rows of", "`all`, one `year` or one `decile`.", "text"),
        output_column("year", "Year", "That of the rows' dates.", "year"),
        output_column("decile", "Decile", "Of all years' PDs. 1 has the highest.", "count"),
        *(ROWS, PREDICTED, DEFAULTS),
        output_column("mean_pd", "Mean PD", "Predicted defaults over rows.", "probability"),
        output_column("default_rate", "Default rate", "Actual defaults over rows.", "probability"),
        output_column("predicted_over_actual", "Predicted over actual", "Below 1, PDs run low."),
        output_column(
            "lower", "Lower", "The start of its interval, which allows for runs of bad years."
        ),
        output_column("upper", "Upper", "The interval's end."),
        output_column(
            "lower_independent", "Lower, independent years", "The start if bad years had no runs."
        ),
        output_column("upper_independent", "Upper, independent years", "That interval's end."),
        output_column(
            "p",
            "Chance of so many",
            "For a year, the chance of at least its defaults if the PDs are right and firms share "
            "a factor at Basel's corporate correlation.",
            "p_value",
        ),
        STATUS,
    ),
    statuses=evidence.STATUSES,
    identities=(
        Identity(
            equation="default_rate = defaults / rows",
            sides=lambda rows, _: (rows["default_rate"], rows["defaults"] / rows["rows"]),
        ),
        Identity(
            equation="mean_pd = predicted / rows",
            sides=lambda rows, _: (rows["mean_pd"], rows["predicted"] / rows["rows"]),
        ),
    ),
)

BY_DATE = OutputTable(
    name="by_date",
    help="The usable rows of each date, and their defaults within twelve months.",
    key=("date",),
    columns=(
        DATE,
        output_column("firms", "Firms", "Those with a usable row.", "count"),
        output_column("mean_pd", "Mean PD", "Of their one-year PDs.", "probability"),
        output_column("median_pd", "Median PD", "Of their one-year PDs.", "probability"),
        output_column("expected_defaults", "Expected defaults", "The sum of their one-year PDs."),
        output_column(
            "expected_out_of_time", "Expected, out of time", "The sum of their out-of-time PDs."
        ),
        output_column(
            "defaults", "Actual defaults", "Empty until the twelve months are observed.", "count"
        ),
    ),
)

EXCLUSIONS = exclusions_output("The rows of `panel` that no fit uses, by reason.")

TABLES = (
    *(PD_CURVES, FIRM_DATES, BY_DATE, DISCRIMINATION, CALIBRATION, EFFECTS, COEFFICIENTS),
    EXCLUSIONS,
)
