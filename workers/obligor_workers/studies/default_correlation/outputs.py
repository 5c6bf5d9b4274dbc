"""The tables that the study gives: their columns, their statuses, and what their rows must meet."""

import numpy as np
import polars as pl
from scipy.special import betainc, ndtri

from obligor_models.arrays import Floats
from obligor_models.backtest import correlated_p
from obligor_models.normal import bivariate_cdf
from obligor_workers.kit import Identity, OutputColumn, OutputTable, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.studies.default_correlation.stages.estimate import PAIR_STATUSES, STATUSES


def _share(name: str, label: str, help: str) -> OutputColumn:
    return output_column(name, label, help, "percent")


def _probability(name: str, label: str, help: str) -> OutputColumn:
    return output_column(name, label, help, "probability")


def _count(name: str, label: str, help: str) -> OutputColumn:
    return output_column(name, label, help, "count")


def _ratio(result: str, part: str, whole: str) -> Identity:
    """It says nothing of a row that has no counts."""
    ratio = pl.coalesce((pl.col(part) / pl.col(whole)).fill_nan(None), result)
    return Identity(
        equation=f"{result} = {part} / {whole}",
        sides=lambda rows, _: (rows[result], rows.select(ratio)[part]),
    )


def _joint_pd(rows: pl.DataFrame) -> Floats:
    threshold = ndtri(rows["pd"].to_numpy())
    return bivariate_cdf(threshold, threshold, rows["rho"].to_numpy())


def _prudent_tail(rows: pl.DataFrame, confidence: float) -> Floats:
    """Only one year's own bound follows from its row. For any other, the equation is not tried."""
    counts = rows["pooled_defaults"] + 1, rows["pooled_obligors"]
    tail = correlated_p(*counts, rows["prudent_pd"], rows["rho"])
    return np.where((rows["years"] == 1) & rows["capped_by"].is_null(), tail, confidence)


_RATING = output_column("rating", "Class", "The rating class.", "text")
_YEAR = output_column("year", "Year", "The year of the cohort.", "year")
_STATUS = output_column("status", "Status", "`ok`, or what to know of the row.", "text")
_OBLIGORS = _count("obligors", "Obligors", "At the start of the year, summed over the row's years.")
_DEFAULTS = _count("defaults", "Defaults", "Among them, during the year.")
_DEFAULT_RATE = _probability("default_rate", "Default rate", "Defaults over obligors.")
_JDP = _probability("jdp", "Joint PD", "The chance that two given obligors default in one year.")
_DEFAULT_CORRELATION = _share(
    "default_correlation", "Default correlation", "Of two obligors' default indicators."
)
_INTERVALS = (
    _share("lower", "Lower", "The interval's lower end, if years are independent."),
    _share("upper", "Upper", "Its upper end."),
    _share("lower_persistent", "Lower, persistent", "The same if bad years may come in runs."),
    _share(
        "upper_persistent", "Upper, persistent", "Its upper end. Verdicts rest on this interval."
    ),
    output_column("autocorrelation", "Autocorrelation", "Of the default rate, from year to year."),
)
_TESTS = (
    _OBLIGORS,
    _DEFAULTS,
    _probability("pd", "Assigned PD", "The mean over the obligors."),
    output_column(
        "correlated_p",
        "Correlated p",
        "The chance of so many defaults or more at `rho`.",
        "p_value",
    ),
    output_column(
        "persistent_p", "Persistent p", "The same, allowing for runs of bad years.", "p_value"
    ),
    output_column("binomial_p", "Binomial p", "The same, with defaults independent.", "p_value"),
    output_column("jeffreys_p", "Jeffreys p", "BetaCDF(PD; d + ½, n − d + ½).", "p_value"),
    _share("rho", "Correlation", "The regulatory one at the assigned PD."),
)
_JEFFREYS = Identity(
    equation="jeffreys_p = BetaCDF(pd; defaults + ½, obligors − defaults + ½)",
    sides=lambda rows, _: (
        rows["jeffreys_p"],
        betainc(rows["defaults"] + 0.5, rows["obligors"] - rows["defaults"] + 0.5, rows["pd"]),
    ),
)
_POOLED_STATUSES = {
    "too_few_classes": "Fewer than two classes have an estimate of their own.",
    "no_counts": "Pooling needs counts, and only rates were given.",
    **{name: STATUSES[name] for name in ("boundary", "out_of_range")},
}

