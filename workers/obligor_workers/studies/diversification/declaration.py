"""The study's stages, and all that it declares."""

from obligor_workers.kit import Stage, Study
from obligor_workers.studies.diversification.demo.example import DEMOS
from obligor_workers.studies.diversification.inputs import LOSSES, STOCKS
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.outputs import TABLES
from obligor_workers.studies.diversification.report.headline import HEADLINES, headline
from obligor_workers.studies.diversification.report.sections import build_report
from obligor_workers.studies.diversification.stages import bootstrap, correlate, simulate
from obligor_workers.studies.diversification.stages.calibrate.fits import calibrate, count_blocks
from obligor_workers.studies.diversification.stages.calibrate.intervals import find_intervals
from obligor_workers.studies.diversification.stages.capital import price_capital
from obligor_workers.studies.diversification.stages.prepare.anonymity import stored_aliases
from obligor_workers.studies.diversification.stages.prepare.pool import prepare
from obligor_workers.studies.diversification.stages.summarise.portfolios import summarise

STAGES = (
    Stage(
        name="prepare",
        run=prepare,
        inputs=("losses", "stocks"),
        options=("lgd", "annualised", "min_years", "weights", "anonymise"),
        screens=True,
    ),
    Stage(name="calibrate", run=calibrate, after=("prepare",), parts=count_blocks),
    Stage(
        name="calibrate:intervals",
        run=find_intervals,
        after=("calibrate",),
        options=("confidence",),
        parts=count_blocks,
    ),
    Stage(
        name="bootstrap:blocks",
        run=bootstrap.check_blocks,
        after=("prepare",),
        options=("replicates", "block_years"),
        screens=True,
    ),
    Stage(
        name="bootstrap",
        run=bootstrap.bootstrap,
        after=("bootstrap:blocks",),
        options=("seed",),
        parts=bootstrap.count_batches,
    ),
    Stage(name="capital", run=price_capital, after=("calibrate",), options=("maturity", "regime")),
    Stage(
        name="correlate",
        run=correlate.correlate,
        after=("prepare",),
        options=("factor_correlation",),
    ),
    Stage(
        name="simulate",
        run=simulate.simulate,
        after=("capital", "correlate"),
        options=("scenarios", "seed"),
        parts=simulate.count_batches,
    ),
    Stage(name="summarise", run=summarise, after=("calibrate:intervals", "bootstrap", "simulate")),
)

STUDY = Study(
    name="diversification",
    title="Diversification of loan portfolios",
    summary="How much capital is saved by pooling loan portfolios across countries, regions or "
    "loan types, and which asset correlations their losses imply.",
    source="Jokivuolle and Virén (2019), Cross-border loan portfolio diversification, capital "
    "requirements, and the European Banking Union, BoF Economics Review 3/2019.",
    inputs=(LOSSES, STOCKS),
    options=DiversificationOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=DEMOS,
    main_options=("lgd", "annualised", "weights", "anonymise"),
    headlines=HEADLINES,
    headline=headline,
    aliases=stored_aliases,
)
