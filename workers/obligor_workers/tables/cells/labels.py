"""Identifiers, text and flags."""

import polars as pl

from obligor_workers.tables.cells.distinct import distinct, recode
from obligor_workers.tables.cells.missing import NO_LABEL

_YES = ("1", "true", "t", "yes", "y", "wahr", "vrai", "是")
_NO = ("0", "false", "f", "no", "n", "falsch", "faux", "否")
_PLAIN_LABEL = r"^[A-Za-z0-9]+$"


def as_text(cells: pl.Series) -> pl.Series:
    """Typed cells as a spreadsheet shows them: 10001, not 10001.0."""
    text = cells.cast(pl.String)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def parse_labels(cells: pl.Series) -> pl.Series:
    """Text without stray spaces or the marks that spreadsheets add, and null where missing."""
    text = as_text(cells)
    spellings = distinct(text)
    return text if _cleaned(spellings).equals(spellings) else recode(text, _cleaned)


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
            .str.replace(r"^'?(\d+)(?:\.0+)?$", "$1")
        )
    return labels.to_frame("label").select(pl.when(~label.is_in(NO_LABEL)).then(label)).to_series()


def identifier_keys(labels: pl.Series) -> pl.Series:
    """The form on which identifiers are joined: in capitals, and without leading zeros."""
    keys = labels.str.to_uppercase()
    return keys.str.replace(r"^0+(\d+)$", "$1") if keys.str.starts_with("0").any() else keys


def one_spelling(labels: pl.Series) -> pl.Series:
    """Labels that share a key in one spelling: the longest, so that 000001 keeps its zeros."""
    spellings = distinct(labels)
    keys = identifier_keys(spellings)
    if keys.n_unique() == spellings.len():
        return labels
    label = pl.col("label")
    best = label.sort_by(-label.str.len_chars().cast(pl.Int64), label).first().over("key")
    chosen = pl.DataFrame({"label": spellings, "key": keys}).select(best).to_series()
    return labels.replace(spellings, chosen)


def parse_flags(cells: pl.Series) -> pl.Series:
    """Null where a cell says neither yes nor no."""
    meanings = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    words = parse_labels(cells).str.to_lowercase().str.replace(r"^([01]),0+$", "$1")
    return words.replace_strict(meanings, default=None, return_dtype=pl.Boolean)
