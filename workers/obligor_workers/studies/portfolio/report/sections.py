"""The report, in the order in which a risk committee asks its questions."""

from collections.abc import Callable, Iterable
from functools import partial

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, Report, Table, sections
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.report import figures
from obligor_workers.studies.portfolio.report.evidence import SOURCES, Evidence, Row
from obligor_workers.studies.portfolio.report.findings import findings, summary
from obligor_workers.studies.portfolio.stages.frames import total

# For each heading, what a row shows under it.
Cells = dict[str, Callable[[Row], str]]

LISTED_BORROWERS, LISTED_GROUPS, LISTED_ROWS = 10, 12, 40
_STEP_MEANINGS = {
    "one_year": "'One-year horizon' leaves out the maturity adjustment, the PD floor and any "
    "scaling factor.",
    "sectors": "'Sector mix' gives each sector a factor of its own, with infinitely small loans.",
    "names": "'Large borrowers' puts the real borrowers in place of infinitely many small ones.",
}


def build_report(task: Task[PortfolioOptions]) -> Report:
    evidence = Evidence(task)
    of_risk = {
        "From Basel's figure to this book's": _bridge(evidence),
        "The loss distribution": _distribution(evidence),
        "The largest contributors": _contributors(evidence),
        "Groups of loans": _groups(evidence),
        "Each book on its own": _books(evidence),
        "Sources of asset correlation": _sources(evidence),
    }
    always = {
        "Stress scenarios": _scenarios(evidence),
        "Lifetime expected loss": _lifetime(evidence),
    }
    return Report(
        summary=summary(evidence),
        findings=findings(evidence),
        sections=sections((of_risk if evidence.risk["expected_loss"] else {}) | always),
        counted_input="loans",
        reasons={"defaulted": "Its PD is 1, or it is in stage 3. The table 'defaulted' lists it."},
    )


def _table(
    caption: str, rows: Iterable[Row], cells: Cells, note: str = "", latex: str | None = None
) -> Table:
    return Table(
        caption=caption,
        header=list(cells),
        rows=[[cell(row) for cell in cells.values()] for row in rows],
        note=note.strip(),
        latex=latex,
    )


def _exact(evidence: Evidence, name: str) -> Callable[[Row], str]:
    return lambda row: evidence.number(row[name])


def _simulated(evidence: Evidence, name: str, error: str = "var_std_error") -> Callable[[Row], str]:
    def cell(row: Row) -> str:
        return evidence.number(row[name], row[error]) + evidence.plus_minus(row[error], row[name])

    return cell


def _note(evidence: Evidence, rows: int = 0, listed: int = 0, table: str = "") -> str:
    currency = evidence.unit.currency
    note = f"Amounts are in {currency}. " if currency else ""
    note += "A figure after ± is the simulation's standard error."
    return note + (
        f" The table '{table}' has all {formats.count(rows)} rows." if rows > listed else ""
    )


def _bridge(evidence: Evidence) -> Blocks:
    steps = figures.shown_steps(evidence)
    yield Figure(
        name="bridge",
        caption="From Basel's capital to the book's own, one difference at a time",
        draw=partial(figures.waterfall, evidence),
        height=figures.height_for(len(steps) + 2),
    )

    def change(row: Row) -> str:
        if row["change"] is None:
            return formats.EMPTY
        written = evidence.signed(row["change"], row["std_error"])
        written += evidence.plus_minus(row["std_error"], row["change"])
        return written if row["is_effect"] else f"{written} (within its error)"

    cells: Cells = {
        "Step": lambda row: evidence.step_names[row["step"]],
        "Change": change,
        "Capital after it": _simulated(evidence, "capital", "capital_std_error"),
        "Share of exposure": lambda row: evidence.percent(
            row["capital"], evidence.risk["ead"], row["capital_std_error"]
        ),
        "Granularity adjustment": _exact(evidence, "granularity_adjustment"),
    }
    meanings = " ".join(filter(None, (_STEP_MEANINGS.get(row["step"]) for row in steps)))
    note = f"{meanings} Steps that change nothing are left out. {_note(evidence)}"
    rows = [evidence.steps["irb"], *steps]
    yield _table(f"The bridge to capital at {evidence.level}", rows, cells, note, "bridge")


