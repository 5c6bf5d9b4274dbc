"""An input as a whole, from what the tasks that read its pieces left."""

from collections.abc import Iterator, Sequence

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Notice
from obligor_workers.tables.assemble.reading import Reading, combine
from obligor_workers.tables.assemble.rows import Rows, assemble
from obligor_workers.tables.declared.problems import listed, located, notice, quoted
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout import magnitudes
from obligor_workers.tables.layout.roles import unmet


def whole_reading(parts: Sequence[Reading], declared: Input, source: Source) -> Reading:
    """With the problems and warnings that only all the rows together can show."""
    reading, settings = _without_empty_columns(combine(parts), declared), source.settings
    problems, warnings = list(reading.problems), list(_idle_settings(reading, source))
    faulty = {name for name, _ in problems}
    for name, spread in reading.spreads.items():
        if (quantity := declared.quantity(name)) and name not in faulty:
            if refusal := magnitudes.refusal(name, quantity, spread, settings):
                problems.append((name, located(refusal, None, declared.name)))
            else:
                warnings += magnitudes.warnings(name, quantity, spread, settings)
    flags = [
        f"Read {listed(found)} in '{key[:-2]}' as {key[-1]}."
        for key, found in reading.labels.items()
        if found
    ]
    changes = {"problems": tuple(problems), "choices": (*reading.choices, *flags)}
    return reading.model_copy(update=changes).warning(
        *(located(w, None, declared.name) for w in warnings)
    )


def load_rows(
    chunks: Sequence[pl.DataFrame], reading: Reading, declared: Input, source: Source
) -> Rows:
    """Raises all that is wrong with the input. An undeclared column's fault waits for its use."""
    rows = assemble(chunks, reading, declared, source)
    others = reading.kinds.keys() - {column.name for column in declared.columns}
    if problems := [each for name, each in rows.reading.problems if name not in others]:
        raise InputError.of(problems)
    return rows


def _without_empty_columns(reading: Reading, declared: Input) -> Reading:
    """A template has every header, and its user fills in some."""
    faulty = {name for name, _ in reading.problems}
    ours = {c.name: reading.kinds[c.name] for c in declared.columns if c.name in reading.kinds}
    kinds, choices = ours | reading.kinds, list(reading.choices)
    for name in reversed(ours):
        is_empty = name not in reading.filled | faulty
        if is_empty and reading.filled and not unmet(declared, kinds.keys() - {name}):
            del kinds[name]
            choices.append(f"Left out {quoted(reading.headers.get(name, name))}, which is empty.")
    headers, units = (
        {n: v for n, v in held.items() if n in kinds} for held in (reading.headers, reading.units)
    )
    changes = {"kinds": kinds, "headers": headers, "units": units, "choices": tuple(choices)}
    return reading.model_copy(update=changes)


def _idle_settings(reading: Reading, source: Source) -> Iterator[Notice]:
    settings = source.settings
    for setting in ("percent", "scale", "units", "true_values"):
        for name in getattr(settings, setting):
            if name not in reading.kinds:
                yield notice(f"`{setting}` names '{name}', but no such column was read.")
    for name, ones in settings.true_values.items():
        found = {label.casefold() for label in reading.labels.get(f"{name}=1", ())}
        absent = [label for label in ones if " ".join(label.casefold().split()) not in found]
        if absent and name in reading.kinds:
            yield notice(f"`true_values` lists {listed(absent)}, which no row of '{name}' has.")
    if any(settings.totals.values()) and "total_row" not in reading.dropped:
        yield notice(f"`totals` names {listed(settings.totals)}, which no row has.")
    if settings.series and "the headers" not in reading.headers.values():
        yield notice("`series` is for a wide table, and changed nothing. Use `columns` or `where`.")
