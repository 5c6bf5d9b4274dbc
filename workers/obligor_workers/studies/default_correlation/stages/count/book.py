"""The stage that lists the exposures to find capital for, checked and tied to their classes."""

from dataclasses import replace

import polars as pl

from obligor_models.basel import RETAIL
from obligor_models.standardised import UNRATED
from obligor_workers.base.errors import InputError
from obligor_workers.kit import Task
from obligor_workers.kit.task import as_rows
from obligor_workers.reports.formats import (
    amount,
    count,
    listing,
    plural,
    quoted,
    significant_percent,
)
from obligor_workers.studies.default_correlation import rating_classes
from obligor_workers.studies.default_correlation.inputs import TERMS, history_input
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.stages.count.terms import checked_terms
from obligor_workers.studies.default_correlation.stages.screen.obligors import (
    predictors,
    screened_years,
)
from obligor_workers.tables.declared.schema import FILE, LINE

_SCHEMA = pl.Schema(
    {
        "rating_key": pl.String(),
        "asset_class": pl.String(),
        "band": pl.Int64(),
        **dict.fromkeys(
            ("ead", "pd", "lgd", "maturity", "turnover", "standardised_weight"), pl.Float64()
        ),
    }
)
_SMALL_BOOK = 0.25
"""A book with less than this fraction of a usual year's obligors gets a warning."""


def assemble_book(task: Task[DefaultCorrelationOptions]) -> None:
    """Writes `book`, and `book_classes`: those of the history, then any for obligors in default."""
    living = task.table("classes", ["rating_key", "rating", "default_rate"])
    source = "exposures" if task.has_input("exposures") else history_input(task)
    in_default = task.table("classes_in_default")
    if source == "exposures":
        book, in_default = _from_exposures(task, living)
    elif source == "obligors":
        book = _from_latest_obligors(task, pl.concat([living, in_default], how="diagonal"))
        in_default = in_default.join(book, on="rating_key", how="semi", maintain_order="left")
    else:
        book = _from_latest_cohorts(task, living)
    book = book.select(name for name in _SCHEMA if name in book)
    book = pl.concat([pl.DataFrame(schema=_SCHEMA), book], how="diagonal_relaxed")

    # A class without exposures still gets a risk weight, from one of no size.
    performing = book.filter(pl.col("pd").ne_missing(1))
    unused = living.join(performing, on="rating_key", how="anti").select("rating_key", ead=0.0)
    classes = pl.concat(
        [living.with_columns(class_band=_class_bands(task, living)), in_default], how="diagonal"
    )
    book = pl.concat([book, unused], how="diagonal").join(
        classes.with_row_index("class"), on="rating_key"
    )
    book = book.with_columns(pl.col("asset_class").fill_null(task.options.asset_class))
    _warn_of_idle_terms(task, book)
    _warn_of_filled_terms(task, book)
    is_living = pl.col("class") < living.height
    book = book.select(
        "class",
        "asset_class",
        pl.coalesce("band", "class_band", UNRATED),
        "ead",
        pl.when(is_living).then(pl.coalesce("pd", "default_rate")).otherwise(1.0).alias("pd"),
        "lgd",
        "maturity",
        "turnover",
        "standardised_weight",
        pd_is_given=pl.col("pd").is_not_null(),
    )
    task.write("book", book.sort(book.columns))  # Sums must not depend on the order of the file.
    task.write("book_classes", classes.select("rating"))
    task.note(
        has_amounts="ead" in task.columns(source),
        year=_latest_year(task),
        asset_classes=sorted(book.filter(pl.col("ead") > 0)["asset_class"].unique()),
    )


def _warn_of_idle_terms(task: Task[DefaultCorrelationOptions], book: pl.DataFrame) -> None:
    kind, scored = pl.col("asset_class"), predictors(task)
    for name, column, counts in (
        ("maturity", "maturity", ~kind.is_in(RETAIL)),
        ("turnover", "turnover", kind.is_in(["corporate", "sme"])),
        ("external_rating", "band", ~kind.is_in(RETAIL)),
    ):
        if book[column].count() and not book.filter(counts)[column].count() and name not in scored:
            task.warn(f"Column '{name}' changes nothing: Basel has no use for it in this book.")


def _warn_of_filled_terms(task: Task[DefaultCorrelationOptions], book: pl.DataFrame) -> None:
    """A column that the book lacks altogether is no gap, and the report states its default."""
    source = "exposures" if task.has_input("exposures") else history_input(task)
    stand_ins = {
        "pd": (pl.lit(True), "its class's default rate"),
        "lgd": (pl.lit(True), "the option `lgd`"),
        "maturity": (~pl.col("asset_class").is_in(RETAIL), "the option `maturity`"),
    }
    for name, (is_used, stand_in) in stand_ins.items():
        is_empty = pl.col(name).is_null() & is_used & pl.col("default_rate").is_not_null()
        if name in task.columns(source) and (fraction := _fraction_of_ead(book, is_empty)):
            task.warn(
                f"'{name}' is empty for {significant_percent(fraction)} of the book's exposure, "
                f"which takes {stand_in} instead."
            )


def _warn_of_repeats(
    task: Task[DefaultCorrelationOptions], book: pl.DataFrame, source: str
) -> None:
    """Two loans can be alike in all that is read of them, so every row is kept."""
    is_repeat = ~pl.struct(pl.exclude(FILE, LINE, "firm", "firm_key")).is_first_distinct()
    if fraction := _fraction_of_ead(book, is_repeat):
        task.warn(
            f"In '{source}', {significant_percent(fraction)} of the exposure is in "
            f"{plural(book.filter(is_repeat).height, 'row')} repeating another in every "
            "column that was read. Each counts as a loan of its own. If a file or a part of it is "
            "there twice, RWA is too high: remove the copy."
        )


