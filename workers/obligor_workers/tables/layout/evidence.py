"""A file is read beyond its first rows here, for the questions that those leave open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from obligor_workers.tables.cells.distinct import distinct, recode
from obligor_workers.tables.cells.labels import as_text, identifier_keys, parse_labels
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.table import Span, Table
from obligor_workers.tables.layout.sample import Sample

JUDGED_COLUMNS = 60
MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class Evidence:
    table: Table
    sample: Sample
    spans: Sequence[Span]
    """There are none in a preview of a large file, which looks no further than the sample."""

    def first(self, positions: Sequence[int], most: int | None = None) -> list[str]:
        return [cell for at in positions[:JUDGED_COLUMNS] for cell in self.sample.cells(at, most)]

    def columns(self, positions: Sequence[int]) -> Iterator[tuple[int, pl.Series]]:
        for block in self._blocks(dict.fromkeys(positions, "number")):
            yield from ((at, block[str(at)]) for at in positions)

    def everywhere(self, positions: Sequence[int], pattern: str) -> Iterator[str]:
        for _, cells in self.columns(positions[: 10 * JUDGED_COLUMNS]):
            if cells.dtype == pl.String:
                found = distinct(cells.filter(cells.str.contains(pattern)))
                yield from found.str.strip_chars().sort()

    def combinations(
        self, positions: Sequence[int], where: Mapping[int, str]
    ) -> list[tuple[str, ...]]:
        """Return the ways in which some columns are filled, in the rows that `where` keeps."""
        found: dict[tuple[str, ...], None] = {}
        for block in self._blocks(dict.fromkeys([*positions, *where] if positions else (), "text")):
            kept = selection(block, where)
            cells = pl.DataFrame(as_text(kept[str(at)]).str.strip_chars() for at in positions)
            rows = cells.fill_null("").unique(maintain_order=True).head(MOST_COMBINATIONS).rows()
            found |= dict.fromkeys(filter(any, rows))
        return list(found)

    def selects_any(self, where: Mapping[int, str]) -> bool:
        blocks = self._blocks(dict.fromkeys(where, "text"))
        return any(selection(block, where).height for block in blocks)

    def _blocks(self, wanted: Mapping[int, Kind]) -> Iterator[pl.DataFrame]:
        for span in self.spans if wanted else ():
            yield from self.table.cells(self.sample.body, wanted, span)


def selection(block: pl.DataFrame, where: Mapping[int, str]) -> pl.DataFrame:
    """Return the rows that `where` keeps. Values compare as identifiers do, so 000300 meets 300."""
    for at, value in where.items():
        wanted = identifier_keys(parse_labels(pl.Series([value])))
        block = block.filter(recode(parse_labels(block[str(at)]), identifier_keys) == wanted)
    return block
