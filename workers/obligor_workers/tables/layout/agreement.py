"""The files of one input settle their conventions and their amounts' multiple together."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.declared.problems import notice
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import Unit, read_unit, same_currency
from obligor_workers.tables.layout.model import Layout, Settled


def agreed(layouts: Sequence[Layout], declared: Input, settings: ReadSettings) -> list[Layout]:
    """Settle what one file leaves open by the other files, if those agree."""
    orders = {layout.order for layout in layouts} - {None}
    texts = {name for layout in layouts for name, kind in layout.kinds.items() if kind == "text"}
    marks = {(each.dialect.separator, each.decimal) for each in layouts if each.decimal}
    layouts = _with_own_multiples(layouts)
    money = _Money(layouts, declared, settings)
    percent = {n for each in layouts for n, found in each.units.items() if found.unit.parts == 100}
    settled = []
    for layout in layouts:
        decimals = [mark for separator, mark in marks if separator == layout.dialect.separator]
        layout = layout.choosing(
            order=layout.order or (next(iter(orders)) if len(orders) == 1 else None),
            decimal=layout.decimal or (decimals[0] if len(decimals) == 1 else None),
            kinds={n: "text" if n in texts else kind for n, kind in layout.kinds.items()},
        )
        unmarked = [n for n, found in layout.units.items() if n in percent and not found.unit.parts]
        settled.append(money.aligned(layout).warning(*map(_percent_elsewhere, unmarked)))
    return settled


def _with_own_multiples(layouts: Sequence[Layout]) -> list[Layout]:
    """Where only some files state a column's multiple, `units` speaks for the others alone."""
    silent = {n for each in layouts for n, found in each.units.items() if not found.own_multiple}

    def restored(name: str, found: Settled) -> Settled:
        if name not in silent or not found.own_multiple:
            return found
        return found.model_copy(update={"unit": found.unit._replace(multiple=found.own_multiple)})

    return [
        layout.choosing(units={name: restored(name, each) for name, each in layout.units.items()})
        for layout in layouts
    ]


def _percent_elsewhere(name: str) -> Notice:
    return notice(
        f"'{name}' was read as it stands, though another of the files has it in percent. If this "
        "one does too, set `percent`.",
        Remedy("Treat all as percent", "percent", [name]),
    )


class _Money:
    """Amounts keep the multiple that most of them have, and the others are brought to it."""

    def __init__(self, layouts: Sequence[Layout], declared: Input, settings: ReadSettings) -> None:
        self._declared, self._settings = declared, settings
        found = [(n, each) for layout in layouts for n, each in layout.units.items()]
        amounts = [(name, each) for name, each in found if name in declared.amounts]
        # Beside "USD millions", a bare "USD" is single dollars.
        self._bare_is_single = any(each.unit.multiple and each.unit.currency for _, each in amounts)
        self._multiples = Counter(
            self._multiple(each)
            for _, each in amounts
            if each.sets_multiple and self._multiple(each)
        )
        self._target = (self._multiples.most_common(1) or [(1.0, 0)])[0][0] or 1.0
        self._has_lone = any(not each.sets_multiple for _, each in amounts)
        priced = any(declared.measure(name) == "shares" for name, _ in found)
        self._currencies: dict[str, set[str]] = defaultdict(set)
        for name, each in found:
            counts = name in declared.amounts or (priced and declared.measure(name) == "price")
            if counts and each.unit.currency:
                self._currencies[name].add(each.unit.currency)

    def aligned(self, layout: Layout) -> Layout:
        units = {}
        for name, found in layout.units.items():
            quantity, multiple = self._declared.quantity(name), self._multiple(found)
            target = self._target if name in self._declared.amounts else 1.0
            if quantity and quantity.fixed:
                wanted = read_unit(quantity.fixed)[0]
                multiple, target = found.unit.multiple, wanted.multiple or 1.0
                layout = layout.warning(*self._other_currency(name, found.unit, wanted))
            elif name in self._declared.amounts:
                layout = layout.asking(name, self._question(name, multiple))
                layout = layout.warning(*self._several_currencies(name))
            else:
                multiple = found.unit.multiple
                layout = layout.asking(name, self._clash(name))
            unit = found.unit._replace(multiple=multiple)
            units[name] = found.model_copy(
                update={"unit": unit, "factor": (multiple or target) / target}
            )
        return layout.choosing(units=units)

    def _multiple(self, found: Settled) -> float | None:
        return found.unit.multiple or (
            1.0 if self._bare_is_single and found.unit.currency else None
        )

    def _question(self, name: str, multiple: float | None) -> Notice | None:
        possible = dict.fromkeys(self._multiples)
        if name in self._settings.scale and self._has_lone:
            possible[1.0] = None
        if multiple or len(possible) < 2:
            return self._clash(name)
        words = [Unit(multiple=each).words for each in possible]
        return notice(
            f"the amounts are in {' and in '.join(words)}, and nothing says which '{name}' is in"
            f"{' after its `scale`' if name in self._settings.scale else ''}.",
            *(Remedy(f"It is in {each}", "units", {name: each}) for each in words),
        )

    def _clash(self, name: str) -> Notice | None:
        for (one, ours), (other, theirs) in combinations(self._currencies.items(), 2):
            if not any(same_currency(a, b) for a in ours for b in theirs):
                message = (
                    f"'{one}' is in {min(ours)} and '{other}' in {min(theirs)}. Convert one of "
                    "them, or give it an exchange rate under `scale`."
                )
                return notice(message) if name == other else None
        return None

    def _several_currencies(self, name: str) -> list[Notice]:
        quantity, found = self._declared.quantity(name), sorted(self._currencies.get(name, ()))
        if not quantity or not quantity.pooled or len(found) < 2:
            return []
        return [
            notice(
                f"'{name}' is in {' and '.join(found)} in different files, and its rows are added "
                "up as they stand. Convert them to one currency."
            )
        ]

    def _other_currency(self, name: str, unit: Unit, wanted: Unit) -> list[Notice]:
        if not unit.currency or not wanted.currency or unit.currency == wanted.currency:
            return []
        return [
            notice(
                f"'{name}' is in {unit.currency}, and was taken for {wanted.currency}. Convert it, "
                "or give the whole factor under `scale`."
            )
        ]
