"""One file per firm: the firm's identifier in the file's name."""

import re
from collections.abc import Sequence

_SUFFIXES = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|parquet|pq|xls[xmb]?|ods|dta|sas7bdat|xpt|sav|gz|bz2|xz|zip))+$"
)
# Spark's firm=AAPL/part-0.parquet.
_FOLDER_VALUE = re.compile(r"(?:^|/)(?!year=|month=|date=)[^/=]+=([^/]+)/")


def labels_from_names(names: Sequence[str]) -> list[str]:
    """Each name without its suffix, and without the words that all the names share."""
    in_folders = [_FOLDER_VALUE.search(name) for name in names]
    if all(in_folders):
        return [found[1] for found in in_folders if found]
    stems = [_SUFFIXES.sub("", name) for name in names]
    last_parts = [stem.rpartition("/")[2] for stem in stems]
    # Folders count only where the files in them are all called the same.
    if len(set(last_parts)) > 1 or len(names) == 1:
        stems = last_parts
    if len(set(stems)) == 1:
        return stems
    words = [re.split(r"([_ /]|-(?=[a-z]{3})|(?<=[a-z]{3})-)", stem) for stem in stems]
    before = _shared_start(words)
    after = _shared_start([parts[::-1] for parts in words])
    cores = ["".join(parts[before : len(parts) - after]) for parts in words]
    return cores if all(cores) else stems


def _shared_start(names: Sequence[Sequence[str]]) -> int:
    """How many words all the names start with."""
    alike = [len(set(words)) == 1 for words in zip(*names, strict=False)]
    return [*alike, False].index(False)
