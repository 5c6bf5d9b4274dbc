"""The `statement-var` study: what it takes, does and gives."""

from obligor_workers.kit import Chart, FirmHistory, Stage, Study, per_partition
from obligor_workers.studies.statement_var import changes
from obligor_workers.studies.statement_var.demo.example import DEMO
from obligor_workers.studies.statement_var.inputs import RATINGS, SPREADS, STATEMENTS
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.outputs import TABLES
from obligor_workers.studies.statement_var.report.sections import build_report
from obligor_workers.studies.statement_var.report.verdicts import HEADLINES, headline
from obligor_workers.studies.statement_var.stages import compare
from obligor_workers.studies.statement_var.stages.measure.firm_quarters import measure
from obligor_workers.studies.statement_var.stages.predict import predict_ratings
from obligor_workers.studies.statement_var.stages.regress.ratings import (
    fit_probits,
    regress_ratings,
    regress_with_log_size,
)
from obligor_workers.studies.statement_var.stages.regress.spreads import regress_on_spreads
from obligor_workers.studies.statement_var.stages.sample import gather
from obligor_workers.studies.statement_var.stages.screen.ratings import screen_ratings
from obligor_workers.studies.statement_var.stages.screen.spreads import prepare_spreads
from obligor_workers.studies.statement_var.stages.screen.statements import screen
from obligor_workers.studies.statement_var.stages.survey import survey
from obligor_workers.studies.statement_var.variables import MEASURES, RATIOS

STAGES = (
    Stage(
        name="survey",
        run=survey,
        inputs=("statements",),
        options=(*changes.OPTIONS, "aggregation"),
        parts=per_partition,
        screens=True,
    ),
    Stage(
        name="screen:statements",
        run=screen,
        after=("survey",),
        options=("min_quarters", "method", "multiplier", "confidence"),
        screens=True,
    ),
    Stage(
        name="screen:ratings",
        run=screen_ratings,
        after=("survey",),
        inputs=("ratings",),
        screens=True,
    ),
    Stage(name="screen:spreads", run=prepare_spreads, inputs=("spreads",), screens=True),
    Stage(
        name="measure",
        run=measure,
        after=("screen:statements", "screen:ratings"),
        options=("signed",),
        parts=per_partition,
    ),
    Stage(name="sample", run=gather, after=("measure",), options=("winsorise",)),
    Stage(name="compare:grades", run=compare.compare_grades, after=("sample",)),
    Stage(name="compare:variables", run=compare.correlate, after=("sample",)),
    Stage(name="regress:ratings", run=regress_ratings, after=("sample",)),
    Stage(name="regress:log_size", run=regress_with_log_size, after=("sample",)),
    Stage(name="regress:spreads", run=regress_on_spreads, after=("sample", "screen:spreads")),
    Stage(name="regress:probit", run=fit_probits, after=("regress:ratings",)),
    Stage(name="predict", run=predict_ratings, after=("sample",), options=("folds",)),
)

STUDY = Study(
    name="statement-var",
    title="Financial-statement VaR and credit ratings",
    summary=(
        "Measures value at risk from the swings in each firm's balance sheet, income and cash "
        "flows, and tests whether it explains credit ratings beyond Altman's ratios."
    ),
    source="Jiho Cho and Bokhyeon Baik, Value at Risk and Credit Risk.",
    inputs=(STATEMENTS, RATINGS, SPREADS),
    options=StatementVarOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    main_options=("min_quarters", "method", "aggregation", "cash_flows_year_to_date"),
    headlines=HEADLINES,
    headline=headline,
    firm_history=FirmHistory(
        table="firm_quarters",
        time="date",
        charts=(
            Chart(title="Value at risk, as a share of total assets", columns=tuple(MEASURES)),
            Chart(title="Rating score, from 1 for AAA to 9 for C", columns=("rating_score",)),
            Chart(title="Altman's Z-score", columns=("z_score",)),
        ),
        inputs=("rating", *RATIOS, "size"),
        reasons=("status", "exclusion", "suspect"),
        industry_table="by_industry",
    ),
)
