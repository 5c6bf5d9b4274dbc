"""This module gathers what a file says of one column's unit, and where it says so."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from obligor_workers.tables.cells.numbers import parse_numbers
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.unit_words import (
    Period,
    Unit,
    label_unit,
    read_unit,
    split_header,
    title_unit,
)
from obligor_workers.tables.layout import vendor_units
from obligor_workers.tables.layout.aliases import key_words, plain
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.model import Layout

_UNIT_HEADERS = {"unit", "units", "unitmeasure", "unitofmeasure", "unitmult", "scale"}
_SERIES_HEADERS = {"indicatorname", "seriesname", "indicator"}
_CURRENCY_HEADERS = {"currency", "currencycode", "ccy", "curcd", "curr", "reportedcurrency"}
_CURRENCY_SIGN = re.compile("[$€£¥₩₹]")


@dataclass
class UnitEvidence:
    name: str
    layout: Layout
    evidence: Evidence
    declared: Input

    def sources(self) -> Iterator[tuple[str, Unit]]:
        """Yield what each place says, nearest the numbers first. A % is read with its cell."""
        yield "the cells", _shared(self.by_cell)
        yield "the header", _shared(list(self.by_series))
        yield "a column of units", _shared(self.by_row)
        yield self.vendor.name, self.vendor.unit
        ratios = [name for name in self.declared.ratios if name in self.layout.kinds]
        for said in map(title_unit, self.evidence.sample.titles):
            # "In millions" is for every amount, but "in percent" may be for only one ratio.
            if ratios == [self.name]:
                yield "the title", said
            elif self.declared.measure(self.name) == "amount":
                yield "the title", Unit(multiple=said.multiple, currency=said.currency)

    @cached_property
    def has_signs(self) -> bool:
        return any("%" in cell for cell in self._cells)

    @cached_property
    def sizes(self) -> pl.Series:
        """Return the sizes of the first values other than zero, in order."""
        cells = pl.Series(self._cells, dtype=pl.String)
        sizes = parse_numbers(cells, self.layout.decimal or ".").values.abs()
        return sizes.filter(sizes > 0).sort()

    @cached_property
    def vendor(self) -> vendor_units.Claim:
        header = self.layout.header(self.name)
        return vendor_units.claim(header, self.layout.headers[:500], self._cells, self._dates)

    @cached_property
    def spacing(self) -> Period | None:
        """Tell how far apart a rate's rows are, unless its header shows that it is for a year."""
        words = key_words(self.layout.header(self.name))
        if self.declared.measure(self.name) != "rate" or self.vendor.name or "yield" in words:
            return None
        return vendor_units.spacing(self._dates)

    @cached_property
    def suspected_period(self) -> Period | None:
        """A return is for the time from one row to the next, where a rate is for a year."""
        is_return = key_words(self.layout.header(self.name)) & {"return", "returns", "ret"}
        return self.vendor.suspected.period or (self.spacing if is_return else None)

    @cached_property
    def by_cell(self) -> list[Unit]:
        signs = set(_CURRENCY_SIGN.findall("".join(self._cells)))
        return [read_unit(sign)[0] for sign in sorted(signs)]

    @cached_property
    def by_series(self) -> dict[Unit, list[str]]:
        """Group the column's headers by the unit that they and the lines below them state."""
        found: dict[Unit, list[str]] = defaultdict(list)
        lines = self.evidence.sample.units
        lines = [line for line in lines if plain(line[0]) not in ("code", "name", "ticker")]
        for at in self.layout.places(self.name):
            header = self.layout.headers[at]
            is_named = self.name in self.layout.positions
            unit = split_header(header)[1] if is_named else label_unit(header)
            for said, rest in (read_unit(line[at]) for line in lines if at < len(line)):
                unit = unit.over(said) if said.parts or not rest else unit
            found[unit].append(header)
        return found

    @cached_property
    def by_row(self) -> list[Unit]:
        """Return what columns such as Unit and Currency say, in each of the ways that they do."""
        quantity, layout = self.declared.quantity(self.name), self.layout
        is_the_value = [n for n in layout.kinds if self.declared.quantity(n)] == [self.name]
        wanted = _UNIT_HEADERS | _SERIES_HEADERS if is_the_value else set[str]()
        if quantity and quantity.pooled:
            wanted |= _UNIT_HEADERS | _CURRENCY_HEADERS
        headers = {at: plain(h) for at, h in enumerate(layout.headers[:50]) if plain(h) in wanted}
        units = []
        for row in self.evidence.combinations(list(headers), layout.where):
            unit = Unit()
            for header, cell in zip(headers.values(), row, strict=True):
                unit = unit.over(_cell_unit(header, cell))
            units.append(unit)
        return units

    @cached_property
    def _dates(self) -> list[str]:
        period = self.declared.period
        return self.evidence.first(self.layout.places(period.name)) if period else []

    @cached_property
    def _cells(self) -> list[str]:
        return self.evidence.first(self.layout.places(self.name))


def _cell_unit(header: str, cell: str) -> Unit:
    if header == "unitmult":
        return Unit(multiple=10.0 ** int(cell)) if re.fullmatch(r"\d\d?", cell) else Unit()
    if header in _CURRENCY_HEADERS:
        return read_unit(cell)[0].over(Unit(currency=cell.upper() or None))
    return label_unit(cell) if header in _SERIES_HEADERS else read_unit(cell)[0]


def _shared(units: Sequence[Unit]) -> Unit:
    """Return what all of them say alike."""
    aspects = (set(said) for said in zip(*units, strict=True))
    return Unit(*(said.pop() if len(said) == 1 else None for said in aspects))
