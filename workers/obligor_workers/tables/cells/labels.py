"""Identifiers, text and flags are cleaned and parsed here."""

import polars as pl

from obligor_workers.tables.cells.distinct import categories, distinct, recode
from obligor_workers.tables.cells.missing import NO_LABEL

_YES = ("1", "true", "t", "yes", "y", "wahr", "vrai", "是")
_NO = ("0", "false", "f", "no", "n", "falsch", "faux", "否")
_REFORMATTED_CODE = r"^[1-9]((\.\d+)?[eE]\+\d\d?|\d{0,2}([, ]\d{3})+)$"
_PLAIN_LABEL = r"^[A-Za-z0-9]+$"


def as_text(cells: pl.Series) -> pl.Series:
    """Return typed cells as a spreadsheet shows them: 10001, not 10001.0."""
    text = cells.cast(pl.String)
    if cells.dtype.is_decimal():
        return text.str.replace(r"\.0*$|(\.\d*[1-9])0+$", "$1")
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def parse_labels(cells: pl.Series) -> pl.Series:
    """Return text without stray spaces or a spreadsheet's marks, and null where it is missing."""
    text = as_text(cells)
    spellings = distinct(text)
    return text if _cleaned(spellings).equals(spellings) else recode(text, _cleaned)


def parse_subjects(cells: pl.Series, dtype: pl.DataType) -> pl.Series:
    """Do what `parse_labels` does, but return a type of the caller's, such as a Categorical."""
    if isinstance(dtype, pl.Categorical) and cells.dtype == dtype:
        names = categories(cells)
        if _cleaned(names).equals(names):
            return cells
    return recode(cells, lambda values: _cleaned(as_text(values)).cast(dtype))


def _cleaned(labels: pl.Series) -> pl.Series:
    label = pl.col("label")
    if not labels.str.contains(_PLAIN_LABEL).all():
        label = (
            label.str.normalize("NFKC")
            .str.replace_all("[\0\u200b\ufeff]", "")
            .str.replace_all(r"\s+", " ")
            .str.strip_chars()
            # ="000001" and '000001 keep zeros from Excel; pandas makes 10001.0 of 10001.
            .str.replace(r'^="(.*)"$', "$1")
            .str.replace(r"^'?(\d+)(?:[.,]00?)?$", "$1")
        )
        # R writes the code 100000 as 1e+05, and a spreadsheet may group its digits.
        number = label.str.replace_all("[, ]", "").cast(pl.Float64, strict=False)
        whole = number.cast(pl.Int64, strict=False)
        is_number = label.str.contains(_REFORMATTED_CODE) & (whole == number)
        label = pl.when(is_number).then(whole.cast(pl.String)).otherwise(label)
    return labels.to_frame("label").select(pl.when(~label.is_in(NO_LABEL)).then(label)).to_series()


def identifier_keys(labels: pl.Series) -> pl.Series:
    """Return the form on which identifiers are joined: in capitals, and without leading zeros."""
    keys = labels.cast(pl.String).str.to_uppercase()
    return keys.str.replace(r"^0+(\d+)$", "$1") if keys.str.starts_with("0").any() else keys


def one_spelling(labels: pl.Series, rows: pl.Series | None = None) -> pl.Series:
    """Spell all labels with the same key alike, given how many `rows` each entry stands for.

    It is the longest, so that 000001 keeps its zeros, and then the commonest.
    """
    spellings = distinct(labels)
    if identifier_keys(spellings).n_unique() == spellings.len():
        return labels
    counted = pl.DataFrame({"label": labels, "rows": 1 if rows is None else rows}).drop_nulls()
    counts = counted.group_by("label").sum()
    label = pl.col("label")
    ranked = counts.with_columns(key=identifier_keys(counts["label"])).sort(
        label.str.len_chars(), "rows", label, descending=[True, True, False]
    )
    return labels.replace(ranked["label"], ranked.select(label.first().over("key")).to_series())


def near_twins(labels: pl.Series) -> tuple[str, str] | None:
    """Return two labels that differ only in a full stop at the end."""
    spellings = distinct(labels).sort()
    stopped = spellings.filter(spellings.str.ends_with("."))
    twins = stopped.filter(stopped.str.strip_suffix(".").is_in(spellings.implode()))
    return (twins[0][:-1], twins[0]) if twins.len() else None


def parse_flags(cells: pl.Series) -> pl.Series:
    """Parse yes and no, with null where a cell says neither."""
    meanings = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    words = parse_labels(cells).str.to_lowercase().str.replace(r"^([01]),0+$", "$1")
    return words.replace_strict(meanings, default=None, return_dtype=pl.Boolean)
