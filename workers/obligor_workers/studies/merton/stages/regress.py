"""The stages that fit the paper's ten regressions, and then the user's own."""

import math
from dataclasses import asdict, dataclass

import polars as pl
from scipy.special import stdtr, stdtrit

from obligor_workers.kit import Task
from obligor_workers.kit.evidence import LEAST_YEARS, too_little
from obligor_workers.kit.formulas import Formula, parse_formula
from obligor_workers.kit.regressions import Model, regress
from obligor_workers.reports.formats import SIGNIFICANCE
from obligor_workers.studies.merton.inputs import FUNDAMENTALS
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.sample import FIRM_YEAR_COLUMNS, TAILED, sample_rows
from obligor_workers.tables.cells.distinct import distinct, recode
from obligor_workers.tables.cells.labels import identifier_keys, parse_labels

DEPENDENTS = ("asset_correlation", "logit_asset_correlation")
PAPER_TERMS = {
    1: ("ln_book_to_market",),
    2: ("ln_book_to_market", "pd"),
    3: ("ln_book_to_market", "ln_sales"),
    4: ("ln_book_to_market", "pd", "ln_sales"),
    5: ("ln_book_to_market", "pd", "ln_sales"),
}
FULL_MODEL = 5
PAPER_COLUMNS = ("firm", "year", "country", "industry", *TAILED)
DERIVED = (*FIRM_YEAR_COLUMNS, "ln_book_to_market", "ln_sales", "logit_asset_correlation")


@dataclass(frozen=True)
class Slope:
    """Of asset correlation on ln(book-to-market) in the fullest model, with a 95% interval."""

    model: int
    estimate: float
    lower: float
    upper: float
    p: float
    clustered_by: str
    firms: int

    @property
    def is_judged(self) -> bool:
        return not too_little(firms=self.firms)

    @property
    def is_significant(self) -> bool:
        return self.is_judged and self.p < SIGNIFICANCE


def book_to_market_slope(task: Task[MertonOptions]) -> Slope | None:
    facts = task.facts("regress:paper")[0]
    return Slope(**facts["slope"]) if "slope" in facts else None


def fit_paper_models(task: Task[MertonOptions]) -> None:
    """Those of one of the `DEPENDENTS`."""
    sample = _variables(sample_rows(task, PAPER_COLUMNS))
    models = _paper_models(task, sample, DEPENDENTS[task.part])
    if not models or sample.is_empty():
        return

    fits = regress(sample, models)
    task.write("regressions", fits.table)
    used = sample.select("firm", "year", "country", "industry", "asset_correlation")
    if slope := _slope(fits.table, models, used.drop_nulls("asset_correlation")):
        task.note(slope=asdict(slope))
    for warning in fits.warnings:
        task.warn(warning)
    for model, values in fits.fitted.items():
        if (model.number, model.dependent) == (FULL_MODEL, "asset_correlation"):
            task.write("fitted", pl.DataFrame({"fitted_correlation": values}))


def fit_own_models(task: Task[MertonOptions]) -> None:
    formulas = [parse_formula(text) for text in task.options.models]
    sample = _with_own_variables(task, _variables(sample_rows(task, FIRM_YEAR_COLUMNS)), formulas)
    if sample.is_empty():
        return

    fits = regress(sample, _own_models(formulas))
    if task.has_table("regressions"):
        task.write("regressions", task.table("regressions"))
    task.write("regressions", fits.table)
    for warning in fits.warnings:
        task.warn(warning)


def _variables(sample: pl.DataFrame) -> pl.DataFrame:
    # Dummies go by the spelling-free form of an identifier.
    keys = (recode(sample[name], identifier_keys) for name in ("firm", "country"))
    rho = pl.col("asset_correlation")
    return sample.with_columns(keys).with_columns(
        firm_key="firm",
        ln_book_to_market=pl.col("book_to_market").log(),
        ln_sales=pl.col("sales").log(),
        logit_asset_correlation=(rho / (1 - rho)).log(),
    )


def _slope(table: pl.DataFrame, models: list[Model], used: pl.DataFrame) -> Slope | None:
    """By the more cautious of the clustered errors, as a year's firms share its shocks."""
    slopes = table.filter(
        pl.col("model") <= FULL_MODEL, dependent="asset_correlation", term="ln_book_to_market"
    ).drop_nulls("p_firm")
    if slopes.is_empty():
        return None
    row = slopes.row(-1, named=True)
    firms, years = distinct(used["firm"]).len(), used["year"].n_unique()
    model = next(each for each in models if each.number == row["model"])
    # What the model fits across firms leaves their residuals too small, most of all among few.
    levels = (used[name].n_unique() - 1 for name in model.dummies if name != "year")
    freedom = max(firms - 1 - len(model.terms) - sum(levels), 1)
    ways = {"firm": (row["std_error_firm"] * math.sqrt((firms - 1) / freedom), freedom)}
    if years >= LEAST_YEARS and row["p_firm_year"] is not None:
        ways["firm and year"] = row["std_error_firm_year"], min(firms, years) - 1
    reach = {way: stdtrit(df, 1 - SIGNIFICANCE / 2) * error for way, (error, df) in ways.items()}
    way, estimate = max(reach, key=reach.__getitem__), row["estimate"]
    error, freedom = ways[way]
    ends = float(estimate - reach[way]), float(estimate + reach[way])
    p = float(2 * stdtr(freedom, -abs(estimate) / error))
    return Slope(row["model"], estimate, *ends, p, way, firms)


def _paper_models(task: Task[MertonOptions], sample: pl.DataFrame, dependent: str) -> list[Model]:
    """Those whose variables the data have."""
    present = {column.name for column in sample if column.count()}
    if "asset_correlation" in present and "ln_book_to_market" in present:
        for name in ("country", "industry"):
            if name in present and (blank := sample[name].null_count()):
                task.warn(f"Firm-years with no {name} ({blank:,}) share a dummy of their own.")
    models = []
    for number, terms in PAPER_TERMS.items():
        dummies = ("year", "country", *["industry"] * (number == FULL_MODEL))
        if present >= {dependent, *terms}:
            models.append(
                Model(number, dependent, terms, tuple(d for d in dummies if d in present))
            )
    return models


def _own_models(formulas: list[Formula]) -> list[Model]:
    return [
        Model(number, each.dependent.label, tuple(term.label for term in each.terms), each.dummies)
        for number, each in enumerate(formulas, FULL_MODEL + 1)
    ]


def _with_own_variables(
    task: Task[MertonOptions], sample: pl.DataFrame, formulas: list[Formula]
) -> pl.DataFrame:
    numbers = {name for formula in formulas for name in formula.numeric_columns} - {*DERIVED}
    dummies = {name for formula in formulas for name in formula.dummies} - {*DERIVED} - numbers
    if numbers or dummies:
        rows, keys = task.input("fundamentals"), ["firm_key", "date"]
        typed = (numbers | dummies) & {column.name for column in FUNDAMENTALS.columns}
        labels = (parse_labels(rows.frame[name]).alias(name) for name in dummies - typed)
        own = rows.frame.select(*keys, *typed, *labels, *map(rows.numbers, sorted(numbers - typed)))
        sample = sample.join(own, keys, "left", maintain_order="left")
    terms = {t.label: t for formula in formulas for t in (formula.dependent, *formula.terms)}
    return sample.with_columns(term.values for term in terms.values())
