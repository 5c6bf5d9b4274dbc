"""A panel saved in any mix of styles gives the clean rows, or a refusal whose remedy does."""

import csv
import io
import math
import random
from dataclasses import dataclass, field
from datetime import date

import polars as pl
import pytest
import xlsxwriter

from obligor_workers.base.errors import InputError
from obligor_workers.tables.declared.source import ReadSettings

AMOUNTS, RATIOS = ["market_cap", "liabilities"], ["rate", "equity_vol"]


def clean_panel(rng):
    """Amounts are in millions."""
    return [
        {
            "firm": firm,
            "date": date(year, 12, 31),
            "market_cap": rng.randrange(200, 9000),
            "liabilities": rng.randrange(200, 9000),
            "rate": rng.randrange(100, 600) / 1e4,
            "equity_vol": rng.randrange(150, 700) / 1e3,
        }
        for firm in ("ASH", "ELM", "FIR", "OAK")
        for year in range(2015, 2019)
    ]


@dataclass
class Saving:
    """The panel on its way to files, and what its owner knows of them."""

    rng: random.Random
    rows: list
    headers: dict = field(default_factory=dict)
    signed: set = field(default_factory=set)
    known: list = field(default_factory=list)
    """The settings that are true of the files."""
    day: str = "%Y-%m-%d"
    marks: str = "."
    """The decimal mark, and any for thousands."""
    separator: str = ","
    is_workbook: bool = False
    split: object = None
    transposed: bool = False
    second_block: bool = False

    def change(self, name, header, convert):
        self.headers[name] = header
        for row in self.rows:
            row[name] = round(convert(row[name]), 12)

    def files(self):
        parts = self.split(self.rows) if self.split else {"panel": self.rows}
        return {f"{name}.dat": self._content(rows) for name, rows in parts.items()}

    def _content(self, rows):
        table = self._transposed(rows) if self.transposed else self._plain(rows)
        if self.second_block:
            table = [["Restated"], *table, [], ["As first reported"], *table[:-1]]
        if not self.is_workbook:
            text = io.StringIO()
            width = max(map(len, table))
            lines = (
                [self._text(cell) for cell in row] + [""] * (width - len(row)) for row in table
            )
            csv.writer(text, delimiter=self.separator).writerows(lines)
            return text.getvalue()
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            book.add_worksheet("Notes").write("A1", "Made up")
            sheet, percent = book.add_worksheet("Data"), book.add_format({"num_format": "0.0%"})
            for line, row in enumerate(table):
                for at, cell in enumerate(row):
                    sheet.write(
                        line, at, *((cell[0], percent) if isinstance(cell, tuple) else (cell,))
                    )
        return content.getvalue()

    def _plain(self, rows):
        header = [self.headers.get(name, name) for name in rows[0]]
        return [header, *([self._cell(row, name) for name in row] for row in rows)]

    def _transposed(self, rows):
        days = sorted({row["date"] for row in rows})
        firms = dict.fromkeys(row["firm"] for row in rows)
        return [["firm", "item", *(day.strftime(self.day) for day in days)]] + [
            [
                firm,
                self.headers.get(name, name),
                *(self._cell(r, name) for r in rows if r["firm"] == firm),
            ]
            for firm in firms
            for name in list(rows[0])[2:]
        ]

    def _cell(self, row, name):
        if name == "date":
            return row[name].strftime(self.day)
        return (row[name],) if name in self.signed else row[name]

    def _text(self, cell):
        if isinstance(cell, str):
            return cell
        text = f"{cell[0] * 100:,.12g}%" if isinstance(cell, tuple) else f"{cell:,.12g}"
        return text.translate({ord("."): self.marks[0], ord(","): self.marks[1:]})


def percent(name):
    def style(saving):
        form = saving.rng.choice(
            ["{}%", "{} (per cent)", "{}_pct", "{} (%, annual)", "{}", "{} (%)"]
        )
        if saving.rng.random() < 0.3:
            saving.signed.add(name)
            saving.headers[name] = form.format(name)
        else:
            saving.change(name, form.format(name), lambda value: 100 * value)
            saving.known.append(("percent", [name]))

    return style


