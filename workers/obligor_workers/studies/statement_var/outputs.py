"""The tables that the study gives, column by column."""

import polars as pl

from obligor_models.altman import z_score
from obligor_models.rating_scale import WORST_INVESTMENT_GRADE
from obligor_workers.kit import Identity, OutputColumn, OutputTable, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.kit.regressions import (
    FAILURES,
    T_RATIO,
    TERM_COLUMNS,
    error_columns,
    regression_output,
)
from obligor_workers.kit.suspects import SUSPECT, SUSPECTS
from obligor_workers.reports.formats import Style
from obligor_workers.studies.statement_var.stages.regress.ratings import (
    PROBIT_FAILURES,
    RATING_CLUSTERS,
)
from obligor_workers.studies.statement_var.stages.regress.spreads import SPREAD_CLUSTERS
from obligor_workers.studies.statement_var.variables import (
    CHARTED,
    LABELS,
    MEASURES,
    RATIOS,
    REASONS,
)

_STATUS = output_column("status", "Status", "`ok`, or why a number is missing.", "text")
_VARIABLE = output_column("variable", "Variable", "A VaR or a control.", "text")
_INDUSTRY = output_column("industry", "Industry", "The first two digits of the SIC code.", "text")
_GRADES = {"": "all rows", "_investment": "investment grade", "_speculative": "speculative grade"}
_TESTS = {
    ("t", "p"): "pooled t",
    ("t_welch", "p_welch"): "Welch's t",
    ("t_firm", "p_firm"): "t by firm",
    ("z_rank_sum", "p_rank_sum"): "rank-sum z",
}


def _variable(name: str, help: str, style: Style = "number") -> OutputColumn:
    return output_column(name, LABELS[name], help, style)


def _no_fit(causes: dict[str, str]) -> dict[str, str]:
    return {status: f"No fit: {cause}." for status, cause in causes.items()}


FIRM_QUARTERS = OutputTable(
    name="firm_quarters",
    help="A row per statement: the three VaRs, the controls, the Z-score and the rating.",
    key=("firm", "date"),
    columns=(
        output_column("firm", "Firm", "Its identifier.", "text"),
        output_column("date", "Quarter end", "The statement's date.", "date"),
        *(
            _variable(name, f"Of {', '.join(items)}, as a share of total assets.", "percent")
            for name, items in MEASURES.items()
        ),
        output_column("rating", "Rating", "The last on or before the quarter end.", "text"),
        _variable("rating_score", "From 1 for AAA to 9 for C."),
        output_column("rating_date", "Rated on", "The date of that rating.", "date"),
        output_column("investment_grade", "Investment grade", "BBB− or better.", "text"),
        _variable("z_score", "Altman's, with flows annualised."),
        _variable("x1", "Current assets less current liabilities, over total assets."),
        _variable("x2", "Retained earnings over total assets."),
        _variable("x3", "The quarter's EBIT over total assets."),
        _variable("x4", "The market value of equity over total liabilities."),
        _variable("x5", "The quarter's sales over total assets."),
        _variable("size", "The market value of equity.", "amount"),
        _variable("high_tech", "1 for the paper's high-tech SIC codes.", "count"),
        _INDUSTRY,
        output_column("status", "Status", "`ok` if it has at least one VaR.", "text"),
        output_column("short_items", "Short items", "Those that empty one of its VaRs.", "text"),
        output_column("in_sample", "In sample", "Whether the tests use it.", "text"),
        output_column("exclusion", "Left out for", "Why they do not.", "text"),
        SUSPECT,
    ),
    statuses=REASONS,
    identities=(
        Identity(
            equation="Z = 1.2 x1 + 1.4 x2 + 3.3 (4 x3) + 0.6 x4 + 4 x5",
            sides=lambda rows, _: (rows["z_score"], z_score(*rows[RATIOS], periods_per_year=4)),
        ),
        Identity(
            equation="investment_grade = rating_score ≤ 4.25",
            sides=lambda rows, _: (
                rows["investment_grade"].cast(pl.Float64),
                (rows["rating_score"] <= WORST_INVESTMENT_GRADE).cast(pl.Float64),
            ),
        ),
    ),
)

_COMPARISON = (
    _VARIABLE,
    *(
        output_column(name + suffix, f"{label}, {rows}", f"{help} {rows}.", style)  # type: ignore[arg-type]
        for name, label, help, style in (
            ("mean", "Mean", "Over", "number"),
            ("median", "Median", "Over", "number"),
            ("n", "Rows", "Firm-quarters with a value in", "count"),
        )
        for suffix, rows in _GRADES.items()
    ),
    *(
        column
        for (statistic, p), test in _TESTS.items()
        for column in (
            output_column(statistic, test[0].upper() + test[1:], "Investment less speculative."),
            output_column(p, f"p ({test})", "Its two-sided p-value.", "p_value"),
        )
    ),
    _STATUS,
)
_NO_COMPARISON = {
    "no_ratings": "The job has no ratings.",
    "too_few_rows": "A grade has fewer than two rows.",
    "no_variation": "The variable is constant in both grades.",
    "too_few_firms": "A grade has a single firm, so there is no test by firm.",
}


