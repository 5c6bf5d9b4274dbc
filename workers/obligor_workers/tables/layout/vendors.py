"""Data vendors are known by their headers, and each has rules that undo its conventions."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import polars as pl

from obligor_workers.base.remedies import Notice
from obligor_workers.tables.declared.problems import notice
from obligor_workers.tables.declared.schema import Input, Kind
from obligor_workers.tables.declared.source import ReadSettings
from obligor_workers.tables.layout.aliases import plain
from obligor_workers.tables.layout.evidence import Evidence
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.sample import Sample
from obligor_workers.tables.layout.wide import datastream_split

QUOTE = "quoted_price"
CRSP_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)
UNADJUSTED_PRICES = {"prc", "dlyprc", "mthprc", "altprc", "prccd", "clsprc", "close", "收盘价"}
# A live share can stand still for a few days.
DEAD_AFTER_REPEATS = 5


@dataclass(frozen=True)
class VendorRule:
    note: str
    headers: tuple[str, ...] = ()
    """The rule applies to a column that was read from one of these."""
    needs: Mapping[str, Kind] = field(default_factory=dict)
    """These are further headers that it reads, as `_header`."""
    excused: str | None = None
    """This is a pattern for codes that stand for a missing value."""
    fix: Callable[[pl.Expr], pl.Expr] | None = None
    drop: Callable[[Input], pl.Expr] | None = None
    """These are rows to leave out, which are counted under the rule's name."""
    whole: bool = False
    """This tells whether `drop` has to see all the rows of a file at once."""


def _second_copy(column: str, usual: str, declared: Input) -> pl.Expr:
    """Select the rows of a firm and date that also has one with the `usual` value."""
    is_usual = (pl.col(column).str.to_uppercase() == usual).fill_null(False)
    return ~is_usual & is_usual.any().over(declared.never_empty)


def _after_death(declared: Input) -> pl.Expr:
    price, day = pl.col("price"), pl.col("date")
    last_price = price.sort_by(day).drop_nulls().last()
    last_move = day.filter(price != last_price).max().fill_null(day.min() - pl.duration(days=1))
    repeats = day > day.filter(day > last_move).min()
    return (repeats & (repeats.sum() >= DEAD_AFTER_REPEATS)).over(declared.never_empty[0])


def _positive(value: pl.Expr) -> pl.Expr:
    return pl.when(value > 0).then(value)


def _divided_by(factor: str, price: pl.Expr) -> pl.Expr:
    return price / _positive(pl.col(factor))


_CRSP_PRICES = ("prc", "dlyprc", "mthprc", "altprc")
VENDOR_RULES = {
    "crsp_price": VendorRule(
        "Read CRSP prices: a negative one is a bid-ask midpoint, and 0 is missing.",
        _CRSP_PRICES,
        fix=lambda price: _positive(price.abs()),
    ),
    "crsp_splits": VendorRule(
        "Divided CRSP's price by CFACPR, which adjusts it for splits but not for dividends.",
        _CRSP_PRICES,
        needs={"cfacpr": "number"},
        fix=partial(_divided_by, "_cfacpr"),
    ),
    **{
        f"crsp_splits_{period}": VendorRule(
            f"Divided CRSP's price by {period.title()}CumFacPr, which adjusts it for splits.",
            (f"{period}prc",),
            needs={f"{period}cumfacpr": "number"},
            fix=partial(_divided_by, f"_{period}cumfacpr"),
        )
        for period in ("dly", "mth")
    },
    "crsp_return": VendorRule(
        "Read letters and the codes from −44 to −99 among CRSP returns as missing.",
        ("ret", "retx", "dlyret", "mthret", "dlyretx", "mthretx", "vwretd", "ewretd"),
        excused="^[A-Z]$",
    ),
    "crsp_return_codes": VendorRule(
        "", fix=lambda value: pl.when(~value.is_in(CRSP_CODES)).then(value)
    ),
    "french_market": VendorRule(
        "Took the market's return as French's Mkt-RF plus RF.",
        ("mktrf",),
        needs={"rf": "number"},
        fix=lambda excess: excess + pl.col("_rf"),
    ),
    "compustat_splits": VendorRule(
        "Divided Compustat's price by AJEXDI, which adjusts it for splits.",
        ("prccd",),
        needs={"ajexdi": "number"},
        fix=partial(_divided_by, "_ajexdi"),
    ),
    "compustat_dividends": VendorRule(
        "Multiplied Compustat's price by TRFD, which adjusts it for dividends.",
        ("prccd",),
        needs={"trfd": "number"},
        fix=lambda price: price * pl.col("_trfd").fill_null(1),
    ),
    "second_format": VendorRule(
        "Where Compustat has a period in both the INDL and the FS format, kept INDL.",
        needs={"indfmt": "text"},
        drop=partial(_second_copy, "_indfmt", "INDL"),
        whole=True,
    ),
    "restated_summary": VendorRule(
        "Where Compustat has a period in several data formats, kept STD.",
        needs={"datafmt": "text"},
        drop=partial(_second_copy, "_datafmt", "STD"),
        whole=True,
    ),
    "open_link": VendorRule("", ("linkdt", "linkenddt"), excused="^[BE]$"),
    "unconfirmed_link": VendorRule(
        "Kept the links of types LC, LU and LS.",
        ("lpermno", "permno"),
        needs={"linktype": "text"},
        drop=lambda _: ~pl.col("_linktype").is_in(["LC", "LU", "LS"]).fill_null(False),
    ),
    "secondary_link": VendorRule(
        "Kept the links to each firm's primary security, marked P or C.",
        ("lpermno", "permno"),
        needs={"linkprim": "text"},
        drop=lambda _: ~pl.col("_linkprim").is_in(["P", "C"]).fill_null(False),
    ),
    "parent_only_statement": VendorRule(
        "Kept CSMAR's consolidated statements, of type A.",
        needs={"typrep": "text"},
        drop=lambda _: (pl.col("_typrep") == "B").fill_null(False),
    ),
    "opening_balance": VendorRule(
        "Left out CSMAR's opening balances, dated 1 January.",
        ("accper",),
        drop=lambda _: pl.col("date").dt.ordinal_day() == 1,
    ),
    "repeated_last_price": VendorRule(
        "Ended each Datastream series at its last move, since a dead firm's price is repeated.",
        drop=_after_death,
        whole=True,
    ),
}


