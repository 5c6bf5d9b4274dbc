"""No single date shows the order of its parts, its time zone, or what a bare number counts."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.cells import dates
from obligor_workers.tables.declared.problems import Problem, notice, quoted
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.conventions import places_of
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.sample import JUDGED_CELLS

_SHORT_YEAR = r"^\s*\d\d([-/. ])\d\d?[-/. ]\d\d(\D|$)"
_UTC_TIME = re.compile(r"(?i)(\d{4}-\d\d-\d\d)[t ](\d\d):(\d\d)[\d:.]* ?(z|utc|\+00(:?00)?)$")
_WESTERN_HOUR = re.compile(r"\d{4}-\d\d-\d\d[T ](\d\d):00(?::00(?:\.0+)?)? ?-(\d\d)(?::?00)?")
_FISCAL = re.compile(r"(?i)fy|fiscal|fqtr")
_DIGITS = {"year": 4, "month": 6}


def settle_dates(layout: Layout, evidence: Evidence, settings: ReadSettings) -> Layout:
    seen = []
    for name in (name for name, kind in layout.kinds.items() if kind in ("date", "year")):
        labels = [each.label for each in layout.series] if name == layout.across else []
        cells = labels or evidence.first(layout.places(name))
        seen += cells
        layout = _settle_column(layout, name, cells, settings)
    return layout if settings.date_format else _settle_form(_with_numbers(layout), seen, evidence)


def _settle_column(layout: Layout, name: str, cells: list[str], settings: ReadSettings) -> Layout:
    """Note how long a column's bare numbers are, and ask about mixed periods and time zones."""
    lengths = Counter(dates.bare_digits(cell) for cell in cells[:JUDGED_CELLS])
    usual = lengths.most_common(1)[0][0] if cells else _DIGITS.get(layout.kinds[name])
    if usual := _DIGITS.get(settings.periods or "", usual):
        layout = layout.choosing(digits=layout.digits | {name: usual})
    if not settings.periods and not settings.date_format:
        layout = layout.asking(name, mixed_periods(cells))
    if not settings.time_zone:
        layout = layout.asking(name, _midnight_elsewhere(cells) or _midnight_in_utc(cells))
    fiscal = _fiscal_periods(layout.header(name), cells) if name == "date" else ()
    return layout.warning(*fiscal)


def _with_numbers(layout: Layout) -> Layout:
    """List what the bare numbers among the dates were taken for."""
    if layout.digits.get("date") == 4 and not layout.date_parts:
        layout = layout.assuming("Read each year as its 31 December.", "columns")
    if 5 in layout.digits.values():
        text = "Read dates of five digits as Excel's serial numbers."
        layout = layout.assuming(text, "date_format")
    return layout


def _settle_form(layout: Layout, seen: list[str], evidence: Evidence) -> Layout:
    if seen and not any(dates.order_mark(cell) for cell in seen if not cell[:3].isdigit()):
        return layout
    _refuse_half_converted(seen)
    places = places_of(layout, "date", "year")
    if seen and all(re.match(_SHORT_YEAR, cell) for cell in seen):
        return _settle_short_years(layout, {*seen, *evidence.everywhere(places, _SHORT_YEAR)})
    return _settle_order(layout, seen, evidence.everywhere(places, r"^\D*\d\d?\D"))


def mixed_periods(cells: Iterable[str]) -> Notice | None:
    examples = {dates.period_of(cell): cell for cell in reversed(list(dict.fromkeys(cells)))}
    found = [period for period in dates.PERIODS if period in examples]
    if len(found) < 2:
        return None
    mixed = " and ".join(f"{period}s such as {quoted(examples[period])}" for period in found)
    remedies = (Remedy(f"Read only the {period}s", "periods", period) for period in found)
    return notice(f"the table mixes {mixed}.", *remedies)


def _fiscal_periods(header: str, cells: Sequence[str]) -> Iterator[Notice]:
    first = cells[0] if cells else ""
    if dates.period_of(first) in ("year", "quarter") and _FISCAL.search(f"{header} {first}"):
        end = dates.parse_date(first, dates.DateStyle(digits=dates.bare_digits(first)))
        yield notice(
            f"{quoted(first)} under {quoted(header)} is a fiscal period, and was taken to end on "
            f"{end}. If a firm's year does not end in December, give the day on which it does."
        )


def _midnight_in_utc(cells: Sequence[str]) -> Notice | None:
    """A database in New York shows midnight in UTC as the evening of the day before."""
    stamps = list(map(_WESTERN_HOUR.fullmatch, sorted(set(cells))))
    offsets = [int(each[2]) for each in stamps if each and int(each[1]) + int(each[2]) == 24]
    if not stamps or len(offsets) < len(stamps):
        return None
    return notice(
        f"{quoted(min(cells))} is midnight of the next day in UTC, and so are the dates after it.",
        Remedy("Take the day in UTC", "time_zone", "UTC"),
        Remedy("Take the day as written", "time_zone", f"Etc/GMT+{min(offsets)}"),
    )


