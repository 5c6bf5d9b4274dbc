"""A table may be long, wide by firm, wide by period, or about the one firm of its file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from obligor_workers.base.remedies import Assumption, Notice, Remedy
from obligor_workers.tables.cells.dates import is_date, period_of
from obligor_workers.tables.declared.problems import LackingColumns, Problem, listed, notice, quoted
from obligor_workers.tables.declared.schema import Column, Input
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout import candidates, wide
from obligor_workers.tables.layout.aliases import (
    VALUE_HEADERS,
    plain,
    spellings,
    without_unit,
)
from obligor_workers.tables.layout.date_parts import find_date_parts
from obligor_workers.tables.layout.file_names import FileLabels
from obligor_workers.tables.layout.margins import JUDGED_WIDTH
from obligor_workers.tables.layout.model import Series
from obligor_workers.tables.layout.roles import (
    find_header,
    is_reserved,
    lacking,
    match_columns,
    unmet,
    use_column,
)
from obligor_workers.tables.layout.sample import Sample

_INDEX_HEADER = re.compile(r"(?i)|unnamed: ?\d+|index|level_\d|__index_level_\d__|\.\.\.1|x|_c0")
_REMARKS = re.compile(r"(?i)(remarks?|comments?|(foot)?notes?|sources?)$")
QUOTE_FIELDS = {"open", "high", "low", "close", "volume"}


@dataclass
class Shape:
    """This finds a place for each column, trying the plainest explanation first."""

    sample: Sample
    declared: Input
    settings: ReadSettings
    file_name: str
    file_labels: FileLabels
    title: str | None = None
    """This is the subject that the title of a sheet or block names, in place of the file's name."""
    positions: dict[str, int] = field(default_factory=dict)
    across: str | None = None
    series: list[Series] = field(default_factory=list)
    named_by_file: str | None = None
    numbered: str | None = None
    has_bare_values: bool = False
    """No header or setting says which column the numbers stand for."""
    date_parts: list[tuple[str, int]] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def settle(self, preferred: Mapping[str, Sequence[str]]) -> None:
        """Place the period and the values. A subject that has no header is found afterwards."""
        stated = self.settings.columns
        self.positions = match_columns(self.sample.headers, self.declared, stated, preferred)
        subject, period = self.declared.subject, self.declared.period
        if period:
            self._settle_period(period)
        if subject:
            self._spread_by_subject(subject, period)
        if self._lacks_values():
            self._find_values()

    def refuse_lacking_columns(self) -> None:
        if (groups := unmet(self.declared, self.found)) and not self._is_part():
            unused = self.unused().items()
            unknown = {at: h for at, h in unused if plain(h) not in QUOTE_FIELDS and not is_date(h)}
            lack = LackingColumns.of(
                [lacking(group, self.sample, unknown, self.declared) for group in groups]
            )
            lack.groups = groups
            raise lack

    @property
    def found(self) -> set[str]:
        in_series = {name for each in self.series for name in each.positions}
        implied = filter(None, [self.across, self.named_by_file, self.numbered])
        return {*self.positions, *in_series, *implied}

    def unused(self) -> dict[int, str]:
        """Return the named columns that have no role so far."""
        used = {*self.positions.values(), *(at for s in self.series for at in s.positions.values())}
        used |= {at for _, at in self.date_parts}
        return {
            at: header
            for at, header in enumerate(self.sample.headers)
            if at not in used and not self.is_index(at) and not header.startswith("#ERROR")
        }

    def spare_numbers(self) -> tuple[str, ...]:
        """Return the unused headers that stand over numbers other than codes and dates."""
        return tuple(
            header
            for at, header in list(self.unused().items())[:JUDGED_WIDTH]
            if not self.is_identifier(header) and self.sample.holds(at, "number")
        )

    def other_columns(self) -> dict[str, int]:
        """Return the undeclared columns that can go under their own headers."""
        taken = {*self.found, *(column.name for column in self.declared.columns)}
        refused = {plain(name) for name, header in self.settings.columns.items() if not header}
        others: dict[str, int] = {}
        for at, header in self.unused().items():
            is_usable = not is_reserved(header) and header not in taken
            if is_usable and plain(header) not in refused and not self.across:
                others[f"{header} ({at + 1})" if header in others else header] = at
        return others

    def is_identifier(self, header: str) -> bool:
        """Tell whether a header that lost to a better one names the subject or the period."""
        columns = filter(None, [self.declared.subject, self.declared.period])
        is_known = any(plain(header) in spellings(column) for column in columns)
        return is_known or candidates.is_code_header(header)

    def _is_part(self) -> bool:
        """Tell whether other files may hold the columns that this one lacks, for its rows."""
        key, ours = self.declared.key, {column.name for column in self.declared.columns}
        has_key = bool(key) and self.found >= {*self.declared.never_empty}
        return self.file_labels.are_several and has_key and bool(self.found & ours - {*key})

    def is_index(self, at: int) -> bool:
        header = self.sample.headers[at]
        if not _INDEX_HEADER.fullmatch(header):
            return False
        # X is also a ticker and a regressor, and Index a level.
        return header.lower() not in ("x", "index") or self.sample.is_row_count(at)

    def is_open(self, column: Column) -> bool:
        return column.name not in self.found and column.name not in self.settings.columns

    def _lacks_values(self) -> bool:
        return bool(unmet(self.declared, {*self.found, *self.declared.key}))

    def _settle_period(self, period: Column) -> None:
        if period.kind == "date" and self.settings.columns.get(period.name) != "":
            self._join_date_parts(period)
        if self.is_open(period) and not self._spread_by_period(period):
            self._find_dates(period)
        is_matched = period.name in self.positions.keys() - self.settings.columns.keys()
        if period.name == "date" and is_matched and not self.date_parts:
            self._prefer_full_date(period)

    def _spread_by_period(self, period: Column) -> bool:
        if not self._lacks_values() or self.sample.holds_dates(0, bare=False):
            return False
        unused = self.unused()
        labels = {
            at: label for at, header in unused.items() if (label := wide.period_label(header))
        }
        if labels and self.declared.wide_values:
            return self._spread_plainly(period, labels)
        series = wide.compound_series(unused, self.declared, [*self.found, *self.declared.key])
        dated = [each for each in series if wide.period_label(each.label)]
        return bool(dated) and self._spread(period, dated)

    def _find_dates(self, period: Column) -> None:
        """Datastream heads its dates Name or Code, and pandas not at all."""
        headers = self.sample.headers
        nameless = _INDEX_HEADER.fullmatch(headers[0]) or plain(headers[0]) in ("name", "code")
        dated = [at for at in self.unused() if at < 20 and self.sample.holds_dates(at, bare=False)]
        if nameless and self.sample.holds_dates(0, bare=not dated):
            dated = [0]
        if len(dated) == 1 and period.required:
            self.positions = {name: at for name, at in self.positions.items() if at != dated[0]}
            self.positions[period.name] = dated[0]

    def _join_date_parts(self, period: Column) -> None:
        matched = self.positions.get(period.name)
        self.date_parts = find_date_parts(self.sample, matched, self.settings.columns)
        if self.date_parts:
            self.positions[period.name] = self.date_parts[0][1]
            headers = listed(self.sample.headers[at] for _, at in self.date_parts)
            self.choices.append(f"Put the date together from {headers}.")

    def _prefer_full_date(self, period: Column) -> None:
        years = self.positions[period.name]
        within, near = candidates.full_dates(self.sample, years, self.unused())
        headers = [self.sample.headers[at] for at in within or near]
        remedies = [use_column(period.name, header) for header in headers]
        if len(within) == 1:
            self.take(period, within[0], years)
        elif within:
            remedies.append(use_column(period.name, self.sample.headers[years]))
            cause = f"the columns {listed(headers)} could each be '{period.name}'."
            raise Problem(cause, remedies=remedies)
        elif near:
            found = f"the rows are dated by the bare year in {quoted(self.sample.headers[years])}"
            warning = f"{found}, although there are full dates in {listed(headers)}."
            self.warnings.append(notice(warning, *remedies))

    def _unmatch_tickers(self, subject: Column) -> None:
        """Among the tickers of a wide table there may be an ID, a RET or a PRC."""
        at = self.positions.get(subject.name)
        decimals = at is not None and any(
            re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell) for cell in self.sample.cells(at)
        )
        unused = self.unused().values()
        tickers = sum(re.fullmatch(r"[A-Z.\-]{1,5}", header) is not None for header in unused)
        is_wide = decimals or (at is None and tickers > 20 and 2 * tickers > len(unused))
        if is_wide and self.declared.wide_values and (period := self.declared.period):
            kept = {period.name, *self.settings.columns}
            self.positions = {name: at for name, at in self.positions.items() if name in kept}

    def is_one_series(self, period: Column | None) -> bool:
        """Tell whether hardly a date comes twice. One firm's rows in a long table look the same."""
        if not period or period.name not in self.positions:
            return False
        dates = self.sample.cells(self.positions[period.name])
        return 10 * len(set(dates)) >= 9 * len(dates)

    def could_be_subject(self, at: int) -> bool:
        """Tell whether an unknown column stays the same from row to row, as an identifier would."""
        cells = self.sample.cells(at)
        is_number_code = len(cells) > 10 and all(cell.isdigit() and cell != "0" for cell in cells)
        is_code = is_number_code or not self.sample.holds_numbers(at)
        return is_code and len(set(cells)) <= max(len(cells) // 10, 1)

    def _spread_by_subject(self, subject: Column, period: Column | None) -> None:
        if not self.is_one_series(period):
            return
        self._unmatch_tickers(subject)
        if not self.is_open(subject) or self.across:
            return
        if not self._lacks_values():
            self._prefer_classes(subject)
            return
        series = wide.compound_series(
            self.unused(), self.declared, [*self.found, *self.declared.key]
        )
        if len(series) == 1 and not subject.required:
            self.positions |= series[0].positions
        elif series:
            self._spread(subject, series)
        elif self.declared.wide_values and (labels := self._wide_labels(subject)):
            self._spread_plainly(subject, labels)

    def _wide_labels(self, subject: Column) -> dict[int, str]:
        """Return the unused headers over numbers, if they seem to be firms or portfolios."""
        unused = self.unused()
        names = set(map(plain, unused.values()))
        labels = {at: header for at, header in unused.items() if self.sample.holds_numbers(at)}
        is_long = names & set(VALUE_HEADERS) or len(names & QUOTE_FIELDS) > 2
        judged = [at for at in list(unused)[:JUDGED_WIDTH] if not _REMARKS.match(unused[at])]
        not_values = sum(at not in labels or self.could_be_subject(at) for at in judged)
        is_wide = len(labels) > (not subject.required) and 4 * not_values <= len(judged)
        return labels if (is_wide and not is_long) or self.settings.series else {}

    def _prefer_classes(self, subject: Column) -> None:
        """Read the classes or portfolios that stand beside their total, and leave the total out."""
        totals = {n: at for n, at in self.positions.items() if n not in self.declared.key}
        is_pool = subject.required and not self.declared.partition_by
        if not is_pool or totals.keys() & self.settings.columns.keys():
            return
        unused, headers = self.unused(), self.sample.headers
        classes = {
            at: unused[at]
            for total in totals.values()
            for at in candidates.class_columns(self.sample, total, unused)
        }
        name = next((name for name in self.declared.wide_values if name in totals), None)
        others = self._wide_labels(subject) if name else {}
        series = wide.compound_series(classes, self.declared, self.declared.key)
        if not series and name:
            labels = others if self.settings.series else classes
            series = [Series(label, {name: at}) for at, label in labels.items()]
        if series:
            self.positions = {n: at for n, at in self.positions.items() if n not in totals}
            self._spread(subject, series)
            left_out = listed(headers[at] for at in totals.values())
            self.assume(f"Left out {left_out}, as the total of the other columns.", "columns")
        elif name and len(others) > 1:
            self.warnings.append(
                notice(
                    f"only {quoted(headers[totals[name]])} was read, and not "
                    f"{listed(others.values())}.",
                    Remedy(f"Read each of those as a {subject.name}", "series", [*others.values()]),
                )
            )

    def _spread_plainly(self, axis: Column, labels: Mapping[int, str]) -> bool:
        name = self._meaning(list(labels))
        return self._spread(axis, [Series(label, {name: at}) for at, label in labels.items()])

    def _spread(self, axis: Column, series: list[Series]) -> bool:
        series = self._chosen(series)
        wide.refuse_repeated_labels(series)
        self.across, self.series = axis.name, series
        self.choices.append(f"Read a wide table, with the {axis.name} in each column's header.")
        return True

    def _chosen(self, series: list[Series]) -> list[Series]:
        """Keep what `series` and `periods` ask for. A series goes by its label or a header."""
        settings, headers = self.settings, self.sample.headers
        if settings.series:
            labels = {each.label for each in series}
            named = {find_header(headers, h, "series") for h in settings.series if h not in labels}
            series = [
                each
                for each in series
                if each.label in settings.series or named & {*each.positions.values()}
            ]
        if settings.periods and any(period_of(each.label) for each in series):
            series = [each for each in series if period_of(each.label) == settings.periods]
        if not series:
            raise Problem("`series` or `periods` leaves no column of the table. Correct it.")
        return series

    def _meaning(self, positions: Sequence[int]) -> str:
        options = self.declared.wide_values
        with_unit = [name for name in options if self.settings.states_unit(name)]
        stated = self.settings.values or (with_unit[0] if len(with_unit) == 1 else None)
        self.has_bare_values = not stated
        name = wide.cell_meaning(self.declared, stated, self.sample, positions, self.file_name)
        if len(options) > 1 and not stated:
            others = listed(option for option in options if option != name)
            self.assume(f"Took the values as '{name}', and not as {others}.", "values")
        return name

    def _find_values(self) -> None:
        """SDMX calls its number OBS_VALUE, and FRED heads it with the code of the series."""
        if not self.declared.wide_values:
            return
        unused = self.unused()
        found = [at for at, name in unused.items() if plain(without_unit(name)) in VALUE_HEADERS]
        period, subject = self.declared.period, self.declared.subject
        is_bare = len(unused) == 1 or not (subject and subject.required)
        if not found and len(self.positions) == 1 and is_bare and self.is_one_series(period):
            found = [at for at in unused if self.sample.holds_numbers(at)]
        if len(found) == 1:
            self.positions[self._meaning(found)] = found[0]

    def take(self, column: Column, taken: int, other: int) -> None:
        self.positions[column.name] = taken
        first, second = (quoted(self.sample.headers[at]) for at in (taken, other))
        self.assume(f"Took {first} as '{column.name}', and not {second}.")

    def assume(self, text: str, setting: str = "columns") -> None:
        self.assumptions.append(Assumption(text, setting))