def _distribution(evidence: Evidence) -> Blocks:
    yield Figure(
        name="distribution",
        caption=f"The chance of losing more than each amount, with its 95% band. The value at risk "
        f"and the shortfall are at {evidence.level}.",
        draw=partial(figures.distribution, evidence),
    )
    cells: Cells = {
        "Level": lambda row: formats.exact_percent(row["level"]),
        "Expected loss": _exact(evidence, "expected_loss"),
        "Value at risk": _simulated(evidence, "var"),
        "Expected shortfall": _simulated(evidence, "expected_shortfall", "shortfall_std_error"),
        "Capital": _simulated(evidence, "capital"),
    }
    note = (
        f"From {formats.count(evidence.risk['scenarios'])} scenarios, most of them drawn from bad "
        f"years and weighted back. {_note(evidence)}"
    )
    yield _table(
        "The one-year loss at each level", evidence.table("risk").to_dicts(), cells, note, "risk"
    )


def _shares(evidence: Evidence) -> Cells:
    shortfall = evidence.risk["expected_shortfall"]
    return {
        "Exposure": _exact(evidence, "ead"),
        "Share of exposure": lambda row: formats.significant_percent(row["ead_share"]),
        "Contribution": _simulated(evidence, "expected_shortfall", "std_error"),
        "Share of shortfall": lambda row: evidence.percent(
            row["expected_shortfall"], shortfall, row["std_error"]
        ),
        "IRB capital": _exact(evidence, "irb_capital"),
    }


def _contributors(evidence: Evidence) -> Blocks:
    every = evidence.contributions
    top = every.head(LISTED_BORROWERS)
    names = [
        firm if size == 1 else f"{firm} (pool of {formats.count(size)})"
        for firm, size in top["firm", "count"].iter_rows()
    ]
    top = top.with_columns(name=pl.Series(names))
    if top.height > 1:
        yield Figure(
            name="contributors",
            caption="The borrowers that lose most in the book's worst years, beside their share of "
            "its exposure",
            draw=partial(figures.shortfall_beside_exposure, top, "name"),
            height=figures.height_for(top.height),
        )
    cells: Cells = {
        "Borrower": lambda row: row["name"],
        "PD": lambda row: formats.probability(row["pd"]),
        **_shares(evidence),
    }
    spread = evidence.table("concentration").row(0, named=True)
    note = (
        "A contribution is the borrower's mean loss in the years that make up the shortfall. The "
        f"book has {formats.plural(spread['borrowers'], 'borrower')}, and is as concentrated as "
        f"{formats.count(spread['effective_borrowers'])} equal ones (HHI "
        f"{formats.significant(spread['hhi'])}). "
    )
    if (top["count"] > 1).any():
        note += "A pool is ranked by one member's contribution. "
    note += _note(evidence, every.height, top.height, "contributions")
    caption = f"Contributions to the expected shortfall at {evidence.level}"
    yield _table(caption, top.to_dicts(), cells, note, "contributors")


def _groups(evidence: Evidence) -> Blocks:
    every = evidence.table("by_group")
    columns = every.partition_by("column") if every.height else []
    for place, rows in enumerate(rows for rows in columns if rows.height > 1):
        name, top = rows["column"][0], rows.head(LISTED_GROUPS)
        if not place:
            yield Figure(
                name="groups",
                caption=f"The expected shortfall and the exposure by {name}",
                draw=partial(figures.shortfall_beside_exposure, top, "group"),
                height=figures.height_for(top.height),
            )
        cells: Cells = {name[:1].upper() + name[1:]: lambda row: row["group"], **_shares(evidence)}
        note = _note(evidence, rows.height, top.height, "by_group")
        yield _table(
            f"Contributions to the expected shortfall by {name}", top.to_dicts(), cells, note
        )


def _books(evidence: Evidence) -> Blocks:
    if not evidence.options.books:
        return
    task = evidence.task
    irb = task.table("bridge").filter(step="irb").select("book", irb="capital")
    books = task.table("risk").filter(level=evidence.options.confidence_level)
    books = books.join(irb, on="book", maintain_order="left")
    cells: Cells = {
        "Book": lambda row: row["book"],
        "Exposure": _exact(evidence, "ead"),
        "Expected loss": _exact(evidence, "expected_loss"),
        "Capital": _simulated(evidence, "capital"),
        "IRB capital": _exact(evidence, "irb"),
        "Capital over IRB": lambda row: evidence.percent(
            row["capital"], row["irb"], row["var_std_error"]
        ),
    }
    note = (
        "The books' capital does not add up to that of 'all', in which they diversify each other. "
        + _note(evidence, books.height, LISTED_ROWS, "risk")
    )
    caption = f"Capital at {evidence.level} by {evidence.options.books}"
    yield _table(caption, books.head(LISTED_ROWS).to_dicts(), cells, note, "books")


