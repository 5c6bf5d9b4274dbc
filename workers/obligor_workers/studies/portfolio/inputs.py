"""The tables that the study reads. Those of the other studies fit as they are."""

from dataclasses import replace

from obligor_workers.base.errors import InputError
from obligor_workers.kit.loan_terms import LOAN_TERMS
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.tables.declared.quantities import COUNT, FRACTION, POOLED_AMOUNT, PROBABILITY
from obligor_workers.tables.declared.schema import Column, Input

SOURCE_INPUTS = {
    "equity": "equity_correlations",
    "default": "default_correlations",
    "loss": "loss_correlations",
}

# A typical PD above a quarter is far likelier to be in percent.
_PD = replace(PROBABILITY, usual_median=(0, 0.25))
# An estimate may lie outside 0 to 1, and then covers nobody. A typical one above 1 is in percent.
_ESTIMATE = replace(FRACTION, largest_median=1)

_FIRM = Column(
    name="firm",
    kind="identifier",
    help="The borrower, as the loans name it.",
    aliases=("borrower", "counterparty", "counterparty_id", "customer"),
)
_RATING = Column(
    name="rating",
    kind="identifier",
    help="A grade, as the loans name it.",
    aliases=("grade", "rating_class", "rating_grade", "internal_rating"),
)
_SECTOR = Column(
    name="sector",
    kind="identifier",
    help="A sector, as the loans name it.",
    required=True,
    aliases=("industry", "portfolio", "segment"),
)
_DATE = Column(name="date", kind="date", help="Where there is one, a firm's last row is used.")
_STATUS = Column(name="status", kind="text", help="A row with any but `ok` covers nobody.")


def _estimate(name: str, help: str, *aliases: str, required: bool = False) -> Column:
    return Column(
        name=name, kind="number", help=help, required=required, aliases=aliases, quantity=_ESTIMATE
    )


_INTERVALS = (
    _estimate("lower", "The lower end of an interval. The book is also priced there."),
    _estimate("upper", "Its upper end."),
    _estimate("lower_persistent", "Goes before `lower`: it allows for runs of bad years."),
    _estimate("upper_persistent", "Goes before `upper`."),
)

LOANS = Input(
    name="loans",
    help="A row for each loan, or for each pool of equal loans. Further columns can be named in "
    "`by` and `books`.",
    columns=(
        replace(_FIRM, help="The borrower. Without it, each row is a borrower of its own."),
        Column(
            name="loan",
            kind="identifier",
            help="The loan's own identifier, by which one that is listed twice is found.",
            aliases=("loan_id", "loan_number", "facility", "facility_id", "contract_id"),
        ),
        Column(
            name="ead",
            kind="number",
            help="Exposure at default. For a pool, that of all its borrowers together.",
            required=True,
            aliases=("exposure", "exposure_at_default"),
            quantity=POOLED_AMOUNT,
            needs_value=True,
        ),
        Column(
            name="pd",
            kind="number",
            help="The one-year probability of default, unless `pds` gives it. 1 means defaulted.",
            aliases=("probability_of_default", "default_probability", "pd_1y", "pd_12m"),
            quantity=_PD,
            needs_value=True,
        ),
        replace(_RATING, help="Its grade, for groups and for the tables that go by grade."),
        *LOAN_TERMS,
        replace(
            _SECTOR,
            help="The borrower's sector, whose factor drives its default.",
            required=False,
            aliases=("industry",),
        ),
        Column(
            name="correlation",
            kind="number",
            help="Your own asset correlation, within the sector.",
            aliases=("asset_correlation", "rho"),
            quantity=PROBABILITY,
        ),
        Column(
            name="count",
            kind="integer",
            help="Makes the row a pool of this many borrowers, who owe equal parts of `ead`.",
            aliases=("borrowers", "obligors"),
            quantity=COUNT,
        ),
        Column(
            name="stage",
            kind="text",
            help="The IFRS 9 stage: 1, 2 or 3. A loan in stage 3 has defaulted.",
            aliases=("ifrs9_stage", "ifrs_stage"),
        ),
    ),
    required=True,
    other_columns="text",
)

PDS = Input(
    name="pds",
    help="One-year PDs by firm or by grade, such as `firm_dates` of `default-hazard` or of "
    "`distance-to-default`. They go before the loans' own.",
    columns=(
        _FIRM,
        _RATING,
        _DATE,
        Column(
            name="pd",
            kind="number",
            help="The one-year probability of default.",
            required=True,
            aliases=("probability_of_default", "default_probability"),
            quantity=_PD,
        ),
        Column(
            name="pd_empirical",
            kind="number",
            help="Used in place of `pd` if it has values at the newest date.",
            quantity=_PD,
        ),
        Column(
            name="pd_risk_neutral",
            kind="number",
            help="Never used as a PD. It shows that `pd` is that of Merton's model.",
        ),
        Column(name="default_date", kind="date", help="A firm that has one has a PD of 1."),
        _STATUS,
    ),
    one_of=(("firm", "rating"),),
    key=("firm", "rating", "date"),
)

