"""A header that was passed over may hold a column just as well, or nearly name one."""

import polars as pl

from obligor_workers.base.remedies import Notice
from obligor_workers.tables.cells.dates import DateStyle, bare_digits, parse_date
from obligor_workers.tables.cells.numbers import parse_numbers
from obligor_workers.tables.declared.problems import notice, quoted
from obligor_workers.tables.declared.schema import Column, Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import split_header
from obligor_workers.tables.layout.aliases import key_words, plain
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.roles import (
    MOST_JUDGED_HEADERS,
    Headers,
    use_column,
)
from obligor_workers.tables.layout.sample import JUDGED_CELLS, Sample

# Two definitions of one item, such as common and total equity, are closer than this.
FAR_APART = 1.5


def weigh_rivals(layout: Layout, sample: Sample, declared: Input, settings: ReadSettings) -> Layout:
    if layout.across:
        return layout
    ours = [column.name for column in declared.columns]
    taken = {at for name, at in layout.positions.items() if name in ours}
    headers = Headers(["" if at in taken else name for at, name in enumerate(layout.headers)])
    for column in declared.numbers:
        if column.name in settings.columns:
            continue
        if column.name not in layout.positions:
            layout = layout.warning(*_nearly_named(column, headers, sample, declared))
            continue
        for at in dict.fromkeys(at for group in headers.candidates(column) for at in group):
            layout = _weighed(layout, sample, column, at)
    period = declared.period
    if period and period.name in layout.positions.keys() - settings.columns.keys():
        layout = layout.asking(period.name, _rival_date(layout, sample, period))
    return layout


def _rival_date(layout: Layout, sample: Sample, period: Column) -> Notice | None:
    """Beside the end of the period, a bare 'Date' may be that of the price or of the download."""
    chosen = layout.positions[period.name]
    if plain(layout.headers[chosen]) != "date" or "datadate" not in period.aliases:
        return None
    ends = {*map(plain, period.aliases), "periodend", "periodenddate", "enddate"}
    for at, header in enumerate(layout.headers[:MOST_JUDGED_HEADERS]):
        is_end = plain(header) in ends and sample.holds_dates(at, bare=True)
        if is_end and _days(sample, at) != _days(sample, chosen):
            return notice(
                f"{quoted(layout.headers[chosen])} and {quoted(header)} could each be "
                f"'{period.name}', and they differ.",
                *(use_column(period.name, each) for each in (header, layout.headers[chosen])),
            )
    return None


def _days(sample: Sample, at: int) -> list[object]:
    cells = sample.cells(at, JUDGED_CELLS)
    return [parse_date(cell, DateStyle(digits=bare_digits(cell))) or cell for cell in cells]


def _weighed(layout: Layout, sample: Sample, column: Column, rival: int) -> Layout:
    name, chosen = column.name, layout.positions[column.name]
    ours, theirs = layout.headers[chosen], layout.headers[rival]
    (our_name, our_unit), (their_name, their_unit) = map(split_header, (ours, theirs))
    our_words, their_words = key_words(our_name), key_words(their_name)
    if our_unit != their_unit:
        return layout
    taken = layout.assuming(
        f"Took {quoted(ours)} as '{name}', and not {quoted(theirs)}.", "columns"
    )
    if their_words < our_words:
        return taken
    if (ratio := _typical_ratio(sample, chosen, rival, layout)) == 1:
        return layout
    remedies = use_column(name, theirs), use_column(name, ours)
    both = f"{quoted(ours)} and {quoted(theirs)} could each be '{name}'"
    # The order of aliases is deliberate, but not so far that 'Revenue' should beat 'Total revenue'.
    if our_words < their_words:
        return layout.asking(name, notice(f"{both}, and they differ.", *remedies))
    is_amount = bool(column.quantity and column.quantity.measure == "amount")
    if is_amount and not 1 / FAR_APART < ratio < FAR_APART:
        warning = f"{both}, and they differ widely. The first was read: choose with `columns`."
        return layout.warning(notice(warning, *remedies))
    return taken


def _typical_ratio(sample: Sample, one: int, other: int, layout: Layout) -> float:
    """Return two columns' ratio in the first rows, or 1 if they mostly agree or never meet."""
    cells = (
        pl.Series([row.cells[at] if at < len(row.cells) else "" for row in sample.rows])
        for at in (one, other)
    )
    ours, theirs = (parse_numbers(each, layout.decimal or ".").values for each in cells)
    ratios = (theirs / ours).fill_nan(1).drop_nulls().sort()
    if ratios.is_empty():
        return 1
    differing = ratios.filter(ratios != 1)
    return differing[differing.len() // 2] if 2 * differing.len() >= ratios.len() else 1


def _nearly_named(
    column: Column, headers: Headers, sample: Sample, declared: Input
) -> list[Notice]:
    for at in () if column.unused_with else headers.nearly(column, declared):
        near = headers.names[at]
        if len(key_words(near)) > 2 and sample.cells(at) and sample.holds_numbers(at):
            warning = (
                f"no column was read as '{column.name}', but {quoted(near)} may be it. If so, "
                "name it under `columns`."
            )
            return [notice(warning, use_column(column.name, near))]
    return []
