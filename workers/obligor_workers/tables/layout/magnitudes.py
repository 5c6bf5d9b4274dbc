"""Numbers are brought from a settled unit to the study's own, and judged by their size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.declared.problems import notice, place
from obligor_workers.tables.declared.quantities import Quantity
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import Period, Unit, read_unit

IN_A_YEAR: dict[Period, int] = {
    "year": 1,
    "half-year": 2,
    "quarter": 4,
    "month": 12,
    "week": 52,
    "day": 252,
}
JUDGED_VALUES = 2_000
_STUDY_UNITS = {"rate": "a year", "volatility": "a year", "years": "years"}
# What programs write for a missing number.
_CODES = (-99.99, -999.0, -9999.0, -99999.0, -999999.0)


def stated_unit(settings: ReadSettings, name: str) -> Unit:
    unit = read_unit(settings.units.get(name, ""))[0]
    unit = unit._replace(period=unit.period or unit.frequency, frequency=None)
    return unit.over(Unit(100)) if name in settings.percent else unit


def as_percent(name: str) -> Remedy:
    return Remedy("Treat as percent", "percent", [name])


def as_decimals(name: str, settings: ReadSettings) -> Remedy:
    return _restated("Keep as decimals", name, settings, Unit(1))


def for_period(name: str, settings: ReadSettings, period: Period) -> Remedy:
    return _restated(f"It is for a {period}", name, settings, Unit(period=period))


def _restated(label: str, name: str, settings: ReadSettings, unit: Unit) -> Remedy:
    return Remedy(
        label, "units", {name: unit.over(read_unit(settings.units.get(name, ""))[0]).words}
    )


def for_a_year(values: pl.Series, quantity: Quantity, period: Period) -> pl.Series:
    """A rate for a shorter period is a simple return, and becomes a continuous rate."""
    count = IN_A_YEAR[period]
    if quantity.measure == "years":
        return values / (365.25 if period == "day" else count)
    if count == 1 or quantity.measure == "fraction":
        return values
    return count * values.log1p() if quantity.measure == "rate" else math.sqrt(count) * values


def conversion(unit: Unit, quantity: Quantity | None, factor: float) -> str:
    """Say in symbols what the reader does to a column."""
    steps = [f"÷ {unit.parts:,}"] if unit.parts and unit.parts > 1 else []
    if quantity and unit.period and (count := IN_A_YEAR[unit.period]) > 1:
        years = f"÷ {365.25 if unit.period == 'day' else count}"
        forms = {"rate": f"{count} ln(1 + r)", "volatility": f"× √{count}", "years": years}
        steps += filter(None, [forms.get(quantity.measure)])
    if factor != 1:
        steps.append(f"÷ {1 / factor:,.10g}" if 0 < factor < 1 else f"× {factor:,.10g}")
    return ", then ".join(steps)


class Spread(Frozen):
    """This sums up a column's values, as far as its unit is judged by them."""

    lowest: tuple[float, str]
    """Each extreme value comes with its place."""
    highest: tuple[float, str]
    medians: tuple[tuple[float, int], ...]
    """Each stretch of rows gives the median and the number of its sizes other than zero."""
    is_stated: bool
    """This tells whether the user or the file said if it is in percent."""
    spacing: Period | None = None
    """This is how far apart the rows of a rate are, where nothing says what period it is for."""

    @classmethod
    def of(
        cls, values: pl.Series, lines: pl.Series, file: str, is_stated: bool, spacing: Period | None
    ) -> "Spread | None":
        low, high = values.arg_min(), values.arg_max()
        if low is None or high is None:
            return None
        step = 1 + values.len() // JUDGED_VALUES
        sizes = values.gather_every(step).abs()
        sizes = sizes.filter(sizes > 0).sort()
        return cls(
            lowest=(values[low], place(file, lines[low])),
            highest=(values[high], place(file, lines[high])),
            medians=((sizes[sizes.len() // 2], step * sizes.len()),) if sizes.len() else (),
            is_stated=is_stated,
            spacing=spacing,
        )

    @classmethod
    def combined(cls, parts: Sequence["Spread"]) -> "Spread":
        medians = sorted(each for part in parts for each in part.medians)
        total, passed, middle = sum(count for _, count in medians), 0, []
        for size, count in medians:
            if (passed := passed + count) > total / 2:
                middle = [(size, total)]
                break
        return cls(
            lowest=min((part.lowest for part in parts), key=lambda end: end[0]),
            highest=max((part.highest for part in parts), key=lambda end: end[0]),
            medians=tuple(middle),
            is_stated=all(part.is_stated for part in parts),
            spacing=next((part.spacing for part in parts if part.spacing), None),
        )

    @property
    def median(self) -> float:
        return self.medians[0][0] if self.medians else 0


def refusal(name: str, quantity: Quantity, spread: Spread, settings: ReadSettings) -> Notice | None:
    """Refuse a column whose values are impossible or look like percent, at the furthest one."""
    (low, _), (high, _) = spread.lowest, spread.highest
    floor, ceiling = quantity.limits
    is_open = quantity.is_ratio and not spread.is_stated
    smaller = _smaller_units(name, quantity, spread, settings) if is_open else []
    if low < floor or high > ceiling:
        value, where = spread.highest if high > ceiling else spread.lowest
        bound = f"above {ceiling:g}" if high > ceiling else f"below {floor:g}"
        bound = "negative" if bound == "below 0" else bound
        verb = "comes to" if settings.states_unit(name) or spread.is_stated else "holds"
        advice = "It looks like percent." if smaller else "Correct it, or the column's unit."
        return notice(
            f"{where}: column '{name}' {verb} {value:g}, and cannot be {bound}. {advice}", *smaller
        )
    is_large = low < max(quantity.least, -quantity.largest) or high > quantity.largest
    if not is_open or not (is_large or spread.median > quantity.largest_median):
        return None
    value, where = spread.highest if high >= -low else spread.lowest
    return notice(
        f"{where}: column '{name}' holds {value:g}, which looks like percent. As a decimal it is "
        f"{100 * value:,.6g}%.",
        *smaller,
        as_decimals(name, settings),
    )


def _smaller_units(
    name: str, quantity: Quantity, spread: Spread, settings: ReadSettings
) -> list[Remedy]:
    floor, ceiling = quantity.limits
    remedies = []
    if spread.median / 100 > min(quantity.usual_median[1], ceiling):
        remedies.append(_restated("Treat as basis points", name, settings, Unit(10_000)))
    if floor <= spread.lowest[0] / 100 and spread.highest[0] / 100 <= ceiling:
        remedies.append(as_percent(name))
    return remedies


def warnings(
    name: str, quantity: Quantity, spread: Spread, settings: ReadSettings
) -> Iterator[Notice]:
    if spread.lowest[0] in _CODES:
        code, where = f"{spread.lowest[0]:g}", spread.lowest[1]
        yield notice(
            f"{where}: column '{name}' holds {code}, which often stands for a missing value. If it "
            "does here, list it under `missing`.",
            Remedy("Leave these cells empty", "missing", [code]),
        )
    elif implausible := _implausible(name, quantity, spread, settings):
        yield implausible
        return
    if not spread.median:
        return
    is_usual = quantity.usual_median[0] <= spread.median <= quantity.usual_median[1]
    judge = _open_period if is_usual else _unusual_median
    yield from filter(None, [judge(name, quantity, spread, settings)])


def _implausible(
    name: str, quantity: Quantity, spread: Spread, settings: ReadSettings
) -> Notice | None:
    """Warn of a ratio that hardly any market has had, although its unit was stated."""
    floor, ceiling = quantity.plausible
    if spread.highest[0] >= ceiling or spread.median > quantity.plausible_median:
        value, where = spread.highest
    elif spread.lowest[0] <= floor:
        value, where = spread.lowest
    else:
        return None
    is_kept = stated_unit(settings, name).parts == 1
    return notice(
        f"{where}: column '{name}' comes to {100 * value:,.6g}%, which is hardly possible. Check "
        "the value and the column's unit.",
        *([_restated("Treat as percent", name, settings, Unit(100))] if is_kept else []),
    )


def both_periods(typical: float, quantity: Quantity, period: Period) -> str:
    """Say what a rate or a volatility comes to if it is for a shorter period, and if it is not."""
    annualised = for_a_year(pl.Series([typical]), quantity, period).item()
    return (
        f"A typical value comes to {100 * annualised:.3g}% a year if it is for a {period}, and "
        f"else to {100 * typical:.3g}%."
    )


def _open_period(
    name: str, quantity: Quantity, spread: Spread, settings: ReadSettings
) -> Notice | None:
    """A rate that is low enough may be for the time between its rows, and not for a year."""
    if not spread.spacing or spread.spacing not in _fitting_periods(quantity, spread.median):
        return None
    return notice(
        f"Nothing states the period of '{name}', and it was taken to be a year. "
        f"{both_periods(spread.median, quantity, spread.spacing)}",
        *(for_period(name, settings, period) for period in (spread.spacing, "year")),
    )


def _unusual_median(
    name: str, quantity: Quantity, spread: Spread, settings: ReadSettings
) -> Notice | None:
    """Each setting answers for what it says and no more, so percent leaves the period open."""
    median, (low, high) = spread.median, quantity.usual_median
    size = f"{100 * median:,.3g}%" if quantity.is_ratio else f"{median:,.6g}"
    unit = quantity.fixed or _STUDY_UNITS.get(quantity.measure, "")
    found = f"The median '{name}' is {'only ' if median < low else ''}{size} {unit}".rstrip()
    if quantity.is_ratio and median > high:
        advice = f"{found}. If {median:.2g}% was meant, set `percent`."
        return None if spread.is_stated else notice(advice, as_percent(name))
    stated = read_unit(settings.units.get(name, ""))[0]
    if stated.period or name in settings.scale or (stated and not quantity.is_ratio):
        return None
    remedies = [
        _period_remedy(name, quantity, settings, period)
        for period in _fitting_periods(quantity, median)
        if period != "week"
    ]
    if stated.parts and not remedies:
        return None
    if spread.is_stated and not stated.parts and low <= 100 * median <= high:
        found += ", after division by 100"
        remedies.insert(0, as_decimals(name, settings))
    return notice(f"{found}. If it has another unit, state that under `units`.", *remedies)


def _fitting_periods(quantity: Quantity, median: float) -> list[Period]:
    """List the shorter periods that would make a median a usual one."""
    low, high = quantity.usual_median
    periods: list[Period] = ["month", "week", "day"] if quantity.measure in _STUDY_UNITS else []
    return [p for p in periods if low <= for_a_year(pl.Series([median]), quantity, p)[0] <= high]


def _period_remedy(name: str, quantity: Quantity, settings: ReadSettings, period: Period) -> Remedy:
    remedy = for_period(name, settings, period)
    return replace(remedy, label=f"It is in {period}s") if quantity.measure == "years" else remedy
