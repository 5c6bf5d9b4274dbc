"""What only the whole panel shows to be wrong: its rows, its defaults and its macro series."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.formulas import parse_predictor
from obligor_workers.reports.formats import count, listing, percent, plural, quoted
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.months import months
from obligor_workers.studies.default_hazard.stages.predictors import predictors, sources
from obligor_workers.studies.default_hazard.stages.vintages import COMPLETE, Vintage

_MANY_LOST = 0.2
_NAMED_FIRMS = 5
# A list is taken to end early if, at its own pace, so many defaults should have followed its last.
_OVERDUE_DEFAULTS = 20


def status_counts(task: Task[HazardOptions]) -> Counter[str]:
    return sum((Counter(facts["statuses"]) for facts in task.facts("prepare")), Counter())


def check_rows(task: Task[HazardOptions], statuses: Counter[str]) -> None:
    lost = statuses - Counter({name: statuses[name] for name in ("ok", "after_default")})
    gaps = np.sum([facts["gaps"] for facts in task.facts("prepare")], axis=0)
    worst = ""
    if gaps.any():
        label = predictors(task)[gaps.argmax()].label
        worst = f" '{label}' has no finite value in {plural(gaps.max(), 'row')}."
    if not statuses["ok"]:
        causes = listing([f"{count(n)} are {status}" for status, n in sorted(statuses.items())])
        raise task.partition("panel").error(
            f"no row can be used: {causes or 'it has none'}.{worst} Check the predictors, and that "
            "all inputs have the same firms and overlap in time."
        )
    del lost["before_observed_from"]
    if (fraction := lost.total() / (lost.total() + statuses["ok"])) > _MANY_LOST:
        task.warn(
            f"{percent(fraction, 0)} of the rows lack a predictor, and are left out.{worst} If "
            "firms in trouble are the ones that stop reporting, the PDs are too low."
        )


def check_defaults(
    task: Task[HazardOptions], firms: pl.DataFrame, final: Vintage, last_date: date
) -> None:
    """`firms` has each firm's name, last row and spacing."""
    is_listed = task.has_input("defaults")
    source = "defaults" if is_listed else "panel"
    defaults = task.table("defaulted").join(firms, "firm_key").sort("name", "default_date")
    if is_listed:
        _check_strangers(task, firms, defaults)
        late = months("default_date") - pl.col("last") > task.options.max_gap
        if (lapsed := defaults.filter(late)).height:
            task.warn(
                f"{plural(lapsed.height, 'default')} came more than {task.options.max_gap} months "
                f"after the firm's last row ({quoted(lapsed['name'], _NAMED_FIRMS)}). Those firms "
                "count as having left. Raise `max_gap` to count their defaults."
            )
        defaults = defaults.remove(late).with_columns(month=months("default_date"))
    else:
        _check_flags(task)
        defaults = defaults.with_columns(month=months("default_date") + pl.col("spacing"))

    until = task.options.observed_until or last_date
    observed = defaults.filter(pl.col("month") <= final.defaults_until)
    if not observed["usable"].any():
        raise task.partition(source).error(
            f"no default up to {until} follows a usable row of the panel, so there is nothing to "
            "learn a PD from. Give defaults of the panel's firms that are dated after their rows, "
            "or set `observed_until` if they all come later."
        )
    if unused := defaults.height - observed.height:
        task.warn(
            f"{plural(unused, 'default')} after {until} went unused in the fits and the test. If "
            "the defaults are complete up to a later day, set `observed_until` to it."
        )
    if not task.options.observed_until:
        task.assume(
            f"The defaults are complete up to {until}, the panel's last date.",
            setting="options.observed_until",
        )
    first, last = observed["month"].sort()[[0, -1]]
    silence = final.defaults_until - last
    if silence >= YEAR and silence * observed.height / (last - first + YEAR) > _OVERDUE_DEFAULTS:
        task.warn(
            f"The last default is in {last // YEAR}, but defaults are taken as complete up to "
            f"{until}. If their record ends earlier, the PDs are too low: set `observed_until`."
        )


def check_last_period(task: Task[HazardOptions], final: Vintage, last_date: date) -> None:
    if not final.is_complete:
        task.warn(
            f"The panel's last period, up to {last_date}, has under {percent(COMPLETE, 0)} of the "
            "firms of the one before, so it is taken as incomplete. No firm counts as leaving in "
            "it, and a firm that is missing from it gets its PD curve from its last row."
        )


def check_macro(task: Task[HazardOptions], last_date: date) -> None:
    """A series ends early if its next figure was due in time for the panel's last row."""
    found, options = sources(task), task.options
    used = {name for each in predictors(task) for name in parse_predictor(each.label).columns}
    needed = last_date + timedelta(options.panel_lag - options.macro_lag)
    for name in sorted(name for name in used if found[name] == "macro"):
        dates = task.input("macro").frame.drop_nulls(name)["date"]
        spacing = np.median(np.diff(dates.to_physical())) if dates.len() > 1 else 0
        # A daily series gets a month, which allows for holidays.
        due = dates.dt.offset_by(f"{max(round(spacing * YEAR / 365), 1)}mo")[-1]
        if due <= needed:
            task.warn(
                f"The macro series '{name}' ends on {dates[-1]}, and the panel on {last_date}. The "
                "later rows all take its last value, so their PDs miss what the economy did since. "
                "Extend the series."
            )


def _check_strangers(task: Task[HazardOptions], firms: pl.DataFrame, matched: pl.DataFrame) -> None:
    strangers = task.table("strangers")["firm"].sort()
    if strangers.is_empty():
        return
    named = quoted(strangers, _NAMED_FIRMS)
    if matched.is_empty():
        raise task.partition("defaults").error(
            f"no firm that defaults here has a row in the panel before its default. These are "
            f"{named}, and the panel has {quoted(firms['name'].sort().head(3))}. Use the same "
            "identifiers in both, or name the right header under `columns`."
        )
    task.warn(
        f"The panel lacks {plural(strangers.len(), 'firm')} of 'defaults' ({named}). If they are "
        "there under other identifiers, they count as having left, and the PDs are too low."
    )


def _check_flags(task: Task[HazardOptions]) -> None:
    flags = task.table("flags")
    several = flags.filter(pl.col("rows") > 1)
    if (marked := several.filter(pl.col("flagged") == pl.col("rows")).height) > several.height / 2:
        raise task.partition("panel").error(
            f"of the {plural(several.height, 'flagged firm')} with several rows, {count(marked)} "
            "have 'default' on every row. So it marks the firm that ever failed, and not the year. "
            "Keep the 1 only on each firm's last row before its default, or give the days in the "
            "input 'defaults'."
        )
    repeated = flags.filter(pl.col("flagged") > 1).height
    if repeated and task.options.cure_months is None:
        task.warn(
            f"{plural(repeated, 'firm')} of the panel had 'default' on several rows. Each is taken "
            "to default just after the first of them. If the flag means a default within some "
            "months, give the days in the input 'defaults' instead."
        )
