"""Finding each loan's row in a table that goes by firm, by grade or by sector."""

from datetime import timedelta

import polars as pl

from obligor_models.rating_scale import SCORES, plain_symbol
from obligor_workers.reports.formats import quoted
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import join_key


def matched_by(table: Rows, loans: pl.DataFrame, candidates: tuple[str, ...]) -> list[str]:
    """Those of the columns that both have values in, the most specific first."""
    theirs = [name for name in candidates if name in table.frame]
    if shared := [name for name in theirs if loans[name].count()]:
        return [name for name in shared if table.frame[name].count()] or shared
    raise table.error(
        f"its rows go by {quoted(theirs)}, but the loans have no such column. Add one to the "
        "loans, or say which it is under their `columns`."
    )


def rows_for(table: Rows, by: str, matched: list[str]) -> pl.DataFrame:
    """The rows that speak for a `by`. A firm's own row does not speak for its whole grade."""
    rows = table.frame.drop_nulls(by)
    return rows.filter(pl.col("firm").is_null()) if by == "rating" and "firm" in matched else rows


def latest(table: Rows, rows: pl.DataFrame, by: str, max_age: int) -> pl.DataFrame:
    """The rows of each subject's last date, with `usable` false if they are old or not `ok`."""
    usable = pl.col("status").fill_null("ok").str.to_lowercase() == "ok"
    rows = rows.with_columns(usable=usable if "status" in rows else pl.lit(True))
    if "date" not in rows or not rows["date"].count():
        return rows
    date = pl.col("date")
    oldest = pl.lit(table.frame["date"].max()) - timedelta(days=min(max_age, 500_000))
    last = rows.filter(date.eq_missing(date.max().over(join_key(by))))
    return last.with_columns(usable=pl.col("usable") & (date >= oldest).fill_null(True))


def one_each(table: Rows, rows: pl.DataFrame, by: str, value: str, *also: str) -> pl.DataFrame:
    """A row for each `by` and value of `also`. Rows that disagree on `value` stop the job."""
    key = [join_key(by), *also]
    rows = rows.unique([*key, value], keep="first", maintain_order=True)
    if (twice := rows.filter(pl.struct(key).is_duplicated())).height:
        row = twice.row(0, named=True)
        raise table.error(
            f"{by} '{row[by]}' has more than one '{value}'. Keep one row for it, or choose among "
            "them with `where`.",
            row,
        )
    return rows


def keys_in(loans: pl.DataFrame, by: str, known: pl.Series) -> pl.Series:
    """For each loan, the key to look for among the `known` ones.

    A grade that is not among them takes the same grade in another agency's spelling, or else its
    letter's: BBB− and Baa3 both take BBB.
    """
    keys = loans[join_key(by)]
    if by != "rating":
        return keys
    grades = sorted(known.unique())
    by_symbol = {plain_symbol(part): key for key in grades for part in key.split("/")}
    by_score = {SCORES[symbol]: key for symbol, key in by_symbol.items() if symbol in SCORES}
    if "CCC/C" in grades:  # S&P publishes its three lowest grades as one.
        by_score.setdefault(SCORES["CC"], "CCC/C")

    def nearest(key: str) -> str:
        symbol = plain_symbol(key)
        score = SCORES.get(symbol, 0)
        found = (
            by_symbol.get(symbol),
            by_score.get(score),
            by_score.get(round(score)),
            by_symbol.get(symbol.rstrip("+-")),
        )
        return key if key in grades else next(filter(None, found), key)

    return keys.replace({key: nearest(key) for key in keys.drop_nulls().unique()})


def look_up(loans: pl.DataFrame, rows: pl.DataFrame, by: str) -> pl.DataFrame:
    """For each loan its row among `rows`, which have one for each `by`, or an empty one."""
    key = join_key(by)
    wanted = keys_in(loans, by, rows[key]).to_frame(key)
    return wanted.join(rows, on=key, how="left", maintain_order="left")
