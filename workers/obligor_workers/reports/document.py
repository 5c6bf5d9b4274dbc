"""A report before layout. All its strings are plain text: the writers escape them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import polars as pl

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

MOST_SUMMARY_SENTENCES = 5

Format = Callable[[Any], str]
# For each column of a frame, its heading and its format.
Columns = Mapping[str, tuple[str, Format]]


@dataclass(frozen=True, kw_only=True)
class Table:
    """A table of a report holds cells that are already formatted as text."""

    caption: str
    """A title, with no full stop."""
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    """How many leading columns are words, set to the left. The rest are set to the right."""
    latex: str | None = None
    """The name of a file under `tables/`, without `.tex`, that also gets this table."""


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A figure of a report is drawn by a function that is given its Matplotlib figure."""

    name: str
    """Its file under `figures/`, without the suffix."""
    caption: str
    draw: Callable[[Canvas], None]
    height: float = 3.4
    """In inches. Every figure is as wide as the page."""


Block = str | Table | Figure
Blocks = Iterator[Block]


@dataclass(frozen=True, kw_only=True)
class Section:
    """A section of a report holds paragraphs, tables and figures under a title."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Report:
    """What a study has to say, in the order in which it is printed.

    Obligor adds the title block, the assumptions, the exclusions, the warnings and the inputs.
    """

    summary: Sequence[str] = ()
    """Up to five sentences: the answer, how sure it is, and what would change it."""
    findings: Sequence[str] = ()
    """The evidence in plain words, a paragraph each and the most important first."""
    sections: Sequence[Section] = ()
    paper: Sequence[Block] = ()
    """The comparison with the study's source, which is printed last."""
    counted_input: str | None = None
    """The input whose rows the `exclusions` table counts."""
    reasons: Mapping[str, str] = field(default_factory=dict)
    """What each reason for exclusion means."""

    def __post_init__(self) -> None:
        if isinstance(self.findings, str):
            raise ValueError(
                "A report's findings are a list of paragraphs. Put this one in a list."
            )
        if isinstance(self.summary, str) or len(self.summary) > MOST_SUMMARY_SENTENCES:
            raise ValueError(
                f"A report's summary is a list of at most {MOST_SUMMARY_SENTENCES} sentences. "
                "Move the rest to its findings."
            )

    @property
    def blocks(self) -> list[Block]:
        return [*(block for section in self.sections for block in section.blocks), *self.paper]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.blocks if isinstance(block, Figure)]


def sections(parts: Mapping[str, Iterable[Block]]) -> list[Section]:
    """A section for each title that has any blocks."""
    made = (Section(title=title, blocks=list(blocks)) for title, blocks in parts.items())
    return [section for section in made if section.blocks]


def tabulate(caption: str, frame: pl.DataFrame, columns: Columns, **layout: Any) -> Table:
    """A table of some of a frame's columns, each with its heading and its format."""
    rows = [
        [show(row[name]) for name, (_, show) in columns.items()]
        for row in frame.iter_rows(named=True)
    ]
    return Table(
        caption=caption, header=[heading for heading, _ in columns.values()], rows=rows, **layout
    )
