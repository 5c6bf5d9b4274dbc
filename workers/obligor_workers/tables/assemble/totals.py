"""A firm, class or portfolio that is the total of others is found here, whatever its label."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.tables.declared.problems import listed, notice, quoted
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings

Matrix = NDArray[np.float64]
Proposal = tuple[int, Matrix, Literal["sum", "mean"]]
"""A subject nearly agrees with this sum or mean of the others, given by its weights."""

MOST_CELLS = 2_000_000
# Among more, only the total of all the others is looked for.
MOST_WITH_SUBTOTALS = 250
JUDGED_CELLS = 400
_AGGREGATE = re.compile(
    r"(?i)(grand |sub-?)?totals?\b.*|.* total|all( \w+)?|sum|overall|aggregate|average|world"
    r"|euro ?(area|zone)\b.*|european union\b.*|(ea|eu)\d*|oecd\b.*"
    r"|gesamt|summe|合计|合計|总计|합계"
)


def find_totals(
    rows: pl.DataFrame, declared: Input, settings: ReadSettings
) -> tuple[list[Notice], list[Notice]]:
    """Return the problems, and the warnings where only a label suggests a total."""
    subject = declared.subject
    is_own = subject and (subject.required or subject.name in declared.never_empty)
    if not subject or not is_own or subject.name not in rows:
        return [], []
    filled = [name for name in rows.columns if rows[name].count()]
    summed = [name for name in filled if declared.measure(name) in ("amount", "count")]
    is_pool = declared.partition_by is None
    rates = [name for name in filled if is_pool and declared.measure(name) == "fraction"]
    found: dict[str, str] = {}
    for columns in filter(None, (summed, rates[:1])):
        panel = _Panel(rows.remove(pl.col(subject.name).is_in(list(found))), declared, columns)
        found |= panel.totals(can_average=columns is not summed)
    decided = {label.casefold() for label in settings.totals} | set(declared.known_totals)
    problems = [
        notice(f"{quoted(label)} is {what}, so they would count twice.", *_remedies(label))
        for label, what in found.items()
        if label.casefold() not in decided
    ]
    labels = rows[subject.name].drop_nulls().unique(maintain_order=True) if is_pool else ()
    warnings = [
        notice(
            f"{quoted(label)} was taken as a {subject.name} like the others. If it is their total, "
            "they count twice: say which it is under `totals`.",
            *_remedies(label),
        )
        for label in (labels if len(labels) > 2 and (summed or rates) else ())
        if _AGGREGATE.fullmatch(label) and label not in found and label.casefold() not in decided
    ]
    return problems, warnings


def _remedies(label: str) -> Iterator[Remedy]:
    yield Remedy(f"Leave {quoted(label, 30)} out", "totals", {label: True})
    yield Remedy("Keep it", "totals", {label: False})


class _Panel:
    """This has a row for each subject in file order, and a column for each item and period."""

    def __init__(self, rows: pl.DataFrame, declared: Input, columns: Sequence[str]) -> None:
        subject = declared.subject.name if declared.subject else ""
        period = declared.period.name if declared.period and declared.period.name in rows else None
        rows = rows.filter(pl.col(subject).is_not_null())
        self.labels: list[str] = rows[subject].unique(maintain_order=True).to_list()
        who = rows[subject].cast(pl.Enum(self.labels)).to_physical().to_numpy()
        when = rows[period].rank("dense").fill_null(0).to_numpy() if period else np.zeros_like(who)
        periods = int(when.max(initial=0)) + 1
        if len(self.labels) * periods * len(columns) > MOST_CELLS:
            self.labels, columns = [], []
        cube = np.full((len(self.labels), periods, len(columns)), np.nan)
        steps = np.zeros((periods, len(columns)))
        for at, name in enumerate(columns):
            values = rows[name].cast(pl.Float64).to_numpy()
            known = ~np.isnan(values)
            # Rows that share a key are copies. Without a key they are parts, as a class's loans.
            cube[who[known], when[known], at] = values[known] if declared.key else 0
            if not declared.key:
                np.add.at(cube[:, :, at], (who[known], when[known]), values[known])
            steps[:, at] = 1e-9 if declared.measure(name) == "count" else _rounding(values[known])
        cells = cube.reshape(len(self.labels), periods * len(columns))
        fullest = np.argsort(np.isnan(cells).sum(axis=0), kind="stable")[:JUDGED_CELLS]
        self.known, self.values = ~np.isnan(cells[:, fullest]), np.nan_to_num(cells[:, fullest])
        self.steps = steps.ravel()[fullest]

    def totals(self, *, can_average: bool) -> dict[str, str]:
        """A subtotal is set aside once found, so that the total above it shows."""
        found: dict[str, str] = {}
        while len(self.labels) > 2 and len(found) < 20:
            proposals = self._proposals(can_average)
            hit = next((each for each in proposals if self._is_total(*each[:2])), None)
            if not hit:
                break
            index, weights, word = hit
            members = [self.labels[at] for at in np.flatnonzero(weights)]
            is_all = len(members) == len(self.labels) - 1 > 3
            found[self.labels.pop(index)] = (
                f"the {word} of {'all the others' if is_all else listed(members, 5)}"
            )
            self.known, self.values = (
                np.delete(each, index, 0) for each in (self.known, self.values)
            )
        return found

    def _proposals(self, can_average: bool) -> Iterator[Proposal]:
        yield from self._of_all_others(can_average)
        if len(self.labels) <= MOST_WITH_SUBTOTALS:
            yield from self._of_neighbours()
            yield from self._of_any_others(can_average)

    def _of_all_others(self, can_average: bool) -> Iterator[Proposal]:
        count, values = len(self.labels), self.values
        whole = values.sum(axis=0)
        for word, weight in (("sum", 1.0), ("mean", 1 / (count - 1)))[: 1 + can_average]:
            misses = np.where(self.known, np.abs(weight * (whole - values) - values), 0).sum(axis=1)
            for index in np.argsort(misses / (np.abs(values).sum(axis=1) + misses + 1e-300))[:3]:
                yield index, weight * (np.arange(count) != index), word  # type: ignore[misc]

    def _of_neighbours(self) -> Iterator[Proposal]:
        """A subtotal usually stands right above or below its members."""
        count, values = len(self.labels), self.values
        sums = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)]) @ self.known.T
        for index in range(count):
            edges = np.arange(count + 1)
            runs = np.where(
                edges <= index,
                sums[index, index] - sums[:, index],
                sums[:, index] - sums[index + 1, index],
            )
            misses = np.abs(runs - values[index].sum())
            misses[max(index - 1, 0) : index + 3] = np.inf
            if misses[edge := int(misses.argmin())] < 0.02 * np.abs(values[index]).sum():
                members = (edges[:-1] >= min(edge, index + 1)) & (edges[:-1] < max(edge, index))
                yield index, members.astype(float), "sum"

    def _of_any_others(self, can_average: bool) -> Iterator[Proposal]:
        """With more cells than subjects, a regression of each on the others finds its members."""
        count, complete = len(self.labels), self.values[:, self.known.all(axis=0)]
        if complete.shape[1] < count + 3 or not complete.any():
            return
        gram = complete @ complete.T
        precision = np.linalg.inv(gram + 1e-13 * np.trace(gram) * np.eye(count))
        for index, row in enumerate(precision):
            weights = np.where(np.arange(count) == index, 0, -row / row[index])
            if set(weights.round()) == {0, 1}:
                yield index, weights.round() + 0.0, "sum"
            if can_average and weights.min() > -0.02 and abs(weights.sum() - 1) < 0.02:
                yield index, np.where(np.abs(weights) > 1e-4, weights, 0), "mean"

    def _is_total(self, index: int, weights: Matrix) -> bool:
        members, known = np.flatnonzero(np.abs(weights) > 0), self.known[index]
        own, parts, steps = (
            self.values[index, known],
            self.values[members][:, known],
            self.steps[known],
        )
        slack = steps * np.sqrt(1 + weights @ weights) + 1e-9 * np.abs(own)
        agrees = np.abs(weights[members] @ parts - own) <= slack
        # A match counts where it could hardly be chance, nor one member's doing alone.
        has_two = (np.abs(weights[members, None] * parts) > 2 * slack).sum(axis=0) > 1
        telling = own[
            agrees & has_two & (np.abs(own) > np.maximum(20 * slack, 9 * (steps == 1e-9)))
        ]
        if not telling.size or agrees.mean() < 0.9:
            return False
        if _AGGREGATE.fullmatch(self.labels[index]):
            return True
        if len(set(telling)) >= 3:
            return bool(np.linalg.matrix_rank(parts, tol=slack.max() * np.sqrt(parts.size)) > 1)
        is_all = members.size == len(self.labels) - 1 >= 3
        return is_all and bool(np.abs(telling).max() > 300 * _rounding(np.append(parts, own)))


def _rounding(values: Matrix) -> float:
    """Return the largest power of ten that all the values are multiples of."""
    judged = values[:: 1 + values.size // 2000]
    for power in range(9, -9, -1):
        multiples = judged / 10.0**power
        if judged.any() and np.allclose(multiples, multiples.round(), rtol=1e-12, atol=0):
            return 10.0**power
    return 1e-12
