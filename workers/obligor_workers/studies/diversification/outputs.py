"""The output tables: what each column and status means, and what every row must meet."""

from functools import partial

import polars as pl

from obligor_models.arrays import Floats
from obligor_workers.kit import Identity, OutputTable, evidence, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import POOLED
from obligor_workers.studies.diversification.stages.capital import ASSUMED, MISFIT, irb_capital

percentage = partial(output_column, style="percent")

PORTFOLIO = output_column("portfolio", "Portfolio", "A member, or `pooled` for the pool.", "text")
STATUS = output_column("status", "Status", "`ok`, or why a figure is empty or doubtful.", "text")
YEAR = output_column("year", "Year", "The calendar year.", "year")
WEIGHT = percentage("weight", "Weight", "Its share of the stock over the periods that all cover.")
BOOTSTRAP = (
    percentage("lower", "Lower end", "Of the bootstrap interval of `rho`, for the quantile fit."),
    percentage(
        "upper", "Upper end", "Of that interval. It is too narrow on few or persistent years."
    ),
)
PERSISTENT = (
    percentage(
        "lower_persistent",
        "Lower end, persistent",
        "Of the interval of the annual ρ that allows for runs of bad years.",
    ),
    percentage("upper_persistent", "Upper end, persistent", "Of that interval."),
)
WORST_YEARS = output_column(
    "worst_years_chance",
    "Chance of the worst years",
    "Under the annual fit, that of a worst year, or a second worst, as bad as observed: the "
    "smaller. Below 1% the fit is implausible.",
    "probability",
)

FIT_STATUSES = {
    "boundary": "The rates or their quantiles do not vary, and ρ is 0.",
    "mean_not_positive": "The mean loss is zero or less, so no PD exists.",
    "exceeds_lgd": "The mean rate, or for the likelihood any rate, is `lgd` or more.",
    "not_identified": "Under two of the matched quantiles are positive, or the fit runs to 0.99.",
    "too_few_observations": "There are fewer than three rates.",
}
MEMBER_STATUSES = {
    "boundary": FIT_STATUSES["boundary"],
    ASSUMED: "No correlation fits the member's annual rates, so Basel's is used.",
    MISFIT: "The worst years that were observed have a chance below 1% under the annual fit, or "
    "in the simulation. The figure is given, but is probably too low.",
}


def _irb_sides(
    column: str, rho: str, rows: pl.DataFrame, options: DiversificationOptions
) -> tuple[pl.Series, Floats]:
    members = rows.filter(pl.col("portfolio") != POOLED)
    return members[column], irb_capital(options, members["pd"].to_numpy(), members[rho].to_numpy())


def _ratio_sides(rows: pl.DataFrame, _: object) -> tuple[list[float], list[float]]:
    value = dict(rows.select("metric", "value").iter_rows())
    if "capital_ratio" not in value:
        return [], []
    return [value["capital_ratio"]], [value["pooled_capital"] / value["standalone_capital"]]


