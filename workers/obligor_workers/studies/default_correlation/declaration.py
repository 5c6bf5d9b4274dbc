"""The study's stages, and what it gives."""

from obligor_workers.kit import Chart, FirmHistory, Stage, Study
from obligor_workers.studies.default_correlation.demo.example import DEMO
from obligor_workers.studies.default_correlation.inputs import (
    COHORTS,
    EXPOSURES,
    OBLIGORS,
    RATINGS,
    check_inputs,
)
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.outputs import TABLES
from obligor_workers.studies.default_correlation.report.headline import HEADLINES, headline
from obligor_workers.studies.default_correlation.report.sections import build_report
from obligor_workers.studies.default_correlation.stages.backtest.assigned import backtest_pds
from obligor_workers.studies.default_correlation.stages.backtest.worst_year import check_worst_year
from obligor_workers.studies.default_correlation.stages.bootstrap import bootstrap, bootstrap_tasks
from obligor_workers.studies.default_correlation.stages.capital import find_capital
from obligor_workers.studies.default_correlation.stages.count.actions import count_actions
from obligor_workers.studies.default_correlation.stages.count.book import assemble_book
from obligor_workers.studies.default_correlation.stages.count.cohorts import count_cohorts
from obligor_workers.studies.default_correlation.stages.estimate import correlate
from obligor_workers.studies.default_correlation.stages.fit.scorecard import fit, fits
from obligor_workers.studies.default_correlation.stages.grade import (
    grade,
    list_scores,
    scored_years,
)
from obligor_workers.studies.default_correlation.stages.screen.actions import (
    action_partitions,
    scales,
    settle_scale,
    survey_actions,
)
from obligor_workers.studies.default_correlation.stages.screen.obligors import (
    obligor_partitions,
    screen,
)

STAGES = (
    Stage(
        name="screen",
        run=screen,
        inputs=("obligors",),
        options=("ratios", "default_horizon"),
        parts=obligor_partitions,
        screens=True,
    ),
    Stage(
        name="screen:actions",
        run=survey_actions,
        inputs=("ratings",),
        parts=action_partitions,
        screens=True,
    ),
    Stage(
        name="screen:scale",
        run=settle_scale,
        after=("screen:actions",),
        options=("default_ratings", "withdrawn_ratings", "observed_until"),
        parts=scales,
        screens=True,
    ),
    Stage(
        name="fit",
        run=fit,
        after=("screen",),
        options=("scorer", "winsorise", "fit_rows", "classes", "cutoffs", "confidence"),
        parts=fits,
        screens=True,
    ),
    Stage(name="grade", run=grade, after=("fit",), parts=obligor_partitions, screens=True),
    Stage(name="grade:scores", run=list_scores, after=("grade",), parts=scored_years),
    Stage(
        name="count:actions",
        run=count_actions,
        after=("screen:scale",),
        parts=action_partitions,
        screens=True,
    ),
    Stage(
        name="count:cohorts",
        run=count_cohorts,
        after=("grade", "count:actions"),
        inputs=("cohorts",),
        options=("withdrawals", "default_horizon"),
        screens=True,
    ),
    Stage(
        name="count:book",
        run=assemble_book,
        after=("count:cohorts",),
        inputs=("exposures",),
        options=("ratings_are_external", "asset_class"),
        screens=True,
    ),
    Stage(
        name="bootstrap",
        run=bootstrap,
        after=("count:cohorts",),
        options=("replicates", "seed"),
        parts=bootstrap_tasks,
    ),
    Stage(
        name="estimate", run=correlate, after=("bootstrap",), options=("confidence", "sme_turnover")
    ),
    Stage(
        name="capital",
        run=find_capital,
        after=("count:book", "estimate"),
        options=("lgd", "maturity", "regime", "output_floor"),
    ),
    Stage(
        name="backtest",
        run=backtest_pds,
        after=("count:book",),
        options=("confidence", "sme_turnover", "regime", "low_default_limit"),
    ),
    Stage(name="backtest:worst_year", run=check_worst_year, after=("capital",)),
)

STUDY = Study(
    name="default-correlation",
    title="Default-implied asset correlation",
    summary="The asset correlation that a history of defaults implies for each rating class, "
    "whether Basel's is too high or too low beside it, what that does to risk-weighted assets, and "
    "whether assigned PDs pass a back-test.",
    source="Ammari and Lakhnati (2017), Default-implied Asset Correlation: Empirical Study for "
    "Moroccan Companies, International Journal of Economics and Financial Issues 7(2).",
    inputs=(COHORTS, OBLIGORS, RATINGS, EXPOSURES),
    options=DefaultCorrelationOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
    main_options=("asset_class", "regime", "lgd", "confidence"),
    headlines=HEADLINES,
    headline=headline,
    firm_history=FirmHistory(
        table="scores",
        time="year",
        charts=(
            Chart(title="Probability of default", columns=("pd",)),
            Chart(title="Score", columns=("score",)),
        ),
        inputs=("default",),
        reasons=(),
    ),
)
