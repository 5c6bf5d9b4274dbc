"""Which predictors and benchmarks a job has, and which input holds each of their columns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from obligor_workers.equity.inputs import LIABILITIES, MARKET_CAP, number_column
from obligor_workers.kit import Task
from obligor_workers.kit.formulas import written
from obligor_workers.studies.default_hazard.inputs import COVARIATES, MACRO, PANEL
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.tables.layout.roles import Headers

DISTANCE, ALTMAN = BENCHMARKS = "distance_to_default", "altman_z"

# The columns that the usual predictors are made of. They keep the user's headers, as the user's
# own predictors name those.
_ITEMS = (
    MARKET_CAP,
    LIABILITIES,
    *(
        number_column(name, "", aliases)
        for name, aliases in {
            DISTANCE: "dtd",
            "total_assets": "assets at atq",
            "working_capital": "wcap wcapq",
            "current_assets": "total_current_assets act actq",
            "current_liabilities": "total_current_liabilities lct lctq",
            "retained_earnings": "re req",
            "ebit": "ebitq",
            "sales": "total_revenue revenue revenues net_sales sale saleq revt revtq",
            "net_income": "net_profit ni niq",
        }.items()
    ),
)
# Each ratio with the ways to write it, the best first.
_ALTMAN_RATIOS = (
    (
        "{working_capital} / {total_assets}",
        "({current_assets} - {current_liabilities}) / {total_assets}",
    ),
    ("{retained_earnings} / {total_assets}",),
    ("{ebit} / {total_assets}",),
    ("{market_cap} / {liabilities}",),
    ("{sales} / {total_assets}",),
)
_SHUMWAY_RATIOS = (("{net_income} / {total_assets}",), ("{liabilities} / {total_assets}",))
_DISTANCE = (("{distance_to_default}",),)


@dataclass(frozen=True)
class Predictor:
    label: str
    """Its text, as it was written."""
    column: str
    """Where the stages keep its values, under a name that cannot clash with their own."""
    is_dummies: bool
    is_macro: bool


def predictors(task: Task[HazardOptions]) -> list[Predictor]:
    return [Predictor(**each) for each in task.facts("screen:inputs")[0]["predictors"]]


def benchmarks(task: Task[HazardOptions]) -> Mapping[str, list[str]]:
    """Those that the columns allow, each with the text of the ratios that it is made of."""
    return task.facts("screen:inputs")[0]["benchmarks"]


def sources(task: Task[HazardOptions]) -> dict[str, str]:
    """The name of the input that gives each column which a predictor may name."""
    found: dict[str, str] = {}
    for declared in (PANEL, COVARIATES, MACRO):
        own = {column.name for column in declared.columns}
        for name in sorted(task.columns(declared.name) - own):
            found.setdefault(name, declared.name)
    return found


def usual_terms(task: Task[HazardOptions]) -> tuple[list[str], dict[str, list[str]]]:
    """The predictors of a job that lists none, and the benchmarks, as far as the columns allow."""
    items = _items(task)
    distance, altman, shumway = (
        list(_possible(ratios, items)) for ratios in (_DISTANCE, _ALTMAN_RATIOS, _SHUMWAY_RATIOS)
    )
    whole = {ALTMAN: altman if len(altman) == len(_ALTMAN_RATIOS) else [], DISTANCE: distance}
    return [*distance, *altman, *shumway], {name: parts for name, parts in whole.items() if parts}


def _possible(ratios: tuple[tuple[str, ...], ...], items: Mapping[str, str]) -> Iterator[str]:
    for ways in ratios:
        for way in ways:
            try:
                yield way.format_map(items)
                break
            except KeyError:
                continue


def _items(task: Task[HazardOptions]) -> dict[str, str]:
    """How to write each item that some column of sound numbers holds. The panel's come first."""
    found: dict[str, str] = {}
    for name in (PANEL.name, COVARIATES.name):
        if not task.has_input(name):
            continue
        reading = task.reading(name)
        sound = reading.filled - {column for column, _ in reading.problems}
        headers = Headers(
            [n for n, kind in reading.kinds.items() if kind == "number" and n in sound]
        )
        for item in _ITEMS:
            if group := next(filter(None, headers.candidates(item)), None):
                found.setdefault(item.name, written(headers.names[group[0]]))
    return found
