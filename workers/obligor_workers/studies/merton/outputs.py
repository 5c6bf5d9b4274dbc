"""The output tables: what each column means, and what each row must meet."""

import numpy as np
import polars as pl

from obligor_workers.equity.identities import (
    MERTON_IDENTITIES,
    NOT_APPLICABLE,
    ROUNDING,
    Sides,
    columns,
    delta,
)
from obligor_workers.kit import (
    Chart,
    FirmHistory,
    Identity,
    OutputColumn,
    OutputTable,
    output_column,
)
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.kit.regressions import regression_output
from obligor_workers.kit.suspects import SUSPECT, SUSPECTS
from obligor_workers.reports.formats import Style
from obligor_workers.studies.merton.options import DAILY_METHODS, MertonOptions
from obligor_workers.studies.merton.stages.capital import CAPITAL_COLUMNS
from obligor_workers.studies.merton.stages.describe import AVERAGED, CHARTED
from obligor_workers.studies.merton.stages.estimate.firm_years import STATUSES
from obligor_workers.studies.merton.stages.sample import FILTERS

Definitions = dict[str, tuple[str, str, Style]]

_FIRM_YEARS: Definitions = {
    "firm": ("Firm", "As in `fundamentals`.", "text"),
    "date": ("Date", "The end of the fiscal year.", "date"),
    "status": ("Status", "`ok`, or why an estimate is missing.", "text"),
    "distance_to_default": (
        "Distance to default",
        "(ln(V/D) + (μ − σ_V²/2) T) / (σ_V √T).",
        "number",
    ),
    "pd": ("PD", "N(−distance), over the horizon.", "probability"),
    "asset_correlation": ("Asset correlation", "The market's share of asset variance.", "percent"),
    "basel_correlation": ("Basel correlation", "Basel's corporate formula at the PD.", "percent"),
    "book_to_market": ("Book-to-market", "Book equity over market value.", "number"),
    "asset_value": ("Asset value", "V, the market value of assets.", "amount"),
    "asset_vol": ("Asset volatility", "σ_V, for a year.", "percent"),
    "market_cap": ("Market value", "E, the market value of equity.", "amount"),
    "default_point": ("Default point", "D, the debt that falls due at the horizon.", "amount"),
    "equity_vol": ("Equity volatility", "σ_E, for a year.", "percent"),
    "beta": ("Beta", "Of equity, on the market.", "number"),
    "market_vol": ("Market volatility", "σ_M, for a year.", "percent"),
    "rate": ("Risk-free rate", "r, continuously compounded.", "percent"),
    "drift": ("Drift", "μ, the expected return on assets.", "percent"),
    "equity_return": ("Equity return", "The sum of the year's log returns.", "percent"),
    "pd_risk_neutral": ("Risk-neutral PD", "N(−d₂).", "probability"),
    "kmv_distance": ("KMV distance", "(V − D) / (V σ_V), which is no normal quantile.", "number"),
    "sales": ("Sales", "For a year.", "amount"),
    "in_sample": ("In sample", "Whether the regressions and summaries use the row.", "text"),
    "exclusion": ("Exclusion", "Why they do not.", "text"),
    "suspect": (SUSPECT.label, SUSPECT.help, SUSPECT.style),
    "n_returns": ("Returns", "How many σ_E is measured from.", "count"),
    "returns_a_year": ("Returns a year", "The number by which σ_E is annualised.", "count"),
    "year": ("Year", "The calendar year of the date.", "year"),
    "country": ("Country", "As in `fundamentals`.", "text"),
    "industry": ("Industry", "As given, or else the division of the SIC code.", "text"),
}
_STATISTICS: Definitions = {
    "variable": ("Variable", "A column of `firm_years`.", "text"),
    "n": ("Firm-years", "Those that have a value.", "count"),
    "mean": ("Mean", "Unweighted.", "number"),
    "sd": ("Std. dev.", "With n − 1.", "number"),
    "min": ("Minimum", "The lowest value.", "number"),
    "q1": ("Q1", "The lower quartile.", "number"),
    "median": ("Median", "The middle value.", "number"),
    "q3": ("Q3", "The upper quartile.", "number"),
    "max": ("Maximum", "The highest value.", "number"),
}
_COUNTS: Definitions = {
    "firm_years": ("Firm-years", "How many rows the group has.", "count"),
    "firms": ("Firms", "How many firms they belong to.", "count"),
}
_MEANS: Definitions = {
    name: (label, f"The mean of `{name}`.", style)
    for name, (label, _, style) in _FIRM_YEARS.items()
}
_MEDIANS: Definitions = {
    f"median_{name}": (_FIRM_YEARS[name][0], f"The median of `{name}`.", _FIRM_YEARS[name][2])
    for name in CHARTED
}
_CAPITAL: Definitions = {
    "cut": ("Cut", "`book_to_market_quintile` or `year`.", "text"),
    "group": ("Group", "The quintile, lowest first, or the year.", "year"),
    "pd": ("Floored PD", "The mean one-year PD, raised to the regime's floor.", "probability"),
    "share_at_floor": ("At the floor", "The share of PDs that the floor raises.", "percent"),
    "ln_book_to_market": ("ln(Book-to-market)", "The mean of the logarithm.", "number"),
    "basel_correlation": ("Basel ρ", "The mean of Basel's formula at those PDs.", "percent"),
    "fitted_correlation": ("Fitted ρ", "The mean of model 5's fitted values.", "percent"),
    "adjusted_correlation": (
        "Adjusted ρ",
        "Basel's plus model 5's book-to-market term.",
        "percent",
    ),
    "basel_risk_weight": ("Basel weight", "The mean IRB risk weight at Basel's ρ.", "percent"),
    "fitted_risk_weight": ("Fitted weight", "The same at the fitted ρ.", "percent"),
    "adjusted_risk_weight": ("Adjusted weight", "The same at the adjusted ρ.", "percent"),
    "ratio": ("Fitted / Basel", "The ratio of those weights.", "number"),
    "adjusted_ratio": ("Adjusted / Basel", "The ratio of those weights.", "number"),
    "adjusted_ratio_lower": ("Lower", "Its lower end, from the slope's 95% interval.", "number"),
    "adjusted_ratio_upper": ("Upper", "Its upper end.", "number"),
}


