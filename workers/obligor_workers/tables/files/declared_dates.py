"""The dates of Stata, SAS and SPSS, which are numbers that a column's format gives a meaning."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Literal

import polars as pl

Step = Literal["millisecond", "second", "day", "week", "month", "business day"]
_STEPS_A_DAY = {"millisecond": 86_400_000, "second": 86_400, "day": 1}
# This many steps lie outside every calendar, and are still few enough to compute with.
_FAR = 5_000_000


@dataclass(frozen=True)
class DateFormat:
    step: Step
    """What the numbers count."""
    months: int = 0
    """The length of the period that the format shows, if it shows no day."""
    epoch: date = date(1960, 1, 1)


_SPSS_EPOCH = date(1582, 10, 14)
_STATA = {
    "%t[cC].*": DateFormat("millisecond"),
    "%t?d.*": DateFormat("day"),
    "%tw.*": DateFormat("week"),
    "%tm.*": DateFormat("month", 1),
    "%tq.*": DateFormat("month", 3),
    "%th.*": DateFormat("month", 6),
    "%tb.*": DateFormat("business day"),
}
_SAS = {
    "DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM.*|EURDFDT"
    "|(B|E|IS)8601(D[NTXZ]|LX)": DateFormat("second"),
    "MONYY|YYMON|(YYMM|MMYY)[CDNPS]?|EURDFMY|NLDATEYM[LMS]?": DateFormat("day", 1),
    "YYQR?[CDNPSZ]?|NLDATEYQ[LMS]?": DateFormat("day", 3),
    "YEAR|NLDATEYR": DateFormat("day", 12),
    "DATE|(YYMMDD|MMDDYY|DDMMYY)[BCDNPS]?|(B|E|IS)8601DA|(WORD|WEEK)DAT[EX]|NLDATE.*|EURDF.*"
    "|JULIAN|MINGUO|NENGO|H(EB)?DATE|(YY)?WEEK[UVW]": DateFormat("day"),
}
_SPSS = {
    "[AEJS]?DATE|DATETIME|YMDHMS|WKYR": DateFormat("second", 0, _SPSS_EPOCH),
    "MOYR": DateFormat("second", 1, _SPSS_EPOCH),
    "QYR": DateFormat("second", 3, _SPSS_EPOCH),
}
_FORMATS = {"dta": _STATA, "sas7bdat": _SAS, "xport": _SAS, "sav": _SPSS}


def date_format(suffix: str, declared: str, first_values: pl.Series) -> DateFormat | None:
    """Return what a column's format says of its numbers, or None if they are no dates."""
    if not (first_values.dtype.is_numeric() or first_values.dtype == pl.Null):
        return None
    name = (
        declared.replace("%-", "%") if suffix == "dta" else declared.upper().rstrip(".0123456789")
    )
    found = next(
        (each for form, each in _FORMATS[suffix].items() if re.fullmatch(form, name)), None
    )
    values = first_values.cast(pl.Float64).fill_nan(None).drop_nulls()
    if found and found.step == "day" and _are_spelt_out(values, years=found.months == 12):
        return None
    if found and found.months and found.step != "month":
        # A format that hides the day may still lie on real days, and those stay as they are.
        days = as_dates(values, on_days := DateFormat(found.step, 0, found.epoch))
        return found if _starts_a_period(days, found.months).all() else on_days
    return found


def as_dates(numbers: pl.Series, form: DateFormat) -> pl.Series:
    """Convert to dates. A period becomes its last day, as it does when it is read from text."""
    steps = numbers.cast(pl.Float64).fill_nan(None) / _STEPS_A_DAY.get(form.step, 1)
    count = steps.floor().clip(-_FAR, _FAR).cast(pl.Int32)
    if form.step == "week":
        # Stata's year has 52 weeks from 1 January, and the last takes the days that are left.
        following = _first_of_month((count + 1) // 52 * 12).to_physical() + (count + 1) % 52 * 7
        return (following - 1).cast(pl.Date).alias(numbers.name)
    if form.step == "month":
        days = _first_of_month(count * form.months)
    else:
        days = (count + (form.epoch - date(1970, 1, 1)).days).cast(pl.Date)
    if form.months:
        ends = days.dt.offset_by(f"{form.months - 1}mo").dt.month_end()
        days = ends.zip_with(_starts_a_period(days, form.months).fill_null(False), days)
    return days.alias(numbers.name)


def _first_of_month(months_from_1960: pl.Series) -> pl.Series:
    months = pl.lit(months_from_1960.clip(-120_000, 120_000))
    return pl.select(pl.date(1960 + months // 12, months % 12 + 1, 1)).to_series()


def _starts_a_period(days: pl.Series, months: int) -> pl.Series:
    return (days.dt.day() == 1) & ((days.dt.month() - 1) % months == 0)


def _are_spelt_out(values: pl.Series, *, years: bool) -> bool:
    """Whether the values are like 20191231 or 201912, which were given a date's format in error."""
    scales = (10_000, 100, 1) if years else (10_000, 100)
    return not values.is_empty() and any(
        values.is_between(1800 * scale, 2200 * scale).all() for scale in scales
    )