CORRELATIONS = OutputTable(
    name="correlations",
    help="Each class's asset correlation by each estimator, with its intervals.",
    key=("rating", "estimator"),
    columns=(
        _RATING,
        output_column("estimator", "Estimator", "The report leads with `mle`.", "text"),
        _share("rho", "Correlation", "The asset correlation."),
        *_INTERVALS,
        _STATUS,
        _probability("pd", "PD", "The estimator's long-run probability of default."),
        _JDP,
        _DEFAULT_CORRELATION,
        _share("basel_large", "Basel, large", "The corporate curve at that PD."),
        _share("basel_sme", "Basel, SME", "The same at `sme_turnover`."),
        _share("fisher_lower", "Fisher lower", "The paper's interval, which is far too narrow."),
        _share("fisher_upper", "Fisher upper", "Its upper end."),
    ),
    statuses=STATUSES,
    identities=(
        Identity(
            equation="jdp = N₂(N⁻¹(pd), N⁻¹(pd); rho)",
            sides=lambda rows, _: (rows["jdp"], _joint_pd(rows)),
        ),
    ),
)
CAPITAL = OutputTable(
    name="capital",
    help="Risk weight and RWA by class and approach. The rating `total` is the whole book.",
    key=("rating", "approach"),
    columns=(
        _RATING,
        output_column("approach", "Approach", "Where the correlation comes from.", "text"),
        _share("rho", "Correlation", "Averaged over the exposure that is not in default."),
        _share("risk_weight", "Risk weight", "RWA over exposure."),
        output_column("ead", "Exposure", "Or the number of obligors, without amounts.", "amount"),
        output_column("rwa", "RWA", "Risk-weighted assets.", "amount"),
        output_column(
            "rwa_floored", "RWA, floored", "Of `total`, after the output floor.", "amount"
        ),
        _probability("pd", "PD", "After the floor, averaged by exposure."),
        _STATUS,
    ),
    statuses={
        **_POOLED_STATUSES,
        **{name: meaning for name, meaning in STATUSES.items() if name != "censored"},
        "boundary": "A correlation is 0, and so is the capital at it.",
        "in_default": "The class is for obligors in default, whose IRB weight is 0.",
        "near_pole": "A PD is so low that Basel's maturity adjustment distorts the risk weight.",
        "partly_regulatory": "A class has no estimate, and counts at its regulatory weight.",
        "no_estimate": "No class has an estimate, for differing reasons.",
    },
    identities=(
        Identity(
            equation="rwa = risk_weight × ead",
            sides=lambda rows, _: (rows["rwa"], rows["risk_weight"] * rows["ead"]),
        ),
    ),
)
POOLED = OutputTable(
    name="pooled",
    help="Each class's regulatory correlation, and the same scaled by the one multiple that fits "
    "all classes best.",
    key=("rating",),
    columns=(
        _RATING,
        _share("basel", "Regulatory", "The mean over the class's exposures."),
        _share("rho", "Correlation", "At the fitted multiple."),
        *_INTERVALS,
        _STATUS,
    ),
    statuses=_POOLED_STATUSES,
)
BACKTEST = OutputTable(
    name="backtest",
    help="If PDs were assigned: whether they are too low, by class and year, and over all years.",
    key=("rating", "year"),
    columns=(_RATING, output_column("year", "Year", "Empty for all years.", "year"), *_TESTS),
    identities=(_JEFFREYS,),
)
PRUDENT_PDS = OutputTable(
    name="prudent_pds",
    help="Pluto and Tasche's upper bound on each class's PD, at `confidence`.",
    key=("rating",),
    columns=(
        _RATING,
        _probability(
            "prudent_pd",
            "Prudent PD",
            "At `rho`, each year's factor being correlated 0.3 with the last.",
        ),
        _probability("prudent_pd_independent", "Prudent PD, independent", "At no correlation."),
        _DEFAULT_RATE,
        _OBLIGORS,
        _DEFAULTS,
        output_column(
            "pooled_with",
            "Pooled with",
            "The worse classes in its pool. Empty if it stands alone.",
            "text",
        ),
        _count("pooled_obligors", "Pooled obligors", "Of this class and those, over all years."),
        _count("pooled_defaults", "Pooled defaults", "Among them."),
        _count("years", "Years", "Those in which the pool has obligors."),
        output_column(
            "capped_by", "Capped by", "The worse class whose lower bound it took, if any.", "text"
        ),
        _share("rho", "Correlation", "The regulatory one at the class's default rate."),
        _STATUS,
    ),
    statuses={"out_of_order": "Worse classes default less, so the bound is not to be relied on."},
    identities=(
        Identity(
            equation="P(more than pooled_defaults | prudent_pd, rho) = confidence, "
            "for one year and no cap",
            sides=lambda rows, options: (
                _prudent_tail(rows, options.confidence),
                options.confidence,
            ),
        ),
    ),
)
TRANSITIONS = OutputTable(
    name="transitions",
    help="From rating actions: where each class's firms stood a year later, over all years.",
    key=("rating", "to_rating"),
    columns=(
        _RATING,
        output_column("to_rating", "A year later", "A grade, `default` or `withdrawn`.", "text"),
        _probability("probability", "Share", "Moved over obligors."),
        _count("moved", "Moved", "How many ended the year there."),
        _OBLIGORS,
    ),
    identities=(_ratio("probability", "moved", "obligors"),),
)
BETWEEN_CLASSES = OutputTable(
    name="between_classes",
    help="The correlation between each pair of classes, by the paper's estimator.",
    key=("rating", "other_rating"),
    columns=(
        _RATING,
        output_column("other_rating", "Other class", "A riskier one.", "text"),
        _share("rho", "Correlation", "The asset correlation, which can be negative."),
        _DEFAULT_CORRELATION,
        _JDP,
        _count("years", "Years", "In which both have obligors."),
        _STATUS,
    ),
    statuses={**PAIR_STATUSES, "no_counts": STATUSES["no_counts"]},
)
DEFAULT_RATES = OutputTable(
    name="default_rates",
    help="The cohorts that the estimates rest on. Rates given without counts have none.",
    key=("rating", "year"),
    columns=(_RATING, _YEAR, _OBLIGORS, _DEFAULTS, _DEFAULT_RATE),
    identities=(_ratio("default_rate", "defaults", "obligors"),),
)
RATING_GRID = OutputTable(
    name="rating_grid",
    help="If obligors were graded: each class's scores, and its predicted beside its observed "
    "rate.",
    key=("rating",),
    columns=(
        _RATING,
        output_column("score_min", "Lowest score", "Empty at the open end of your own score."),
        output_column("score_max", "Highest score", "The same."),
        _OBLIGORS,
        _share("share", "Share", "Of all obligor-years."),
        _DEFAULTS,
        _probability("pd", "Predicted PD", "The mean of the fitted PDs."),
        _DEFAULT_RATE,
    ),
    identities=(_ratio("default_rate", "defaults", "obligors"),),
)
SCORES = OutputTable(
    name="scores",
    help="If obligors were graded: each one's score, PD and class in each year.",
    key=("firm", "year"),
    columns=(
        output_column("firm", "Firm", "The obligor.", "text"),
        _YEAR,
        _RATING,
        output_column("score", "Score", "From 0 to 100, high being safe, or your own."),
        _probability("pd", "PD", "The fitted probability of default."),
        _count("default", "Default", "1 if it defaulted during the year."),
    ),
)
SCORECARD = OutputTable(
    name="scorecard",
    help="If ratios were scored: each one's part in the log-odds of default.",
    key=("ratio",),
    columns=(
        output_column("ratio", "Ratio", "Its column, or `intercept`.", "text"),
        output_column("coefficient", "Coefficient", "On the log-odds of default."),
        output_column("gap_coefficient", "If missing", "What a gap adds to the log-odds."),
        output_column("points_per_sd", "Points per s.d.", "Of score, for one standard deviation."),
        _share("missing", "Missing", "The share of rows without it."),
        output_column("lower", "Lower clip", "Lower values are raised to it."),
        output_column("median", "Median", "It fills the gaps."),
        output_column("upper", "Upper clip", "Higher values are lowered to it."),
    ),
)
DISCRIMINATION = OutputTable(
    name="discrimination",
    help="How well the score or the ratings rank defaults above survivors.",
    key=("sample",),
    columns=(
        output_column(
            "sample", "Of", "`out_of_sample`, `in_sample`, `own_score` or `rating`.", "text"
        ),
        output_column("auc", "AUC", "The chance that a default ranks as riskier than a survivor."),
        output_column("lower", "Lower", "The interval's lower end, by DeLong's variance."),
        output_column("upper", "Upper", "Its upper end."),
        output_column("accuracy_ratio", "Accuracy ratio", "2 AUC − 1, also called Gini."),
        _count("rows", "Rows", "The obligor-years that it rests on."),
    ),
)

TABLES = (
    CORRELATIONS,
    CAPITAL,
    POOLED,
    BACKTEST,
    OutputTable(
        name="backtest_total",
        help="The same tests of all classes and years together, in one row.",
        columns=_TESTS,
        identities=(_JEFFREYS,),
    ),
    PRUDENT_PDS,
    TRANSITIONS,
    BETWEEN_CLASSES,
    DEFAULT_RATES,
    RATING_GRID,
    SCORES,
    SCORECARD,
    DISCRIMINATION,
    exclusions_output("The rows of the history that were left out, by reason."),
)

REASONS = {
    "no_year": "The year is empty.",
    "no_rating": "The rating is empty.",
    "no_score": "The score is empty.",
    "no_pd": "The PD is empty, and there is nothing else to grade on.",
    "no_outcome": "The default flag is empty. The row is graded, and can be part of the book.",
    "in_default": "The obligor was in default already. It can be part of the book.",
    "no_obligors": "The cohort is empty.",
    "no_rate": "The default rate is empty.",
    "total_row": "The row is a total of other classes.",
    "same_day": "Another action of that firm and day counts first.",
    "after_last_year": "The action is later than the last whole year observed.",
}
