"""Small books, and a quick way to price them."""

import polars as pl

import obligor
from tests.workers.studies.support import without_figures

LOANS = pl.DataFrame(
    {
        "firm": ["a", "b", "c", "d"],
        "sector": ["Oil", "Oil", "Food", "Other"],
        "rating": ["BBB+", "BB", "Ba3", "B"],
        "ead": [400.0, 300.0, 200.0, 100.0],
        "pd": [0.002, 0.01, 0.02, 0.05],
    }
)
# For tests of what is exact, the least simulation will do.
ROUGH = {"precision": 0.5, "max_scenarios": 1000, "levels": []}


def price(loans=LOANS, inputs=None, **options):
    with without_figures():
        return obligor.run("portfolio", {"loans": loans, **(inputs or {})}, options, progress=False)


def rough(loans=LOANS, inputs=None, **options):
    return price(loans, inputs, **ROUGH | options)


def table(result, name, book="all"):
    rows = pl.DataFrame(result.tables[name].to_dict("list"), strict=False).fill_nan(None)
    return rows.filter(book=book) if book else rows


def by(result, name, key, column):
    rows = result.tables[name]
    return dict(zip(rows[key], rows[column], strict=True))


def risk(result, book="all", level=0.999):
    return table(result, "risk", book).filter(level=level).row(0, named=True)


def assumed(result, words):
    return any(words in each["text"] for each in result.manifest["assumptions"])
