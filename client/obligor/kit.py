"""Write a study of your own, and it gets the reader, the cache, the cluster and the pages.

`per_firm` makes one of a function. The other names declare a study of several stages.
"""

from obligor_workers.kit import (
    Chart,
    Demo,
    Estimate,
    FirmHistory,
    Headline,
    Identity,
    Options,
    OutputColumn,
    OutputTable,
    Stage,
    Study,
    Task,
    count_exclusions,
    per_partition,
)
from obligor_workers.outside.per_firm.declaration import per_firm
from obligor_workers.reports.document import Figure, Report, Section, Table
from obligor_workers.tables.declared.quantities import (
    AMOUNT,
    FRACTION,
    INTEREST_RATE,
    PROBABILITY,
    VOLATILITY,
)
from obligor_workers.tables.declared.schema import Column, Input

__all__ = [
    "AMOUNT",
    "FRACTION",
    "INTEREST_RATE",
    "PROBABILITY",
    "VOLATILITY",
    "Chart",
    "Column",
    "Demo",
    "Estimate",
    "Figure",
    "FirmHistory",
    "Headline",
    "Identity",
    "Input",
    "Options",
    "OutputColumn",
    "OutputTable",
    "Report",
    "Section",
    "Stage",
    "Study",
    "Table",
    "Task",
    "count_exclusions",
    "per_firm",
    "per_partition",
]
