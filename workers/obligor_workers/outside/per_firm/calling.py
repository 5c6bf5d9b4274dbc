"""A task calls the function on each firm of its partition."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from obligor_workers.kit import Task
from obligor_workers.outside.faults import own_traceback
from obligor_workers.outside.per_firm.returned import KEY, Returns
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import Input, join_key

if TYPE_CHECKING:
    import pandas as pd

SAMPLED_KEYS = 256


class Frames:
    """An input is converted to pandas once, and each firm gets a slice of it."""

    def __init__(self, rows: Rows) -> None:
        import pandas as pd

        declared, frame = rows.declared, rows.frame
        columns = [name for name in rows.reading.kinds if name != declared.partition_by]
        self._subject = subject = declared.partition_by
        if not declared.key or (subject and declared.key[0] != subject):
            # The order of the file must not reach the function.
            order = [name for name in declared.key or columns if name in columns]
            frame = frame.sort([join_key(subject), *order] if subject else order)
        # An integer column would otherwise be a float in just those partitions that have a gap.
        gappy = (name for name in columns if name not in declared.never_empty)
        floats = [n for n in gappy if frame[n].dtype in (pl.Int64, pl.Boolean)]
        self._table = frame.select(columns).cast(dict.fromkeys(floats, pl.Float64)).to_pandas()
        # From pandas 3 on, writing to a slice leaves the table as it was.
        self._must_copy = int(pd.__version__.partition(".")[0]) < 3
        self.names: dict[str, str] = {}
        self._spans: dict[str, slice] = {}
        if subject:
            lengths = frame[join_key(subject)].rle().struct.field("len").to_numpy().astype(np.int64)
            ends = lengths.cumsum()
            self.names = dict(frame.select(join_key(subject), subject)[ends - 1].iter_rows())
            self._spans = dict(zip(self.names, map(slice, ends - lengths, ends), strict=True))
            names = np.repeat(np.array(list(self.names.values()), object), lengths)
            self._table.insert(0, subject, pd.Series(names, dtype=object, copy=False))

    def of_firm(self, key: str) -> pd.DataFrame:
        rows = self._table.iloc[self._spans.get(key, slice(0)) if self._subject else slice(None)]
        rows.index = range(len(rows))
        return rows.copy() if self._must_copy else rows


@dataclass(frozen=True)
class Caller:
    function: Callable[..., Any]
    inputs: Sequence[Input]
    _turn: threading.Lock = field(default_factory=threading.Lock)
    """Threads take turns, as the function may seed NumPy's generator or keep other state."""

    def call_on_partition(self, task: Task[Any]) -> None:
        given, first = self._rows(task), self.inputs[0].name
        frames = {name: Frames(rows) for name, rows in given.items()}
        used = given[first].frame.height
        del given
        with self._turn:
            returns, tracebacks = self._call(frames, dict(task.options))
        table = returns.table()
        task.write("returned", table)
        keys = table[KEY].gather_every(table.height // SAMPLED_KEYS + 1).to_list()
        task.note(
            used=used, rows=table.height, keys=keys, columns=returns.columns, errors=tracebacks
        )

    def _rows(self, task: Task[Any]) -> dict[str, Rows]:
        """Read the inputs, with their amounts in the unit of the first that has any."""
        given = {
            each.name: task.partition(each.name, coded=True)
            if each.partition_by
            else task.input(each.name)
            for each in self.inputs
            if task.has_input(each.name)
        }
        leading = next((rows for rows in given.values() if rows.declared.amounts), None)
        return {
            name: rows.in_units_of(leading) if leading and rows is not leading else rows
            for name, rows in given.items()
        }

    def _call(
        self, frames: Mapping[str, Frames], options: Mapping[str, Any]
    ) -> tuple[Returns, dict[str, list[str]]]:
        """Also returns, for each type of error, the first firm's key, name and traceback."""
        first, returns, tracebacks = self.inputs[0].name, Returns(), dict[str, list[str]]()
        names = {
            key: n for each in reversed(list(frames.values())) for key, n in each.names.items()
        }
        for key, firm in sorted(names.items()):
            if key not in frames[first].names:
                returns.add(key, firm, {"status": "no_rows", "message": f"'{first}' lacks it."})
                continue
            arguments = {name: each.of_firm(key) for name, each in frames.items()}
            try:
                returns.add(key, firm, self.function(**arguments, **options))
            except MemoryError:
                raise
            except (Exception, SystemExit) as error:
                kind = type(error).__name__
                returns.add(key, firm, {"status": "error", "message": f"{kind}: {error}"})
                if kind not in tracebacks:
                    tracebacks[kind] = [key, firm, own_traceback(error)]
        return returns, tracebacks
