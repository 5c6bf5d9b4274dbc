"""The tables that users get, with the meaning of each column."""

from obligor_workers.equity.identities import MERTON_IDENTITIES
from obligor_workers.kit import Identity, OutputColumn, OutputTable
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import (
    DISCRIMINATION_STATUSES,
)

FIRM = OutputColumn("firm", "Firm", "Its identifier.", "text")
DATE = OutputColumn("date", "Date", "The period's last calendar day.", "date")
AS_OF = OutputColumn("as_of", "As of", "The firm's last priced day in the period.", "date")
DISTANCE = OutputColumn(
    "distance_to_default", "Distance to default", "(ln(V/D) + (μ − σ²/2) T) / (σ √T)."
)
PD = OutputColumn(
    "pd", "Merton PD", "N(−distance). It ranks, and is not calibrated.", "probability"
)
PD_EMPIRICAL = OutputColumn(
    "pd_empirical",
    "Empirical PD",
    "The default rate within forecast_months that this distance had in earlier years. Empty "
    "without `defaults`, or with too few.",
    "probability",
)
MARKET_CAP = OutputColumn("market_cap", "Market value", "E, of all share classes.", "amount")
DEFAULT_POINT = OutputColumn(
    "default_point", "Default point", "D, from the latest public statement.", "amount"
)
ASSET_VOL = OutputColumn("asset_vol", "Asset volatility", "σ, a year.", "percent")
INDUSTRY = OutputColumn("industry", "Industry", "As in the latest public statement.", "text")
COUNTRY = OutputColumn("country", "Country", "As in the latest public statement.", "text")
STATUS = OutputColumn("status", "Status", "`ok`, or why there is no estimate.", "text")
ROWS = OutputColumn("rows", "Rows", "The rows that were tested.", "count")
DEFAULTS = OutputColumn(
    "defaults", "Defaults", "Those whose firm defaulted within forecast_months.", "count"
)

FIRM_DATES = OutputTable(
    "firm_dates",
    "A row for each firm and period in which it has a price, in order of firm and date.",
    key=("firm", "date"),
    columns=(
        *(FIRM, DATE, STATUS, DISTANCE, PD, PD_EMPIRICAL, MARKET_CAP, DEFAULT_POINT),
        OutputColumn("asset_value", "Asset value", "V, at market prices.", "amount"),
        ASSET_VOL,
        OutputColumn("equity_vol", "Equity volatility", "Over the window, a year.", "percent"),
        OutputColumn("drift", "Drift", "μ, the expected return on assets.", "percent"),
        OutputColumn("rate", "Rate", "The last on or before `as_of`.", "percent"),
        OutputColumn("pd_risk_neutral", "Risk-neutral PD", "With the rate for μ.", "probability"),
        AS_OF,
        OutputColumn("statement_date", "Statement", "The latest public one's period end.", "date"),
        OutputColumn("n_returns", "Returns", "Those in the window.", "count"),
        *(INDUSTRY, COUNTRY),
    ),
    statuses=STATUSES,
    identities=MERTON_IDENTITIES,
)

WATCHLIST = OutputTable(
    "watchlist",
    "At the last date, the firms with the lowest distances or the largest falls, riskiest first.",
    key=("firm",),
    columns=(
        *(FIRM, DISTANCE),
        OutputColumn("change_1", "Change, 1 period", "In distance, since the period before."),
        OutputColumn("change_3", "Change, 3 periods", "In distance, over three periods."),
        *(PD, PD_EMPIRICAL),
        OutputColumn("rank", "Rank", "Among all firms at the date. 1 is the lowest.", "count"),
        OutputColumn("rank_of_fall_1", "Rank of fall, 1", "1 fell most in one period.", "count"),
        OutputColumn("rank_of_fall_3", "Rank of fall, 3", "1 fell most in three.", "count"),
        *(DATE, AS_OF, MARKET_CAP, DEFAULT_POINT, ASSET_VOL, INDUSTRY, COUNTRY),
        OutputColumn("default_date", "Defaulted", "The day, if it has already.", "date"),
    ),
)

