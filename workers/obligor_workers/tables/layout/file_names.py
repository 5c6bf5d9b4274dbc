"""A file's name may give its firm, and columns that went into folders such as year=2015."""

import re
from collections.abc import Sequence
from urllib.parse import unquote

from obligor_workers.base.frozen import Frozen
from obligor_workers.tables.declared.problems import DATAFRAME
from obligor_workers.tables.layout.descriptions import without_descriptions

_SUFFIXES = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|parquet|pq|feather|arrow|(nd)?jsonl?|xls[xmb]?|ods|dta|sas7bdat|xpt"
    r"|sav|gz|bz2|xz|zip))+$"
)
_FOLDER = re.compile(r"([^/=]+)=([^/]*)/")


class FileLabels(Frozen):
    """These are the labels of some of an input's files, and what holds for all of its files."""

    own: tuple[str, ...]
    are_several: bool
    are_words: bool
    """The files are named after such things as countries, and not after years or parts."""
    example: str | None = None

    @classmethod
    def of(cls, labels: Sequence[str]) -> "FileLabels":
        return cls(
            own=tuple(labels),
            are_several=len(labels) > 1,
            are_words=all(re.fullmatch(r"\D{2,}", label) for label in labels),
            example=labels[0],
        )

    def __getitem__(self, some: slice) -> "FileLabels":
        return self.model_copy(update={"own": self.own[some], "example": None})


def folder_values(name: str) -> dict[str, str]:
    """Hive, Spark and pandas leave a column out of the files when they partition by it."""
    found = {unquote(key): unquote(value) for key, value in _FOLDER.findall(name)}
    return {key: value.replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in found.items()}


def labels_from_names(names: Sequence[str]) -> list[str]:
    """Return each name without its suffix, and without the words that all the names have."""
    stems = [
        without_descriptions(_SUFFIXES.sub("", name.removesuffix(DATAFRAME))) for name in names
    ]
    last_parts = [stem.rpartition("/")[2] for stem in stems]
    # Folders count only where the files in them are all called the same.
    if len(set(last_parts)) > 1 or len(set(stems)) == 1:
        stems = last_parts
    if len(set(stems)) == 1:
        return stems
    words = [re.split(r"([_ /]|-(?=[a-z]{3})|(?<=[a-z]{3})-)", stem) for stem in stems]
    before = _shared_start(words)
    after = _shared_start([parts[::-1] for parts in words])
    cores = ["".join(parts[before : len(parts) - after]) for parts in words]
    return cores if all(cores) else stems


def _shared_start(names: Sequence[Sequence[str]]) -> int:
    """Count the words that all the names start with."""
    alike = [len(set(words)) == 1 for words in zip(*names, strict=False)]
    return [*alike, False].index(False)
