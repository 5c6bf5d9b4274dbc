"""What the results say, in plain words."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.special import betainc

from obligor_workers.kit import Task
from obligor_workers.kit.evidence import LEAST_FIRMS
from obligor_workers.kit.ordered_sums import ordered_mean
from obligor_workers.reports import formats
from obligor_workers.reports.document import Format
from obligor_workers.reports.formats import SIGNIFICANCE, quoted
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.capital import QUINTILE, share_at_floor
from obligor_workers.studies.merton.stages.estimate.firm_years import has_market_data
from obligor_workers.studies.merton.stages.regress import FULL_MODEL, Slope, book_to_market_slope
from obligor_workers.studies.merton.stages.sample import sample_size

MIN_YEARS_FOR_A_CYCLE = 6
# A charge that swings within this share of Basel's swing is not said to differ from it.
SAME_CYCLE = 0.01


def summary(task: Task[MertonOptions], rows: pl.DataFrame) -> Iterator[str]:
    """`rows` are the firm-years that the report describes."""
    if rows.is_empty():
        yield "No firm-year could be solved."
        yield "The exclusions below give the reasons."
        return
    if slope := book_to_market_slope(task):
        yield from _book_to_market(slope)
    if slope and _bears_on_capital(slope):
        yield _mispricing(slope)
    else:
        yield from _default_risk(task, rows)
    yield (
        "All figures come from share prices through Merton's model, and not from observed "
        "defaults, so a calmer or wilder stock market would change them."
    )


def findings(task: Task[MertonOptions], rows: pl.DataFrame) -> list[str]:
    if rows.is_empty():
        return []
    capital, slope = task.table("capital"), book_to_market_slope(task)
    found: list[str] = []
    risk = list(_at_floor(capital))
    if slope and _bears_on_capital(slope):
        found += _adjustment(capital.filter(cut=QUINTILE))
        found += _cycle(slope, capital.filter(cut="year").drop_nulls("adjusted_ratio"))
        risk = [*_default_risk(task, rows), *risk]
    found += [" ".join(risk), *_correlation(task, rows), " ".join(_left_out(task))]
    return list(filter(None, found))


def against_the_paper(slope: Slope) -> str:
    """Say whether the slope agrees with that of Lee, Lin, Chen and Chiu."""
    answer = "These data neither confirm nor contradict that"
    if slope.is_judged and slope.is_significant:
        answer = "These data agree" if slope.estimate < 0 else "These data show the opposite"
    return (
        "Lee, Lin, Chen and Chiu found that Asian firms with higher book-to-market have lower "
        f"asset correlation. {answer}."
    )


def _bears_on_capital(slope: Slope) -> bool:
    return slope.is_judged and slope.model == FULL_MODEL


def _book_to_market(slope: Slope) -> Iterator[str]:
    if not slope.is_judged:
        yield (
            f"With {formats.plural(slope.firms, 'firm')}, the sample is too small to say whether "
            f"book-to-market explains asset correlation, which takes {LEAST_FIRMS}."
        )
    elif not slope.is_significant:
        yield "Book-to-market is not significant in explaining asset correlation here."
    else:
        side = "lower" if slope.estimate < 0 else "higher"
        yield f"Firms with higher book-to-market have significantly {side} asset correlation."
    points, lower, upper = (
        _signed(100 * math.log(2) * each, 2) for each in (slope.estimate, slope.lower, slope.upper)
    )
    evidence = (
        f" (95% interval {lower} to {upper}; {formats.p_clause(slope.p)}, clustered by "
        f"{slope.clustered_by})"
    )
    controls = "all controls" if slope.model == FULL_MODEL else "the controls that the data allow"
    yield (
        f"With {controls} held fixed, doubling book-to-market goes with a change in "
        f"correlation of {points} percentage points{evidence if slope.is_judged else ''}."
    )


def _mispricing(slope: Slope) -> str:
    if not slope.is_significant:
        return "There is no evidence that Basel's formula misprices obligors by book-to-market."
    side = "more" if slope.estimate < 0 else "less"
    return (
        f"Basel's formula asks {side} capital of high book-to-market firms, beside low ones, "
        "than their correlation warrants."
    )


def _adjustment(quintiles: pl.DataFrame) -> Iterator[str]:
    if quintiles.height < 2:
        return
    lowest, highest = (
        f"{_change(row['adjusted_ratio_lower'])} to {_change(row['adjusted_ratio_upper'])}"
        for row in (quintiles.row(0, named=True), quintiles.row(-1, named=True))
    )
    yield (
        "A capital charge that added the estimated effect of book-to-market to Basel's correlation "
        f"would move the risk weight by {lowest} for the fifth of firms with the lowest "
        f"book-to-market, and by {highest} for the highest fifth (95% intervals). That assumes "
        "that the effect found in share prices holds for defaults too."
    )


def _cycle(slope: Slope, years: pl.DataFrame) -> Iterator[str]:
    """It takes both a real slope, and a book-to-market that moves with Basel's charge."""
    steps = years.select(
        pl.col("group", "ln_book_to_market").diff(), pl.col("basel_risk_weight").log().diff()
    ).filter(group=1)
    if steps.height < MIN_YEARS_FOR_A_CYCLE - 1:
        return
    if not slope.is_significant:
        yield (
            "There is no evidence that such a charge would follow the cycle "
            "otherwise than Basel's, since the effect behind it may be zero."
        )
        return
    if years["share_at_floor"].min() == 1:
        yield "Every PD sits at the floor, so Basel's charge has no cycle here to compare with."
        return
    together, p = _move_together(steps["ln_book_to_market"], steps["basel_risk_weight"])
    ordered, third = years.sort("basel_risk_weight", "group"), years.height // 3
    calm, stressed = (
        part["adjusted_risk_weight"].to_numpy().sum() / part["basel_risk_weight"].to_numpy().sum()
        for part in (ordered.head(third), ordered.tail(third))
    )
    swing = (stressed / calm - 1) * np.sign(slope.estimate * together)
    if p < SIGNIFICANCE and swing > SAME_CYCLE:
        verdict = (
            f"Such a charge would {'lean against' if stressed < calm else 'add to'} the cycle."
        )
    else:
        verdict = "These years do not show that such a charge would smooth or deepen the cycle."
    yield (
        f"{verdict} It differs from Basel's by {_change(stressed)} in the {third} years when that "
        f"is highest, and by {_change(calm)} in the {third} when it is lowest. Yearly changes in "
        f"book-to-market and in Basel's charge have a correlation of "
        f"{formats.decimal(together, 2)} ({formats.p_clause(p)})."
    )


