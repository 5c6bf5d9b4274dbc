"""One page of a table's rows, sorted and filtered as the page's address and its boxes ask."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import polars as pl
from flask import request

from obligor_webui.display.columns import ReadableTable
from obligor_webui.pages.navigation import Pager
from obligor_webui.result_tables import View
from obligor_webui.row_filters import Filter, condition, is_comparison, overlap, parse_filters
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.results.definitions import shown_columns
from obligor_workers.kit import OutputTable

PAGE_ROWS = 50
LONGEST_SEARCH = 200


@dataclass(frozen=True)
class Browsed:
    view: View
    table: ReadableTable
    total: int
    pager: Pager
    refusal: str | None
    """What is wrong with the filter that was just typed."""
    column_field: str
    """The name in the address of the column that a typed filter is for."""
    found_whole: Filter | None
    """The filter that Find has just made of a text that is all of a cell."""

    @property
    def chips(self) -> list[list[Filter]]:
        """The filters in groups. A row must meet one filter of each group."""
        groups: dict[object, list[Filter]] = {}
        for each in self.view.filters:
            stands_alone = is_comparison(each, self.view.schema[each.column])
            groups.setdefault(each if stands_alone else each.column, []).append(each)
        return list(groups.values())

    @property
    def query(self) -> dict[str, Any]:
        """What the address of a page says of its view."""
        return {
            "filter": list(map(str, self.view.filters)),
            "contains": self.view.search or None,
            "sort": self.view.sort,
            "descending": 1 if self.view.descending else None,
        }


def as_asked(whole: View) -> View:
    return replace(
        whole,
        sort=request.args.get("sort"),
        descending="descending" in request.args,
        search=_asked("contains"),
        filters=parse_filters(request.args.getlist("filter")),
    )


def browse(whole: View, declared: OutputTable, column_field: str = "column") -> Browsed:
    view, pager, refusal = as_asked(whole), Pager.asked(PAGE_ROWS), None
    text = _asked("search")
    # `F` is Ford and `2015` a year before either is a part of some longer text.
    found = next(_whole_cells(view, declared, text), None) if text else None
    try:
        narrower = _with(view, found) if found else replace(view, search=text or view.search)
        if typed := _typed_filter(column_field):
            narrower = _with(narrower, _as_spelt(view, declared, typed) or typed)
        (rows, total), view = narrower.page(pager.offset, pager.size), narrower
    except InputError as error:
        # A slip in one box should not cost the filters that were already set.
        (rows, total), refusal = view.page(pager.offset, pager.size), str(error)
    table = ReadableTable(declared, rows)
    return Browsed(view, table, total, pager, refusal, column_field, None if refusal else found)


def _asked(name: str) -> str:
    return request.args.get(name, "").strip()[:LONGEST_SEARCH]


def _typed_filter(column_field: str) -> Filter | None:
    """An empty value asks for empty cells, unless the user was only using Find."""
    column, value = request.args.get(column_field), _asked("value")
    is_finding = "find" in request.args or _asked("search")
    return Filter(column, value) if column and (value or not is_finding) else None


def _with(view: View, added: Filter) -> View:
    """A period or a range replaces those that it overlaps, so that 2008-08 narrows 2008."""
    dtype = view.schema.get(added.column, pl.String())
    kept = (each for each in view.filters if not overlap(each, added, dtype))
    return replace(view, filters=tuple(dict.fromkeys([*kept, added])))


def _whole_cells(view: View, declared: OutputTable, text: str) -> Iterator[Filter]:
    """Yield the filters that would find this text as all of a cell, the likeliest first."""
    schema = view.schema
    texts = [name for name, dtype in schema.items() if dtype == pl.String]
    names = [name for name in (*declared.key, *texts, "year", "date") if name in schema]
    # A date matches a whole year too, so it comes after a column of years.
    for name in sorted(dict.fromkeys(names), key=lambda name: schema[name] == pl.Date):
        typed = Filter(name, text)
        if name in texts:
            yield from filter(None, [_as_spelt(view, declared, typed)])
            continue
        with suppress(InputError):
            matches = condition(pl.lit(view.values(name)), schema[name], [typed])
            if pl.select(matches.any()).item():
                yield typed


def _as_spelt(view: View, declared: OutputTable, typed: Filter) -> Filter | None:
    """Find the table's own spelling of a text that was typed in any case, or as pages show it."""
    if view.schema.get(typed.column) != pl.String:
        return None
    values, (column,) = view.values(typed.column), shown_columns(declared, [typed.column])
    wanted = typed.value.lower().replace("_", " ")
    alike = values.filter(values.str.to_lowercase().str.replace_all("_", " ") == wanted).to_list()
    alike += [value for value, label in column.labels.items() if label.lower() == wanted]
    if not alike:
        return None
    return typed if typed.value in alike else replace(typed, value=alike[0])
