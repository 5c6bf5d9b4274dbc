"""The tables that users get, with the meaning of each column."""

from obligor_workers.equity.identities import MERTON_IDENTITIES
from obligor_workers.kit import Identity, OutputTable, output_column
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.kit.suspects import SUSPECT, SUSPECTS
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import (
    DISCRIMINATION_STATUSES,
)

FIRM = output_column("firm", "Firm", "Its identifier.", "text")
DATE = output_column("date", "Date", "The period's last calendar day.", "date")
AS_OF = output_column("as_of", "As of", "The firm's last priced day in the period.", "date")
DISTANCE = output_column(
    "distance_to_default", "Distance to default", "(ln(V/D) + (μ − σ²/2) T) / (σ √T)."
)
PD = output_column(
    "pd", "Merton PD", "N(−distance). It ranks, and is not calibrated.", "probability"
)
PD_EMPIRICAL = output_column(
    "pd_empirical",
    "Empirical PD",
    "The default rate within forecast_months that this distance had in earlier years. Empty "
    "without `defaults`, or with too few.",
    "probability",
)
MARKET_CAP = output_column("market_cap", "Market value", "E, of all share classes.", "amount")
DEFAULT_POINT = output_column(
    "default_point", "Default point", "D, from the latest public statement.", "amount"
)
BASIS = output_column(
    "default_point_basis",
    "Basis",
    "`kmv` if D is short-term plus half of long-term debt, or else `liabilities`.",
    "text",
)
DEFAULT_DATE = output_column(
    "default_date",
    "Default",
    "The day of the firm's first default in `defaults`, even if that came after the row.",
    "date",
)
ASSET_VOL = output_column("asset_vol", "Asset volatility", "σ, a year.", "percent")
INDUSTRY = output_column("industry", "Industry", "As in the latest public statement.", "text")
COUNTRY = output_column("country", "Country", "As in the latest public statement.", "text")
STATUS = output_column("status", "Status", "`ok`, or why there is no estimate.", "text")
ROWS = output_column("rows", "Rows", "The rows that were tested.", "count")
DEFAULTS = output_column(
    "defaults", "Defaults", "Those whose firm defaulted within forecast_months.", "count"
)

FIRM_DATES = OutputTable(
    name="firm_dates",
    help="A row for each firm and period in which it has a price, in order of firm and date.",
    key=("firm", "date"),
    columns=(
        *(FIRM, DATE, STATUS, DISTANCE, PD, PD_EMPIRICAL, MARKET_CAP, DEFAULT_POINT),
        output_column("asset_value", "Asset value", "V, at market prices.", "amount"),
        ASSET_VOL,
        output_column("equity_vol", "Equity volatility", "Over the window, a year.", "percent"),
        output_column("drift", "Drift", "μ, the expected return on assets.", "percent"),
        output_column("rate", "Rate", "The last on or before `as_of`.", "percent"),
        output_column("pd_risk_neutral", "Risk-neutral PD", "With the rate for μ.", "probability"),
        AS_OF,
        output_column("statement_date", "Statement", "The latest public one's period end.", "date"),
        output_column("n_returns", "Returns", "Those in the window.", "count"),
        *(BASIS, SUSPECT, DEFAULT_DATE, INDUSTRY, COUNTRY),
    ),
    statuses=STATUSES,
    identities=MERTON_IDENTITIES,
)

WATCHLIST = OutputTable(
    name="watchlist",
    help="At the last date, the firms with the lowest distances or the largest falls, riskiest "
    "first.",
    key=("firm",),
    columns=(
        *(FIRM, DISTANCE),
        output_column("change_1", "Change, 1 period", "In distance, since the period before."),
        output_column("change_3", "Change, 3 periods", "In distance, over three periods."),
        *(PD, PD_EMPIRICAL, SUSPECT),
        output_column("default_date", "Defaulted", "The day, if it has already.", "date"),
        output_column("rank", "Rank", "Among all firms at the date. 1 is the lowest.", "count"),
        output_column(
            "rank_of_fall_1",
            "Rank of fall, 1",
            "By the rise in PD that one period's fall brought. 1 is the largest.",
            "count",
        ),
        output_column("rank_of_fall_3", "Rank of fall, 3", "The same over three periods.", "count"),
        *(DATE, AS_OF, MARKET_CAP, DEFAULT_POINT, BASIS),
        output_column(
            "basis_changed",
            "Basis changed",
            "Whether a change is empty because the default point had another basis then.",
            "text",
        ),
        *(ASSET_VOL, INDUSTRY, COUNTRY),
    ),
)

DROPPED_OUT = OutputTable(
    name="dropped_out",
    help="The firms that had a distance in the last 92 days or three periods, and now have none or "
    "no recent price. Each comes with its last row that had one, riskiest first.",
    key=("firm",),
    columns=(
        FIRM,
        output_column(
            "reason",
            "Reason",
            "`defaulted`, `no_price` in the last period, `no_recent_price` in the last five "
            "trading days, or the `status` of its row at the last date.",
            "text",
        ),
        *(DISTANCE, PD, DATE, AS_OF),
        output_column("last_price_date", "Last price", "The firm's last priced day.", "date"),
        *(DEFAULT_DATE, SUSPECT, INDUSTRY, COUNTRY),
    ),
)

