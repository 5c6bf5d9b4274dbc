"""No single number shows the decimal mark, or whether its column holds numbers at all.

The first rows nearly always settle it. Where they do not, the rest of the file is searched.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.cells.missing import without
from obligor_workers.tables.cells.numbers import EITHER_MARK, Decimal, decimal_marks, parse_numbers
from obligor_workers.tables.declared.problems import notice, quoted
from obligor_workers.tables.declared.schema import Input, Kind
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.model import Layout

# A column with more words than this among its numbers is text. With fewer, they are faults.
MOST_WORDS_AMONG_NUMBERS = 0.02


def places_of(layout: Layout, *kinds: Kind) -> list[int]:
    return [
        at for name, kind in layout.kinds.items() if kind in kinds for at in layout.places(name)
    ]


def settle_decimal(
    layout: Layout, evidence: Evidence, declared: Input, settings: ReadSettings
) -> Layout:
    """Settle the mark. It stays None where 1.234 could be read either way, or no cell has one."""
    if settings.decimal:
        return layout.choosing(decimal=settings.decimal)
    positions = places_of(layout, "number", "integer")
    cells = evidence.first(positions, 40)
    marked = [cell for cell in cells if ("." in cell or "," in cell) and decimal_marks(cell)]
    has_commas = any("," in cell for cell in marked)
    votes = Counter(_only_marks(marked))
    # A count has no decimals, so in 1.024 the point groups digits.
    counts = evidence.first(places_of(layout, "integer"))
    grouped = [cell for cell in counts if re.match(EITHER_MARK, cell) and cell[-3:] != "000"]
    votes.update("." if "," in cell else "," for cell in grouped)
    found = votes.most_common(1)[0][0] if votes else None
    usual: Decimal | None = (
        "." if _suits_separator(layout, evidence, declared, has_commas) else None
    )
    if not found and (has_commas or not usual):
        found = next(_only_marks(evidence.everywhere(positions, "[.,]")), None)
    found = found or usual
    if found == ",":
        return layout.choosing("Read numbers with a decimal comma.", decimal=found)
    if found and has_commas:
        return layout.choosing("Read commas in numbers as thousands separators.", decimal=found)
    return layout.choosing(decimal=found)


def _suits_separator(layout: Layout, evidence: Evidence, declared: Input, has_commas: bool) -> bool:
    """Commas between cells suggest a decimal point, unless that makes odd numbers of these."""
    if layout.dialect.separator not in (",", None):
        return False
    if has_commas:
        ratios = [at for name in declared.ratios for at in layout.places(name)]
        return not any("," in cell for cell in evidence.first(ratios))
    # 950 beside 1.024 and 1.310 is a column of whole numbers.
    amounts = evidence.first([at for name in declared.amounts for at in layout.places(name)])
    has_points = layout.dialect.separator and any("." in cell for cell in amounts)
    return not (has_points and any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in amounts))


def _only_marks(cells: Iterable[str]) -> Iterator[Decimal]:
    return (marks.pop() for marks in map(decimal_marks, cells) if len(marks) == 1)


def numeric_columns(
    candidates: Mapping[str, int], decimal: Decimal, evidence: Evidence, missing: list[str]
) -> tuple[set[str], list[Notice]]:
    """Return the undeclared columns that hold numbers, and warnings about those that nearly do."""
    numbers: Counter[int] = Counter()
    words: Counter[int] = Counter()
    examples: dict[int, str] = {}
    positions = list(candidates.values())
    sampled = ((at, pl.Series(evidence.sample.cells(at), dtype=pl.String)) for at in positions)
    for at, cells in evidence.columns(positions) if evidence.spans else sampled:
        if cells.dtype in (pl.String, pl.Boolean, pl.Null) or cells.dtype.is_numeric():
            cells = without(cells, missing)
            parsed = parse_numbers(cells, decimal)
            numbers[at] += parsed.values.count()
            words[at] += parsed.unreadable.len()
            if parsed.unreadable.len():
                examples.setdefault(at, cells[parsed.unreadable[0]].strip())
        else:
            words[at] += cells.len()
    numeric, warnings = set(), []
    for name, at in candidates.items():
        if words[at] <= max(MOST_WORDS_AMONG_NUMBERS * numbers[at], numbers[at] >= 5):
            numeric.add(name)
        elif numbers[at] > words[at]:
            warnings.append(
                notice(
                    f"The column {quoted(name)} is mostly numbers, but was read as text because of "
                    f"cells such as {quoted(examples[at])}. Empty those to use it as a number.",
                    Remedy("Leave these cells empty", "missing", [examples[at]]),
                )
            )
    return numeric, warnings
