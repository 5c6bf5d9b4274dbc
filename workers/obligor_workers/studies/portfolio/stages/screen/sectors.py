"""The sectors' factors, and the matrix of their correlations."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.portfolio.matrices import (
    MOST_MENDING,
    equicorrelated,
    nearest_correlation_matrix,
)
from obligor_workers.base.errors import InputError
from obligor_workers.kit import Task
from obligor_workers.kit.task import as_rows
from obligor_workers.reports.formats import count, decimal, quoted
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import NONE, size_of
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.cells.labels import identifier_keys, parse_labels
from obligor_workers.tables.declared.schema import FILE, LINE, join_key

SECTOR_KEY = join_key("sector")
MOST_FACTORS = 1000
# Two cells for one pair may differ by this much, as they do when they were rounded apart.
ROUNDING = 1e-6


@dataclass(frozen=True)
class Factors:
    keys: list[str]
    """The sector of each row of the matrix. There are none if one factor drives all sectors."""
    matrix: Floats

    def index(self, sector_key: pl.Expr) -> pl.Expr:
        """The row of the matrix for each sector."""
        if not self.keys:
            return pl.lit(0, pl.Int64)
        positions = {key: at for at, key in enumerate(self.keys)}
        return sector_key.fill_null(NONE).replace_strict(positions, default=None).cast(pl.Int64)


ONE_FACTOR = Factors([], np.ones((1, 1)))


def load_factors(task: Task[PortfolioOptions]) -> Factors:
    cells = task.table("factor_matrix")["correlation"].to_numpy()
    keys = task.facts("screen:model")[0]["factor_keys"]
    return Factors(keys, cells.reshape(max(len(keys), 1), -1))


def find_factors(task: Task[PortfolioOptions], loans: pl.DataFrame) -> Factors:
    between = task.options.sector_correlation
    if task.has_input("factors"):
        if between < 1:
            task.warn("`sector_correlation` is not used, as the input 'factors' takes its place.")
        factors = _read_factors(task, task.input("factors"))
        _refuse_unknown_sectors(task, loans, factors)
        return factors
    keys = loans[SECTOR_KEY].fill_null(NONE).unique().sort().to_list()
    if between == 1 or len(keys) < 2:
        if between < 1:
            task.warn("`sector_correlation` is not used, as the loans are not in several sectors.")
        elif len(keys) > 1:
            task.assume(
                "One factor drives all sectors, as in Basel's formula, so a spread over sectors "
                "neither saves nor costs capital.",
                setting="options.sector_correlation",
            )
        return ONE_FACTOR
    if len(keys) > MOST_FACTORS:
        raise InputError(
            f"The loans are in {count(len(keys))} sectors, and at most {count(MOST_FACTORS)} can "
            "have a factor each. Use broader sectors.",
            field="options.sector_correlation",
        )
    if NONE in keys:
        size = size_of(loans, pl.col("sector").is_null())
        task.warn(f"{size} have no sector, and are taken as one sector of their own.")
    return Factors(keys, equicorrelated(len(keys), between))


def _refuse_unknown_sectors(
    task: Task[PortfolioOptions], loans: pl.DataFrame, factors: Factors
) -> None:
    unknown = factors.index(pl.col(SECTOR_KEY)).is_null()
    if (found := loans.filter(unknown)).is_empty():
        return
    rows = as_rows(task, "loans", loans)
    if "sector" not in task.columns("loans"):
        raise rows.error(
            "no column 'sector', which the input 'factors' needs. Add it, or say which it is: "
            'columns = { sector = "its header" }.'
        )
    raise rows.error(
        f"'factors' has no row for the sector of {size_of(loans, unknown)}: "
        f"{quoted(found['sector'].fill_null(NONE).unique().sort(), 5)}. Add it there, or correct "
        "the loans.",
        found.sort(FILE, LINE).row(0, named=True),
    )


def _read_factors(task: Task[PortfolioOptions], rows: Rows) -> Factors:
    rows.refuse(pl.col("sector").is_null(), "this row names no sector. Fill it in.")
    is_long = "correlation" in rows.frame and "other" in rows.frame
    cells = _pairs(rows) if is_long else _square(rows)
    both = pl.concat([cells, cells.with_columns(sector="other", other="sector")])
    keys = both["sector"].unique().sort().to_list()
    index = {key: at for at, key in enumerate(keys)}
    matrix = np.where(np.eye(len(keys), dtype=bool), 1.0, np.nan)
    for row in cells.drop_nulls("correlation").sort("sector", "other").iter_rows(named=True):
        first, second, value = index[row["sector"]], index[row["other"]], row["correlation"]
        if problem := _cell_problem(row["sector"], row["other"], value, matrix[first, second]):
            raise rows.error(f"this is not a correlation matrix: {problem}", row)
        matrix[first, second] = matrix[second, first] = 1 if first == second else value
    for first, second in np.argwhere(np.isnan(matrix))[:1]:
        raise rows.error(
            f"the correlation of '{keys[first]}' and '{keys[second]}' is missing. Give one for "
            "every pair of sectors."
        )
    return Factors(keys, _mended(task, rows, keys, matrix))


def _pairs(rows: Rows) -> pl.DataFrame:
    rows.refuse(pl.col("other").is_null(), "this row names no other sector. Fill it in.")
    return rows.frame.select("correlation", FILE, LINE, sector=SECTOR_KEY, other=join_key("other"))


def _square(rows: Rows) -> pl.DataFrame:
    """A square table as pairs. Its columns are found by the sectors in its first column."""
    names = [name for name in rows.reading.kinds if name != "sector"]
    headers = pl.Series([rows.reading.headers.get(name, name) for name in names], dtype=pl.String)
    columns = dict(zip(identifier_keys(parse_labels(headers)), names, strict=True))
    sectors = rows.frame.select("sector", SECTOR_KEY).unique(SECTOR_KEY, maintain_order=True)
    if lacking := [sector for sector, key in sectors.iter_rows() if key not in columns]:
        raise rows.error(
            f"there is a row but no column for {quoted(lacking, 5)}. Give a square table with the "
            "same sectors across as down, or the columns 'sector', 'other' and 'correlation'."
        )
    return pl.concat(
        rows.frame.select(
            correlation=rows.numbers(columns[key]), sector=SECTOR_KEY, other=pl.lit(key)
        ).hstack(rows.frame.select(FILE, LINE))
        for key in sectors[SECTOR_KEY]
    )


def _cell_problem(sector: str, other: str, value: float, known: float) -> str | None:
    if abs(value) > 1 + ROUNDING:
        return (
            f"it holds {value:g} for '{sector}' and '{other}'. Give decimals between −1 and 1, not "
            "percent or covariances."
        )
    if not abs(value - known) > ROUNDING:
        return None
    if sector == other:
        return f"it holds {value:g} for '{sector}' with itself, where there must be 1."
    return f"it holds both {known:g} and {value:g} for '{sector}' and '{other}'. Keep one."


def _mended(task: Task[PortfolioOptions], rows: Rows, keys: list[str], matrix: Floats) -> Floats:
    nearest = nearest_correlation_matrix(matrix)
    moves = np.abs(nearest - matrix)
    first, second = np.unravel_index(moves.argmax(), moves.shape)
    if moves.max() >= MOST_MENDING:
        # The table `correlations` of the study `diversification` holds a valid matrix too.
        valid = rows.remedy("Use 'simulated'", "columns", {"correlation": "simulated"})
        raise rows.error(
            "this is not a correlation matrix: no factors can have all these correlations at once "
            "(it is not positive semi-definite). The nearest valid one has "
            f"{decimal(nearest[first, second])} for '{keys[first]}' and '{keys[second]}', in place "
            f"of {matrix[first, second]:g}. Estimate all the cells over the same period.",
            remedies=[valid] if "simulated" in rows.frame else [],
        )
    if moves.any():
        task.warn(
            "The matrix in 'factors' is not quite positive semi-definite. The nearest one that is "
            f"was used, which moves no cell by more than {moves.max():.2g}."
        )
    return nearest