_CROSS_SECTION = (
    output_column("firms", "Firms", "Those with a distance that have not defaulted.", "count"),
    output_column("distance_to_default_q1", "Lower quartile", "Of their distances."),
    output_column("distance_to_default_median", "Median distance", "Of their distances."),
    output_column("distance_to_default_q3", "Upper quartile", "Of their distances."),
    output_column("mean_pd", "Mean PD", "Each firm counting once.", "probability"),
    output_column(
        "weighted_pd",
        "Weighted PD",
        "Weighted by default point, which needs the firms to share a currency.",
        "probability",
    ),
)
CROSS_SECTIONS = (
    OutputTable(
        name="by_date",
        help="All firms at each date.",
        key=("date",),
        columns=(DATE, *_CROSS_SECTION),
    ),
    *(
        OutputTable(
            name=f"by_{cut.name}",
            help=f"Each {cut.name}'s firms at each date.",
            key=("date", cut.name),
            columns=(DATE, cut, *_CROSS_SECTION),
        )
        for cut in (INDUSTRY, COUNTRY)
    ),
)

_MODEL_AND_OBSERVED = (
    output_column("mean_distance", "Mean distance", "Of the rows."),
    output_column("mean_pd", "Merton PD", "Its mean over the rows.", "probability"),
    output_column("default_rate", "Observed rate", "Defaults over rows.", "probability"),
    output_column("mapped_rows", "Mapped rows", "The rows that have an empirical PD.", "count"),
    output_column("mean_pd_empirical", "Empirical PD", "Its mean over those.", "probability"),
    output_column("mapped_default_rate", "Their observed rate", "Out of time.", "probability"),
)
_OBSERVED_RATE = Identity(
    equation="default_rate = defaults / rows",
    sides=lambda rows, _: (rows["default_rate"], rows["defaults"] / rows["rows"]),
)
_MAPPED_RATE = Identity(
    equation="pd_empirical = (defaults + added_defaults) / rows",
    sides=lambda rows, _: (
        rows["pd_empirical"] * rows["rows"],
        rows["defaults"] + rows["added_defaults"],
    ),
)

BACK_TEST = (
    OutputTable(
        name="deciles",
        help="Defaults by decile of distance, cut within each date.",
        key=("decile",),
        columns=(
            output_column("decile", "Decile", "1 has the lowest distances.", "count"),
            *(ROWS, DEFAULTS),
            output_column("share_of_defaults", "Share of defaults", "Of all deciles'.", "percent"),
            *_MODEL_AND_OBSERVED,
        ),
        identities=(_OBSERVED_RATE,),
    ),
    OutputTable(
        name="calibration",
        help="Both PDs beside the observed rate, by the year of the rows.",
        key=("year",),
        columns=(
            output_column("year", "Year", "Of the rows' dates.", "year"),
            *(ROWS, DEFAULTS, *_MODEL_AND_OBSERVED),
        ),
        identities=(_OBSERVED_RATE,),
    ),
    OutputTable(
        name="discrimination",
        help="How well distance ranks defaults below survivors, in one row.",
        columns=(
            output_column("auc", "AUC", "The chance that a default has the lower distance."),
            output_column("std_error", "Standard error", "Of the AUC, clustered by firm."),
            output_column(
                "lower",
                "Lower",
                "The start of the AUC's interval. It is clustered by firm, and by year too if at "
                "least five have defaults.",
            ),
            output_column("upper", "Upper", "Its end."),
            output_column("auc_within_dates", "AUC within dates", "From pairs of one date alone."),
            output_column(
                "lower_within_dates", "Lower, within dates", "The start of its interval."
            ),
            output_column("upper_within_dates", "Upper, within dates", "Its end."),
            *(ROWS, DEFAULTS),
            output_column("firms", "Firms", "Those with a tested row.", "count"),
            output_column("defaulted_firms", "Defaulted firms", "Those with a default.", "count"),
            STATUS,
        ),
        statuses=DISCRIMINATION_STATUSES,
    ),
    OutputTable(
        name="pd_map",
        help="The steps that give `pd_empirical` in each year. Empty with too few defaults.",
        key=("year", "lower"),
        columns=(
            output_column("year", "Year", "That of `as_of`.", "year"),
            output_column("lower", "From distance", "Included. Empty for the riskiest step."),
            output_column("upper", "To distance", "Not included. Empty for the safest step."),
            output_column("rows", "Rows", "Those whose horizon ended before the year.", "count"),
            DEFAULTS,
            output_column("added_defaults", "Added", "Half a firm's, if the safest step has none."),
            output_column("pd_empirical", "Empirical PD", "Both over the rows.", "probability"),
        ),
        identities=(_MAPPED_RATE,),
    ),
)

EXCLUSIONS = exclusions_output("The rows of `prices` in periods with no estimate, by reason.")

TABLES = (WATCHLIST, DROPPED_OUT, FIRM_DATES, *CROSS_SECTIONS, *BACK_TEST, SUSPECTS, EXCLUSIONS)
