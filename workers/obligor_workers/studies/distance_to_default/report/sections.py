"""The distance-to-default report."""

from functools import partial

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Columns, Figure, Report, sections, tabulate
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.report import figures
from obligor_workers.studies.distance_to_default.report.findings import (
    distance,
    findings,
    summary,
    why_gone,
)
from obligor_workers.studies.distance_to_default.stages.assemble import DRAWN_FIRMS
from obligor_workers.studies.distance_to_default.stages.estimate.default_point import (
    uses_debt_items,
)
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import observed_until
from obligor_workers.studies.distance_to_default.stages.periods import last_dates
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import shortage
from obligor_workers.studies.distance_to_default.stages.summarise.tables import (
    REASONS,
    status_counts,
)

LISTED_FIRMS, LISTED_GROUPS, LISTED_DROPOUTS = 10, 15, 20
METHODS = {
    "iterative": "Asset values are inferred for every day, and their volatility updated until it "
    "settles (Vassalou and Xing).",
    "mle": "Asset volatility maximises the likelihood of the daily equity values (Duan).",
    "two_equation": "Asset value and volatility solve Merton's two equations on the last day.",
    "naive": "Asset value is equity plus debt, and its volatility a weighted mean of equity's and "
    "a rule of thumb for debt's (Bharath and Shumway).",
}
DRIFTS = {
    "risk_free": "the risk-free rate",
    "assets": "their own pace over the window",
    "equity_return": "the window's return on equity",
}


def build_report(task: Task[DistanceOptions]) -> Report:
    parts = {
        "Dropped out": _dropped_out(task),
        "Watchlist": _watchlist(task),
        "All firms": _cross_sections(task),
        "Back-test": _back_test(task),
        "Method and coverage": _method(task),
    }
    return Report(
        summary=list(summary(task)),
        findings=list(findings(task)),
        sections=sections(parts),
        counted_input="prices",
        reasons=STATUSES | REASONS,
    )


def _change(value: float | None) -> str:
    return ("+" if value and value >= 0.005 else "") + distance(value)


def _dropped_out(task: Task[DistanceOptions]) -> Blocks:
    if (firms := task.table("dropped_out")).is_empty():
        return
    listed = firms.head(LISTED_DROPOUTS)
    columns: Columns = {
        "firm": ("Firm", formats.text),
        "why": ("Reason", formats.text),
        "as_of": ("As of", formats.text),
        "distance_to_default": ("Last distance", distance),
        "pd": ("Merton PD", formats.probability),
    }
    note = "A halt in trading or in reporting is often the worst news."
    if listed.height < firms.height:
        note += f" These are the riskiest of the {formats.count(firms.height)} in 'dropped_out'."
    yield tabulate(
        "Firms that had a distance recently, and now have none or no recent price",
        listed.with_columns(why=pl.Series(map(why_gone, listed.iter_rows(named=True)))),
        columns,
        text_columns=3,
        note=note,
    )


def _watchlist(task: Task[DistanceOptions]) -> Blocks:
    remarks = (
        pl.col("suspect").str.replace_all("_", " "),
        pl.when("basis_changed").then(pl.lit("new basis")),
    )
    watchlist = (
        task.table("watchlist")
        .filter(pl.col("default_date").is_null())
        .with_columns(
            remark=pl.concat_str(remarks, separator=", ", ignore_nulls=True).replace("", None)
        )
    )
    period = task.options.frequency
    columns: Columns = {
        "firm": ("Firm", formats.text),
        "industry": ("Industry", formats.text),
        "distance_to_default": ("Distance", distance),
        "change_1": (f"Change, 1 {period}", _change),
        "change_3": (f"Change, 3 {period}s", _change),
        "pd": ("Merton PD", formats.probability),
        "pd_empirical": ("Empirical PD", formats.probability),
        "remark": ("Check the data", formats.text),
    }
    columns = {name: shown for name, shown in columns.items() if watchlist[name].count()}
    titles = {
        "rank": "Lowest distances to default",
        "rank_of_fall_1": f"Worst falls over one {period}",
        "rank_of_fall_3": f"Worst falls over three {period}s",
    }
    lists = {}
    for rank, title in titles.items():
        most = min(LISTED_FIRMS, task.options.watchlist_size)
        if (top := watchlist.drop_nulls(rank).sort(rank).head(most)).height:
            caption = f"{title}, {top['date'][0]}"
            yield tabulate(caption, top, columns, text_columns=1 + ("industry" in columns))
            lists[title] = top["firm"].head(DRAWN_FIRMS).to_list()
    past = task.table("histories")
    if past["date"].n_unique() > 1:
        if len(lists) == len(titles):
            del lists[titles["rank_of_fall_1"]]
        draw = partial(figures.histories, past, lists)
        yield Figure(
            name="watchlist",
            caption="How the firms at the top of the watchlist got there",
            draw=draw,
            height=3.8,
        )


