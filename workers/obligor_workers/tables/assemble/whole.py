"""An input is judged as a whole here, from what the tasks that read its pieces left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Assumption, Notice
from obligor_workers.tables.assemble.file_units import Comparison, Factor
from obligor_workers.tables.assemble.reading import Reading, combine
from obligor_workers.tables.assemble.rows import Rows, assemble
from obligor_workers.tables.declared.problems import listed, located, notice, quoted
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout import magnitudes
from obligor_workers.tables.layout.inspection import CONSTANTS
from obligor_workers.tables.layout.roles import unmet

MOST_FILES = 5


def whole_reading(parts: Sequence[Reading], declared: Input, source: Source) -> Reading:
    """Combine the parts, and add what only all the rows together can show."""
    reading, settings = _without_idle_columns(combine(parts), declared), source.settings
    sizes = [each for each in reading.sizes if each.column in reading.kinds]
    files = Comparison.of(sizes, declared, settings)
    problems = [*reading.problems]
    problems += [(n, located(each, None, declared.name)) for n, each in files.problems[:MOST_FILES]]
    warnings = [*_idle_settings(reading, source), *files.warnings]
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
    changes = {
        "problems": tuple(problems),
        "choices": (*reading.choices, *flags),
        "assumptions": (*_assumed_units(reading, files.factors, declared), *reading.assumptions),
        "sizes": (),
        "factors": tuple(files.factors),
    }
    return reading.model_copy(update=changes).warning(
        *(located(w, None, declared.name) for w in warnings)
    )


def load_rows(
    chunks: Sequence[pl.DataFrame], reading: Reading, declared: Input, source: Source
) -> Rows:
    """Return the rows, or raise all problems. An undeclared column's fault waits for its use."""
    rows = assemble(chunks, reading, declared, source)
    others = reading.kinds.keys() - {column.name for column in declared.columns}
    if problems := [each for name, each in rows.reading.problems if name not in others]:
        raise InputError.of(problems)
    return rows


def _without_idle_columns(reading: Reading, declared: Input) -> Reading:
    """Drop the columns that are empty, as in a template, or of no use without another."""
    faulty = {name for name, _ in reading.problems}
    ours = {c.name: reading.kinds[c.name] for c in declared.columns if c.name in reading.kinds}
    kinds, choices = ours | reading.kinds, list(reading.choices)
    for name in reversed(ours):
        header = quoted(reading.headers.get(name, name))
        lacking = [other for other in declared.column(name).unused_without if other not in kinds]
        is_empty = name not in reading.filled | faulty and reading.filled
        if (lacking or is_empty) and not unmet(declared, kinds.keys() - {name}):
            del kinds[name]
            reason = f"of no use without {listed(lacking)}" if lacking else "empty"
            choices.append(f"Left out {header}, which is {reason}.")
    headers, units = (
        {n: v for n, v in held.items() if n in kinds} for held in (reading.headers, reading.units)
    )
    problems = tuple(each for each in reading.problems if each[0] not in ours.keys() - kinds.keys())
    changes = {"kinds": kinds, "headers": headers, "units": units, "choices": tuple(choices)}
    return reading.model_copy(update={**changes, "problems": problems})


def _assumed_units(
    reading: Reading, factors: Sequence[Factor], declared: Input
) -> Iterator[Assumption]:
    setting, open_units = f"inputs.{declared.name}.units", defaultdict(list)
    for name in (name for name in declared.ratios if name in reading.units):
        unit, spread = reading.units[name], reading.spreads.get(name)
        is_annual = declared.measure(name) != "fraction" and not unit.period
        words = ["a decimal"] if spread and not spread.is_stated else []
        words += ["for a year"] if is_annual and unit.conversion in ("", "÷ 100") else []
        if words:
            open_units[" ".join(words)].append(name)
    for meaning, names in open_units.items():
        each = " each" if len(names) > 1 else ""
        yield Assumption(f"Took {listed(names)}{each} to be {meaning}.", setting)
    for file, column, factor in factors[:MOST_FILES]:
        text = (
            f"Multiplied '{column}' in {file} by {factor:,.10g}, as only some files state its unit."
        )
        yield Assumption(text, setting)


def _idle_settings(reading: Reading, source: Source) -> Iterator[Notice]:
    settings = source.settings
    named = {name: getattr(settings, name) for name in ("percent", "scale", "units", "true_values")}
    named["file_scale"] = [name for each in settings.file_scale.values() for name in each]
    for setting, names in named.items():
        absent = (name for name in names if name not in reading.kinds)
        yield from (
            notice(f"`{setting}` names '{n}', but no such column was read.") for n in absent
        )
    yield from _idle_labels(reading, source)
    if settings.series and "the headers" not in reading.headers.values():
        yield notice("`series` is for a wide table, and changed nothing. Use `columns` or `where`.")
    for name in settings.constants:
        if f"Took '{name}' from {CONSTANTS}." not in reading.choices:
            yield notice(f"`constants` gives '{name}', but every file has its own, which was read.")


def _idle_labels(reading: Reading, source: Source) -> Iterator[Notice]:
    settings = source.settings
    for name, ones in settings.true_values.items():
        found = {label.casefold() for label in reading.labels.get(f"{name}=1", ())}
        absent = [label for label in ones if " ".join(label.casefold().split()) not in found]
        if absent and name in reading.kinds:
            yield notice(f"`true_values` lists {listed(absent)}, which no row of '{name}' has.")
    if any(settings.totals.values()) and "total_row" not in reading.dropped:
        yield notice(f"`totals` names {listed(settings.totals)}, which no row has.")
    for pattern in settings.file_scale:
        if not any(
            file.name == pattern or fnmatchcase(file.name, pattern) for file in source.files
        ):
            yield notice(f"`file_scale` names {quoted(pattern)}, which is none of the files.")
