"""The rows of a keyed table that moved, came or went between two results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl
import polars.selectors as cs

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.jobs.results.definitions import ShownColumn, shown_columns
from obligor_workers.kit import OutputColumn, OutputTable, output_column
from obligor_workers.reports import formats
from obligor_workers.reports.labels import label
from obligor_workers.tables.cells.labels import identifier_keys

EVENTS = {
    "moved": "moved",
    "lost": "lost the value",
    "gained": "gained a value",
    "came": "came",
    "went": "went",
    "same": "kept the value",
}
_EVENT_HELP = (
    "`moved` has another value, `lost` and `gained` have one in A or B alone, and `came` and "
    "`went` are rows of B or A alone."
)
ROUNDING = 1e-11
"""Two numbers that differ by less than this fraction count as the same."""
_NO_MEASURES = ("text", "date", "year")


@dataclass(frozen=True)
class RowChanges:
    table: OutputTable
    key: Sequence[str]
    column: OutputColumn | None
    columns: Sequence[OutputColumn]
    """These are all the columns that could be compared."""
    lists: Sequence[str]
    """Each names a column that says whether the row's firm entered or left a list of that name."""
    frame: pl.DataFrame
    """It has the key, `event`, `a`, `b` and `change`, by event and with the largest move first."""
    unchanged: int
    noun: str = "row"
    scope: str = ""

    def counts(self, column: str = "event") -> dict[str, int]:
        """Count the rows of each event, or those that entered and left one of the `lists`."""
        found = dict(self.frame[column].value_counts().rows())
        return {name: found[name] for name in (*EVENTS, "entered", "left") if name in found}

    def summary(self) -> str:
        told = [f"{formats.count(rows)} {EVENTS[event]}" for event, rows in self.counts().items()]
        rows = formats.plural(self.frame.height + self.unchanged, self.noun)
        sentences = [f"Of {rows}{self.scope}, {formats.listing(told) or 'none changed'}."]
        for name in self.lists:
            if moves := [f"{formats.count(n)} {how}" for how, n in self.counts(name).items()]:
                sentences.append(f"{label(name)}: {formats.listing(moves)}.")
        return " ".join(sentences)

    def shown(self, most: int) -> list[list[str]]:
        """Word up to `most` rows of each event: the key, the event, A, B, the change and lists."""
        style = self.column.style if self.column else "number"
        show, leading = formats.STYLES[style], pl.int_range(pl.len()).over("event") < most
        return [
            [
                *(formats.text(row[name]) for name in (*self.key, "event")),
                *(show(row["a"]), show(row["b"])),
                formats.difference(row["change"], style, signed=True),
                *(formats.text(row[name]) for name in self.lists),
            ]
            for row in self.frame.filter(leading).to_dicts()
        ]

    def described(self, a: str, b: str) -> OutputTable:
        """Declare `frame` as a table of its own, given what to call the two results."""
        none = output_column("", "Value", "")
        number = ShownColumn(**vars(self.column or none))
        change = "percent" if number.style == "probability" else number.style
        columns = (
            *(column for column in self.table.columns if column.name in self.key),
            output_column("event", "Event", _EVENT_HELP, "text"),
            replace(number, name="a", label=f"A: {a}", help=f"{number.label} in {a}."),
            replace(number, name="b", label=f"B: {b}", help=f"{number.label} in {b}."),
            replace(
                number,
                name="change",
                label="Change, in points" if change == "percent" else "Change",
                help="B less A.",
                style="number" if change == "p_value" else change,
            ),
            *(
                output_column(name, label(name), "Whether the firm entered or left it.", "text")
                for name in self.lists
            ),
        )
        return OutputTable(name=self.table.name, help="", key=tuple(self.key), columns=columns)


def compare_rows(
    table: OutputTable,
    a: pl.DataFrame,
    b: pl.DataFrame,
    *,
    column: str | None = None,
    lists: Mapping[str, Sequence[pl.Series]] | None = None,
) -> RowChanges:
    """`lists` gives, by name, the firms that each result has on a list such as a watchlist."""
    key = [name for name in table.key if name in a and name in b]
    declared = [each.name for each in table.columns]
    others = [name for name in a.select(cs.numeric()).columns if name not in declared]
    comparable = {
        each.name: each
        for each in (*table.columns, *shown_columns(table, others))
        if each.style not in _NO_MEASURES and each.name not in key
        if each.name in a and each.name in b
    }
    if column is not None and column not in comparable:
        raise InputError(
            f"'{table.name}' has no number '{column}' in both results. "
            f"{suggest(column, comparable)}"
        )
    filled = (name for name in comparable if a[name].count() or b[name].count())
    column = column or next(filled, None)

    on = [*(f"_{name}" for name in key), "_repeat"]
    left, right = (_keyed(frame, key, column, side) for frame, side in ((a, "a"), (b, "b")))
    both = left.join(right, on, "full", nulls_equal=True, maintain_order="left_right")
    moves = {name: _list_move(*firms) for name, firms in (lists or {}).items()}
    on_a_list = pl.any_horizontal(pl.lit(False), *(move.is_not_null() for move in moves.values()))
    is_rounding = (pl.col("b") - pl.col("a")).abs() < ROUNDING * pl.col("a").abs()
    is_same = pl.col("a").eq_missing(pl.col("b")) | is_rounding
    event = (
        pl.when(pl.col("in_a").is_null()).then(pl.lit("came"))
        .when(pl.col("in_b").is_null()).then(pl.lit("went"))
        .when(is_same).then(pl.when(on_a_list).then(pl.lit("same")))
        .when(pl.col("a").is_null()).then(pl.lit("gained"))
        .when(pl.col("b").is_null()).then(pl.lit("lost"))
        .otherwise(pl.lit("moved"))
    )  # fmt: skip
    changed = both.select(
        *(pl.coalesce(f"{name}_right", name).alias(name) for name in key),
        event=event.cast(pl.Enum(list(EVENTS))),
        a="a",
        b="b",
        change=pl.col("b") - pl.col("a"),
        **moves,
    ).drop_nulls("event")
    changed = changed.sort("event", -pl.col("change").abs(), maintain_order=True)
    changed = changed.cast({"event": pl.String})
    chosen = comparable[column] if column else None
    unchanged = both.height - changed.height
    return RowChanges(table, key, chosen, [*comparable.values()], [*moves], changed, unchanged)


def _list_move(before: pl.Series, after: pl.Series) -> pl.Expr:
    firm = pl.coalesce("_firm", "_firm_right")
    was, now = (
        firm.is_in(identifier_keys(firms.cast(pl.String)).implode()) for firms in (before, after)
    )
    return pl.when(now & ~was).then(pl.lit("entered")).when(was & ~now).then(pl.lit("left"))


def _keyed(frame: pl.DataFrame, key: list[str], column: str | None, side: str) -> pl.DataFrame:
    """Rows that share a key, as two without a date do, are matched in their order."""
    texts = [frame[name].cast(pl.String) for name in key]
    matching = [
        (identifier_keys(text) if text.name == "firm" else text).alias(f"_{text.name}")
        for text in texts
    ]
    value = pl.col(column) if column else pl.lit(None)
    return frame.with_columns(*texts, *matching).select(
        *key,
        *(each.name for each in matching),
        pl.int_range(pl.len()).over([each.name for each in matching] or pl.lit(0)).alias("_repeat"),
        value.cast(pl.Float64).alias(side),
        pl.lit(True).alias(f"in_{side}"),
    )
