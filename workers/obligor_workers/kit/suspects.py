"""Numbers that do not fit their firm's own past, or cannot be true: one mechanism for all studies.

A stage looks for them among its firms, with `odd_amounts`, `other_units` or a check of its own that
ends in `as_suspects`. It writes them to the table `FOUND`, and `marks` the rows that rest on them.
A later stage calls `report_suspects`, which warns and writes the table that users get.

A suspect marks rows only from the day on which it could be known, so later data change no mark.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

import polars as pl

from obligor_workers.kit.declaration import OutputTable, output_column
from obligor_workers.kit.statuses import first_reason
from obligor_workers.kit.task import Task
from obligor_workers.reports import formats
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.declared.schema import FILE

FOUND = "found_suspects"
_SERIES = "_series"
MOST_NAMED = 5
# An amount is odd if it is this factor from each of so many before it. A slip of 100 times still
# shows after a year's growth, and the return to normal after a slip does not.
LEAST_SLIP, PAST_AMOUNTS = 50, 4
# A market value can really fall by that much between two statements, but hardly by this.
LEAST_FALL = {"market_cap": 500}
# A small part of a balance sheet may come and go. It counts from this fraction of the whole.
MATERIAL = 0.25
# Market value is seldom beyond ten times liabilities or a tenth of them, and a slip adds 1,000.
UNLIKELY_RATIO = 100


class Kind(NamedTuple):
    meaning: str
    advice: str


_USED = "The value was used as it stands, so correct it if it is wrong."
KINDS = {
    "jump": Kind(
        "A price or market value jumps far beyond any real move, or jumps and soon jumps back",
        "That is how a slip of the unit or a file that was cut short looks, and it passes for "
        f"volatility. {_USED}",
    ),
    "sudden_move": Kind(
        "A price or market value moves eightfold or more straight out of calm trading",
        f"That can be real news, or a file that was cut short. {_USED}",
    ),
    "missing_class": Kind(
        "A share class has no recent price, and has dropped out of the firm's market value",
        "The firm then looks smaller and riskier. Add the class's prices, unless it was retired.",
    ),
    "slip": Kind(
        f"An amount is over {LEAST_SLIP} times larger or smaller than the ones before it",
        f"It may be in another unit. {_USED}",
    ),
    "vanished": Kind(
        "An amount that was large in the statement before is empty",
        "It counts as 0, which makes the firm look safer. Fill it in, with 0 if it was repaid.",
    ),
    "negative": Kind("An amount that cannot be negative is negative", "Correct it."),
    "error_cell": Kind(
        "A cell holds a spreadsheet's error in place of an amount",
        "Correct it. If such cells stand for none, list their text under `missing`.",
    ),
    "other_unit": Kind(
        f"Market value and what the firm owes are over {UNLIKELY_RATIO} times apart from the start",
        "Unless the firm was failing or owes next to nothing, its amounts are in another unit or "
        "currency than its market value. Put them in one.",
    ),
}
SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("firm_key", "firm"), pl.String()),
        "date": pl.Date(),
        **dict.fromkeys(("kind", "input", "column"), pl.String()),
        "factor": pl.Float64(),
        "file": pl.String(),
        # The first and the last day of the rows that it marks.
        **dict.fromkeys(("since", "until"), pl.Date()),
    }
)
FOR_GOOD = pl.lit(date.max)

SUSPECT = output_column(
    "suspect", "Suspect data", "The kinds of `suspects` that the row rests on, if any.", "text"
)
SUSPECTS = OutputTable(
    name="suspects",
    help="The numbers in the inputs that do not fit their firm's own past, or cannot be true.",
    key=("firm", "date", "kind", "input", "column"),
    columns=(
        output_column("firm", "Firm", "Its identifier.", "text"),
        output_column("date", "Date", "That of the input's row.", "date"),
        output_column(
            "kind",
            "Kind",
            " ".join(f"`{name}`: {kind.meaning}." for name, kind in KINDS.items()),
            "text",
        ),
        output_column("input", "Input", "The input that holds it.", "text"),
        output_column("column", "Column", "Its column there.", "text"),
        output_column("factor", "Factor", "The number over the one that it was compared with."),
        output_column("file", "File", "The file that holds it.", "text"),
    ),
)


def as_suspects(source: Rows, found: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Put findings among the rows of `source`, which still have its `FILE`, into `SCHEMA`."""
    files = pl.Series([file.name for file in source.source.files])
    named = (
        each.with_columns(input=pl.lit(source.declared.name), file=files.gather(each[FILE]))
        for each in found
    )
    typed = (
        each.select(pl.col(n).cast(t) for n, t in SCHEMA.items() if n in each) for each in named
    )
    return pl.concat([pl.DataFrame(schema=SCHEMA), *typed], how="diagonal")