def _sources(evidence: Evidence) -> Blocks:
    rows = evidence.table("by_correlation")
    if rows.height == 1:
        return
    yield Figure(
        name="sources",
        caption="The capital under each source of asset correlation",
        draw=partial(figures.by_source, evidence),
        height=figures.height_for(rows.height) + 0.3,
    )

    def span(row: Row) -> str:
        ends = (evidence.number(row[end], row["var_std_error"]) for end in ("lower", "upper"))
        return formats.EMPTY if row["lower"] is None else " to ".join(ends)

    cells: Cells = {
        "Source": lambda row: SOURCES[row["source"]] + (" (used)" if row["chosen"] else ""),
        "Exposure covered": lambda row: formats.percent(row["coverage"]),
        "Mean correlation": lambda row: formats.percent(row["mean_correlation"]),
        "Capital": _simulated(evidence, "capital"),
        "Range": span,
    }
    note = "Loans that a source does not cover keep Basel's correlation. "
    if (divisor := evidence.model["divisor"]) != 1:
        note += (
            "Correlations that hold between any two firms were divided by "
            f"{formats.decimal(divisor)}, so as to hold within a sector. "
        )
    if rows["lower"].count():
        note += (
            "A range puts all of a source's correlations at one end of their intervals at once, so "
            "it is not a 95% interval. "
        )
    caption = f"Capital at {evidence.level} by source of asset correlation"
    yield _table(caption, rows.to_dicts(), cells, note + _note(evidence), "sources")


def _scenarios(evidence: Evidence) -> Blocks:
    if (rows := evidence.table("scenarios")).is_empty():
        return
    cells: Cells = {
        "Scenario": lambda row: row["scenario"],
        "Expected loss": _exact(evidence, "expected_loss"),
        "Share of exposure": lambda row: evidence.percent(
            row["expected_loss"], evidence.risk["ead"]
        ),
        "Capital": _simulated(evidence, "capital"),
        "Expected shortfall": _simulated(evidence, "expected_shortfall", "shortfall_std_error"),
    }
    worst = rows.sort("expected_loss", "scenario", descending=[True, False]).head(LISTED_ROWS)
    note = (
        "A scenario that fixes a factor describes one year, and so has an expected loss but no "
        "capital. One that changes PDs or LGDs is priced again, with the factors free. "
        + _note(evidence, rows.height, LISTED_ROWS, "scenarios")
    )
    base = evidence.risk | {"scenario": "No stress"}
    yield _table(
        "The book under each scenario", [base, *worst.to_dicts()], cells, note, "scenarios"
    )


def _lifetime(evidence: Evidence) -> Blocks:
    if (loans := evidence.table("lifetime_loss")).is_empty():
        return
    curves = {
        "firm": "With the firm's own PD curve",
        "rating": "With the PD curve of their grade",
        "flat": "With the one-year PD in every year",
        "defaulted": "In default",
    }
    parts = {label: loans.filter(curve=curve) for curve, label in curves.items()}
    parts |= {f"Stage {stage}": loans.filter(stage=stage) for stage in (1, 2, 3)}
    rows = [
        {"name": name, "ead": total(part, "ead"), "loss": total(part, "lifetime_loss")}
        for name, part in {"All": loans, **parts}.items()
        if part.height
    ]
    cells: Cells = {
        "Loans": lambda row: row["name"],
        "Exposure": _exact(evidence, "ead"),
        "Expected credit loss": _exact(evidence, "loss"),
        "Share of exposure": lambda row: evidence.percent(row["loss"], row["ead"]),
    }
    options = evidence.options
    path = "falls evenly to zero" if options.amortisation == "linear" else "stays as it is"
    note = (
        "A loan in stage 1 counts for twelve months at most, and any other until it matures. The "
        f"exposure {path} until then, and losses are discounted at "
        f"{formats.exact_percent(options.discount_rate)}."
    )
    yield _table("Expected credit loss", rows, cells, note, "lifetime_loss")
