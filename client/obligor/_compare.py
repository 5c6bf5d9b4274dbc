"""Two results of one study, and what differs between them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

from obligor._job import Job
from obligor._result import Result
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.comparing.comparison import ResultComparison
from obligor_workers.jobs.comparing.movers import MOVERS
from obligor_workers.jobs.results.saved import SavedResult
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.reports.plain_text import columns

if TYPE_CHECKING:
    import pandas as pd


def compare(
    a: Result | Job | str | os.PathLike[str], b: Result | Job | str | os.PathLike[str]
) -> Comparison:
    """Compare two results of one study, and return a `Comparison`.

    Each of `a` and `b` is a `Result`, a `Job` on a server, or a folder that a result was saved to.

    >>> obligor.compare("demo/merton", "demo/merton").differences.empty
    True
    """
    return Comparison(ResultComparison(_source(a), _source(b)))


class Comparison:
    """What differs between two results, as `compare` returns it. Every change is B less A."""

    def __init__(self, compared: ResultComparison) -> None:
        self._compared = compared

    @property
    def differences(self) -> pd.DataFrame:
        """A DataFrame lists the options, inputs and version that differ, with `a` and `b`."""
        import pandas as pd

        rows = map(astuple, self._compared.differences)
        return pd.DataFrame(rows, columns=["kind", "name", "a", "b"])

    @property
    def headline(self) -> pd.DataFrame:
        """A DataFrame by headline number has `a`, `b`, `change` and the two intervals."""
        import pandas as pd

        rows = {
            each.name: [
                *(each.a.get("value"), each.b.get("value"), each.change),
                *(side.get(end) for side in (each.a, each.b) for end in ("lower", "upper")),
            ]
            for each in self._compared.headline
        }
        names = ["a", "b", "change", "a_lower", "a_upper", "b_lower", "b_upper"]
        return pd.DataFrame.from_dict(rows, "index", float, names).rename_axis("metric")

    @property
    def tables(self) -> list[str]:
        """The tables whose rows can be compared.

        If the study has firms, the first is "movers", which has each firm at the latest date.
        """
        return list(self._compared.tables)

    def rows(self, table: str, column: str | None = None) -> pd.DataFrame:
        """The rows that differ in `column`, by default the table's leading number.

        After the key come `event` (moved, lost, gained, came or went), `a`, `b` and `change`.
        The largest move is first.
        """
        return self._compared.rows(table, column).frame.to_pandas()

    def text(self, table: str | None = None, column: str | None = None, rows: int = 10) -> str:
        """Return the comparison as text, with up to `rows` of each event in one `table`."""
        # A column on its own has always been one of the study's first table.
        offered = (name for name in self.tables if name != MOVERS or not column)
        return "\n\n".join(self._paragraphs(table or next(offered, None), column, rows))

    def __repr__(self) -> str:
        return self.text()

    def _paragraphs(self, table: str | None, column: str | None, most: int) -> Iterator[str]:
        differences = [astuple(each) for each in self._compared.differences]
        if differences:
            yield columns(["Differs", "", "A", "B"], differences)
        else:
            yield "The two have the same options and the same data."
        if headline := [(each.label, *each.shown()) for each in self._compared.headline]:
            yield columns(["Headline", "A", "B", "Change"], headline)
        if table:
            changes = self._compared.rows(table, column)
            subject = f"{changes.column.name} in {table}" if changes.column else table
            yield f"{subject}: {changes.summary()}"
            if lines := changes.shown(most):
                yield columns([*changes.key, "Event", "A", "B", "Change", *changes.lists], lines)


def _source(given: object) -> ResultSource:
    if isinstance(given, Job):
        given = given.result()
    if isinstance(given, Result):
        return given._source
    if isinstance(given, str | os.PathLike):
        return SavedResult(Path(given))
    raise InputError(f"Cannot compare a {type(given).__name__}. Give a Result, a Job or a folder.")
