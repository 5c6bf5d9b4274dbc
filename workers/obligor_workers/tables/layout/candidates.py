"""A column may serve better than the one whose header matched, as the first rows show.

A loan's number beats a name, a full date beats a year, and classes beat their total.
"""

import re
from collections.abc import Mapping

from obligor_workers.tables.cells.dates import any_date, period_of
from obligor_workers.tables.declared.unit_words import spaced
from obligor_workers.tables.layout.aliases import key_words, plain, without_unit
from obligor_workers.tables.layout.margins import JUDGED_WIDTH, OTHER_DATES
from obligor_workers.tables.layout.roles import DERIVED_WORDS
from obligor_workers.tables.layout.sample import Sample

Unused = Mapping[int, str]

_CODE_HEADER = re.compile(
    r"(loan|account|acct|contract|facility|deal|exposure|customer|client|borrower|obligor|kredit"
    r"|konto|vertrags?|kunden)(id|no|nr|num|number|nummer|key|ref|reference|code)(chk.*)?"
)
_CODE_WORDS = {"id", "no", "nr", "number", "key", "ref", "code", "name"}
_OTHER_MEASURES = DERIVED_WORDS | {"net", "average", "mean", "cumulative", "expected", "predicted"}
_LEAST_SAME_YEAR = 0.9


def is_code_header(header: str) -> bool:
    """Tell whether a header names the number of a loan or of its borrower."""
    return _CODE_HEADER.fullmatch(plain(header)) is not None


def could_identify(sample: Sample, at: int) -> bool:
    """Tell whether a column that matches no known header looks like the rows' identifier."""
    header, cells = sample.headers[at], sample.cells(at)
    is_count = re.search(r"\b(number|no|nr) of\b", spaced(header))
    is_named = key_words(header) & _CODE_WORDS or plain(header) in ("loan", "account")
    is_varied = 5 * len(set(cells)) > len(cells)
    if not (is_named or is_code_header(header)) or is_count or not is_varied:
        return False
    return is_code_header(header) or not sample.holds_amounts(at)


def loan_number(sample: Sample, unused: Unused, period: int | None) -> int | None:
    """Find a column of codes that tells the rows of one period apart."""
    for at in (at for at, header in unused.items() if is_code_header(header)):
        keys = [(cells[at], cells[period] if period is not None else "") for cells in sample.grid]
        if sample.cells(at) and 10 * len(set(keys)) >= 9 * len(keys):
            return at
    return None


def holds_names(sample: Sample, at: int) -> bool:
    cells = sample.cells(at)
    is_headed_so = "name" in plain(sample.headers[at]) or plain(sample.headers[at]) == "conm"
    return is_headed_so or 2 * sum(" " in cell for cell in cells) > len(cells)


def full_dates(sample: Sample, years: int, unused: Unused) -> tuple[list[int], list[int]]:
    """Find the columns of days that fall within a column's years, and those within a year of them.

    The second kind may be the ends of fiscal years, or other dates altogether.
    """
    if {period_of(cell) for cell in sample.cells(years, 12)} != {"year"}:
        return [], []
    within, near = {}, []
    for at, header in list(unused.items())[:JUDGED_WIDTH]:
        if OTHER_DATES.search(header) or not sample.holds_days(at):
            continue
        pairs = [(any_date(cells[years]), any_date(cells[at])) for cells in sample.grid]
        gaps = [day.year - year.year if day else None for year, day in pairs if year]
        if gaps.count(0) >= _LEAST_SAME_YEAR * len(gaps):
            within[at] = gaps.count(0)
        elif all(gap in (-1, 0, 1) for gap in gaps):
            near.append(at)
    return [at for at, count in within.items() if count == max(within.values())], near


def class_columns(sample: Sample, total: int, unused: Unused) -> list[int]:
    """Find the columns whose headers add a class to another's, as 'BB default rate' does."""
    words = key_words(without_unit(sample.headers[total])) - {"total", "all", "overall"}
    added = {at: key_words(without_unit(header)) for at, header in unused.items()}
    found = [
        at
        for at, more in added.items()
        if words < more and not (more - words - {"non"}) & _OTHER_MEASURES
        if sample.holds_numbers(at)
    ]
    return found if len(found) > 1 else []
