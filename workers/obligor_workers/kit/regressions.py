"""Studies fit their linear models here, and get a `regressions` table of one form."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_models.dummies import MAX_MINOR_LEVELS, Dummies, TooManyLevelsError
from obligor_models.regression import INTERCEPT, Clustering, Design, Fit, NotEstimableError
from obligor_workers.base.errors import InputError
from obligor_workers.kit.declaration import Identity, OutputColumn, OutputTable, output_column
from obligor_workers.kit.evidence import LEAST_FIRMS
from obligor_workers.reports import formats
from obligor_workers.tables.cells.distinct import distinct, recode

# By the suffix of their columns in the table: the one or two columns that group the rows.
Clusters = Mapping[str, tuple[str, ...]]
FIRM_AND_YEAR: Clusters = {"firm": ("firm_key",), "firm_year": ("firm_key", "year")}
FEW_CLUSTERS = LEAST_FIRMS
STATISTICS = ("std_error", "t", "p")

FAILURES = {
    "too_few_rows": "it has no more rows than parameters",
    "constant_dependent": "its dependent variable does not vary, or only with the dummies",
    "collinear": "its terms do not vary, or only with the dummies",
}
TERM_COLUMNS = (
    output_column("model", "Model", "Its number.", "count"),
    output_column("dependent", "Dependent", "The variable that is explained.", "text"),
    output_column("term", "Term", "The variable that explains, or the intercept.", "text"),
    output_column("estimate", "Estimate", "The term's coefficient."),
)
T_RATIO = Identity(
    equation="t = estimate / std_error",
    sides=lambda rows, _: (rows["t"], rows["estimate"] / rows["std_error"]),
)


@dataclass(frozen=True)
class Model:
    number: int
    dependent: str
    terms: tuple[str, ...]
    dummies: tuple[str, ...] = ()


@dataclass(frozen=True)
class Regressions:
    table: pl.DataFrame
    """It has a row for each term of each model, with a `status` where there is no estimate."""
    fitted: Mapping[Model, Floats]
    """Each model that could be fitted has a value for each row, or NaN for one that it left out."""
    warnings: Sequence[str]


def regress(
    frame: pl.DataFrame, models: Sequence[Model], clusters: Clusters = FIRM_AND_YEAR
) -> Regressions:
    """Fit each model on the rows that have all its variables. `frame` must be in a fixed order."""
    variables = {name for model in models for name in (model.dependent, *model.terms)}
    values = {name: frame[name].cast(pl.Float64).to_numpy() for name in variables}
    usable = {name: np.isfinite(column) for name, column in values.items()}
    gappy = {name for name in variables if not usable[name].all()}

    # Models with the same rows and dummies have one design.
    groups: defaultdict[tuple[frozenset[str], tuple[str, ...]], list[Model]] = defaultdict(list)
    for model in models:
        groups[frozenset(gappy & {model.dependent, *model.terms}), model.dummies].append(model)

    rows: dict[Model, list[dict[str, Any]]] = {}
    fitted: dict[Model, Floats] = {}
    warnings: list[str] = []
    for (gaps, _), members in groups.items():
        used = np.logical_and.reduce([np.ones(frame.height, bool), *(usable[g] for g in gaps)])
        outcomes, cautions = _fit_together(frame.filter(used) if gaps else frame, members, clusters)
        warnings += cautions
        for model, outcome in zip(members, outcomes, strict=True):
            rows[model] = list(_rows(model, outcome, int(used.sum())))
            warnings += _cautions(model, outcome, clusters)
            if isinstance(outcome, Fit):
                fitted[model] = np.full(frame.height, np.nan)
                fitted[model][used] = outcome.fitted
    warnings += [
        f"Regressions that use {name} leave out {formats.plural(int((~usable[name]).sum()), 'row')}"
        " where it has no finite value."
        for name in sorted(gappy)
    ]
    table = pl.DataFrame([row for model in models for row in rows[model]], _schema(clusters))
    return Regressions(table.fill_nan(None), fitted, list(dict.fromkeys(warnings)))


def regression_output(name: str, help: str, clusters: Clusters = FIRM_AND_YEAR) -> OutputTable:
    """Declare a table that `regress` fills."""
    errors = {"": "classical"} | {f"_{way}": f"by {_in_words(by)}" for way, by in clusters.items()}
    return OutputTable(
        name=name,
        help=help,
        key=("model", "dependent", "term"),
        columns=(
            *TERM_COLUMNS,
            *(column for suffix, kind in errors.items() for column in error_columns(suffix, kind)),
            output_column("n", "Rows", "Those that have all the model's variables.", "count"),
            output_column("adj_r2", "Adjusted R²", "Of the model, dummies included."),
            output_column("dummies", "Dummies", "The model's fixed effects.", "text"),
            output_column("status", "Status", "`ok`, or why the term has no estimate.", "text"),
        ),
        statuses={status: f"No fit: {cause}." for status, cause in FAILURES.items()},
        identities=(T_RATIO,),
    )


def error_columns(suffix: str, kind: str) -> Iterator[OutputColumn]:
    errors = "classical errors" if kind == "classical" else f"errors clustered {kind}"
    yield output_column(
        f"std_error{suffix}", f"Error ({kind})", f"The standard error, from {errors}."
    )
    yield output_column(f"t{suffix}", f"t ({kind})", "The estimate over that error.")
    yield output_column(f"p{suffix}", f"p ({kind})", f"Two-sided, from {errors}.", "p_value")


def _fit_together(
    frame: pl.DataFrame, models: Sequence[Model], clusters: Clusters
) -> tuple[list[Fit | str], list[str]]:
    """Return each model's fit or the status of its failure, and warnings about the clusters."""
    if frame.is_empty():
        return ["too_few_rows"] * len(models), []
    dummies = models[0].dummies
    grouping = {*dummies, *(column for columns in clusters.values() for column in columns)}
    codes = {name: _codes(frame[name]) for name in grouping}
    try:
        absorbed = Dummies(frame.height, [codes[name] for name in dummies])
    except TooManyLevelsError as error:
        raise InputError(
            f"Model {models[0].number} has {error}, and the limit is {MAX_MINOR_LEVELS:,}. "
            f"Drop one of {formats.listing(dummies)} from its dummies."
        ) from None
    ways = {name: Clustering(*(codes[c] for c in columns)) for name, columns in clusters.items()}
    names = {name for model in models for name in (model.dependent, *model.terms)}
    design = Design({n: frame[n].cast(pl.Float64).to_numpy() for n in names}, absorbed, ways)

    outcomes: list[Fit | str] = []
    for model in models:
        try:
            outcomes.append(design.fit(model.dependent, model.terms))
        except NotEstimableError as error:
            outcomes.append(str(error))
    return outcomes, [
        f"Errors clustered by {_in_words(clusters[name])} rest on only "
        f"{formats.plural(way.groups, 'cluster')}. With fewer than {FEW_CLUSTERS} they tend to be "
        "too small."
        for name, way in ways.items()
        if way.groups < FEW_CLUSTERS
    ]


