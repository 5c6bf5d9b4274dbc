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
        "screen",
        screen,
        inputs=("obligors",),
        options=("ratios",),
        parts=obligor_partitions,
        screens=True,
    ),
    Stage(
        "screen:actions", survey_actions, inputs=("ratings",), parts=action_partitions, screens=True
    ),
    Stage(
        "screen:scale",
        settle_scale,
        after=("screen:actions",),
        options=("default_ratings", "withdrawn_ratings", "observed_until"),
        parts=scales,
        screens=True,
    ),
    Stage(
        "fit",
        fit,
        after=("screen",),
        options=("scorer", "winsorise", "fit_rows", "classes", "cutoffs", "confidence"),
        parts=fits,
        screens=True,
    ),
    Stage("grade", grade, after=("fit",), parts=obligor_partitions, screens=True),
    Stage("grade:scores", list_scores, after=("grade",), parts=scored_years),
    Stage(
        "count:actions",
        count_actions,
        after=("screen:scale",),
        parts=action_partitions,
        screens=True,
    ),
    Stage(
        "count:cohorts",
        count_cohorts,
        after=("grade", "count:actions"),
        inputs=("cohorts",),
        options=("withdrawals", "default_horizon"),
        screens=True,
    ),
    Stage(
        "count:book",
        assemble_book,
        after=("count:cohorts",),
        inputs=("exposures",),
        options=("ratings_are_external", "asset_class"),
        screens=True,
    ),
    Stage(
        "bootstrap",
        bootstrap,
        after=("count:cohorts",),
        options=("replicates", "seed"),
        parts=bootstrap_tasks,
    ),
    Stage("estimate", correlate, after=("bootstrap",), options=("confidence", "sme_turnover")),
    Stage(
        "capital",
        find_capital,
        after=("count:book", "estimate"),
        options=("lgd", "maturity", "regime", "output_floor"),
    ),
    Stage(
        "backtest",
        backtest_pds,
        after=("count:book",),
        options=("confidence", "sme_turnover", "regime"),
    ),
    Stage("backtest:worst_year", check_worst_year, after=("capital",)),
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
    libraries=lambda inputs: ("scipy.optimize",),
    main_options=("asset_class", "regime", "lgd", "confidence"),
    headlines=HEADLINES,
    headline=headline,
    firm_history=FirmHistory(
        "scores",
        "year",
        (Chart("Probability of default", ("pd",)), Chart("Score", ("score",))),
        inputs=("default",),
        reasons=(),
    ),
)
