"""The stage that gathers the estimates and picks the sample."""

from collections.abc import Sequence

import polars as pl

from obligor_models import basel
from obligor_workers.kit import Task, count_exclusions, first_reason
from obligor_workers.reports import formats
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.tables.cells.distinct import recode

FILTERS = {
    "financial": "The firm is financial, by its SIC code or its industry.",
    "missing_book_equity": "Book equity is empty.",
    "non_positive_book_equity": "Book equity is zero or negative.",
    "missing_sales": "Sales are empty.",
    "non_positive_sales": "Sales are zero or negative.",
    "short_history": "The year is in no run of min_consecutive_years solved years.",
    "trimmed": "A value lies in the tails that the option trim cuts off.",
}
FIRM_YEAR_COLUMNS = (
    *("firm", "date", "year", "country", "industry", "status", "in_sample", "exclusion"),
    *("n_returns", "equity_vol", "beta", "market_vol", "market_cap", "default_point", "rate"),
    *("asset_value", "asset_vol", "drift", "distance_to_default", "kmv_distance"),
    *("pd", "pd_risk_neutral", "asset_correlation", "basel_correlation"),
    *("book_to_market", "sales", "returns_a_year", "equity_return", "suspect"),
)
TAILED = ("asset_correlation", "book_to_market", "pd", "sales")
# The divisions of the Standard Industrial Classification, by their first code.
SIC_DIVISIONS = {
    0: "Agriculture",
    1000: "Mining",
    1500: "Construction",
    2000: "Manufacturing",
    4000: "Transport and utilities",
    5000: "Wholesale",
    5200: "Retail",
    6000: "Financials",
    7000: "Services",
    9000: "Public administration",
}
# Below this share of the rows read, the sample may say little about the panel.
SMALL_SAMPLE = 0.5
_IS_NEW_FIRM = pl.col("firm_key").ne_missing(pl.col("firm_key").shift())
_IS_NEW_YEAR = _IS_NEW_FIRM | (pl.col("year") != pl.col("year").shift())


def one_year_pd(horizon: float) -> pl.Expr:
    """Basel's formulas take a one-year PD. This is the one with the same constant hazard."""
    return pl.col("pd") if horizon == 1 else 1 - (1 - pl.col("pd")) ** (1 / horizon)


def select_sample(task: Task[MertonOptions]) -> None:
    options = task.options
    # A firm's rows come from one partition, in order of date.
    panel = task.table("estimates").sort("firm_key", maintain_order=True)
    divisions = {name: pl.col("sic") >= code for code, name in reversed(SIC_DIVISIONS.items())}
    panel = panel.with_columns(
        year=pl.col("date").dt.year().cast(pl.Int64),
        industry=pl.col("industry")
        if "industry" in task.columns("fundamentals")
        else first_reason(divisions),
        book_to_market=pl.when(pl.col("market_cap") > 0).then(
            pl.col("book_equity") / pl.col("market_cap")
        ),
        basel_correlation=basel.asset_correlation(
            panel.select(one_year_pd(options.horizon)).to_series().to_numpy()
        ),
    )
    panel = panel.with_columns(exclusion=_exclusion(task, panel))
    if options.trim:
        inside = (pl.when(pl.col("exclusion").is_null()).then(name) for name in TAILED)
        tails = (~value.is_between(*_limits(value, options.trim)) for value in inside)
        trimmed = first_reason({"trimmed": pl.any_horizontal(tails)})
        panel = panel.with_columns(pl.coalesce("exclusion", trimmed))
    panel = panel.with_columns(in_sample=pl.col("exclusion").is_null())

    task.write("firm_years", panel.select(FIRM_YEAR_COLUMNS))
    task.write("exclusions", count_exclusions(task.reading("fundamentals"), panel["exclusion"]))
    sample = panel.select("in_sample", "firm_key", "year", *TAILED).filter("in_sample")
    clipped = TAILED if options.winsorise and sample.height else ()
    limits = {name: pl.concat_list(_limits(pl.col(name), options.winsorise)) for name in clipped}
    task.note(
        size=sample.height, limits=sample.select(**limits).row(0, named=True) if limits else {}
    )
    _warn_of_a_small_sample(task, panel, sample)


def sample_size(task: Task[MertonOptions]) -> int:
    return task.facts("sample")[0]["size"]


def sample_rows(task: Task[MertonOptions], columns: Sequence[str]) -> pl.DataFrame:
    """Those columns of `firm_years` for the sample, with its tails winsorised."""
    names = list(dict.fromkeys([*columns, "in_sample"]))
    limits = task.facts("sample")[0]["limits"]
    clipped = (pl.col(name).clip(*limits[name]) for name in names if name in limits)
    return task.table("firm_years", names).filter("in_sample").with_columns(clipped).select(columns)


def _exclusion(task: Task[MertonOptions], panel: pl.DataFrame) -> pl.Expr:
    listed = [name.strip().lower() for name in task.options.exclude_industries]
    is_listed = recode(
        panel["industry"], lambda names: names.str.strip_chars().str.to_lowercase().is_in(listed)
    )
    filters = {"financial": pl.col("sic").is_between(6000, 6999) | pl.lit(is_listed)}
    for name in ("book_equity", "sales"):
        if name in task.columns("fundamentals"):
            filters[f"missing_{name}"] = pl.col(name).is_null()
            filters[f"non_positive_{name}"] = pl.col(name) <= 0
    filters["short_history"] = pl.lit(_run_lengths(panel)) < task.options.min_consecutive_years
    return pl.coalesce(pl.when(pl.col("status") != "ok").then("status"), first_reason(filters))


def _run_lengths(panel: pl.DataFrame) -> pl.Series:
    """For each solved row, how many solved years of its firm run unbroken through its own."""
    solved = panel.select("firm_key", "year", "status").with_row_index().filter(status="ok")
    begins = (pl.col("year").diff() > 1) | _IS_NEW_FIRM
    runs = solved.select("index", run=begins.cum_sum(), is_new=_IS_NEW_YEAR)
    lengths = runs.select(pl.col("is_new").sum().over("run")).to_series()
    return pl.zeros(panel.height, lengths.dtype, eager=True).scatter(runs["index"], lengths)


def _limits(value: pl.Expr, share: float) -> tuple[pl.Expr, pl.Expr]:
    return value.quantile(share, "linear"), value.quantile(1 - share, "linear")


def _warn_of_a_small_sample(
    task: Task[MertonOptions], panel: pl.DataFrame, sample: pl.DataFrame
) -> None:
    if sample.height < SMALL_SAMPLE * panel.height:
        commonest = panel["exclusion"].drop_nulls().mode().min()
        task.warn(
            f"The sample holds {formats.count(sample.height)} of "
            f"{formats.plural(panel.height, 'firm-year')}. The commonest reason for "
            f"exclusion is {commonest!s}."
        )
    if twice := sample.select((~_IS_NEW_YEAR).sum()).item():
        task.warn(
            f"In {formats.plural(twice, 'case')} a firm has a further period end in the same "
            "calendar year. Each is kept as a row of its own, though their returns overlap."
        )
