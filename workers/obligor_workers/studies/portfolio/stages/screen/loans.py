"""The stage that checks the loans and completes them, so that later stages meet no empty cell."""

import numpy as np
import polars as pl

from obligor_models import basel
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.kit import Task, count_exclusions
from obligor_workers.kit.loan_terms import checked_loan_terms
from obligor_workers.reports import formats
from obligor_workers.studies.portfolio.inputs import LOANS
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import (
    ALL,
    NONE,
    exposure_fraction,
    floats,
    size_of,
)
from obligor_workers.studies.portfolio.stages.screen.borrowers import (
    agree_within_firms,
    check_repeats,
    number_borrowers,
)
from obligor_workers.studies.portfolio.stages.screen.pds import with_pds
from obligor_workers.tables.assemble.rows import DTYPES, Rows
from obligor_workers.tables.cells.labels import one_spelling
from obligor_workers.tables.declared.schema import FILE, LINE, join_key
from obligor_workers.tables.layout.aliases import plain

# Each is simulated on its own, so a column such as the loan's number would never finish.
MOST_BOOKS = 200
_REPORTING_DATES = ("date", "asof", "asofdate", "reportingdate", "reportdate", "snapshotdate")


def screen_loans(task: Task[PortfolioOptions]) -> None:
    rows = task.input("loans")
    groups = _group_columns(task, rows)
    loans = _with_every_column(task, rows, groups)
    check_repeats(task, rows, loans)
    _warn_of_several_dates(task, rows)
    loans = number_borrowers(task, loans, [name for name in loans.columns if name[0] != "_"])
    loans = with_pds(task, rows, agree_within_firms(rows, loans, "sector", "count"))
    loans = _with_basel(task.options, _with_assumed_terms(task, loans))
    _warn_near_pole(task, loans)

    reasons = loans.select(pl.when("defaulted").then(pl.lit("defaulted"))).to_series()
    task.write("exclusions", count_exclusions(task.reading("loans"), reasons))
    task.write("screened", loans.with_columns(pl.col("count").fill_null(1)))
    books = loans["book"].unique().sort().to_list() if task.options.books else []
    task.note(books=[ALL, *books], groups=list(groups))


def _warn_of_several_dates(task: Task[PortfolioOptions], rows: Rows) -> None:
    """A tape of several month-ends would count each loan once for every month."""
    for name in (name for name in rows.reading.kinds if plain(name) in _REPORTING_DATES):
        dates = rows.frame[name].drop_nulls().n_unique()
        if dates > 1 and plain(name) != plain(task.options.books or ""):
            task.warn(
                f"The loans' column '{name}' holds {formats.count(dates)} dates, and all rows are "
                "priced as one book. If the file is the book at several dates, each loan is "
                "counted several times: choose one date with `where`."
            )


def _group_columns(task: Task[PortfolioOptions], rows: Rows) -> dict[str, str]:
    """The columns to sum by, under the names that the tables give them."""
    usual = {name: name for name in ("sector", "rating") if name in rows.frame}
    return usual | {name: _column_named(rows, name, "by") for name in task.options.by}


def _column_named(rows: Rows, wanted: str, option: str) -> str:
    headers = {name: rows.reading.headers.get(name, name) for name in rows.reading.kinds}
    for name, header in headers.items():
        if plain(wanted) in (plain(name), plain(header)):
            return name
    raise InputError(
        f"`{option}` names the column '{wanted}', which the loans do not have. "
        + suggest(wanted, headers.values()),
        field=f"options.{option}",
    )


def _with_every_column(
    task: Task[PortfolioOptions], rows: Rows, groups: dict[str, str]
) -> pl.DataFrame:
    """The declared columns, empty where the file lacks them, and then `book` and the groups."""
    frame = checked_loan_terms(rows)
    empty = frame["ead"].null_count()
    rows.refuse(
        pl.col("ead").is_null(),
        f"this loan has no exposure: 'ead' is empty in {formats.plural(empty, 'row')} of "
        f"{formats.count(frame.height)}. Fill it in, with 0 if nothing is owed, or remove the row.",
    )
    for name, faulty, rule in (
        ("count", pl.col("count") < 1, "A pool has at least one borrower"),
        ("correlation", pl.col("correlation") >= 1, "An asset correlation is under 1"),
        ("maturity", pl.col("maturity") > 200, "It must be the years that remain"),
        ("stage", _stage().is_null() & pl.col("stage").is_not_null(), "A stage is 1, 2 or 3"),
    ):
        if name in frame:
            rows.refuse(faulty, f"column '{name}' holds '{{{name}}}'. {rule}. Correct it.")

    kinds = {column.name: DTYPES[column.kind] for column in LOANS.columns}
    kinds |= {join_key(c.name): pl.String for c in LOANS.columns if c.kind == "identifier"}
    loans = frame.select(
        *(
            name if name in frame else pl.lit(None, kind).alias(name)
            for name, kind in kinds.items()
        ),
        FILE,
        LINE,
    )
    labels = {f"group_{at}": _labels(frame[name]) for at, name in enumerate(groups.values())}
    return loans.with_columns(stage=_stage(), book=_books(task, rows, frame), **labels)


