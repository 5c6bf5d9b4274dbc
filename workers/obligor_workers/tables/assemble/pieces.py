"""The pieces that inspection found are read here, into the rows that a study gets."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import polars as pl

from obligor_workers.base.storage import Storage
from obligor_workers.tables.assemble.account import Account
from obligor_workers.tables.assemble.reading import Reading, combine
from obligor_workers.tables.cells.distinct import recode
from obligor_workers.tables.cells.labels import identifier_keys, parse_labels
from obligor_workers.tables.cells.numbers import divided
from obligor_workers.tables.convert.columns import Findings
from obligor_workers.tables.convert.conversion import Converter
from obligor_workers.tables.convert.links import SECURITY, linked, sums_securities
from obligor_workers.tables.declared.problems import Problem, notice, place
from obligor_workers.tables.declared.schema import FILE, LINE, Kind
from obligor_workers.tables.files.table import Body, Span
from obligor_workers.tables.layout.inspection import Inspector
from obligor_workers.tables.layout.magnitudes import for_a_year
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.vendors import VENDOR_RULES


class Piece(NamedTuple):
    file: int
    layout: int
    body: Body
    span: Span


class PieceReader:
    """This reads on past a problem. All problems are raised together where the rows are loaded."""

    def __init__(
        self,
        inspector: Inspector,
        storage: Storage,
        links: pl.DataFrame | None = None,
        subject_type: pl.DataType | None = None,
    ) -> None:
        """The column that partitions the rows may come as `subject_type`, and not as text."""
        self._subject_type = subject_type or pl.String()
        self._inspector, self._storage, self._links = inspector, storage, links
        self._declared, self._settings = inspector.declared, inspector.source.settings
        self._account = Account(inspector.declared, inspector.source)
        self._of_links = Reading()

    def read(self, piece: Piece, layout: Layout) -> Iterator[pl.DataFrame]:
        """Yield typed rows with FILE and LINE, a bounded number at a time."""
        file = self._inspector.source.files[piece.file]
        with file.opened(self._storage) as stream:
            table = self._inspector.reopen(stream, file.name, layout)
            table.identifier_type = self._subject_type
            blocks = table.cells(piece.body, layout.wanted(), piece.span)
            yield from self.convert(blocks, piece, layout)

    def convert(
        self, blocks: Iterable[pl.DataFrame], piece: Piece, layout: Layout
    ) -> Iterator[pl.DataFrame]:
        batch, findings = self._inspector.source, Findings()
        file_name = batch.files[piece.file].name
        converter = Converter(
            self._declared,
            self._settings,
            layout,
            findings,
            self._account.dropped,
            self._subject_type,
        )
        label = (layout.subject or batch.labels.own[piece.file]) if layout.named_by_file else ""
        if layout.numbered and batch.labels.are_several:
            label = f"{file_name}:"
        names = [name for name in layout.kinds if not name.startswith("_")]
        try:
            frames: Iterable[pl.DataFrame] = map(partial(converter.rows, file_label=label), blocks)
            if any(VENDOR_RULES[name].whole for name, _ in layout.vendor_rules):
                frames = [pl.concat(held)] if (held := list(frames)) else []
            for rows in frames:
                rows = self._less_totals(self._identified(rows, layout.place(file_name), findings))
                rows = self._converted(self._fixed(rows, layout), layout, file_name)
                rows = rows.select(*names, LINE)
                rows = self._linked(rows).with_columns(pl.lit(piece.file, pl.UInt32).alias(FILE))
                self._account.add_rows(rows, layout, file_name, findings)
                yield rows
        except Problem as problem:
            findings.problems[""] = problem
        self._account.add_file(layout, file_name, findings)

    def reading(self) -> Reading:
        return combine([self._account.reading(), self._of_links])

    def _identified(self, rows: pl.DataFrame, file_name: str, findings: Findings) -> pl.DataFrame:
        for name in self._declared.never_empty:
            if name not in rows.columns or not rows[name].has_nulls():
                continue
            line = rows.filter(pl.col(name).is_null())[LINE][0]
            if rows[name].null_count() > max(rows[name].count(), 2):
                cause = (
                    f"'{name}' is empty here and in most other rows. Fill it in on every row, "
                    "merged cells too, or name another header under `columns`."
                )
                findings.problems.setdefault(name, Problem(cause, line))
            warning = f"Rows with no {name} were left out, as at {place(file_name, line)}."
            self._account.warnings.setdefault(name, notice(warning))
            rows = self._without(rows, pl.col(name).is_null(), f"missing_{name}")
        return rows

    def _less_totals(self, rows: pl.DataFrame) -> pl.DataFrame:
        subject = self._declared.subject
        labels = [label for label, is_total in self._settings.totals.items() if is_total]
        if not labels or not subject or subject.name not in rows:
            return rows
        keys = identifier_keys(parse_labels(pl.Series(labels)))
        is_total = recode(rows[subject.name], identifier_keys).is_in(keys.implode())
        return self._without(rows, pl.lit(is_total), "total_row")

    def _fixed(self, rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        for name, column in layout.vendor_rules:
            rule = VENDOR_RULES[name]
            if rule.fix:
                rows = rows.with_columns(rule.fix(pl.col(column)).alias(column))
            if rule.drop:
                rows = self._without(rows, rule.drop(self._declared), name)
        return rows

    def _converted(self, rows: pl.DataFrame, layout: Layout, file_name: str) -> pl.DataFrame:
        """Bring the rows to the study's periods and multiples."""
        own_factors = self._settings.file_factors(file_name)
        for name, found in layout.own_units.items():
            quantity, period = self._declared.quantity(name), found.unit.period
            values, factor = (
                rows[name],
                self._settings.scale.get(name, 1) * own_factors.get(name, 1),
            )
            if values.dtype != pl.Float64 or (factor == found.factor == 1 and not period):
                continue
            if quantity and period:
                values = for_a_year(values, quantity, period)
            # Dividing by 1,000 is exact where multiplying by 0.001 is not.
            is_smaller = found.factor < 1
            values = (
                divided(values, round(1 / found.factor)) if is_smaller else values * found.factor
            )
            if not (values := values * factor).is_finite().all():
                raise Problem(f"its unit or `scale` makes '{name}' too large to hold. Check them.")
            rows = rows.with_columns(values.alias(name))
        return rows

    def _linked(self, rows: pl.DataFrame) -> pl.DataFrame:
        subject, period = self._declared.subject, self._declared.period
        if self._links is None or not subject or not period:
            return rows
        added: dict[str, Kind] = {}
        if sums_securities(self._declared, rows.columns):
            rows = rows.with_columns(pl.col(subject.name).cast(pl.String).alias(SECURITY))
            added[SECURITY] = "identifier"
        choice = f"Took each row's {subject.name} from the link table."
        self._of_links = Reading(kinds=self._of_links.kinds | added, choices=(choice,))
        kept = linked(rows, subject.name, period.name, self._links)
        self._account.dropped["no_link"] += rows.height - kept.height
        if 2 * kept.height < rows.height:
            self._account.warnings["link"] = notice(
                f"Most rows of '{self._declared.name}' have no link on their date, and were left "
                "out. Check that the link table names the same securities."
            )
        return kept

    def _without(self, rows: pl.DataFrame, unwanted: pl.Expr, reason: str) -> pl.DataFrame:
        kept = rows.remove(unwanted)
        self._account.dropped[reason] += rows.height - kept.height
        return kept