def rate_per_month(saving):
    header = saving.rng.choice(["Rate (% per month)", "Monthly rate (%)"])
    saving.change("rate", header, lambda rate: 100 * math.expm1(rate / 12))
    saving.known.append(("units", {"rate": "a month"}))


def daily_volatility(saving):
    saving.change("equity_vol", "Equity vol (daily)", lambda vol: vol / math.sqrt(252))


def two_multiples(saving):
    saving.change("market_cap", "Market cap (USD m)", float)
    saving.change("liabilities", "Liabilities (USD '000)", lambda value: 1000 * value)


def rival_header(saving):
    saving.headers["rate"] = "Risk-free rate"
    saving.rows = [row | {"Rate": 0.08} for row in saving.rows]
    saving.known.append(("columns", {"rate": "Risk-free rate"}))


def total_rows(saving):
    for day in sorted({row["date"] for row in saving.rows}):
        rows = [row for row in saving.rows if row["date"] == day]
        sums = {name: sum(row[name] for row in rows) for name in AMOUNTS}
        saving.rows.append(rows[0] | {"firm": "WOODS"} | sums)
    saving.known.append(("totals", {"WOODS": True}))


def repeats(saving):
    saving.rows = [row | {"loaded": "first"} for row in saving.rows]
    saving.rows.insert(3, saving.rows[2] | {"loaded": "again"})


def joined_files(rows):
    first = ("firm", "date", "liabilities")
    return {
        "debt": [{name: row[name] for name in first} for row in rows],
        "market": [{n: value for n, value in row.items() if n != "liabilities"} for row in rows],
    }


def folders(rows):
    parts = {}
    for row in rows:
        rest = {name: value for name, value in row.items() if name != "firm"}
        parts.setdefault(f"ticker={row['firm']}/part-0", []).append(rest)
    return parts


def attributes(known=None, **changes):
    def style(saving):
        vars(saving).update(changes)
        saving.known += [known] if known else []

    return style


# The styles of one group exclude each other.
STYLES = [
    [percent("rate"), percent("rate"), rate_per_month, rival_header],
    [percent("equity_vol"), daily_volatility],
    [two_multiples],
    [total_rows],
    [attributes(("date_format", day), day=day) for day in ("%y/%m/%d", "%d.%m.%y", "%m/%d/%Y")],
    [
        attributes(is_workbook=True),
        attributes(("decimal", ","), marks=",.", separator=";"),
        attributes(("decimal", ","), marks=",.", separator="\t"),
        attributes(("decimal", "."), marks=".,", separator="|"),
        attributes(("decimal", "."), marks=".,"),
    ],
    [
        repeats,
        attributes(transposed=True),
        attributes(split=folders),
        attributes(split=joined_files),
    ],
    [attributes(("block", 1), second_block=True)],
]


def read_with_remedies(read, saving):
    settings, files = ReadSettings(), saving.files()
    for _ in range(6):
        try:
            return read("fundamentals", files, **settings.model_dump())
        except InputError as error:
            for problem in error.problems:
                true = [r for r in problem.remedies if (r.setting, r.value) in saving.known]
                assert true, problem
                settings = settings.remedied(true[0])
    raise AssertionError(f"the remedies do not end: {settings}")


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_styles(read, seed):
    rng = random.Random(seed)
    clean = clean_panel(rng)
    saving = Saving(rng, [dict(row) for row in clean])
    for group in STYLES:
        if rng.random() < 0.6:
            rng.choice(group)(saving)
    found = read_with_remedies(read, saving)

    multiple = (found.reading.units["liabilities"].multiple or 1e6) / 1e6
    expected = pl.DataFrame(clean)
    assert found.frame["firm", "date"].equals(expected["firm", "date"])
    for name in (*AMOUNTS, *RATIOS):
        values = found.frame[name] * (multiple if name in AMOUNTS else 1)
        assert values.to_list() == pytest.approx(expected[name].to_list(), rel=1e-8), name
    assert found.reading.rows == len(clean) + sum(found.reading.dropped.values())
    assert not found.reading.warnings