FACTORS = Input(
    name="factors",
    help="The correlations between the sectors' factors: a square table with a column for each "
    "sector, or a row for each pair.",
    columns=(
        _SECTOR,
        Column(
            name="other",
            kind="identifier",
            help="The pair's other sector.",
            aliases=("other_sector",),
        ),
        Column(
            name="correlation",
            kind="number",
            help="The pair's correlation.",
            needs_value=True,
            quantity=replace(FRACTION, limits=(-1, 1)),
        ),
    ),
    other_columns="text",
)

EQUITY_CORRELATIONS = Input(
    name="equity_correlations",
    help="Asset correlations from share prices, such as `firm_years` of `merton`.",
    columns=(
        replace(_FIRM, required=True),
        _DATE,
        _estimate("asset_correlation", "The firm's.", "rho", "correlation", required=True),
        _STATUS,
    ),
    key=("firm", "date"),
)

DEFAULT_CORRELATIONS = Input(
    name="default_correlations",
    help="Asset correlations from default histories, such as `correlations` of "
    "`default-correlation`.",
    columns=(
        replace(_RATING, required=True),
        Column(name="estimator", kind="text", help="Where there is one, `mle` rows are used."),
        _estimate("rho", "The grade's asset correlation.", "asset_correlation", required=True),
        *_INTERVALS,
        _STATUS,
    ),
    key=("rating", "estimator"),
)

LOSS_CORRELATIONS = Input(
    name="loss_correlations",
    help="Asset correlations from loss histories, such as `portfolios` of `diversification`.",
    columns=(
        _SECTOR,
        _estimate("rho", "The asset correlation within the sector.", "asset_correlation"),
        _estimate("rho_annual", "Goes before `rho`, which may be for a quarter or a month."),
        *_INTERVALS,
        _estimate("lower_independent", "Goes before `lower`, as it is for `rho_annual`."),
        _estimate("upper_independent", "Goes before `upper`."),
        _STATUS,
    ),
    one_of=(("rho", "rho_annual"),),
    key=("sector",),
    known_totals=("pooled",),
)

SCENARIOS = Input(
    name="scenarios",
    help="Stress scenarios. The rows with one name are one scenario.",
    columns=(
        Column(name="scenario", kind="text", help="Its name.", required=True, aliases=("name",)),
        replace(_SECTOR, help="The sector that the row is for. Empty means all.", required=False),
        Column(
            name="factor",
            kind="number",
            help="The factor's value in standard deviations. Negative is bad: −3.09 is the year "
            "that Basel's formula assumes.",
        ),
        Column(name="pd_multiplier", kind="number", help="What every PD is multiplied by."),
        Column(
            name="lgd_shift",
            kind="number",
            help="What is added to every LGD, as a decimal.",
            quantity=replace(FRACTION, limits=(-1, 1)),
        ),
    ),
    one_of=(("factor", "pd_multiplier", "lgd_shift"),),
)

PD_CURVES = Input(
    name="pd_curves",
    help="Cumulative PDs by firm or by grade, such as `pd_curves` of `default-hazard`. They add "
    "the lifetime expected loss.",
    columns=(
        _FIRM,
        _RATING,
        replace(_DATE, help="Where there is one, a firm's last curve is used."),
        Column(
            name="months",
            kind="number",
            help="The horizon in months.",
            required=True,
            aliases=("horizon_months", "month"),
        ),
        Column(
            name="pd",
            kind="number",
            help="The probability of default by then.",
            required=True,
            aliases=("cumulative_pd",),
            quantity=PROBABILITY,
        ),
        Column(
            name="pd_no_exit",
            kind="number",
            help="The same if the firm cannot leave. It is used unless `exits_repay`.",
            quantity=PROBABILITY,
        ),
        _STATUS,
    ),
    one_of=(("firm", "rating"),),
    key=("firm", "rating", "date", "months"),
)

INPUTS = (
    LOANS,
    PDS,
    FACTORS,
    EQUITY_CORRELATIONS,
    DEFAULT_CORRELATIONS,
    LOSS_CORRELATIONS,
    SCENARIOS,
    PD_CURVES,
)


def check_inputs(inputs: frozenset[str], options: PortfolioOptions) -> None:
    needed = SOURCE_INPUTS.get(str(options.correlation))
    if needed and needed not in inputs:
        raise InputError(
            f"`correlation` is '{options.correlation}', which needs the input '{needed}'. Add it, "
            "or choose another source.",
            field="options.correlation",
        )
