"""The values of each row's predictors, from the panel and from what was public beside it."""

from collections.abc import Iterable

import polars as pl

from obligor_models.altman import z_score
from obligor_workers.equity.publication import as_published, known_from
from obligor_workers.kit import Task
from obligor_workers.kit.formulas import parse_predictor
from obligor_workers.studies.default_hazard.options import HazardOptions
from obligor_workers.studies.default_hazard.stages.predictors import (
    ALTMAN,
    Predictor,
    sources,
)
from obligor_workers.tables.assemble.rows import Rows


class Values:
    """Any input's columns, with an entry for each row of a partition of the panel."""

    def __init__(self, task: Task[HazardOptions], panel: Rows, known: pl.Series) -> None:
        self._options, self._sources, self._known = task.options, sources(task), known
        self._inputs = {"panel": panel}
        if task.has_input("macro"):
            self._inputs["macro"] = task.input("macro")
        if task.has_input("covariates"):
            self._inputs["covariates"] = task.partition("covariates")
            self._statements = self._latest_statements()

    def of(self, predictor: Predictor) -> pl.Series:
        if not predictor.is_dummies:
            return self._computed(predictor.label).alias(predictor.column)
        (name,) = parse_predictor(predictor.label).columns
        levels = self._column(name, as_text=True)
        return levels.replace("", None).alias(predictor.column)

    def benchmark(self, name: str, ratios: list[str]) -> pl.Series:
        """Both benchmarks are high where a firm is safe, so their sign is changed to rank risk."""
        parts = [self._computed(text).to_numpy() for text in ratios]
        risk = -pl.Series(name, z_score(*parts) if name == ALTMAN else parts[0])
        return risk.set(~risk.is_finite(), None)

    def gaps(self, used: Iterable[Predictor]) -> dict[str, pl.Expr]:
        """For each status, the rows that lack the statement or a macro figure that they need."""
        names = {name for each in used for name in parse_predictor(each.label).columns}
        found: dict[str, pl.Expr] = {}
        if any(self._sources[name] == "covariates" for name in names):
            found["no_statement"] = pl.lit(self._statements["date"].is_null())
            found["stale_statement"] = pl.lit(self._statements["position"].is_null())
        if series := [name for name in names if self._sources[name] == "macro"]:
            absent = (self._column(name, as_text=True).is_null() for name in series)
            found["no_macro"] = pl.any_horizontal(*map(pl.lit, absent))
        return found

    def _computed(self, text: str) -> pl.Series:
        term = parse_predictor(text)
        columns = pl.DataFrame([self._column(name, as_text=False) for name in term.columns])
        return columns.select(term.expression).to_series()

    def _column(self, name: str, *, as_text: bool) -> pl.Series:
        source = self._sources[name]
        rows = self._inputs[source]
        is_text = rows.frame[name].dtype == pl.String
        cells = rows.frame[name] if as_text and is_text else rows.numbers(name)
        if as_text:
            cells = cells.str.strip_chars() if is_text else _as_labels(cells)
        if source == "covariates":
            cells = cells.gather(self._statements["position"])
        elif source == "macro":
            cells = self._latest_figures(rows.frame["date"], cells)
        return cells.alias(name)

    def _latest_statements(self) -> pl.DataFrame:
        """The date of each row's latest public statement, and its position unless it is too old."""
        given = self._inputs["covariates"].frame
        published = pl.col("published") if "published" in given else pl.lit(None, pl.Date)
        statements = given.select("firm_key", "date", published=published).with_row_index(
            "position"
        )
        statements = statements.with_columns(known=known_from(self._options.reporting_lag))
        rows = self._inputs["panel"].frame.select("firm_key", known=self._known)
        found = rows.join_asof(
            as_published(statements), on="known", by="firm_key", check_sortedness=False
        )
        age = (pl.col("known") - pl.col("date")).dt.total_days()
        return found.select(
            "date", pl.when(age <= self._options.max_statement_age).then("position")
        )

    def _latest_figures(self, dates: pl.Series, cells: pl.Series) -> pl.Series:
        """Each series goes by its own dates, as one table can hold monthly and quarterly ones."""
        present = cells.is_not_null()
        public = dates.filter(present).to_physical() + self._options.macro_lag
        count = public.search_sorted(self._known.to_physical(), "right")
        return pl.concat([cells.clear(1), cells.filter(present)]).gather(count)


def _as_labels(numbers: pl.Series) -> pl.Series:
    return numbers.cast(pl.String).str.strip_suffix(".0")