def odd_amounts(
    source: Rows,
    wholes: Mapping[str, pl.Expr],
    *,
    known: str = "date",
    signed: Collection[str] = (),
) -> pl.DataFrame:
    """Find the amounts that are negative, far from the firm's earlier ones, gone or in error.

    Args:
        source: Statements, firm after firm and in the order in which they became known. Errors
            are found if they come from `with_error_cells`.
        wholes: For each column to check, the total that it is a part of, or else itself.
        known: The column with the day from which a statement is in use.
        signed: The columns that may be negative.
    """
    rows = source.frame.with_columns(pl.col("firm_key").rle_id().alias(_SERIES))
    if "error_in" not in rows:
        rows = rows.with_columns(error_in=pl.lit(None, pl.String))
    empty_is_zero = {column.name for column in source.declared.columns if column.empty_is_zero}
    found = []
    for name in (name for name in wholes if name in rows):
        value, before = pl.col(name), _earlier(pl.col(name))
        size = pl.when(value != 0).then(value.abs())
        ratios = [size / _earlier(size, back + 1) for back in range(PAST_AMOUNTS)]
        is_far = (pl.min_horizontal(ratios) >= LEAST_SLIP) | (
            pl.max_horizontal(ratios) <= 1 / LEAST_FALL.get(name, LEAST_SLIP)
        )
        is_material = (value.fill_null(0) - before).abs() >= MATERIAL * _earlier(wholes[name])
        is_gone = value.is_null() & (before > 0) & is_material & wholes[name].is_not_null()
        causes = {
            "error_cell": pl.col("error_in") == name,
            "negative": (value < 0) & (name not in signed),
            "slip": is_far & is_material.fill_null(name not in signed),
            "vanished": is_gone & (name in empty_is_zero),
        }
        if not rows.lazy().select(pl.any_horizontal(causes.values()).any()).collect().item():
            continue
        odd = rows.with_columns(kind=first_reason(causes)).select(
            *("firm_key", "firm", "date", "kind", FILE),
            column=pl.lit(name),
            factor=pl.when(kind="slip").then(pl.coalesce(ratios)),
            since=known,
            until=_last_day(pl.col(known), pl.when(kind="slip").then(size), size),
        )
        found.append(odd.drop_nulls("kind"))
    return as_suspects(source, found)


def _last_day(known: pl.Expr, slip: pl.Expr, size: pl.Expr) -> pl.Expr:
    """A statement marks rows until the next is known, and a slip while the next few keep it."""
    replaced = _earlier(known, -1)
    is_kept = pl.lit(True)
    for ahead in range(1, PAST_AMOUNTS):
        is_kept &= (_earlier(size, -ahead) / slip).log().abs() < math.log(LEAST_SLIP) / 2
        replaced = pl.when(is_kept).then(_earlier(known, -ahead - 1)).otherwise(replaced)
    return (replaced - pl.duration(days=1)).fill_null(FOR_GOOD)


def other_units(source: Rows, known: str = "date") -> pl.DataFrame:
    """Find the firms whose `market_cap` is a unit apart from what they owe from the start.

    A failing firm gets there only later. `source` is ordered as for `odd_amounts`.
    """
    # Debt is about half of a usual firm's liabilities.
    owed = pl.coalesce("liabilities", 2 * pl.sum_horizontal("debt_short", "debt_long"))
    rows = source.frame.filter(owed > 0, pl.col("market_cap") > 0).select(
        "firm_key", "firm", "date", FILE, since=known, factor=pl.col("market_cap") / owed
    )
    is_apart = pl.col("factor").log().abs() > math.log(UNLIKELY_RATIO)
    firsts = rows.filter(pl.col("firm_key").is_first_distinct(), is_apart)
    ends = rows.remove(is_apart).unique("firm_key", keep="first")
    ends = ends.select("firm_key", until=pl.col("since") - pl.duration(days=1))
    found = firsts.join(ends, "firm_key", "left").with_columns(
        pl.col("until").fill_null(FOR_GOOD), kind=pl.lit("other_unit"), column=pl.lit("market_cap")
    )
    return as_suspects(source, [found])