def with_vendor_rules(
    layout: Layout, declared: Input, settings: ReadSettings, spared: Collection[str]
) -> Layout:
    """Add the rules that the headers call for, but for those that are `spared`."""
    positions = {plain(header): at for at, header in enumerate(layout.headers)}
    found = _shown(layout, declared, settings, set(positions))
    shown = tuple((name, column) for name, column in found if name not in spared)
    needs = {header: kind for name, _ in shown for header, kind in VENDOR_RULES[name].needs.items()}
    return layout.choosing(
        *dict.fromkeys(note for name, _ in shown if (note := VENDOR_RULES[name].note)),
        vendor_rules=shown,
        units=layout.units | ({"_rf": layout.units["return"]} if "rf" in needs else {}),
        kinds=layout.kinds | {f"_{header}": kind for header, kind in needs.items()},
        positions=layout.positions | {f"_{header}": positions[header] for header in needs},
    )


def preferred_headers(headers: Sequence[str], declared: Input) -> dict[str, Sequence[str]]:
    """French's factors hold an index's return, in two parts."""
    is_french = {"mktrf", "rf", "smb"} <= set(map(plain, headers[:20]))
    return {"return": ["mktrf"]} if is_french and not declared.partition_by else {}


def foreign_shares(layout: Layout, evidence: Evidence) -> Iterator[Notice]:
    """CSMAR gives the market value of a B share in US or Hong Kong dollars."""
    market = [at for at, header in enumerate(layout.headers[:200]) if plain(header) == "markettype"]
    if market and "market_cap" in layout.kinds:
        found = evidence.combinations(market[:1], layout.where)
        if ("2",) in found or ("8",) in found:
            yield notice(
                "the rows of Markettype 2 and 8 are B shares, whose market value is in US or Hong "
                "Kong dollars, and CSMAR's statements are in yuan. Convert or remove them."
            )


def with_prices_settled(
    layout: Layout, sample: Sample, declared: Input, settings: ReadSettings
) -> Layout:
    """A price as quoted makes a market value with the shares, but no return across a split."""
    positions = dict(layout.positions)
    if declared.quantity(QUOTE) and QUOTE not in settings.columns:
        if "price" in positions and plain(layout.header("price")) in UNADJUSTED_PRICES:
            kinds = layout.kinds | {QUOTE: "number"}
            layout = layout.choosing(positions=positions | {QUOTE: positions["price"]}, kinds=kinds)
        # The shares may also come from the statements, and an adjusted price would misvalue them.
        is_apart = layout.places(QUOTE) != layout.places("price")
        if "shares" not in layout.kinds and ("market_cap" in layout.kinds or not is_apart):
            layout = layout.without(QUOTE)
    if "return" in positions and len(sample.rows) > 1 and not sample.cells(positions["return"], 1):
        return layout
    return _without_unadjusted_price(layout, settings)


def _without_unadjusted_price(layout: Layout, settings: ReadSettings) -> Layout:
    if not {"price", "return"} <= layout.positions.keys():
        return layout
    stated = {"price", "return"} & settings.columns.keys()
    is_unadjusted = plain(layout.header("price")) in UNADJUSTED_PRICES
    if len(stated) == 2 or not (stated or is_unadjusted):
        return layout
    kept, loser = ("price", "return") if "price" in stated else ("return", "price")
    reason = "which `columns` names" if stated else "since it may not be adjusted for splits"
    return layout.without(loser).choosing(
        f"Left out '{layout.header(loser)}' in favour of '{layout.header(kept)}', {reason}."
    )


def _shown(
    layout: Layout, declared: Input, settings: ReadSettings, headers: set[str]
) -> Iterator[tuple[str, str]]:
    """Yield each rule that applies, with the column that shows it, or "" for the whole table."""
    ours = {column.name for column in declared.columns}
    read = [(plain(layout.headers[at]), n) for n, at in layout.positions.items() if n in ours]
    for name, rule in VENDOR_RULES.items():
        is_overruled = name == "french_market" and "return" in settings.columns
        if rule.needs.keys() <= headers and not is_overruled:
            yield from ((name, column) for column in _columns_for(rule, read, declared))
    for header, column in read:
        if header in VENDOR_RULES["crsp_return"].headers and not settings.states_unit(column):
            yield "crsp_return_codes", column
    is_by_firm = layout.across == declared.partition_by
    if _is_datastream(layout) and "price" in layout.kinds and is_by_firm:
        yield "repeated_last_price", ""


def _columns_for(rule: VendorRule, read: Sequence[tuple[str, str]], declared: Input) -> list[str]:
    if not rule.headers:
        return [""] if rule.needs and declared.never_empty else []
    columns = [column for header, column in read if header in rule.headers]
    if rule.needs and rule.fix:
        # Beside a count of shares, a price has to stay as it was on the day.
        has_returns = declared.quantity("return") is not None
        return [column for column in columns if column != QUOTE and has_returns]
    return columns


def _is_datastream(layout: Layout) -> bool:
    has_series = any(map(datastream_split, layout.headers[:50]))
    return bool(layout.across) and (has_series or plain(layout.headers[0]) in ("name", "code"))