SUMMARY = OutputTable(
    name="summary",
    help="The figures of the pool as a whole.",
    key=("metric",),
    columns=(
        output_column("metric", "Figure", "Its name.", "text"),
        output_column("value", "Value", "Capital and losses are shares of the pool's loans."),
        output_column("lower", "Lower end", "Of the bootstrap's or the simulation's interval."),
        output_column("upper", "Upper end", "Of that interval."),
        output_column(
            "lower_persistent",
            "Lower end, persistent",
            "The least value across the persistent intervals of the annual ρ.",
        ),
        output_column("upper_persistent", "Upper end, persistent", "The greatest across them."),
        STATUS,
    ),
    statuses={
        **FIT_STATUSES,
        "exceeds_lgd": "The pool's mean loss is `lgd` or more, or for IRB capital a member's is.",
        MISFIT: MEMBER_STATUSES[MISFIT],
        "no_variation": "No member's annual loss rate varied.",
        "too_few_years": "The members share fewer than two complete years.",
        "few_years": evidence.STATUSES["few_years"],
        "no_member_fitted": "No member has a correlation.",
        "not_measurable": "There are under five pairs of adjacent years, or no variation.",
    },
    identities=(
        Identity(
            equation="capital_ratio = pooled_capital / standalone_capital", sides=_ratio_sides
        ),
    ),
)
PORTFOLIOS = OutputTable(
    name="portfolios",
    help="Stressed capital and asset correlation of each portfolio and of the pool.",
    key=("portfolio",),
    columns=(
        PORTFOLIO,
        WEIGHT,
        percentage("stressed_capital", "Stressed capital", "The worst year less the average year."),
        percentage("mean_annual_loss", "Average year", "The mean loss rate of the complete years."),
        percentage("max_annual_loss", "Worst year", "The highest loss rate of a complete year."),
        percentage("rho_annual", "Annual ρ", "The quantile fit to annual rates."),
        *PERSISTENT,
        output_column(
            "autocorrelation",
            "Autocorrelation",
            "Of N⁻¹(annual rate / `lgd`), from one year to the next.",
        ),
        WORST_YEARS,
        percentage(
            "lower_independent",
            "Lower end, independent",
            "Of the interval of the annual ρ if years are independent.",
        ),
        percentage("upper_independent", "Upper end, independent", "Of that interval."),
        output_column("pd", "PD", "The mean loss rate per period, over `lgd`.", "probability"),
        percentage("rho", "ρ per period", "The quantile fit at the data's own frequency."),
        *BOOTSTRAP,
        output_column("years", "Years", "Its complete calendar years.", "count"),
        STATUS,
    ),
    statuses={**FIT_STATUSES, "too_short": "It has under `min_years` years, and is left out."},
    identities=(
        Identity(
            equation="stressed_capital = max_annual_loss − mean_annual_loss",
            sides=lambda rows, _: (
                rows["stressed_capital"],
                rows["max_annual_loss"] - rows["mean_annual_loss"],
            ),
        ),
    ),
)
CALIBRATIONS = OutputTable(
    name="calibrations",
    help="Every Vasicek fit.",
    key=("portfolio", "frequency", "method"),
    columns=(
        PORTFOLIO,
        output_column("frequency", "Frequency", "Of the rates that were fitted.", "text"),
        output_column("method", "Method", "How PD and ρ were fitted.", "text"),
        percentage("rho", "ρ", "The asset correlation."),
        *BOOTSTRAP,
        *PERSISTENT,
        output_column("pd", "PD", "The probability of default in one period.", "probability"),
        WORST_YEARS,
        output_column("observations", "Rates", "How many were fitted.", "count"),
        STATUS,
    ),
    statuses={**FIT_STATUSES, "censored": "The likelihood met rates of zero or less. ρ is given."},
)
CAPITAL = OutputTable(
    name="capital",
    help="IRB capital as a share of loans. The pool's row is the weighted sum of the members', at "
    "its one fitted correlation.",
    key=("portfolio",),
    columns=(
        PORTFOLIO,
        percentage("irb_capital", "Fitted capital", "8% of the risk weight at `rho`."),
        percentage("basel_capital", "Basel capital", "The same at `basel_correlation`."),
        percentage("rho", "Fitted ρ", "The quantile fit to annual rates."),
        percentage("basel_correlation", "Basel ρ", "The corporate correlation at the floored PD."),
        output_column("pd", "Annual PD", "The mean annual loss rate over `lgd`.", "probability"),
        WEIGHT,
        STATUS,
    ),
    statuses={**FIT_STATUSES, **MEMBER_STATUSES},
    identities=tuple(
        Identity(
            equation=f"{column} = 8% of the risk weight at pd and {rho}",
            sides=partial(_irb_sides, column, rho),
        )
        for column, rho in (("irb_capital", "rho"), ("basel_capital", "basel_correlation"))
    ),
)
CONTRIBUTIONS = OutputTable(
    name="contributions",
    help="What each member adds to the simulated loss, as a share of the pool's loans. Each column "
    "adds up to the pool's figure.",
    key=("portfolio",),
    columns=(
        PORTFOLIO,
        WEIGHT,
        percentage("es_share", "Share of shortfall", "Its part of the pool's expected shortfall."),
        percentage(
            "es_contribution", "Shortfall", "Its mean loss in the pool's worst 0.1% of years."
        ),
        percentage(
            "var_contribution", "In the pool", "Its mean loss at the pool's 99.9% quantile."
        ),
        percentage("standalone_var", "99.9% loss alone", "Its own 99.9% quantile."),
        percentage("expected_loss", "Expected loss", "Its mean annual loss."),
        STATUS,
    ),
    statuses=MEMBER_STATUSES,
)
CORRELATIONS = OutputTable(
    name="correlations",
    help="The correlation of each pair of members' factors.",
    key=("portfolio", "other"),
    columns=(
        PORTFOLIO,
        output_column("other", "Other portfolio", "The second member of the pair.", "text"),
        output_column("correlation", "Correlation", "Of their annual rates' normal scores."),
        output_column("simulated", "Simulated", "What the simulation used."),
        output_column("years", "Years", "The complete years that the two share.", "count"),
        STATUS,
    ),
    statuses={
        "too_few_years": "The two share fewer than three complete years.",
        "no_variation": "One does not vary in the years that they share.",
    },
)
LOSS_RATES = OutputTable(
    name="loss_rates",
    help="The series of each portfolio and of the pool.",
    key=("portfolio", "date"),
    columns=(
        PORTFOLIO,
        output_column("date", "Date", "The period's date, as it was given.", "date"),
        output_column("loss_rate", "Loss rate", "The period's loss over `stock`.", "probability"),
        output_column("stock", "Stock", "The loans that weight the rate in the pool.", "amount"),
        YEAR,
    ),
)
ANNUAL_LOSS_RATES = OutputTable(
    name="annual_loss_rates",
    help="The loss rate of each portfolio and of the pool in each complete year.",
    key=("portfolio", "year"),
    columns=(
        PORTFOLIO,
        YEAR,
        output_column("loss_rate", "Loss rate", "The sum of the year's rates.", "probability"),
    ),
)

TABLES = (
    SUMMARY,
    PORTFOLIOS,
    CALIBRATIONS,
    CAPITAL,
    CONTRIBUTIONS,
    CORRELATIONS,
    LOSS_RATES,
    ANNUAL_LOSS_RATES,
    exclusions_output("The rows of `losses` that were left out."),
)
