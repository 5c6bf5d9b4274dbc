from datetime import date
from types import SimpleNamespace

import polars as pl

from obligor_workers.jobs.comparing.movers import compare_latest
from obligor_workers.kit import OutputTable

HISTORY = OutputTable(name="history", help="", key=("firm", "date"))


def result(day, watched, **distances):
    old = pl.DataFrame({"firm": ["A", "Z"], "date": date(2020, 1, 1), "distance": 99.0})
    new = pl.DataFrame({"firm": list(distances), "date": day, "distance": distances.values()})
    tables = {"history": pl.concat([old, new]), "watchlist": pl.DataFrame({"firm": watched})}
    return SimpleNamespace(table=tables.get)


def test_runs_of_two_days_are_matched_by_firm_with_entries_and_exits():
    results = (
        result(date(2024, 3, 1), ["B", "D"], A=5.0, B=1.0, C=2.0, D=1.5, F=7.0),
        result(date(2024, 3, 4), ["A", "C"], A=0.5, B=3.0, C=2.0, E=4.0, F=7.0),
    )
    changes = compare_latest(results, HISTORY, "date", ["watchlist"], None)
    assert changes.frame["firm", "event", "change", "watchlist"].rows() == [
        ("A", "moved", -4.5, "entered"),
        ("B", "moved", 2.0, "left"),
        ("E", "came", None, None),
        ("D", "went", None, "left"),
        ("C", "same", 0.0, "entered"),
    ]
    assert changes.summary() == (
        "Of 6 firms at 2024-03-01 in A and 2024-03-04 in B, 2 moved, 1 came, 1 went and 1 kept "
        "the value. Watchlist: 2 entered and 2 left."
    )
