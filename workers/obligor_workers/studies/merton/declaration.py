"""The `merton` study."""

from obligor_workers.equity.inputs import LINKS, MARKET
from obligor_workers.kit import Stage, Study, Task, per_partition
from obligor_workers.studies.merton.demo.example import DEMO
from obligor_workers.studies.merton.inputs import FUNDAMENTALS, PRICES, RATES
from obligor_workers.studies.merton.options import MertonOptions, check_inputs
from obligor_workers.studies.merton.outputs import FIRM_HISTORY, TABLES
from obligor_workers.studies.merton.report.headline import HEADLINES, headline
from obligor_workers.studies.merton.report.sections import build_report
from obligor_workers.studies.merton.stages.capital import compare_capital
from obligor_workers.studies.merton.stages.describe import DESCRIPTIONS, describe
from obligor_workers.studies.merton.stages.estimate.firm_years import estimate
from obligor_workers.studies.merton.stages.measure import measure
from obligor_workers.studies.merton.stages.regress import (
    DEPENDENTS,
    fit_own_models,
    fit_paper_models,
)
from obligor_workers.studies.merton.stages.sample import select_sample
from obligor_workers.studies.merton.stages.screen.models import screen_models
from obligor_workers.studies.merton.stages.screen.panel import screen


def _if_models(task: Task[MertonOptions]) -> int:
    return int(bool(task.options.models))


SCREENED = ("default_point", "risk_free", "method", "drift", "min_returns")
STAGES = (
    Stage(
        name="measure",
        run=measure,
        inputs=("fundamentals", "prices", "market", "rates"),
        options=("trading_days", "default_point"),
        parts=per_partition,
        screens=True,
    ),
    Stage(
        name="screen:panel",
        run=screen,
        after=("measure",),
        options=SCREENED,
        screens=True,
    ),
    Stage(
        name="screen:models",
        run=screen_models,
        inputs=("fundamentals",),
        options=("models",),
        parts=_if_models,
        screens=True,
    ),
    Stage(
        name="estimate",
        run=estimate,
        after=("measure",),
        options=(*SCREENED, "horizon", "equity_premium"),
        parts=per_partition,
    ),
    Stage(
        name="sample",
        run=select_sample,
        after=("screen:panel", "estimate"),
        options=("exclude_industries", "min_consecutive_years", "trim", "winsorise"),
    ),
    Stage(
        name="regress:paper",
        run=fit_paper_models,
        after=("sample",),
        parts=lambda _: len(DEPENDENTS),
    ),
    Stage(
        name="regress:own",
        run=fit_own_models,
        after=("regress:paper", "screen:models"),
        parts=_if_models,
    ),
    Stage(name="describe", run=describe, after=("sample",), parts=lambda _: len(DESCRIPTIONS)),
    Stage(
        name="capital",
        run=compare_capital,
        after=("regress:paper",),
        options=("lgd", "maturity", "regime"),
    ),
)

STUDY = Study(
    name="merton",
    title="Equity-implied asset correlation",
    summary="Infers each firm's assets, default probability and asset correlation from its share "
    "price, and tests whether book-to-market explains what Basel's formula misses.",
    source="Lee, Lin, Chen and Chiu, Basel Risk Weights, Asset Correlations and Book-to-Market "
    "Equity: Evidence from Asian Countries.",
    inputs=(FUNDAMENTALS, PRICES, MARKET, RATES, LINKS),
    options=MertonOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
    main_options=("method", "default_point", "drift", "risk_free", "min_consecutive_years"),
    headlines=HEADLINES,
    headline=headline,
    firm_history=FIRM_HISTORY,
)
