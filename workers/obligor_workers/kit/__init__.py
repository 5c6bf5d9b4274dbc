"""What a study is written with."""

from obligor_workers.kit.declaration import (
    Chart,
    Demo,
    Estimate,
    FirmHistory,
    Headline,
    Identity,
    OutputColumn,
    OutputTable,
    Stage,
    Study,
    Watch,
    output_column,
    per_partition,
)
from obligor_workers.kit.demos import write_job
from obligor_workers.kit.exclusions import count_exclusions
from obligor_workers.kit.options import Options
from obligor_workers.kit.statuses import first_reason
from obligor_workers.kit.task import Task

__all__ = [
    "Chart",
    "Demo",
    "Estimate",
    "FirmHistory",
    "Headline",
    "Identity",
    "Options",
    "OutputColumn",
    "OutputTable",
    "Stage",
    "Study",
    "Task",
    "Watch",
    "count_exclusions",
    "first_reason",
    "output_column",
    "per_partition",
    "write_job",
]
