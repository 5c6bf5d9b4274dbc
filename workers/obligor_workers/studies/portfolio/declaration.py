"""The study's stages, and all that it declares."""

from collections.abc import Iterator

from obligor_models.portfolio.rounds import ROUNDS
from obligor_workers.kit import FirmHistory, Stage, Study
from obligor_workers.studies.portfolio.demo.example import DEMO
from obligor_workers.studies.portfolio.inputs import INPUTS, SOURCE_INPUTS, check_inputs
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.outputs import TABLES
from obligor_workers.studies.portfolio.report.headline import HEADLINES, headline
from obligor_workers.studies.portfolio.report.sections import build_report
from obligor_workers.studies.portfolio.stages.allocate import allocate, count_slices
from obligor_workers.studies.portfolio.stages.lifetime import find_lifetime_losses
from obligor_workers.studies.portfolio.stages.screen.loans import screen_loans
from obligor_workers.studies.portfolio.stages.screen.model import screen_model
from obligor_workers.studies.portfolio.stages.simulate.assessing import assessing_stage
from obligor_workers.studies.portfolio.stages.simulate.drawing import aim, count_runs, drawing_stage
from obligor_workers.studies.portfolio.stages.simulate.schedule import assess_stage
from obligor_workers.studies.portfolio.stages.summarise.tables import count_books, summarise


def _rounds() -> Iterator[Stage]:
    """A round that no run needs has no tasks."""
    for number in range(ROUNDS):
        yield drawing_stage(number, after=assess_stage(number - 1) if number else "simulate:aim")
        yield assessing_stage(number)


STAGES = (
    Stage(
        name="screen",
        run=screen_loans,
        inputs=("loans", "pds"),
        options=(
            *("lgd", "maturity", "asset_class", "regime"),
            *("missing_pd", "max_input_age", "by", "books"),
        ),
        screens=True,
    ),
    Stage(
        name="screen:model",
        run=screen_model,
        after=("screen",),
        inputs=("factors", *SOURCE_INPUTS.values(), "scenarios"),
        options=(
            "correlation",
            "sector_correlation",
            "rescale_correlation",
            "copula",
            "lgd_variance",
        ),
        screens=True,
    ),
    Stage(
        name="lifetime",
        run=find_lifetime_losses,
        after=("screen",),
        inputs=("pd_curves",),
        options=("discount_rate", "amortisation", "exits_repay"),
        screens=True,
    ),
    Stage(
        name="simulate:aim",
        run=aim,
        after=("screen:model",),
        options=("levels", "confidence_level", "degrees_of_freedom", "seed"),
        parts=count_runs,
    ),
    *_rounds(),
    Stage(name="allocate", run=allocate, after=(assess_stage(ROUNDS - 1),), parts=count_slices),
    Stage(name="summarise", run=summarise, after=("allocate",), parts=count_books),
)

STUDY = Study(
    name="portfolio",
    title="Capital of a loan book",
    summary="How much capital your own loans need, which borrowers drive it, and why that is not "
    "the figure of Basel's formula.",
    source="Gupton, Finger and Bhatia (1997), CreditMetrics: Technical Document; Glasserman and Li "
    "(2005), Importance sampling for portfolio credit risk, Management Science 51(11).",
    inputs=INPUTS,
    options=PortfolioOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
    main_options=("confidence_level", "correlation", "sector_correlation", "lgd", "regime"),
    headlines=HEADLINES,
    headline=headline,
    firm_history=FirmHistory(
        table="contributions",
        time="firm",
        reasons=(),
        details=("loans", "defaulted", "lifetime_loss"),
    ),
)