def _midnight_elsewhere(cells: Sequence[str]) -> Notice | None:
    """Midnight in Tokyo is 15:00 of the day before in UTC, as databases store it."""
    stamps = [found for cell in set(cells) if (found := _UTC_TIME.match(cell))]
    if not stamps or any(int(stamp[2]) < 10 for stamp in stamps):
        return None
    days = {day for stamp in stamps if (day := dates.parse_date(stamp[1], dates.DateStyle()))}
    weekdays = {day.weekday() for day in days}
    lacks_fridays = len(days) > 9 and 6 in weekdays and not weekdays & {4, 5}
    if not lacks_fridays and any((day + timedelta(days=2)).day != 1 for day in days):
        return None
    hours = math.ceil(24 - min(int(stamp[2]) + int(stamp[3]) / 60 for stamp in stamps))
    return notice(
        f"{quoted(min(stamp.string for stamp in stamps))} is in UTC, and looks like midnight of "
        "the next day further east.",
        Remedy("Take the next day", "time_zone", f"Etc/GMT-{hours}"),
        Remedy("Take the day in UTC", "time_zone", "UTC"),
    )


def _refuse_half_converted(cells: Sequence[str]) -> None:
    """A spreadsheet that expects the other order swaps what dates it can, and leaves the rest."""
    typed = [cell for cell in cells if re.match(r"\d{4}-\d\d-\d\d", cell)]
    text = [cell for cell in cells if dates.order_mark(cell)]
    could_be_swapped = len(typed) > 2 and all(cell[8:10] <= "12" for cell in typed)
    if could_be_swapped and len(list(_only_orders(text))) == len(text):
        raise Problem(
            f"dates such as {quoted(typed[0][:10])} stand among text such as {quoted(text[0])}, so "
            "a spreadsheet has probably swapped their day and month. Give the original file."
        )


def _settle_order(layout: Layout, seen: Sequence[str], further: Iterable[str]) -> Layout:
    votes = Counter(_only_orders(seen))
    order = votes.most_common(1)[0][0] if votes else next(_only_orders(further), None)
    # Nobody writes the month first with points.
    if order is None and "." in map(dates.order_mark, seen):
        order = "day"
    return _with_order(layout, order, seen) if order else layout


def _with_order(layout: Layout, order: dates.Order, cells: Iterable[str]) -> Layout:
    layout = layout.choosing(f"Read dates with the {order} first.", order=order)
    if any(re.fullmatch(r"\d\d?\D\d\d?\D\d\d", cell) for cell in cells):
        return layout.assuming(
            f"Took a year of two digits as one from {1900 + dates.CENTURY_PIVOT} on.", "date_format"
        )
    return layout


def _only_orders(cells: Iterable[str]) -> Iterator[dates.Order]:
    styles = [dates.DateStyle(order="day"), dates.DateStyle(order="month")]
    for cell in cells:
        possible = [style.order for style in styles if dates.parse_date(cell, style)]
        if len(possible) == 1 and possible[0]:
            yield possible[0]


def _settle_short_years(layout: Layout, cells: set[str]) -> Layout:
    """In 19/12/31 the year may be at either end, and so it may in 31/12/19."""
    readings = {
        order: [
            day for cell in cells if (day := dates.parse_date(cell, dates.DateStyle(order=order)))
        ]
        for order in dates.ORDERS
    }
    most = max(map(len, readings.values()))
    fitting = {order: days for order, days in readings.items() if len(days) == most}
    if "year" in fitting and len(fitting) > 1 and most:
        if not (likely := _likeliest(fitting)):
            example = min(cells)
            question = notice(
                f"{quoted(example)} is ambiguous: the {' or the '.join(fitting)} could be first.",
                *dates_read_as(example, list(fitting)),
            )
            name = next(name for name, kind in layout.kinds.items() if kind in ("date", "year"))
            return layout.choosing(order="year").asking(name, question)
        fitting = {order: fitting[order] for order in likely}
    if list(fitting) == ["year"]:
        return _with_order(layout, "year", cells)
    return _settle_order(layout, sorted(cells), ())


def _likeliest(readings: dict[dates.Order, list[date]]) -> list[dates.Order]:
    """Statements fall on month ends, and days of trading lie close together."""
    ends = [order for order, days in readings.items() if _are_month_ends(days)]
    spans = {order: (max(days) - min(days)).days for order, days in readings.items()}
    close = [
        order
        for order, span in spans.items()
        if 31 <= span <= 10 * len(readings[order]) and 2 * span < max(spans.values())
    ]
    likely = ends or close
    return [] if "year" in likely and len(likely) > 1 else likely


def _are_month_ends(days: Sequence[date]) -> bool:
    at_end = sum((day + timedelta(days=1)).day == 1 for day in days)
    return len(days) > 1 and at_end >= 0.8 * len(days)


def dates_read_as(cell: str, orders: Sequence[dates.Order]) -> Iterator[Remedy]:
    mark = dates.order_mark(cell) or "/"
    year = "%Y" if dates.plain_form(cell)[-4:].isdigit() else "%y"
    parts = {"day": ("%d", "%m", year), "month": ("%m", "%d", year), "year": (year, "%m", "%d")}
    for order in orders:
        yield Remedy(f"The {order} is first", "date_format", mark.join(parts[order]))