_CROSS_SECTION = (
    OutputColumn("firms", "Firms", "Those with a distance.", "count"),
    OutputColumn("distance_to_default_q1", "Lower quartile", "Of their distances."),
    OutputColumn("distance_to_default_median", "Median distance", "Of their distances."),
    OutputColumn("distance_to_default_q3", "Upper quartile", "Of their distances."),
    OutputColumn("mean_pd", "Mean PD", "Each firm counting once.", "probability"),
    OutputColumn(
        "weighted_pd",
        "Weighted PD",
        "Weighted by default point, which needs the firms to share a currency.",
        "probability",
    ),
)
CROSS_SECTIONS = (
    OutputTable("by_date", "All firms at each date.", ("date",), (DATE, *_CROSS_SECTION)),
    *(
        OutputTable(
            f"by_{cut.name}",
            f"Each {cut.name}'s firms at each date.",
            ("date", cut.name),
            (DATE, cut, *_CROSS_SECTION),
        )
        for cut in (INDUSTRY, COUNTRY)
    ),
)

_MODEL_AND_OBSERVED = (
    OutputColumn("mean_distance", "Mean distance", "Of the rows."),
    OutputColumn("mean_pd", "Merton PD", "Its mean over the rows.", "probability"),
    OutputColumn("default_rate", "Observed rate", "Defaults over rows.", "probability"),
    OutputColumn("mapped_rows", "Mapped rows", "The rows that have an empirical PD.", "count"),
    OutputColumn("mean_pd_empirical", "Empirical PD", "Its mean over those.", "probability"),
    OutputColumn("mapped_default_rate", "Their observed rate", "Out of time.", "probability"),
)
_OBSERVED_RATE = Identity(
    "default_rate = defaults / rows",
    lambda rows, _: (rows["default_rate"], rows["defaults"] / rows["rows"]),
)
_MAPPED_RATE = Identity(
    "pd_empirical = (defaults + added_defaults) / rows",
    lambda rows, _: (
        rows["pd_empirical"] * rows["rows"],
        rows["defaults"] + rows["added_defaults"],
    ),
)

BACK_TEST = (
    OutputTable(
        "deciles",
        "Defaults by decile of distance, cut within each date.",
        key=("decile",),
        columns=(
            OutputColumn("decile", "Decile", "1 has the lowest distances.", "count"),
            *(ROWS, DEFAULTS),
            OutputColumn("share_of_defaults", "Share of defaults", "Of all deciles'.", "percent"),
            *_MODEL_AND_OBSERVED,
        ),
        identities=(_OBSERVED_RATE,),
    ),
    OutputTable(
        "calibration",
        "Both PDs beside the observed rate, by the year of the rows.",
        key=("year",),
        columns=(
            OutputColumn("year", "Year", "Of the rows' dates.", "year"),
            *(ROWS, DEFAULTS, *_MODEL_AND_OBSERVED),
        ),
        identities=(_OBSERVED_RATE,),
    ),
    OutputTable(
        "discrimination",
        "How well distance ranks defaults below survivors, in one row.",
        columns=(
            OutputColumn("auc", "AUC", "The chance that a default has the lower distance."),
            OutputColumn("std_error", "Standard error", "Of the AUC, clustered by firm."),
            OutputColumn(
                "lower",
                "Lower",
                "The start of the AUC's interval. It is clustered by firm, and by year too if at "
                "least five have defaults.",
            ),
            OutputColumn("upper", "Upper", "Its end."),
            OutputColumn("auc_within_dates", "AUC within dates", "From pairs of one date alone."),
            OutputColumn("lower_within_dates", "Lower, within dates", "The start of its interval."),
            OutputColumn("upper_within_dates", "Upper, within dates", "Its end."),
            *(ROWS, DEFAULTS),
            OutputColumn("firms", "Firms", "Those with a tested row.", "count"),
            OutputColumn("defaulted_firms", "Defaulted firms", "Those with a default.", "count"),
            STATUS,
        ),
        statuses=DISCRIMINATION_STATUSES,
    ),
    OutputTable(
        "pd_map",
        "The steps that give `pd_empirical` in each year. Empty with too few defaults.",
        key=("year", "lower"),
        columns=(
            OutputColumn("year", "Year", "That of `as_of`.", "year"),
            OutputColumn("lower", "From distance", "Included. Empty for the riskiest step."),
            OutputColumn("upper", "To distance", "Not included. Empty for the safest step."),
            OutputColumn("rows", "Rows", "Those whose horizon ended before the year.", "count"),
            DEFAULTS,
            OutputColumn("added_defaults", "Added", "Half a firm's, if the safest step has none."),
            OutputColumn("pd_empirical", "Empirical PD", "Both over the rows.", "probability"),
        ),
        identities=(_MAPPED_RATE,),
    ),
)

EXCLUSIONS = exclusions_output("The rows of `prices` in periods with no estimate, by reason.")

TABLES = (WATCHLIST, FIRM_DATES, *CROSS_SECTIONS, *BACK_TEST, EXCLUSIONS)
