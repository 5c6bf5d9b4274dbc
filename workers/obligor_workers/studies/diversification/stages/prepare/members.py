"""Which portfolios make up the pool, in which order, and with what weights."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.arrays import Floats
from obligor_models.pooling.history import stressed_capital
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.formats import quoted
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import POOLED
from obligor_workers.studies.diversification.periods import FREQUENCIES, KEY
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.cells.labels import identifier_keys

# Every pair of portfolios gets a correlation, so time and memory grow with the square.
MOST_PORTFOLIOS = 2000


def check_count(losses: Rows) -> None:
    if (found := losses.frame[KEY].n_unique()) > MOST_PORTFOLIOS:
        raise losses.error(
            f"there are {formats.count(found)} portfolios, and at most "
            f"{formats.count(MOST_PORTFOLIOS)} are pooled. Sum the losses and stocks of the small "
            "ones into groups, or check that 'portfolio' is the right column."
        )


def rank_portfolios(
    rows: pl.DataFrame, rates: Floats, stocks: Floats, min_years: int
) -> pl.DataFrame:
    """A row for each portfolio: members by ascending stressed capital, then those too short.

    `rates` and `stocks` are (portfolios in key order, years, periods), and `row` points into them.
    Ties go by the data too. So neither a result nor a portfolio's number depends on any name.
    """
    annual = rates.sum(axis=2)
    return (
        rows.group_by(KEY)
        .agg(name=pl.col("portfolio").min(), unmatched=pl.col("stock").is_null().all())
        .sort(KEY)
        .with_row_index("row")
        .with_columns(
            years=np.count_nonzero(~np.isnan(annual), axis=1),
            capital=stressed_capital(annual),
            data=pl.Series([a.tobytes() + b.tobytes() for a, b in zip(rates, stocks, strict=True)]),
        )
        .with_columns(too_short=pl.col("years") < min_years)
        .sort("too_short", "capital", "data", KEY)
        .drop("capital", "data")
    )


def check_members(
    task: Task[DiversificationOptions], losses: Rows, portfolios: pl.DataFrame, months: int
) -> None:
    losses.refuse(
        pl.col("portfolio").str.to_lowercase() == POOLED,
        "the name '{portfolio}' is kept for the pool that the study builds. Rename this portfolio, "
        "or drop it if it is a total.",
    )
    needed, short = task.options.min_years, portfolios.filter("too_short")
    if short.height == portfolios.height:
        raise losses.error(
            f"no portfolio has {needed} complete calendar years of {FREQUENCIES[months]} loss "
            f"rates; the most is {portfolios.select(pl.max('years')).item()}. Add data, or lower "
            "`min_years`."
        )
    unmatched = short.filter(pl.col("unmatched") & ~pl.lit(portfolios["unmatched"].all()))
    if unmatched.height:
        task.warn(
            f"Left out for want of a stock dated before any loss: {quoted(unmatched['name'])}. "
            "Check the spelling and the dates of the stocks."
        )
    if brief := short.filter(~pl.col(KEY).is_in(unmatched[KEY].to_list()))["name"].to_list():
        task.warn(
            f"Left out as too short, with fewer than {needed} complete years: {quoted(brief)}."
        )


def check_overlap(
    losses: Rows, names: list[str], present: NDArray[np.bool_], rows: pl.DataFrame
) -> None:
    """`present` is (the portfolios `names`, periods), and `rows` holds their dates."""
    if present.all(axis=0).any():
        return
    spans = rows.group_by("name").agg(first=pl.min("date"), last=pl.max("date"))
    spans = spans.filter(pl.col("name").is_in(names))
    early, late = spans.sort("last", "name").row(0), spans.sort("first", "name").row(-1)
    if early[2] < late[1]:
        cause = f"'{early[0]}' ends on {early[2]}, before '{late[0]}' starts on {late[1]}"
    else:
        fullest = present[:, present.sum(axis=0).argmax()]
        cause = f"even the fullest lacks {quoted(np.array(names)[~fullest])}"
    raise losses.error(
        f"the portfolios share no period, so they cannot be weighed against each other: {cause}. "
        "Leave a portfolio out, in the file or through `weights`, or add the missing periods."
    )


def own_mix(task: Task[DiversificationOptions], portfolios: pl.DataFrame) -> Floats:
    """The option `weights` as shares of the members."""
    names = portfolios["name"].to_list()
    amounts: dict[str, float] = {}
    for given, amount in task.options.weights.items():
        name = matching_name(given, names)
        if name is None or name in amounts:
            cause = "is named twice." if name else f"is not in the losses. {suggest(given, names)}"
            raise InputError(f"options.weights: '{given}' {cause}", field="options.weights")
        amounts[name] = amount
    mix = portfolios.with_columns(amount=pl.Series([amounts.get(name, 0.0) for name in names]))
    held = mix.filter(~pl.col("too_short"))["amount"].to_numpy()
    lost = mix.filter("too_short", pl.col("amount") > 0)
    if not held.any():
        raise InputError(
            f"options.weights: all the weight is on {quoted(lost['name'])}, with too few complete "
            "years. Choose other portfolios, or lower `min_years`.",
            field="options.weights",
        )
    if lost.height:
        part = lost["amount"].to_numpy().sum() / mix["amount"].to_numpy().sum()
        task.warn(
            f"The mix is priced without the {formats.percent(part)} of it in "
            f"{quoted(lost['name'])}. The other weights were scaled up."
        )
    return held / held.sum()


def matching_name(given: str, names: list[str]) -> str | None:
    """The portfolio that `given` spells, by the rule that joins identifiers."""
    wanted, *keys = identifier_keys(pl.Series([given.strip(), *names]))
    return dict(zip(keys, names, strict=True)).get(wanted)