def _out_of_sample(name: str, help: str) -> OutputTable:
    return OutputTable(
        name=name,
        help=help,
        key=("held_out", "model"),
        columns=(
            output_column("held_out", "Held out", "Groups of firms, or later years.", "text"),
            output_column("model", "Model", "0 is the controls alone, 4 has all VaRs.", "count"),
            output_column(
                "gain", "Gain", "The share of model 0's squared error removed.", "percent"
            ),
            output_column("t_firm", "t by firm", "Of the gain, clustered by firm."),
            output_column("p_firm", "p by firm", "Its two-sided p-value.", "p_value"),
            output_column("rmse", "RMSE", "The root mean squared error, in letter grades."),
            output_column("r2", "R²", "Of the predictions."),
            output_column("auc", "AUC", "For telling speculative from investment grade."),
            output_column("n", "Rows", "Those that have every variable.", "count"),
            output_column("firms", "Firms", "Their firms.", "count"),
            _STATUS,
        ),
        statuses={
            "too_few_rows": "There are too few rows to learn from.",
            "constant_dependent": "All rows have the same rating.",
            "one_grade": "All rows are in one grade, so there is no AUC.",
        },
    )


TABLES = (
    FIRM_QUARTERS,
    _out_of_sample(
        "out_of_sample_ln_size",
        "The verdict's test: what the VaRs add to the controls and log size in predicting "
        "ratings that are not stale.",
    ),
    regression_output(
        "regressions_ln_size",
        "Model 4 with log size among the controls, on ratings that are not stale.",
        RATING_CLUSTERS,
    ),
    OutputTable(
        name="macro_changes",
        help="The verdict's test on the spreads: the mean quarterly change in each VaR on theirs.",
        key=("dependent", "term"),
        columns=(
            *TERM_COLUMNS[1:],
            output_column("std_error", "Error", "The larger of the classical and Newey–West's."),
            output_column("t", "t", "The estimate over that error."),
            output_column("p", "p", "Its two-sided p-value.", "p_value"),
            output_column("p_holm", "p (Holm)", "Corrected for all rows of the table.", "p_value"),
            output_column("quarters", "Quarters", "Those with a change in both.", "count"),
            _STATUS,
        ),
        statuses=_no_fit(FAILURES | {"too_few_rows": "it has fewer than eight changes"}),
        identities=(T_RATIO,),
    ),
    OutputTable(
        name="grade_comparison",
        help="Each VaR and control in investment and speculative grade, with tests of the "
        "difference.",
        key=("variable",),
        columns=_COMPARISON,
        statuses=_NO_COMPARISON,
    ),
    OutputTable(
        name="by_year",
        help="The same comparison in each calendar year.",
        key=("year", "variable"),
        columns=(output_column("year", "Year", "Of the quarter ends.", "year"), *_COMPARISON),
        statuses=_NO_COMPARISON,
    ),
    OutputTable(
        name="by_rating",
        help="The mean and quartiles of each VaR in each letter grade.",
        key=("variable", "rating"),
        columns=(
            _VARIABLE,
            output_column("rating", "Rating", "The letter grade, with its notches.", "text"),
            output_column("mean", "Mean", "As a share of total assets.", "percent"),
            output_column("lower_quartile", "Lower quartile", "Likewise.", "percent"),
            output_column("median", "Median", "Likewise.", "percent"),
            output_column("upper_quartile", "Upper quartile", "Likewise.", "percent"),
            output_column("n", "Rows", "Firm-quarters in the grade.", "count"),
            output_column("firms", "Firms", "Their firms.", "count"),
        ),
    ),
    OutputTable(
        name="by_industry",
        help="For each statement date, an industry's medians in that calendar quarter.",
        key=("industry", "date"),
        columns=(
            _INDUSTRY,
            output_column("date", "Quarter end", "The date of one or more statements.", "date"),
            *(
                output_column(
                    f"{name}_median",
                    LABELS[name],
                    "The industry's median.",
                    "percent" if name in MEASURES else "number",
                )
                for name in CHARTED
            ),
            output_column("firms", "Firms", "Its statements in the quarter.", "count"),
        ),
    ),
    OutputTable(
        name="correlations",
        help="Pearson's correlation and its p-value for each pair of variables.",
        key=("variable", "other"),
        columns=(
            _VARIABLE,
            output_column("other", "With", "The other variable.", "text"),
            output_column("correlation", "Correlation", "Pearson's."),
            output_column("p", "p", "Two-sided, with rows taken as independent.", "p_value"),
            output_column("n", "Rows", "Those that have both.", "count"),
            _STATUS,
        ),
        statuses={
            "too_few_rows": "Fewer than three rows have both.",
            "no_variation": "One of the two is constant.",
        },
    ),
    regression_output(
        "regressions",
        "The paper's: the rating score on each VaR (models 1 to 3) and on all (4), with controls.",
        RATING_CLUSTERS,
    ),
    OutputTable(
        name="ordered_probit",
        help="The same models as ordered probits, with the cuts between ratings.",
        key=("model", "term"),
        columns=(
            *TERM_COLUMNS,
            *error_columns("", "classical"),
            *error_columns("_firm", "by firm"),
            output_column("n", "Rows", "Those that have all the model's variables.", "count"),
            output_column("pseudo_r2", "McFadden's R²", "Of the model."),
            output_column("log_likelihood", "Log-likelihood", "At its maximum."),
            _STATUS,
        ),
        statuses=_no_fit(FAILURES | PROBIT_FAILURES),
        identities=(T_RATIO,),
    ),
    _out_of_sample(
        "out_of_sample", "How the paper's controls alone and its models predict held-out rows."
    ),
    regression_output(
        "macro_regressions",
        "The paper's: each VaR on the term and default spreads, in levels.",
        SPREAD_CLUSTERS,
    ),
    OutputTable(
        name="spreads",
        help="The spreads as given, or as derived from monthly returns.",
        key=("date",),
        columns=(
            output_column("date", "Date", "The end of the three months.", "date"),
            _variable("term", "Long government bonds over bills.", "percent"),
            _variable("default", "Long corporate over long government bonds.", "percent"),
        ),
    ),
    SUSPECTS,
    exclusions_output("How many statements are out of the sample, by reason."),
)
