"""Whether a job that was run again gave the same tables."""

import polars as pl

from obligor_scheduler.records import Reproduction
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.reports.formats import listing, plural


def reproduction(original_id: int, original: ResultSource, rerun: ResultSource) -> Reproduction:
    return compare_results(original, rerun, whose=f"job {original_id}'s")


def compare_results(original: ResultSource, rerun: ResultSource, *, whose: str) -> Reproduction:
    """Two tables are the same if every cell is, to the last bit and in the same order."""
    differences = table_differences(original, rerun)
    tables = len(original.manifest["tables"] | rerun.manifest["tables"])
    if differences:
        verb = "differs" if len(differences) == 1 else "differ"
        statement = (
            f"Of {plural(tables, 'table')}, {len(differences)} {verb} from {whose}: "
            f"{listing(list(differences))}."
        )
    else:
        statement = (
            f"Computed afresh, {'the table' if tables == 1 else f'all {tables} tables'} came out "
            f"the same as {whose}, to the last bit."
        )
    then, now = original.manifest["versions"], rerun.manifest["versions"]
    changed = [
        f"{name} {then[name]} to {now[name]}"
        for name in then
        if now.get(name, then[name]) != then[name]
    ]
    if changed:
        statement += f" Versions have changed: {listing(changed, most=len(changed))}."
    return Reproduction(same=not differences, statement=statement, differences=differences)


def table_differences(original: ResultSource, rerun: ResultSource) -> dict[str, str]:
    """Say of each table that differs how it does."""
    before, after = original.manifest["tables"], rerun.manifest["tables"]
    differences = {name: "The rerun lacks it." for name in before if name not in after}
    for name in after:
        if name not in before:
            differences[name] = "Only the rerun has it."
        elif difference := _difference(original.table(name), rerun.table(name)):
            differences[name] = difference
    return differences


def _difference(before: pl.DataFrame, after: pl.DataFrame) -> str:
    if before.height != after.height:
        return f"It had {plural(before.height, 'row')} and now has {after.height:,}."
    shared = [name for name in before.columns if name in after.columns]
    changed = [name for name in shared if not _are_equal(before[name], after[name])]
    sentences = [
        f"{what}: {listing(names)}."
        for what, names in {
            "Columns that changed": [_with_size(before[name], after[name]) for name in changed],
            "Columns that went": [name for name in before.columns if name not in shared],
            "Columns that came": [name for name in after.columns if name not in shared],
        }.items()
        if names
    ]
    if sentences and not changed:
        sentences.append("The others are the same.")
    return " ".join(sentences)


def _are_equal(before: pl.Series, after: pl.Series) -> bool:
    return before.dtype == after.dtype and before.equals(after)


def _with_size(before: pl.Series, after: pl.Series) -> str:
    """A change in the last digits is not the same news as one in the first."""
    if before.dtype != after.dtype:
        return f"{before.name} (of another type)"
    moved = before.ne_missing(after)
    size = plural(int(moved.sum()), "row")
    if before.dtype.is_numeric():
        gaps = (after.filter(moved).cast(pl.Float64) - before.filter(moved)).abs().fill_nan(None)
        if not gaps.has_nulls():
            size += f", by up to {gaps.max():.2g}"  # type: ignore[str-bytes-safe]
    return f"{before.name} ({size})"