def _stage() -> pl.Expr:
    return pl.col("stage").str.extract(r"(?i)^(?:s|stage)?[ _]?([123])$").cast(pl.Int64)


def _labels(cells: pl.Series) -> pl.Series:
    return one_spelling(cells.cast(pl.String)).fill_null(NONE)


def _books(task: Task[PortfolioOptions], rows: Rows, frame: pl.DataFrame) -> pl.Series | pl.Expr:
    if not task.options.books:
        return pl.lit(ALL)
    column = _column_named(rows, task.options.books, "books")
    books = _labels(frame[column])
    if (books == ALL).any():
        raise rows.error(
            f"column '{column}' holds '{ALL}', which is the name of the book of all loans. Rename "
            "it, or leave these rows out if they are totals.",
            frame.filter(books == ALL).row(0, named=True),
        )
    if books.n_unique() > MOST_BOOKS:
        raise InputError(
            f"`books` names '{column}', which has {formats.count(books.n_unique())} values. "
            f"A job prices at most {MOST_BOOKS} books. To sum by this column, name it in `by`.",
            field="options.books",
        )
    return books


def _with_assumed_terms(task: Task[PortfolioOptions], loans: pl.DataFrame) -> pl.DataFrame:
    options = task.options
    assumed = {
        "lgd": (options.lgd, f"The loss given default is {formats.exact_percent(options.lgd)}"),
        "maturity": (
            options.maturity,
            f"The maturity is {options.maturity:g} year{'' if options.maturity == 1 else 's'}",
        ),
        "asset_class": (options.asset_class, f"Basel's asset class is '{options.asset_class}'"),
    }
    for name, (_, sentence) in assumed.items():
        if loans[name].has_nulls():
            size = size_of(loans, pl.col(name).is_null())
            task.assume(f"{sentence} for {size} with none given.", setting=f"options.{name}")
    task.note(assumed_lgd=exposure_fraction(loans, pl.col("lgd").is_null()))
    return loans.with_columns(pl.col(name).fill_null(value) for name, (value, _) in assumed.items())


def _with_basel(options: PortfolioOptions, loans: pl.DataFrame) -> pl.DataFrame:
    """Add each loan's IRB capital, and Basel's correlation at the PD before any floor."""
    capital, correlation = np.zeros(loans.height), np.zeros(loans.height)
    pd, lgd, maturity, turnover = (floats(loans, n) for n in ("pd", "lgd", "maturity", "turnover"))
    for kind in loans["asset_class"].unique():
        at = (loans["asset_class"] == kind).to_numpy()
        terms = {"asset_class": kind, "turnover": turnover[at], "regime": options.regime}
        correlation[at] = basel.asset_correlation(pd[at], **terms)
        capital[at] = basel.risk_weight(pd[at], lgd[at], maturity[at], **terms) / 12.5
    return loans.with_columns(
        basel_correlation=correlation, irb_capital=capital * floats(loans, "ead")
    )


def _warn_near_pole(task: Task[PortfolioOptions], loans: pl.DataFrame) -> None:
    # Every other class has a floor on its PD, far above the pole.
    is_near = pl.Series(basel.is_near_pole(floats(loans, "pd"), floats(loans, "maturity")))
    if (distorted := is_near & (loans["asset_class"] == "sovereign")).any():
        task.warn(
            f"Basel's maturity adjustment has a pole at a PD of 0.0003%, so the IRB capital means "
            f"nothing for {size_of(loans, pl.lit(distorted))} to sovereigns with a PD under "
            f"{formats.exact_percent(basel.NEAR_POLE_PD)}. The simulation is not affected. Give "
            "them a higher 'pd', such as your supervisor's floor."
        )