def _move_together(first: pl.Series, second: pl.Series) -> tuple[float, float]:
    """The correlation of two series of changes, and its p-value. Their levels would both trend."""
    if first.n_unique() == 1 or second.n_unique() == 1:
        return 0.0, 1.0
    r, freedom = float(np.corrcoef(first, second)[0, 1]), first.len() - 2
    return r, float(betainc(freedom / 2, 0.5, 1 - r**2))


def _default_risk(task: Task[MertonOptions], rows: pl.DataFrame) -> Iterator[str]:
    first, last = rows["year"].sort().gather([0, -1])
    years = f"{first}" if first == last else f"{first}–{last}"
    mean, median = rows.select(ordered_mean("pd"), median=pl.col("pd").median()).row(0)
    span = "one-year" if task.options.horizon == 1 else f"{task.options.horizon:g}-year"
    yield (
        f"Over {formats.plural(rows.height, 'firm-year')} of "
        f"{formats.plural(rows['firm'].n_unique(), 'firm')} in {years}, the {span} probability of "
        f"default (PD) averages {_in_words(mean)}{_yearly(task, 'pd', _in_words)}, with a median "
        f"of {_in_words(median)}."
    )


def _at_floor(capital: pl.DataFrame) -> Iterator[str]:
    if (floored := share_at_floor(capital) or 0) >= 0.005:
        consequence = ", so the risk weights say more about the floor than about the firms"
        yield (
            f"Of the PDs, {formats.percent(floored, 0)} sit at Basel's floor"
            f"{consequence if floored > 0.5 else ''}."
        )


def _correlation(task: Task[MertonOptions], rows: pl.DataFrame) -> Iterator[str]:
    both = rows.drop_nulls("asset_correlation")
    ours, basel = both.select(map(ordered_mean, ("asset_correlation", "basel_correlation"))).row(0)
    if ours is not None:
        yield (
            f"Asset correlation averages {formats.percent(ours)}"
            f"{_yearly(task, 'asset_correlation', formats.percent)}, against "
            f"{formats.percent(basel)} from Basel's formula at the same PDs. It is measured on "
            "share prices, and Basel's is meant for defaults, so a gap does not show either wrong."
        )


def _yearly(task: Task[MertonOptions], name: str, show: Format) -> str:
    means = task.table("by_year")[name].drop_nulls()
    ends = f" (from {show(means.min())} to {show(means.max())} by year)"
    return ends if means.len() > 1 else ""


def _in_words(probability: float) -> str:
    return formats.probability(probability).replace("<", "less than")


def _signed(value: float, digits: int) -> str:
    return ("+" if round(value, digits) > 0 else "") + formats.decimal(value, digits)


def _change(ratio: float) -> str:
    return f"{_signed(100 * (ratio - 1), 0)}%"


def _left_out(task: Task[MertonOptions]) -> Iterator[str]:
    columns = task.columns("fundamentals")
    lacking = [name for name in ("book_equity", "sales") if name not in columns]
    if not has_market_data(task):
        neutral = task.options.drift == "capm" and "beta" not in columns
        yield (
            "With no market data there is no asset correlation and no regression on book-to-market"
            f"{', and the drift is the risk-free rate' * neutral}. To get them, give the inputs "
            "'prices' and 'market', or the columns 'beta' and 'market_vol'."
        )
        if lacking:
            yield f"The regressions also need {quoted(lacking)} in the fundamentals."
    elif lacking:
        models = "All five models" if "book_equity" in lacking else "Models 3 to 5"
        yield (
            f"{models} of the regressions are left out, and with them the fitted risk "
            f"weights. Add {quoted(lacking)} to the fundamentals to bring them in."
        )
    if not {"industry", "sic"} & columns:
        dummies = " and model 5 has no industry dummies" if task.has_table("fitted") else ""
        yield f"With no column 'industry' or 'sic', financial firms stay in the sample{dummies}."
    if not sample_size(task):
        short = "short_history" in task.table("exclusions")["reason"]
        remedy = " Lower `min_consecutive_years` to admit shorter histories." if short else ""
        yield (
            "No firm-year passes the sample filters, so there are no regressions, and this report "
            f"describes all solved firm-years instead.{remedy}"
        )
