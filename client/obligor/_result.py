"""What a finished job gives back."""

from __future__ import annotations

import base64
import html
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from obligor_workers.base.errors import suggest
from obligor_workers.jobs.results.export import export
from obligor_workers.jobs.results.stored import ResultSource

if TYPE_CHECKING:
    import pandas as pd

Item = TypeVar("Item")


class Named(Mapping[str, Item]):
    """Items by key or as attributes, so that names complete on Tab. Each loads on first use."""

    def __init__(self, kind: str, names: Iterable[str], load: Callable[[str], Item]) -> None:
        self._kind, self._names, self._load = kind, list(names), load
        self._loaded: dict[str, Item] = {}

    def __getitem__(self, name: str) -> Item:
        if name not in self:
            raise KeyError(f"This result has no {self._kind} '{name}'. {suggest(name, self)}")
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    def __getattr__(self, name: str) -> Item:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        return f"<{self._kind}s: {', '.join(self)}>"


@dataclass(frozen=True)
class Figure:
    """One of a result's figures. A notebook draws it."""

    caption: str
    svg: str = field(repr=False)

    def _repr_html_(self) -> str:
        # As an image, its styles and ids cannot meet those of another figure.
        content, caption = base64.b64encode(self.svg.encode()).decode(), html.escape(self.caption)
        return (
            f"<figure><figcaption>{caption}</figcaption>"
            f'<img alt="{caption}" src="data:image/svg+xml;base64,{content}"></figure>'
        )


class Figures(Named[Figure]):
    def _repr_html_(self) -> str:
        return "".join(figure._repr_html_() for figure in self.values())


class Result:
    """The tables, findings and report of a job. In a notebook it shows as the report."""

    def __init__(self, source: ResultSource) -> None:
        self._source = source
        self.tables: Named[pd.DataFrame] = Named("table", self.manifest["tables"], self._table)
        self.figures = Figures("figure", self.manifest["figures"], self._figure)

    @property
    def manifest(self) -> dict[str, Any]:
        """The resolved job, the hashes of its inputs, versions, timings and warnings."""
        return self._source.manifest

    @property
    def headline(self) -> dict[str, dict[str, Any]]:
        """The study's main numbers by name: `value`, `lower`, `upper`, `status` and `label`."""
        return self.manifest.get("headline", {})

    @property
    def findings(self) -> list[str]:
        """The report's paragraphs of findings, of which the first is its summary."""
        return self.manifest["findings"]

    @property
    def warnings(self) -> list[str]:
        """Each warning is a sentence about the data or the job, with its remedies."""
        return self.manifest["warnings"]

    @property
    def report(self) -> str:
        """The self-contained HTML report."""
        return self._source.file("report.html").decode()

    def save(self, out: str | os.PathLike[str], formats: Sequence[str] = ()) -> Path:
        """Write everything to a folder, and return the path of the report.

        Tables come as CSV, and also in each of `formats`: "parquet", "excel" or "stata". The
        format "pdf" adds report.pdf, and "workbook" or "excel" the whole result as result.xlsx.
        """
        export(self._source, Path(out), [formats] if isinstance(formats, str) else formats)
        return Path(out, "report.html")

    def _table(self, name: str) -> pd.DataFrame:
        return self._source.table(name).to_pandas()

    def _figure(self, name: str) -> Figure:
        svg = self._source.file(f"figures/{name}.svg").decode()
        return Figure(self.manifest["figures"][name], svg)

    def __repr__(self) -> str:
        lines = [self.manifest["job"]["name"], *self.findings]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n\n".join([*lines, f"Tables: {', '.join(self.tables)}"])

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles out of the notebook.
        return (
            f'<iframe sandbox title="Report" srcdoc="{html.escape(self.report)}" '
            'style="width:100%;height:42rem;border:1px solid #dfe3e8;background:#fff"></iframe>'
        )
