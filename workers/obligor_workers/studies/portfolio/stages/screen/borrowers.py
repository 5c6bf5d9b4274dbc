"""Which loans belong to one borrower, and what those loans must agree on."""

from collections.abc import Sequence

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports.formats import quoted
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import size_of
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import FILE, LINE, join_key

FIRM_KEY, LOAN_KEY = join_key("firm"), join_key("loan")
_AGREED = {"pd": "PDs", "sector": "sectors", "count": "counts"}


def check_repeats(task: Task[PortfolioOptions], rows: Rows, loans: pl.DataFrame) -> None:
    """Stop at a loan that is listed twice, and warn of rows that may be one."""

    def repeats(*key: str) -> pl.Expr:
        return ~pl.struct(key).is_first_distinct()

    has_number = pl.col("loan").is_not_null()
    if loans["loan"].count() and loans[LOAN_KEY].drop_nulls().is_duplicated().any():
        twice = has_number & repeats("book", FIRM_KEY, LOAN_KEY)
        if (found := loans.filter(twice).sort(FILE, LINE)).height:
            row = found.row(0, named=True)
            same = (pl.col(name).eq_missing(row[name]) for name in ("book", FIRM_KEY, LOAN_KEY))
            raise rows.error(
                f"loan '{row['loan']}' is listed twice, here and at "
                f"{rows.place(loans.filter(*same).row(0, named=True))}. In all, "
                f"{size_of(loans, twice)} repeat an earlier row's loan. Keep one row for each "
                "loan, or choose one reporting date with `where`.",
                row,
            )
        if loans.select((joint := has_number & repeats("book", LOAN_KEY, "ead")).any()).item():
            task.warn(
                f"{size_of(loans, joint)} have the identifier and the exposure of another "
                "borrower's loan. Each is counted in full, so a joint loan counts twice."
            )
    if loans[FIRM_KEY].drop_nulls().is_duplicated().any():
        copies = rows.frame.select(repeats(*rows.reading.kinds)).to_series()
        copied = pl.lit(copies) & pl.col("firm").is_not_null() & ~has_number
        if (found := loans.filter(copied)).height:
            task.warn(
                f"{size_of(loans, copied)} equal another row of the same borrower in every column, "
                f"at {quoted(found['firm'].unique().sort(), 3)}. They are all counted. If they are "
                "listed twice, remove them; if not, add a column 'loan' that tells them apart."
            )


def number_borrowers(
    task: Task[PortfolioOptions], loans: pl.DataFrame, values: Sequence[str]
) -> pl.DataFrame:
    """Sort the loans on their values, so that the file's order cannot matter, and add `borrower`.

    A row with no firm is a borrower of its own, and is named by its number.
    """
    filled = [name for name in dict.fromkeys([FIRM_KEY, *values]) if loans[name].count()]
    loans = loans.sort(filled or "ead")
    unnamed = pl.col("firm").is_null()
    is_mixed = 0 < loans["firm"].null_count() < loans.height
    if is_mixed:
        task.warn(
            f"{size_of(loans, unnamed)} name no firm. Each is taken as a borrower of its own, "
            "which understates the risk if some of them have one borrower."
        )
    elif not loans["firm"].count():
        task.assume(
            "Each row is a borrower of its own, or a pool of them, as the loans name no firm.",
            setting="inputs.loans.columns",
        )
    is_new = unnamed | pl.col(FIRM_KEY).ne_missing(pl.col(FIRM_KEY).shift())
    number = is_new.cum_sum().cast(pl.Int64)
    name = pl.format("(unnamed {})", number) if is_mixed else number.cast(pl.String)
    return loans.with_columns(borrower=number - 1, name=pl.col("firm").fill_null(name))


def agree_within_firms(rows: Rows, loans: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Stop if a borrower's loans differ in a column, and fill its empty cells from the others."""
    if loans["borrower"].n_unique() == loans.height:
        return loans
    for name in (name for name in columns if loans[name].count()):
        key = join_key(name) if join_key(name) in loans else name
        value = pl.col(key).fill_null(1) if name == "count" else pl.col(key)
        first = value.drop_nulls().first().over("borrower")
        differs = (value - first).abs() > 1e-9 * first if name == "pd" else value != first
        if (found := loans.filter(differs).sort(FILE, LINE)).height:
            row = found.row(0, named=True)
            other = loans.filter(borrower=row["borrower"]).filter(value == first).row(0, named=True)
            affected = pl.col("borrower").is_in(found["borrower"].implode())
            raise rows.error(
                f"firm '{row['firm']}' has two {_AGREED[name]}: {_shown(row[name])} here and "
                f"{_shown(other[name])} at {rows.place(other)}. A firm's loans default "
                f"together, so give them one {name}. Firms with two hold "
                f"{size_of(loans, affected)}.",
                row,
            )
        loans = loans.with_columns(pl.col(*{name, key}).drop_nulls().first().over("borrower"))
    return loans


def _shown(cell: object) -> str:
    return "none" if cell is None else f"'{cell}'"
