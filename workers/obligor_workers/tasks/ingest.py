"""The steps that open every job: each input is typed and split into partitions."""

import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from obligor_workers.declaration import Stage
from obligor_workers.tables.plain import read_file
from obligor_workers.tables.schema import Input, join_key
from obligor_workers.tasks.task import Task, input_step, partition_table


def ingest_stages(declared: Input) -> list[Stage]:
    """The stages for one input, the last of them named `input_step`."""
    return [
        Stage(
            input_step(declared.name),
            partial(_partition, declared),
            parts=lambda task: len(task.job.inputs[declared.name].files),
        )
    ]


def _partition(declared: Input, task: Task[Any]) -> None:
    source = task.job.inputs[declared.name]
    with source.files[task.part].fetched(task.storage) as path:
        frame, reading = read_file(path, task.part, declared, source)
    for number, rows in _split(frame, declared, task.partitions):
        task.write(partition_table(number), rows)
    task.note(reading=reading.model_dump(mode="json"))


def _split(
    frame: pl.DataFrame, declared: Input, partitions: int
) -> Iterator[tuple[int, pl.DataFrame]]:
    if declared.partition_by is None:
        yield 0, frame
        return
    keys = frame[join_key(declared.partition_by)]
    # CRC-32 is the same on every machine and in every release, which Polars' hash is not.
    homes = {key: zlib.crc32(key.encode()) % partitions for key in keys.unique()}
    for (number,), rows in frame.group_by(keys.replace_strict(homes).alias("_partition")):
        yield number, rows