def _columns(definitions: Definitions, *names: str) -> tuple[OutputColumn, ...]:
    return tuple(output_column(name, *definitions[name]) for name in names or definitions)


def _means_by(cut: str) -> OutputTable:
    shown = _columns(_FIRM_YEARS, cut) + _columns(_COUNTS) + _columns(_MEANS, *AVERAGED)
    return OutputTable(name=f"by_{cut}", help=f"Sample means by {cut}.", key=(cut,), columns=shown)


def _correlation(rows: pl.DataFrame, options: MertonOptions) -> Sides:
    """The daily methods measure it on returns that the row does not print."""
    if options.method in DAILY_METHODS:
        return NOT_APPLICABLE
    beta, equity, market_vol = columns(rows, "beta", "market_cap", "market_vol")
    exposure = (rows["asset_value"] * rows["asset_vol"]).to_numpy() * delta(rows, options.horizon)
    return rows["asset_correlation"].to_numpy(), (beta * equity * market_vol / exposure) ** 2


def _drift(rows: pl.DataFrame, options: MertonOptions) -> Sides:
    drift, rate, realised, beta = columns(rows, "drift", "rate", "equity_return", "beta")
    if options.drift == "equity_return":
        return drift, np.expm1(realised)
    premiums = {"capm": np.nan_to_num(beta) * options.equity_premium, "realised": realised - rate}
    scale = (rows["asset_vol"] / rows["equity_vol"]).to_numpy()
    return drift, rate + premiums.get(options.drift, 0) * scale


def _ratio(name: str, weight: str) -> Identity:
    return Identity(
        equation=f"{name} = {weight} / basel_risk_weight",
        sides=lambda rows, _: (rows[name], rows[weight] / rows["basel_risk_weight"]),
    )


TABLES = (
    OutputTable(
        name="firm_years",
        help="A row for each row of `fundamentals`, with its estimates.",
        key=("firm", "date"),
        columns=_columns(_FIRM_YEARS),
        statuses=STATUSES | FILTERS,
        identities=(
            *MERTON_IDENTITIES,
            Identity(equation="μ = r + (μ_E − r) σ_V / σ_E, or the return on equity", sides=_drift),
            Identity(
                equation="ρ = (β E σ_M / (V σ_V N(d₁)))², but for daily methods",
                sides=_correlation,
                relative=ROUNDING,
            ),
        ),
    ),
    regression_output(
        "regressions", "A row for each term of each model, with three kinds of error."
    ),
    OutputTable(
        name="summary",
        help="The distribution of each variable in the sample.",
        key=("variable",),
        columns=_columns(_STATISTICS),
    ),
    _means_by("country"),
    _means_by("year"),
    OutputTable(
        name="by_industry",
        help="Medians of all solved firm-years by industry and year.",
        key=("industry", "year"),
        columns=_columns(
            _FIRM_YEARS | _COUNTS | _MEDIANS, "industry", "year", "firm_years", *_MEDIANS
        ),
    ),
    OutputTable(
        name="capital",
        help="Mean risk weights by book-to-market quintile and by year.",
        key=("cut", "group"),
        columns=_columns(
            _MEANS | _COUNTS | _CAPITAL, "cut", "group", "firm_years", *CAPITAL_COLUMNS
        ),
        identities=(
            _ratio("ratio", "fitted_risk_weight"),
            _ratio("adjusted_ratio", "adjusted_risk_weight"),
        ),
    ),
    SUSPECTS,
    exclusions_output("How many rows of `fundamentals` each reason kept from the sample."),
)

FIRM_HISTORY = FirmHistory(
    table="firm_years",
    time="year",
    charts=(
        Chart(title="Distance to default", columns=("distance_to_default",)),
        Chart(title="Probability of default", columns=("pd",)),
        Chart(title="Volatility", columns=("asset_vol", "equity_vol")),
        Chart(title="Correlation", columns=("asset_correlation", "basel_correlation")),
        Chart(title="Assets and debt", columns=("asset_value", "default_point")),
    ),
    inputs=("market_cap", "default_point", "rate", "sales", "book_to_market"),
    reasons=("status", "exclusion", "suspect"),
    industry_table="by_industry",
)