def _codes(column: pl.Series) -> Ints:
    """Number the levels in sorted order, so that the first is the base. Empty is a last level."""
    levels = distinct(column).sort()
    numbers = pl.int_range(levels.len(), eager=True)
    codes = recode(column, lambda cells: cells.replace_strict(levels, numbers, default=None))
    return codes.fill_null(levels.len()).cast(pl.Int64).to_numpy()


def _rows(model: Model, outcome: Fit | str, n: int) -> Iterator[dict[str, Any]]:
    common = {"model": model.number, "dependent": model.dependent, "n": n}
    common["dummies"] = " + ".join(model.dummies) or None
    for term in (INTERCEPT, *model.terms):
        row = {**common, "term": term}
        if isinstance(outcome, str):
            yield {**row, "status": outcome}
        elif term not in outcome.terms:
            yield {**row, "adj_r2": outcome.adj_r2, "status": "collinear"}
        else:
            at = outcome.terms.index(term)
            row |= {"estimate": outcome.estimate[at], "adj_r2": outcome.adj_r2, "status": "ok"}
            clustered = {f"_{name}": errors for name, errors in outcome.clustered.items()}
            for suffix, errors in {"": outcome.classical, **clustered}.items():
                row |= {name + suffix: getattr(errors, name)[at] for name in STATISTICS}
            yield row


def _cautions(model: Model, outcome: Fit | str, clusters: Clusters) -> Iterator[str]:
    if isinstance(outcome, str):
        yield f"A model with the status {outcome} has no fit: {FAILURES[outcome]}."
        return
    for term in model.terms:
        if term not in outcome.terms:
            yield f"{term} has no estimate where the dummies and other terms fully explain it."
    for name, errors in outcome.clustered.items():
        if np.isnan(errors.std_error).any():
            yield (
                f"Some errors clustered by {_in_words(clusters[name])} are empty: their variance "
                "came out negative or undefined, which happens when clusters are few."
            )


def _in_words(columns: Sequence[str]) -> str:
    return formats.listing([column.removesuffix("_key") for column in columns])


def _schema(clusters: Clusters) -> dict[str, type[pl.DataType]]:
    clustered = (f"{statistic}_{name}" for name in clusters for statistic in STATISTICS)
    return {
        "model": pl.Int64,
        "dependent": pl.String,
        "term": pl.String,
        **dict.fromkeys(("estimate", *STATISTICS, *clustered), pl.Float64),
        "n": pl.Int64,
        "adj_r2": pl.Float64,
        "dummies": pl.String,
        "status": pl.String,
    }
