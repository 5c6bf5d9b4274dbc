"""Two inputs that name their firms in different ways get a warning."""

from collections.abc import Sequence

import polars as pl

from obligor_workers.tables.cells.distinct import distinct
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.declared.problems import listed

# One input often covers a wider universe, so the overlap is measured against the smaller.
LEAST_OVERLAP = 0.5


def overlap_warning(
    first: tuple[str, pl.Series | Sequence[str]],
    second: tuple[str, pl.Series | Sequence[str]],
    noun: str = "firms",
) -> str | None:
    """Return a warning if the identifiers of two inputs barely overlap.

    Each input is its name and its identifiers, in any order and with any repeats.
    """
    (name, ours), (other_name, theirs) = sorted(
        ((name, _by_key(labels)) for name, labels in (first, second)), key=lambda side: len(side[1])
    )
    shared = len(ours.keys() & theirs.keys())
    if shared >= LEAST_OVERLAP * len(ours):
        return None
    strangers = [
        listed(sorted(side[key] for key in side.keys() - other.keys())[:3])
        for side, other in ((ours, theirs), (theirs, ours))
    ]
    return (
        f"{f'Only {shared:,}' if shared else 'None'} of the {len(ours):,} {noun} in '{name}' "
        f"{'is' if shared < 2 else 'are'} also in '{other_name}': one has identifiers such as "
        f"{strangers[0]}, and the other {strangers[1]}. Choose the same kind of identifier in "
        "both with `columns`."
    )


def _by_key(labels: pl.Series | Sequence[str]) -> dict[str, str]:
    names = distinct(pl.Series(labels, dtype=pl.String)).sort()
    return dict(zip(identifier_keys(names).to_list(), names.to_list(), strict=True))