def with_error_cells(source: Rows) -> pl.DataFrame:
    """Return its rows with `error_in`: a column whose cell held an error such as #N/A, or null."""
    schema = {"error_in": pl.String, "firm": pl.String, "date": pl.Date}
    cells = pl.DataFrame(source.reading.error_cells, schema, orient="row")
    cells = cells.select("error_in", "date", firm_key=identifier_keys(cells["firm"]))
    rows, causes = source.frame.with_columns(error_in=pl.lit(None, pl.String)), []
    for (name,), own in cells.sort("error_in").partition_by("error_in", as_dict=True).items():
        is_listed = pl.struct("firm_key", "date").is_in(
            own["firm_key", "date"].to_struct().implode()
        )
        # A restatement has the same date, and may have mended the cell.
        causes.append(pl.when(is_listed, pl.col(name).is_null()).then(pl.lit(name)))
    return rows.with_columns(pl.coalesce("error_in", *causes))


def marks(rows: pl.DataFrame, suspects: pl.DataFrame, day: str = "date") -> pl.Series:
    """Return the column `suspect` for rows that have a `firm_key` and the column `day`."""
    kinds = (
        _meetings(rows, suspects, day)
        .group_by("row")
        .agg(pl.col("kind").unique().sort().str.join(", "))
    )
    empty = pl.Series(SUSPECT.name, dtype=pl.String).clear(rows.height)
    return empty.scatter(kinds["row"], kinds["kind"]) if kinds.height else empty


def reaching(suspects: pl.DataFrame, rows: pl.DataFrame, day: str = "date") -> pl.DataFrame:
    """Keep the suspects that mark one of the rows, as the others change no result."""
    return suspects[_meetings(rows, suspects, day)["suspect"].unique().sort()]


def report_suspects(task: Task[Any]) -> None:
    """Warn of what earlier stages wrote to `FOUND`, and write it as the table `suspects`."""
    found = task.table(FOUND, [column.name for column in SUSPECTS.columns])
    found = found.sort(found.columns).unique(SUSPECTS.key, keep="first", maintain_order=True)
    task.write(SUSPECTS.name, found)
    warn_of_suspects(task, found)


def warn_of_suspects(task: Task[Any], suspects: pl.DataFrame) -> None:
    """Give a warning for each kind, which names the newest cases."""
    newest = suspects.sort("date", "firm", "column", descending=[True, False, False])
    for name, kind in KINDS.items():
        if (own := newest.filter(kind=name)).height:
            cases = [_in_words(row) for row in own.head(MOST_NAMED).iter_rows(named=True)]
            if (more := own.height - len(cases)) > 0:
                cases.append(f"{formats.count(more)} more")
            task.warn(f"{kind.meaning}: {formats.listing(cases)}. {kind.advice}")


def _in_words(suspect: Mapping[str, Any]) -> str:
    change = ""
    if factor := suspect["factor"]:
        change = f" {'×' if factor > 1 else '÷'}{formats.significant(max(factor, 1 / factor))}"
    return (
        f"'{suspect['firm']}' on {suspect['date']} ({suspect['column']}{change} in "
        f"{suspect['file']})"
    )


def _earlier(values: pl.Expr, back: int = 1) -> pl.Expr:
    """The value so many rows back, if that row is of the same firm."""
    firm = pl.col(_SERIES)
    return pl.when(firm == firm.shift(back)).then(values.shift(back))


def _meetings(rows: pl.DataFrame, suspects: pl.DataFrame, day: str) -> pl.DataFrame:
    """Each pair of a row and a suspect that marks it, by their positions."""
    days = rows.select("firm_key", day=day).with_row_index("row")
    spans = suspects.select("firm_key", "kind", "since", "until").with_row_index("suspect")
    return days.join(spans, "firm_key").filter(pl.col("day").is_between("since", "until"))
