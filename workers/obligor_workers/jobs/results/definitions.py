"""What a result's tables and columns mean, kept with it so that no study is needed to tell."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from obligor_workers.kit import OutputColumn, OutputTable
from obligor_workers.reports.formats import Style
from obligor_workers.reports.labels import label


@dataclass(frozen=True, kw_only=True)
class ShownColumn(OutputColumn):
    """A column whose cells need more than one style to be read, as those of a sweep do."""

    labels: Mapping[str, str] = field(default_factory=dict)
    """The words to show for each value, by the value's text."""
    styles: Mapping[str, Style] = field(default_factory=dict)
    """The style of a row's cell, by the row's `metric`."""


def shown_columns(table: OutputTable, names: Sequence[str]) -> list[ShownColumn]:
    """Describe the columns `names`, with the key first and the rest in the study's order."""
    declared = {column.name: ShownColumn(**vars(column)) for column in table.columns}
    return [
        declared.get(name) or ShownColumn(name=name, label=label(name), help="")
        for name in dict.fromkeys([*table.key, *declared, *names])
        if name in names
    ]


def dump_definitions(tables: Iterable[OutputTable]) -> dict[str, Any]:
    return {
        table.name: {
            "help": table.help,
            "key": table.key,
            "columns": list(map(asdict, table.columns)),
            "statuses": dict(table.statuses),
        }
        for table in tables
    }


def load_definitions(dumped: Mapping[str, Any]) -> list[OutputTable]:
    return [
        OutputTable(
            name=name,
            help=table["help"],
            key=tuple(table["key"]),
            columns=tuple(ShownColumn(**column) for column in table["columns"]),
            statuses=table["statuses"],
        )
        for name, table in dumped.items()
    ]
