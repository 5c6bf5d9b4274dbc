"""A column's unit is settled here alone: percent or decimal, period, multiple and currency.

For each of the four, the job's settings decide, and else the first of `UnitEvidence.sources` that
speaks. What is only suspected is put to the values, and to the user if they fit both ways.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from obligor_workers.base.errors import suggest
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.declared.problems import Problem, listed, notice, quoted
from obligor_workers.tables.declared.quantities import Quantity
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import Unit
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.magnitudes import (
    as_decimals,
    as_percent,
    both_periods,
    for_a_year,
    for_period,
    stated_unit,
)
from obligor_workers.tables.layout.model import Layout, Settled
from obligor_workers.tables.layout.unit_evidence import UnitEvidence

_MONEY = Unit(multiple=1)


def settle_units(
    layout: Layout, evidence: Evidence, declared: Input, settings: ReadSettings
) -> Layout:
    _check_settings(layout, declared, settings)
    ours, units = {column.name for column in declared.columns}, {}
    for name, kind in layout.kinds.items():
        if kind in ("number", "integer") and (name in ours or settings.states_unit(name)):
            file = UnitEvidence(name, layout, evidence, declared)
            column = _Column(name, declared.quantity(name), file, settings)
            units[name], question = column.settled()
            layout = layout.asking(name, question).warning(*column.warnings())
    return layout.choosing(units=units)


def _check_settings(layout: Layout, declared: Input, settings: ReadSettings) -> None:
    ours = {column.name: column.kind for column in declared.columns}
    for name in dict.fromkeys([*settings.percent, *settings.scale, *settings.units]):
        if name not in ours and name not in layout.kinds:
            raise Problem(
                f"`percent`, `scale` or `units` names {quoted(name)}, which is no column here. "
                f"{suggest(name, layout.kinds)}"
            )
        if ours.get(name, "number") not in ("number", "integer"):
            raise Problem(f"`percent`, `scale` and `units` are for numbers, which '{name}' is not.")


@dataclass
class _Column:
    name: str
    quantity: Quantity | None
    file: UnitEvidence
    settings: ReadSettings

    def settled(self) -> tuple[Settled, Notice | None]:
        unit, own = self._relevant(stated_unit(self.settings, self.name)), Unit()
        evidence = ["the job's settings"] if self.settings.states_unit(self.name) else []
        for source, said in self.file.sources():
            own = own.over(self._beside_scale(self._relevant(said)))
            if unit.over(own) != unit:
                unit, evidence = unit.over(own), [*evidence, source]
        question = self._mixed_series() or self._mixed_rows() or self._percent_question(unit)
        factor = self.settings.scale.get(self.name)
        if not question and not unit.period and factor is None:
            unit, question = self._with_suspected_period(unit)
            evidence += ["the values"] if unit.period else []
        vendor = self.file.vendor
        settled = Settled(
            unit=unit,
            evidence=tuple(evidence),
            own_multiple=own.multiple,
            # A factor of 0.01 only stands in for `percent`, and leaves the period open.
            spacing=self.file.spacing if not unit.period and factor in (None, 0.01) else None,
            sets_multiple=not (vendor.apart and unit.multiple == vendor.unit.multiple),
        )
        return settled, question

    def warnings(self) -> Iterator[Notice]:
        for units in (self.file.by_cell, self.file.by_row, self.file.by_series):
            found = sorted({unit.currency for unit in units if unit.currency})
            if len(found) > 1 and self.quantity and self.quantity.pooled:
                yield notice(
                    f"'{self.name}' is in several currencies ({listed(found)}), and its rows are "
                    "added up as they stand. Convert them to one."
                )

    def _relevant(self, unit: Unit) -> Unit:
        """Return what a unit can say of this kind of quantity."""
        match self.quantity and self.quantity.measure:
            case "years":
                return Unit(period=unit.period or unit.frequency)
            case "amount":
                return Unit(unit.parts, None, unit.multiple, unit.currency)
            case "shares":
                return Unit(unit.parts, None, unit.multiple)
            case "price":
                return Unit(
                    unit.parts, None, 0.01 if unit.multiple == 0.01 else None, unit.currency
                )
        return Unit(unit.parts, unit.period, frequency=unit.frequency)

    def _beside_scale(self, said: Unit) -> Unit:
        """A factor stands for all that would be converted. A power of ten is no exchange rate."""
        if (factor := self.settings.scale.get(self.name)) is None:
            return said
        is_multiple = factor > 0 and factor != 1 and math.log10(factor).is_integer()
        return Unit(currency=said.currency if is_multiple else None)

    # Where two readings fit

    def _mixed_series(self) -> Notice | None:
        """The columns of a wide table stand for one thing, so they need one unit."""
        if not self.quantity or self.name in self.file.layout.positions:
            return None
        stated, groups = stated_unit(self.settings, self.name), defaultdict[Unit, list[str]](list)
        for said, headers in self.file.by_series.items():
            groups[self._kind_of_series(said, stated)] += headers
        amounts = [n for n in self.file.declared.wide_values if n in self.file.declared.amounts]
        if self.quantity.is_ratio and list(groups) == [_MONEY] and not self.settings.values:
            return notice(
                f"headers such as {quoted(groups[_MONEY][0])} give amounts, not a '{self.name}'.",
                *(Remedy(f"Read them as '{name}'", "values", name) for name in amounts),
            )
        if len(groups) < 2:
            return None
        remedies = self._marked_series(stated, self.quantity)
        if groups.keys() == {Unit(), Unit(100)} and self.quantity.is_ratio:
            remedies.append(Remedy("Treat all as percent", "percent", [self.name]))
        return notice(
            f"the columns that stand for '{self.name}' are in different units, as "
            f"{listed(headers[0] for headers in groups.values())} are. Name those to read under "
            "`series`.",
            *remedies,
        )

    def _marked_series(self, stated: Unit, quantity: Quantity) -> list[Remedy]:
        """Offer to read only the series whose headers state one unit, for each such unit."""
        marked = defaultdict[Unit, list[str]](list)
        for said, headers in self.file.by_series.items():
            if said.parts if quantity.is_ratio else said.multiple:
                marked[self._kind_of_series(said, stated)] += headers
        return [Remedy(f"Read only those in {u.words}", "series", h) for u, h in marked.items()]

    def _kind_of_series(self, said: Unit, stated: Unit) -> Unit:
        if not self.quantity or not self.quantity.is_ratio:
            return Unit(said.parts, multiple=self._relevant(said).multiple or stated.multiple)
        # A share's returns may be headed by its currency, but a portfolio's rates are not.
        is_money = said.multiple or (said.currency and not self.file.declared.partition_by)
        return _MONEY if is_money and not said.parts else Unit(said.parts or stated.parts)

    def _mixed_rows(self) -> Notice | None:
        said = map(self._relevant, self.file.by_row)
        units = {Unit(each.parts, multiple=each.multiple) for each in said} - {Unit()}
        if len(units) < 2:
            return None
        return notice(
            f"the rows give '{self.name}' in different units: "
            f"{listed(sorted(unit.words for unit in units))}. Convert them to one, or keep the "
            "rows of one with `where`."
        )

    def _percent_question(self, unit: Unit) -> Notice | None:
        file, factor = self.file, self.settings.scale.get(self.name)
        header = quoted(file.layout.header(self.name))
        if stated_unit(self.settings, self.name).parts or file.has_signs:
            return None
        if factor is not None:
            if factor <= 1 or all(said.parts != 100 for _, said in file.sources()):
                return None
            cause = f"{header} is in percent, and a `scale` of {factor:g} may or may not undo that."
        elif not unit.parts and file.vendor.suspected.parts:
            cause = f"{header} looks like percent, in which {file.vendor.name} gives it."
        elif unit.parts == 100 and file.evidence.table.hides_formats and file.sizes.le(1).all():
            cause = (
                f"{header} says percent, but no value is above 1. If the cells are formatted as "
                "percent they hold decimals, and this kind of workbook does not tell."
            )
        else:
            return None
        return notice(cause, as_percent(self.name), as_decimals(self.name, self.settings))

    def _with_suspected_period(self, unit: Unit) -> tuple[Unit, Notice | None]:
        period, quantity = unit.frequency or self.file.suspected_period, self.quantity
        if not period or not quantity or quantity.measure not in ("rate", "volatility"):
            return unit, None
        sizes = self.file.sizes
        median = sizes.slice(sizes.len() // 2, 1) / (1 if self.file.has_signs else unit.parts or 1)
        low, high = quantity.usual_median
        if (for_a_year(median, quantity, period) > min(2 * high, quantity.largest_median)).all():
            return unit, None
        # No share is as calm in a year as it is in a day, but rates have been near zero.
        if quantity.measure == "volatility" and median.item() < low:
            return unit._replace(period=period), None
        return unit, notice(
            f"{quoted(self.file.layout.header(self.name))} could be for a {period} or for a year. "
            f"{both_periods(median.item(), quantity, period)}",
            *(
                for_period(self.name, self.settings, each)
                for each in dict.fromkeys((period, "year"))
            ),
        )
