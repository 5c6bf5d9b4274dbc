"""Each way of saving a table, alone and mixed with others, gives the clean file's rows."""

import csv
import gzip
import io
import random
import zipfile
from dataclasses import dataclass, field
from datetime import date, timedelta

import pytest

FIRMS = ["NA", "000001", "Total", "BRK.B", "Müller, Söhne"]


@dataclass
class Saved:
    """A price table on its way to a file."""

    rows: list
    headers: list = field(default_factory=lambda: ["firm", "date", "price", "return"])
    day: object = date.isoformat
    grouped: str = ""
    mark: str = "."
    negative: str = "-{}"
    percent: bool = False
    missing: str = ""
    pad: str = "{}"
    separator: str = ","
    quoting: int = csv.QUOTE_MINIMAL
    newline: str = "\n"
    encoding: str = "utf-8"
    reverse: bool = False
    index: bool = False
    gaps: bool = False
    above: tuple = ()
    units: tuple = ()
    below: tuple = ()
    pack: object = bytes

    def number(self, value, percent=False):
        if value is None:
            return self.missing
        text = f"{abs(value) * 100:,.2f}%" if percent else f"{abs(value):,.4f}"
        text = text.translate({ord(","): self.grouped, ord("."): self.mark})
        return self.negative.format(text) if value < 0 else text

    def content(self):
        body = [
            [firm, self.day(day), self.number(price), self.number(change, self.percent)]
            for firm, day, price, change in self.rows
        ]
        table = [
            [self.pad.format(cell) for cell in row] for row in (self.headers, *self.units, *body)
        ]
        if self.reverse:
            table = [row[::-1] for row in table]
        if self.gaps:
            table = [[row[0], "", *row[1:], ""] for row in table]
        if self.index:
            numbers = [""] * (1 + len(self.units)) + list(range(len(body)))
            table = [[number, *row] for number, row in zip(numbers, table, strict=True)]
        if self.gaps:
            table[5:5] = [[], [""] * len(table[0])]
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=self.separator, quoting=self.quoting, lineterminator=self.newline
        )
        writer.writerows([*self.above, *table, *self.below])
        return self.pack(text.getvalue().encode(self.encoding))


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/prices.csv", content)
        archive.writestr("__MACOSX/data/._prices.csv", b"\0\5")
    return packed.getvalue()


def dated(pattern):
    return {"day": lambda day: day.strftime(pattern)}


# The styles of one group exclude each other.
STYLES = {
    "encoding": [{"encoding": e} for e in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")],
    "newline": [{"newline": "\r\n"}, {"newline": "\r"}],
    "separator": [{"separator": separator} for separator in ";\t|"],
    "quoting": [{"quoting": csv.QUOTE_ALL}],
    "marks": [
        {"grouped": grouped, "mark": mark}
        for grouped, mark in (("", ","), (",", "."), (".", ","), ("\xa0", ","), ("'", "."))
    ],
    "negative": [{"negative": form} for form in ("({})", "{}-", "–{}")],
    "percent": [{"percent": True}],
    "missing": [{"missing": word} for word in ("NA", "#N/A", ".", "..", "None", "NR")],
    "dates": [
        *map(dated, ("%Y%m%d", "%d%b%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y")),
        dated("%Y-%m-%d 00:00:00-05:00"),
        {"day": lambda day: str((day - date(1899, 12, 30)).days)},
    ],
    "headers": [
        {"headers": ["FIRM", "Date", "PRICE", "Return"]},
        {"headers": ["Ticker", "Trade Date", "Adj Close (USD)", "Daily return"]},
    ],
    "spaces": [{"pad": " {} "}],
    "order": [{"reverse": True}],
    "index": [{"index": True}],
    "gaps": [{"gaps": True}],
    "above": [
        {"above": [["Daily prices, 2013"], []]},
        {"above": [["Date:", "2014-01-15"], ["Company", "Acme"], ["Rows", "60"]]},
    ],
    "units": [{"units": [["", "", "USD", "ratio"]]}],
    "below": [{"below": [[], ["Source: our own, 2014"], ["Exported", "2014-01-15"]]}],
    "pack": [{"pack": gzip.compress}, {"pack": zipped}],
}


def panel(rng):
    days = [date(2013, 1, 1) + timedelta(days=3 * n) for n in range(12)]
    rows = [
        (firm, day, rng.randrange(1, 10**8) / 10**4, rng.randrange(-900, 900) / 10**4)
        for firm in FIRMS
        for day in days
    ]
    rows = [(*row[:2], None, row[3]) if rng.random() < 0.1 else row for row in rows]
    return rng.sample(rows, len(rows))


def assert_read_as_clean(read, rng, changes):
    rows = panel(rng)
    found = read("prices", Saved(rows, **changes).content())
    expected = sorted(rows, key=lambda row: (row[0].upper().lstrip("0"), row[1]))
    assert [row[:3] for row in found.frame.rows()] == [row[:3] for row in expected]
    assert found["return"] == pytest.approx([row[3] for row in expected], rel=1e-15, abs=0)
    assert (found.reading.rows, found.reading.dropped) == (len(rows), {})


@pytest.mark.parametrize(
    ("group", "number"), [(group, n) for group in STYLES for n in range(len(STYLES[group]))]
)
def test_each_style_alone(read, group, number):
    assert_read_as_clean(read, random.Random(number), STYLES[group][number])


@pytest.mark.parametrize("seed", range(60))
def test_styles_combined(read, seed):
    rng = random.Random(seed)
    chosen = [rng.choice(styles) for styles in STYLES.values() if rng.random() < 0.6]
    assert_read_as_clean(read, rng, {name: v for style in chosen for name, v in style.items()})
