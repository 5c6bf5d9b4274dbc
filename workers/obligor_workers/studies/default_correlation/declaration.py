"""The study's stages and tables."""

from obligor_workers.declaration import OutputTable, Stage, Study
from obligor_workers.studies.default_correlation.book import assemble_book
from obligor_workers.studies.default_correlation.capital import find_capital
from obligor_workers.studies.default_correlation.cohorts import count_cohorts
from obligor_workers.studies.default_correlation.demo import DEMO
from obligor_workers.studies.default_correlation.estimation import (
    bootstrap,
    bootstrap_tasks,
    correlate,
)
from obligor_workers.studies.default_correlation.grading import grade, list_scores, scored_years
from obligor_workers.studies.default_correlation.inputs import (
    COHORTS,
    EXPOSURES,
    OBLIGORS,
    check_inputs,
)
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report import build_report
from obligor_workers.studies.default_correlation.scoring import fit, fits
from obligor_workers.studies.default_correlation.screening import obligor_partitions, screen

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
        "fit",
        fit,
        after=("screen",),
        options=("scorer", "winsorise", "fit_rows", "classes", "cutoffs"),
        parts=fits,
        screens=True,
    ),
    Stage("grade", grade, after=("fit",), parts=obligor_partitions, screens=True),
    Stage("scores", list_scores, after=("grade",), parts=scored_years),
    Stage("cohorts", count_cohorts, after=("grade",), inputs=("cohorts",), screens=True),
    Stage(
        "book",
        assemble_book,
        after=("cohorts",),
        inputs=("exposures",),
        options=("ratings_are_external",),
        screens=True,
    ),
    Stage(
        "bootstrap",
        bootstrap,
        after=("cohorts",),
        options=("replicates", "seed"),
        parts=bootstrap_tasks,
    ),
    Stage("correlations", correlate, after=("bootstrap",), options=("confidence", "sme_turnover")),
    Stage(
        "capital",
        find_capital,
        after=("book", "correlations"),
        options=("lgd", "maturity", "regime"),
    ),
)

TABLES = (
    OutputTable(
        "correlations",
        "For each `rating` and `estimator`: `pd`, `jdp`, the asset correlation `rho`, its interval "
        "(`lower`, `upper`), the paper's (`fisher_lower`, `fisher_upper`), the Basel curves at "
        "that PD (`basel_large`, `basel_sme`), `status` and `default_correlation`.",
    ),
    OutputTable(
        "capital",
        "For each `rating` and `approach`: `rho`, `risk_weight`, `ead`, `rwa`, the floored `pd` "
        "and `status`. The rating `total` is the whole book, and has `rwa_floored`, which is after "
        "any output floor.",
    ),
    OutputTable(
        "pooled",
        "The test of all classes together. For each `rating`: the regulatory correlation `basel`, "
        "and that correlation scaled to fit the history (`rho`, `lower`, `upper`), with `status`.",
    ),
    OutputTable(
        "between_classes",
        "For each `rating` and riskier `other_rating`: shared `years`, `jdp`, `rho`, "
        "`default_correlation` and `status`.",
    ),
    OutputTable(
        "default_rates", "For each `rating` and `year`: `obligors`, `defaults` and `default_rate`."
    ),
    OutputTable(
        "rating_grid",
        "When obligors are graded, for each `rating`: `score_min`, `score_max`, `obligors` "
        "(obligor-years), `share`, `defaults`, the predicted `pd` and the observed `default_rate`.",
    ),
    OutputTable(
        "scores",
        "When obligors are graded, for each `firm` and `year`: `default`, `score`, `pd`, `rating`.",
    ),
    OutputTable(
        "scorecard",
        "When ratios are scored, for each `ratio`: its `coefficient` on the log-odds of default, "
        "the `gap_coefficient` added where it is missing, score `points_per_sd`, the share "
        "`missing`, the `median` that fills gaps, and the `lower` and `upper` clips.",
    ),
    OutputTable(
        "discrimination",
        "When obligors are graded: `auc`, `accuracy_ratio` and `rows` for each `sample`, which is "
        "`out_of_sample`, `in_sample` or `own_score`.",
    ),
    OutputTable("exclusions", "The `rows` of the history that were left out, by `reason`."),
)

STUDY = Study(
    name="default-correlation",
    title="Default-implied asset correlation",
    summary="The asset correlation that a history of defaults implies for each rating class, "
    "whether Basel's is too high or too low beside it, and what that does to risk-weighted assets.",
    source="Ammari and Lakhnati (2017), Default-implied Asset Correlation: Empirical Study for "
    "Moroccan Companies, International Journal of Economics and Financial Issues 7(2).",
    inputs=(COHORTS, OBLIGORS, EXPOSURES),
    options=DefaultCorrelationOptions,
    stages=STAGES,
    tables=TABLES,
    report=build_report,
    demos=(DEMO,),
    check=check_inputs,
)
