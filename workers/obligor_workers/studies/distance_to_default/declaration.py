"""The `distance-to-default` study."""

from obligor_workers.kit import Chart, FirmHistory, Stage, Study, per_partition
from obligor_workers.studies.distance_to_default.demo.example import DEMO
from obligor_workers.studies.distance_to_default.inputs import INPUTS
from obligor_workers.studies.distance_to_default.options import DistanceOptions, check_inputs
from obligor_workers.studies.distance_to_default.outputs import TABLES
from obligor_workers.studies.distance_to_default.report.headline import HEADLINES, headline, watch
from obligor_workers.studies.distance_to_default.report.sections import build_report
from obligor_workers.studies.distance_to_default.stages import history
from obligor_workers.studies.distance_to_default.stages.assemble import assemble
from obligor_workers.studies.distance_to_default.stages.calibrate import calibrate
from obligor_workers.studies.distance_to_default.stages.compare import compare
from obligor_workers.studies.distance_to_default.stages.divide import (
    divide,
    per_date_range,
    per_firm_range,
)
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import estimate
from obligor_workers.studies.distance_to_default.stages.screen.inputs import screen_inputs
from obligor_workers.studies.distance_to_default.stages.screen.panel import screen_panel
from obligor_workers.studies.distance_to_default.stages.summarise.tables import summarise

STAGES = (
    Stage(
        name="screen:inputs",
        run=screen_inputs,
        inputs=("statements", "prices"),
        options=("default_point",),
        screens=True,
    ),
    Stage(
        name=history.STAGE,
        run=history.list_last_periods,
        inputs=("prices", "defaults"),
        options=("frequency", "last_periods"),
        parts=history.search_parts,
    ),
    Stage(
        name="divide",
        run=divide,
        after=(history.STAGE,),
        options=("window_months", "max_statement_age"),
    ),
    Stage(
        name="estimate",
        run=estimate,
        after=("screen:inputs", "divide"),
        inputs=("rates",),
        options=(
            *("start", "method", "drift", "debt_path", "horizon", "risk_free", "min_returns"),
            *("trading_days", "reporting_lag", "forecast_months", "observed_until"),
            "financial_default_point",
        ),
        parts=per_partition,
    ),
    Stage(name="screen:panel", run=screen_panel, after=("estimate",), screens=True),
    Stage(
        name="calibrate",
        run=calibrate,
        after=("screen:panel",),
        options=("min_defaults",),
        parts=lambda task: int(task.has_input("defaults")),
    ),
    Stage(name="assemble", run=assemble, after=("calibrate",), parts=per_firm_range),
    Stage(name="compare", run=compare, after=("calibrate",), parts=per_date_range),
    Stage(
        name="summarise",
        run=summarise,
        after=("assemble", "compare"),
        options=("watchlist_size", "confidence"),
    ),
)

STUDY = Study(
    name="distance-to-default",
    title="Distance to default",
    summary="Merton's distance to default for every firm at every month end, from what was public "
    "then, with a watchlist and a back-test against defaults.",
    source="Vassalou and Xing (2004), Default Risk in Equity Returns; Bharath and Shumway (2008), "
    "Forecasting Default with the Merton Distance to Default Model.",
    inputs=INPUTS,
    options=DistanceOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
    main_options=("frequency", "method", "default_point", "last_periods", "risk_free"),
    headlines=HEADLINES,
    headline=headline,
    watch=watch,
    firm_history=FirmHistory(
        table="firm_dates",
        time="date",
        charts=(
            Chart(title="Distance to default", columns=("distance_to_default",)),
            Chart(title="Probability of default", columns=("pd", "pd_empirical")),
            Chart(
                title="Assets, equity and debt",
                columns=("asset_value", "market_cap", "default_point"),
            ),
            Chart(title="Volatility", columns=("equity_vol", "asset_vol")),
        ),
        inputs=("as_of", "statement_date", "market_cap", "default_point", "rate"),
        reasons=("status", "suspect"),
        industry_table="by_industry",
        overall_table="by_date",
    ),
)