def _cross_sections(task: Task[DistanceOptions]) -> Blocks:
    by_date = task.table("by_date")
    if by_date.height > 1:
        draw = partial(figures.cross_section, by_date)
        yield Figure(
            name="cross_section",
            caption="Distance and PD of all firms over time",
            draw=draw,
            height=4.6,
        )
    columns: Columns = {
        "firms": ("Firms", formats.count),
        "distance_to_default_q1": ("Lower quartile", distance),
        "distance_to_default_median": ("Median distance", distance),
        "distance_to_default_q3": ("Upper quartile", distance),
        "mean_pd": ("Mean PD", formats.probability),
        "weighted_pd": ("Weighted PD", formats.probability),
    }
    last = last_dates(task)[-1]
    for cut in ("industry", "country"):
        # The ranges of dates are in order, so the last date is in the last range that has any.
        parts = reversed(range(len(task.facts("compare")) * task.has_table(f"by_{cut}")))
        tables = (task.table(f"by_{cut}", part=part).filter(date=last) for part in parts)
        groups = next((table for table in tables if table.height > 1), None)
        if groups is not None:
            note = "The weighted PD counts each firm by its default point."
            if groups.height > LISTED_GROUPS:
                note += f" These are the {LISTED_GROUPS} lowest medians of {groups.height}."
            riskiest = groups.sort("distance_to_default_median", cut).head(LISTED_GROUPS)
            shown = {cut: (cut.capitalize(), formats.text), **columns}
            yield tabulate(f"By {cut}, {last}", riskiest, shown, note=note)


def _back_test(task: Task[DistanceOptions]) -> Blocks:
    if not task.has_table("deciles") or not (deciles := task.table("deciles"))["defaults"].sum():
        return
    options = task.options
    text = (
        f"Each firm and date is a forecast, which counts as a default if the firm defaults within "
        f"{formats.plural(options.forecast_months, 'month')}, so one default counts several times. "
        f"Forecasts from a default on are left out, as are those whose horizon passes "
        f"{observed_until(task)}. A firm that leaves with no default on record is a survivor."
    )
    if options.start or options.last_periods:
        text += " The test covers the whole history, and not only the rows that are shown."
    if abs(12 * options.horizon - options.forecast_months) > 0.5:
        text += f" The Merton PD is for another horizon, of {12 * options.horizon:g} months."
    yield text
    if lacking := shortage(task):
        yield f"No deciles are shown, since the test has {lacking}."
        return
    draw = partial(figures.shares_of_defaults, deciles)
    yield Figure(
        name="deciles",
        caption="Where the defaults lay, by decile of distance",
        draw=draw,
        height=2.8,
    )
    yield tabulate(
        "Defaults by decile of distance",
        deciles,
        {
            "decile": ("Decile", formats.count),
            "rows": ("Forecasts", formats.count),
            "defaults": ("Defaults", formats.count),
            "share_of_defaults": ("Share of defaults", formats.percent),
            "mean_distance": ("Mean distance", distance),
            "mean_pd": ("Merton PD", formats.probability),
            "default_rate": ("Observed rate", formats.probability),
        },
        latex="deciles",
    )
    yield Figure(
        name="model_and_observed",
        caption="Mean PD against the observed default rate, by decile and by year",
        draw=partial(figures.model_and_observed, deciles, task.table("calibration")),
    )


def _method(task: Task[DistanceOptions]) -> Blocks:
    options = task.options
    debt = (
        "short-term plus half of long-term debt" if uses_debt_items(task) else "total liabilities"
    )
    if uses_debt_items(task) and "liabilities" in task.columns("statements"):
        banks = " and for banks and insurers" if options.financial_default_point != "kmv" else ""
        debt += f" (total liabilities for a statement with neither{banks})"
    public = f"{formats.plural(options.reporting_lag, 'day')} after its date"
    if "published" in task.columns("statements"):
        public = f"its publication, or else from {public}"
    path = "stay at their last values" if options.debt_path == "fixed" else "follow what was known"
    yield (
        f"Each row looks back {formats.plural(options.window_months, 'month')}. "
        f"{METHODS[options.method]} Assets are expected to grow at {DRIFTS[options.drift]}. The "
        f"default point is {debt}, and a statement counts as known from {public}. Within a window, "
        f"debt and rate {path}."
    )
    counts = status_counts(task)
    if (missing := counts.remove(status="ok")).height:
        yield tabulate(
            f"Of {formats.count(int(counts['firm_dates'].sum()))} firm-dates, those left empty",
            missing.with_columns(meaning=pl.col("status").replace(STATUSES)),
            {
                "meaning": ("Reason", formats.text),
                "status": ("Status in the tables", formats.text),
                "firm_dates": ("Firm-dates", formats.count),
            },
            text_columns=2,
        )
