"""The `default-hazard` study."""

from obligor_workers.kit import Chart, FirmHistory, Stage, Study, per_partition
from obligor_workers.studies.default_hazard.demo.example import DEMO
from obligor_workers.studies.default_hazard.inputs import INPUTS
from obligor_workers.studies.default_hazard.options import HazardOptions, check_inputs
from obligor_workers.studies.default_hazard.outputs import TABLES
from obligor_workers.studies.default_hazard.report.headline import HEADLINES, headline, watch
from obligor_workers.studies.default_hazard.report.sections import build_report
from obligor_workers.studies.default_hazard.stages.arrange import arrange
from obligor_workers.studies.default_hazard.stages.assemble import assemble
from obligor_workers.studies.default_hazard.stages.clip import clip
from obligor_workers.studies.default_hazard.stages.fit.hazards import batches, fit
from obligor_workers.studies.default_hazard.stages.months import horizons
from obligor_workers.studies.default_hazard.stages.predict import predict
from obligor_workers.studies.default_hazard.stages.predictors import predictors
from obligor_workers.studies.default_hazard.stages.prepare.rows import prepare
from obligor_workers.studies.default_hazard.stages.screen.inputs import per_range, screen_inputs
from obligor_workers.studies.default_hazard.stages.screen.panel import screen_panel
from obligor_workers.studies.default_hazard.stages.summarise.tables import summarise
from obligor_workers.studies.default_hazard.stages.validate import validate

STAGES = (
    Stage(
        name="screen:inputs",
        run=screen_inputs,
        inputs=("panel", "defaults", "covariates", "macro"),
        options=("predictors", "panel_lag", "macro_lag", "reporting_lag"),
        screens=True,
    ),
    Stage(
        name="prepare",
        run=prepare,
        after=("screen:inputs",),
        options=("max_statement_age", "observed_from", "cure_months"),
        parts=per_partition,
    ),
    Stage(
        name="screen:panel",
        run=screen_panel,
        after=("prepare",),
        options=("observed_until", "test_from", "max_gap"),
        screens=True,
    ),
    Stage(name="arrange", run=arrange, after=("screen:panel",), parts=per_range),
    Stage(
        name="clip",
        run=clip,
        after=("arrange",),
        options=("winsorise",),
        parts=lambda task: len(predictors(task)),
    ),
    Stage(
        name="fit",
        run=fit,
        after=("clip",),
        options=("steps", "step_months", "link"),
        parts=lambda task: len(batches(task)),
    ),
    Stage(name="predict", run=predict, after=("fit",), parts=per_range),
    Stage(name="assemble", run=assemble, after=("predict",), parts=per_range),
    Stage(
        name="validate",
        run=validate,
        after=("predict",),
        options=("confidence",),
        parts=lambda task: len(horizons(task.options.steps, task.options.step_months)),
    ),
    Stage(name="summarise", run=summarise, after=("assemble", "validate")),
)

STUDY = Study(
    name="default-hazard",
    title="Default hazard",
    summary="Probabilities of default for one to five years ahead, learnt from a panel of firms or "
    "loans and its defaults, and tested out of time.",
    source="Duan, Sun and Wang (2012), Multiperiod Corporate Default Prediction: A Forward "
    "Intensity Approach; Shumway (2001), Forecasting Bankruptcy More Accurately.",
    inputs=INPUTS,
    options=HazardOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
    main_options=("predictors", "steps", "observed_until", "panel_lag"),
    headlines=HEADLINES,
    headline=headline,
    watch=watch,
    firm_history=FirmHistory(
        table="firm_dates",
        time="date",
        charts=(Chart(title="One-year PD", columns=("pd", "pd_out_of_time")),),
        overall_table="by_date",
        curves={"pd_curves": Chart(title="PD curve", columns=("pd", "pd_no_exit"))},
    ),
)
