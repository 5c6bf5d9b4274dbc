"""The rating in force at each quarter end."""

import polars as pl

from obligor_models.rating_scale import DEFAULTED, SCORES, UNRATED, plain_symbol
from obligor_workers.kit import Task
from obligor_workers.reports.formats import listing, plural
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.tables.assemble.overlap import overlap_warning
from obligor_workers.tables.declared.schema import FILE, LINE

# Among ratings of one day the highest of these counts: a default, else the lowest grade.
PRECEDENCE = {**dict.fromkeys(UNRATED, 0.0), **SCORES, **dict.fromkeys(DEFAULTED, 10.0)}


def screen_ratings(task: Task[StatementVarOptions]) -> None:
    """Refuse symbols that are on no scale, and warn of unmatched firms and split ratings."""
    if not task.has_input("ratings"):
        return
    ratings = task.input("ratings")
    frame = _with_symbols(ratings.frame)
    unknown = frame.filter(~pl.col("symbol").is_in(list(PRECEDENCE))).sort(FILE, LINE)
    if unknown.height:
        first, *others = (f"'{text}'" for text in unknown["rating"].unique(maintain_order=True))
        raise ratings.error(
            f"the rating {first} is not a long-term symbol of S&P, Fitch or Moody's"
            f"{f' (also unknown: {listing(others)})' if others else ''}. Use AAA to C or Aaa to C, "
            "D or SD for a default, and NR or WR for no rating.",
            unknown.row(0, named=True),
        )
    firms = task.table("firms")["firm"]
    if text := overlap_warning(("statements", firms), ("ratings", frame["firm"])):
        task.warn(text)
    last = frame["date"].max()
    task.note(last_date=last and str(last))
    days = frame.group_by("firm_key", "date").agg(pl.col("precedence").drop_nulls().n_unique())
    if split := int((days["precedence"] > 1).sum()):
        task.warn(
            f"In {plural(split, 'case')} agencies gave a firm different ratings on one day. The "
            "lowest counts."
        )


def ratings_in_force(quarters: pl.DataFrame, ratings: pl.DataFrame) -> pl.DataFrame:
    """For each row of `quarters`: `rating` as given, its score and date, or why it is `unrated`."""
    latest = (
        _with_symbols(ratings)
        .sort("firm_key", "date", "precedence", "rating")
        .unique(["firm_key", "date"], keep="last", maintain_order=True)
        .with_columns(rating_date="date")
    )
    joined = quarters.select("firm_key", "date").join_asof(
        latest, on="date", by="firm_key", check_sortedness=False
    )
    score = pl.col("symbol").replace_strict(SCORES, default=None, return_dtype=pl.Float64)
    reason = pl.format("rating_{}", "symbol").fill_null("no_rating")
    return joined.select(
        "rating", "rating_date", rating_score=score, unrated=pl.when(score.is_null()).then(reason)
    )


def _with_symbols(ratings: pl.DataFrame) -> pl.DataFrame:
    spellings = {
        text: plain_symbol(text) or None for text in ratings["rating"].unique().drop_nulls()
    }
    symbol = pl.col("rating").replace(spellings)
    precedence = symbol.replace_strict(PRECEDENCE, default=None, return_dtype=pl.Float64)
    return ratings.with_columns(symbol=symbol, precedence=precedence)
