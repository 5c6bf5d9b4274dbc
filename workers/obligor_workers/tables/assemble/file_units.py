"""The files of one input are checked to be in one unit, by the firms that they have in common."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import median
from typing import NamedTuple

import polars as pl

from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.declared.problems import notice
from obligor_workers.tables.declared.quantities import Quantity
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.declared.unit_words import Unit

COMPARED_SUBJECTS = 8
# Amounts can grow or shrink a hundredfold over the years, but hardly a thousandfold.
_LEAST_DIGITS_APART = 2.5
# Ratios that are this many digits apart may be percent and decimals.
_PERCENT_DIGITS = (1.4, 2.6)


class Sizes(NamedTuple):
    """This is a column's typical size in a stretch of one file."""

    file: str
    column: str
    multiple: float | None
    """This is the multiple that the amounts are stated to be in."""
    by_subject: dict[str, tuple[float, int]]
    """A few subjects each have a median size and a number of rows. A ratio has the one key ""."""


class Factor(NamedTuple):
    """This is what brings a column of one file to the unit of the other files."""

    file: str
    column: str
    factor: float


def sizes_by_subject(
    rows: pl.DataFrame, subject: str, columns: Sequence[str]
) -> dict[str, dict[str, tuple[float, int]]]:
    """Measure the first few subjects in order of name, as other files likely have the same."""
    names = rows[subject].unique().cast(pl.String).drop_nulls()
    first = names.gather(identifier_keys(names).arg_sort().head(COMPARED_SUBJECTS))
    sizes = [pl.col(name).abs().filter(pl.col(name) != 0) for name in columns]
    groups = (
        rows.filter(pl.col(subject).is_in(first.to_list()))
        .group_by(subject)
        .agg(pl.len().alias("_rows"), *(size.median() for size in sizes))
    )
    keys = identifier_keys(groups[subject]).to_list()
    return {
        name: {
            key: (size, count)
            for key, size, count in zip(keys, groups[name], groups["_rows"], strict=True)
            if size
        }
        for name in columns
    }


@dataclass
class Comparison:
    """This is what came of comparing an input's files with each other."""

    declared: Input
    settings: ReadSettings
    factors: list[Factor] = field(default_factory=list)
    """These follow from a unit that some files state, and the values bear them out."""
    problems: list[tuple[str, Notice]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @classmethod
    def of(cls, sizes: Sequence[Sizes], declared: Input, settings: ReadSettings) -> "Comparison":
        comparison, by_column = cls(declared, settings), defaultdict(list)
        for each in sizes:
            by_column[each.column].append(each)
        for column, found in by_column.items():
            if quantity := declared.quantity(column):
                comparison._compare(found, quantity)
                comparison.warnings += _unconfirmed_multiple(found)
        return comparison

    def _compare(self, found: Sequence[Sizes], quantity: Quantity) -> None:
        for own, usual, digits in _beside_the_usual(found):
            power = _ratio_power(own, digits, quantity) if quantity.is_ratio else _power(digits)
            if not power or own.column in self.settings.file_factors(own.file):
                continue
            # A file that states no multiple is then in single units.
            stated = (usual.multiple or 1) / (own.multiple or 1)
            if math.isclose(stated, 10.0**power):
                self.factors.append(Factor(own.file, own.column, 10.0**-power))
            else:
                self.problems.append((own.column, self._question(own, usual, power)))

    def _question(self, own: Sizes, usual: Sizes, power: int) -> Notice:
        def remedy(label: str, factor: float) -> Remedy:
            factors = self.settings.file_scale.get(own.file, {}) | {own.column: factor}
            return Remedy(label, "file_scale", {own.file: factors})

        side, verb = ("larger", "Divide") if power > 0 else ("smaller", "Multiply")
        return notice(
            f"{own.file}: '{own.column}' is about {10 ** abs(power):,} times {side} here than in "
            f"the other files, such as {usual.file}, so it seems to be in another unit.",
            remedy(f"{verb} it by {10 ** abs(power):,} in this file", 10.0**-power),
            remedy("It is right as it stands", 1),
        )


def _beside_the_usual(found: Sequence[Sizes]) -> Iterator[tuple[Sizes, Sizes, list[float]]]:
    """Yield each file, one that is typical, and by how many digits each subject differs there."""
    by_subject = defaultdict(list)
    for each in found:
        for subject, (size, rows) in each.by_subject.items():
            by_subject[subject].append((size, rows, each))
    usual = {
        subject: _middle(held)
        for subject, held in by_subject.items()
        if len({each.file for *_, each in held}) > 1
    }
    for each in {each.file: each for each in reversed(found)}.values():
        common = [subject for subject in each.by_subject if subject in usual]
        if common:
            digits = [math.log10(each.by_subject[name][0] / usual[name][0]) for name in common]
            yield each, usual[common[0]][1], digits


def _middle(held: Sequence[tuple[float, int, Sizes]]) -> tuple[float, Sizes]:
    """Return the size that the median row has, and its file. A tie goes to the first file."""
    weights = [rows + (0.5 if index == 0 else 0) for index, (_, rows, _) in enumerate(held)]
    order = sorted(range(len(held)), key=lambda index: held[index][0])
    passed = accumulate(weights[index] for index in order)
    half = sum(weights) / 2
    size, _, sizes = next(held[i] for i, total in zip(order, passed, strict=True) if total > half)
    return size, sizes


def _power(digits: Sequence[float]) -> int:
    """Return the power of ten by which nearly all subjects' amounts are off, or 0."""
    typical = median(digits)
    alike = sum(abs(each - typical) < 1 for each in digits)
    # One or two subjects may be off by chance, but hardly by a round factor.
    is_telling = len(digits) > 2 or abs(typical - round(typical)) < 0.2
    if abs(typical) < _LEAST_DIGITS_APART or alike < 0.8 * len(digits) or not is_telling:
        return 0
    thousands = 3 * round(typical / 3)
    return thousands if abs(typical - thousands) < 0.7 else round(typical)


def _ratio_power(own: Sizes, digits: Sequence[float], quantity: Quantity) -> int:
    """Return 2 or −2 where one side can only be percent and the other only decimals, or else 0."""
    (apart,), (size, rows) = digits, own.by_subject[""]
    larger = max(size, size / 10**apart)
    # A single return can be as large as it likes.
    bound = min(quantity.largest_median, 1) if rows > 2 or quantity.measure == "rate" else 1
    is_apart = _PERCENT_DIGITS[0] < abs(apart) < _PERCENT_DIGITS[1]
    return int(math.copysign(2, apart)) if is_apart and larger > bound else 0


def _unconfirmed_multiple(found: Sequence[Sizes]) -> list[Notice]:
    """Warn where some files state a multiple, and the values cannot tell if the others have it."""
    stating, silent = ([e for e in found if bool(e.multiple) == side] for side in (True, False))
    subjects = {subject for each in stating for subject in each.by_subject}
    if not stating or not silent or any(subjects & each.by_subject.keys() for each in silent):
        return []
    column, words = stating[0].column, Unit(multiple=stating[0].multiple).words
    warning = notice(
        f"{stating[0].file} has '{column}' in {words}. {silent[0].file} does not say, and was "
        "taken to have the same.",
        Remedy("The other files are in single units", "units", {column: "units"}),
        Remedy(f"They are in {words} too", "units", {column: words}),
    )
    return [warning] if stating[0].multiple != 1 else []
