"""Each loan's PD: from the table `pds`, from its own column, or from the option `missing_pd`."""

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.task import header_remedies
from obligor_workers.reports.formats import exact_percent, quoted
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages import lookup
from obligor_workers.studies.portfolio.stages.frames import exposure_fraction, size_of
from obligor_workers.studies.portfolio.stages.screen.borrowers import agree_within_firms
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import FILE, LINE


def with_pds(task: Task[PortfolioOptions], rows: Rows, loans: pl.DataFrame) -> pl.DataFrame:
    """The loans with a `pd` each, and with `defaulted`."""
    if task.has_input("pds"):
        loans = _from_table(task, loans)
    # A loan in stage 3 has defaulted whatever its PD, and says nothing of its borrower's others.
    impaired = pl.col("stage").eq_missing(3)
    loans = agree_within_firms(rows, loans.with_columns(pd=pl.when(~impaired).then("pd")), "pd")
    loans = loans.with_columns(pd=pl.when(impaired).then(1.0).otherwise("pd"))
    if loans["pd"].has_nulls():
        loans = _from_option(task, rows, loans)
    loans = loans.with_columns(defaulted=pl.col("pd") == 1)

    defaulted = pl.col("defaulted")
    beside = ~defaulted & pl.col("borrower").is_in(pl.col("borrower").filter(defaulted).implode())
    if (found := loans.filter(beside)).height:
        task.warn(
            f"{size_of(loans, beside)} are taken as performing, although their borrower has a loan "
            f"in stage 3: {quoted(found['name'].unique().sort(), 3)}. If the borrower has "
            "defaulted, put all its loans in stage 3."
        )
    return loans


def _from_table(task: Task[PortfolioOptions], loans: pl.DataFrame) -> pl.DataFrame:
    table = task.input("pds")
    column, matched = _pd_column(task, table), lookup.matched_by(table, loans, ("firm", "rating"))
    found = []
    for by in matched:
        rows = lookup.rows_for(table, by, matched)
        rows = lookup.latest(table, rows, by, task.options.max_input_age)
        pd: pl.Expr = pl.when("usable").then(column)
        if "default_date" in rows:
            pd = pl.when(pl.col("default_date").is_not_null()).then(1.0).otherwise(pd)
        rows = lookup.one_each(table, rows.with_columns(pd=pd), by, "pd")
        found.append(lookup.look_up(loans, rows, by)["pd"])
    loans = loans.with_columns(table_pd=pl.coalesce(found))

    own, theirs = pl.col("pd"), pl.col("table_pd")
    uncovered = theirs.is_null() & pl.col("stage").ne_missing(3)
    if loans.select(uncovered.any()).item():
        few = exposure_fraction(loans, uncovered) > 0.5
        task.warn(
            f"The table 'pds' has no usable PD for {size_of(loans, uncovered)}, such as "
            f"{quoted(loans.filter(uncovered)[matched[0]].fill_null('').unique().sort(), 3)}. They "
            "keep their own PD, or get `missing_pd`."
            + (f" Check that both files spell the {matched[0]} alike." if few else "")
        )
    replaced = (own != theirs) & (own < 1)
    if loans.select(replaced.any()).item():
        task.warn(f"The table 'pds' replaces the loans' own PD for {size_of(loans, replaced)}.")
    # The lender knows of a default before any model does.
    pd = pl.when(own == 1).then(own).otherwise(pl.coalesce(theirs, own))
    return loans.with_columns(pd=pd).drop("table_pd")


def _pd_column(task: Task[PortfolioOptions], table: Rows) -> str:
    """One column serves the whole table, so that no two firms' PDs are on different scales."""
    rows = table.frame
    newest = rows.filter(pl.col("date") == pl.col("date").max()) if "date" in rows else rows
    if "pd_empirical" in rows and newest["pd_empirical"].count():
        task.assume(
            "The PDs are those of the column 'pd_empirical' in 'pds'.", setting="inputs.pds.columns"
        )
        return "pd_empirical"
    if "pd_risk_neutral" in rows or "distance_to_default" in table.reading.unread:
        task.warn(
            "The PDs in 'pds' are those of Merton's model. They rank firms well, but are far too "
            "low for sound ones, so the capital is understated. Use PDs that were fitted to "
            "defaults: those of `default-hazard`, or 'pd_empirical' of `distance-to-default`."
        )
    return "pd"


def _from_option(task: Task[PortfolioOptions], rows: Rows, loans: pl.DataFrame) -> pl.DataFrame:
    missing, fallback = pl.col("pd").is_null(), task.options.missing_pd
    if fallback is not None:
        task.assume(
            f"The PD is {exact_percent(fallback)} for {size_of(loans, missing)} with none given.",
            setting="options.missing_pd",
        )
        return loans.with_columns(pl.col("pd").fill_null(fallback))
    if "pd" not in rows.frame and not task.has_input("pds"):
        raise rows.error(
            "no column 'pd'. Add it, say which it is with columns = { pd = \"its header\" }, or "
            "give PDs by firm or by grade as the input 'pds'.",
            remedies=header_remedies(task, "loans", "pd"),
        )
    row = loans.filter(missing).sort(FILE, LINE).row(0, named=True)
    whose = f"firm '{row['firm']}'" if row["firm"] else "this loan"
    advice = (
        "Check that 'pds' spells firms and grades as the loans do. Its last row for a firm must "
        f"be `ok`, and at most {task.options.max_input_age} days older than its newest."
        if task.has_input("pds")
        else "Fill it in."
    )
    raise rows.error(
        f"{whose} has no PD. In all there is none for {size_of(loans, missing)}. {advice} Or give "
        "all such loans one PD with the option `missing_pd`.",
        row,
    )
