"""An input's files are put in batches, each of which can be read nearly by itself."""

import zlib
from collections.abc import Sequence

from obligor_workers.tables.declared.source import Source, SourceFile
from obligor_workers.tables.layout.file_names import FileLabels, labels_from_names

BATCH_BYTES = 16 << 20
BATCH_FILES = 200


class Batch(Source):
    """This is all that the reading of some files depends on. It numbers them from 0."""

    labels: FileLabels


def one_batch(source: Source) -> Batch:
    labels = FileLabels.of(labels_from_names([file.name for file in source.files]))
    return Batch(files=source.files, settings=source.settings, labels=labels)


def batches(source: Source) -> list[Batch]:
    """Put many small files in one batch, and a large file in a batch of its own."""
    everything, starts = one_batch(source), _starts(source.files)
    if len(starts) == 1:
        return [everything]
    return [
        Batch(files=source.files[some], settings=source.settings, labels=everything.labels[some])
        for some in map(slice, starts, [*starts[1:], None])
    ]


def _starts(files: Sequence[SourceFile]) -> list[int]:
    """A full batch ends where the files' names say, not at a count.

    So a file that comes or goes changes a batch or two, and not every one after it.
    """
    starts, held = [0], 0
    for index, file in enumerate(files):
        load = max((held + file.size) / BATCH_BYTES, (index + 1 - starts[-1]) / BATCH_FILES)
        chance = 2 * max(file.size / BATCH_BYTES, 1 / BATCH_FILES)
        is_marked = zlib.crc32(file.name.encode(errors="replace")) < chance * 2**32
        if index and (load > 3 or (load > 1 and is_marked)):
            starts.append(index)
            held = 0
        held += file.size
    return starts