def _fraction_of_ead(book: pl.DataFrame, where: pl.Expr) -> float:
    part, whole = (float(rows["ead"].sort().sum()) for rows in (book.filter(where), book))
    return part / whole if whole else 0.0


def _latest_year(task: Task[DefaultCorrelationOptions]) -> int | None:
    if task.has_input("obligors"):  # It may have no outcomes yet, and so no default rates.
        return screened_years(task)[-1] or None
    return max(task.table("default_rates")["year"])


def _in_classes(book: pl.DataFrame, classes: pl.DataFrame) -> pl.DataFrame:
    """Give a row that has another agency's symbol for a class the key of that class."""
    keys = [*classes["rating_key"], *book["rating_key"].unique().sort()]
    return book.with_columns(pl.col("rating_key").replace(rating_classes.twin_grades(keys)))


def _from_exposures(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the exposures, and those of their classes that are for obligors in default."""
    rows, known = task.input("exposures"), classes["rating"].to_list()
    if rows.frame.is_empty():
        raise rows.error("there are no exposures. Add some, or remove the input.")
    for name in ("rating", "ead"):
        rows.refuse(pl.col(name).is_null(), f"column '{name}' is empty. Fill it in.")
    rows = replace(rows, frame=_in_classes(rows.frame, classes))
    book = checked_terms(rows)
    _warn_of_repeats(task, book, "exposures")
    if unused := sorted(task.columns("obligors") & {*TERMS} - {*predictors(task)}):
        task.warn(
            f"The book is 'exposures', so capital makes no use of the obligors' {quoted(unused)}."
        )

    is_new = ~pl.col("rating_key").is_in(classes["rating_key"].to_list())
    new = book.filter(is_new)
    names = [*known, *new["rating"].unique()]
    labels = rating_classes.named(names, task.options.default_ratings)
    if task.has_input("ratings") or not rating_classes.is_lettered(names):
        labels = labels or rating_classes.default_names(names)
    defaulted = pl.col("rating").is_in(list(labels))
    if "pd" in book:
        defaulted = (pl.col("pd") == 1).fill_null(defaulted)
    choices = listing(known, most=30).replace("{", "{{").replace("}", "}}")
    rows.refuse(
        is_new & ~defaulted,
        f"column 'rating' holds '{{rating}}', which is unknown: the history has only {choices}. "
        "Use one of these, add the class to the history, or give a 'pd' of 1 if it is in default.",
    )
    return book, new.group_by("rating_key").agg(pl.min("rating")).sort("rating_key")


def _from_latest_obligors(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame
) -> pl.DataFrame:
    latest = checked_terms(as_rows(task, "obligors", task.table("latest")))
    book = _in_classes(latest, classes).join(classes, on="rating_key", how="semi")
    if strays := latest.height - book.height:
        task.warn(
            f"Capital leaves out {plural(strays, 'obligor')} of the latest year, in classes that "
            "have no history of outcomes."
        )
    _warn_of_small_book(task, latest)
    if "ead" not in book:
        return book.with_columns(ead=1.0)
    if "firm" not in task.reading("obligors").headers:
        _warn_of_repeats(task, book, "obligors")
    if gaps := book["ead"].null_count():
        task.warn(f"Capital leaves out {plural(gaps, 'obligor')} of the latest year with no 'ead'.")
    return book.drop_nulls("ead")


def _warn_of_small_book(task: Task[DefaultCorrelationOptions], latest: pl.DataFrame) -> None:
    years = task.table("default_rates").group_by("year").agg(pl.sum("obligors"))
    is_small = latest.height < _SMALL_BOOK * years.select(pl.median("obligors")).item()
    if not is_small and not (task.facts("count:cohorts")[0]["vintages"] and years.height > 1):
        return
    rows = sum(facts["rows"] for facts in task.facts("screen"))
    part = f"{count(latest.height)} of {count(rows)} rows"
    if "ead" in latest:
        whole = sum(facts["ead"] for facts in task.facts("screen"))
        part += f" ({amount(float(latest['ead'].sort().sum()))} of {amount(whole)} in 'ead')"
    task.warn(
        f"Capital is for the loans of {_latest_year(task)} alone, which are {part}. For another "
        "book, add the input 'exposures'."
    )


def _from_latest_cohorts(
    task: Task[DefaultCorrelationOptions], classes: pl.DataFrame
) -> pl.DataFrame:
    latest = task.table("default_rates").filter(pl.col("year") == pl.max("year"))
    book = latest.join(classes, on="rating").with_columns(ead=pl.col("obligors").fill_null(1))
    if not task.has_table("assigned_pds"):
        return book
    assigned = task.table("assigned_pds").rename({"assigned_pd": "pd"})
    return book.join(assigned, on=["rating_key", "year"])


def _class_bands(task: Task[DefaultCorrelationOptions], classes: pl.DataFrame) -> pl.Series:
    if not task.options.ratings_are_external:
        return pl.Series([UNRATED] * classes.height)
    bands = {rating: rating_classes.standardised_band(rating) for rating in classes["rating"]}
    unknown = [rating for rating, band in bands.items() if band is None]
    if unknown or task.has_table("rating_grid"):
        cause = f"'{unknown[0]}' is no agency's symbol" if unknown else "they come from a score"
        raise InputError(
            f"options.ratings_are_external: the classes are not external ratings, as {cause}. "
            "Remove the option, and give the exposures a column 'external_rating'.",
            field="options.ratings_are_external",
        )
    return pl.Series(list(bands.values()))
