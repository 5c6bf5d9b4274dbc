"""The whole study gives the same estimates from vendors' exports as from clean tables."""

import polars as pl
import pytest

import obligor

ESTIMATES = ["equity_vol", "beta", "asset_vol", "distance_to_default", "asset_correlation"]


def test_crsp_compustat_and_fred(panel, plain, tmp_path):
    number = pl.col("firm").str.slice(1)
    compact = pl.col("date").dt.to_string("%Y%m%d")
    annual = panel.fundamentals.select(
        gvkey=number,
        datadate=pl.col("date").dt.to_string("%d%b%Y"),
        indfmt=pl.lit("INDL"),
        fic="country",
        lt=pl.col("liabilities") / 1e6,
        csho=pl.col("market_cap") / 8e6,
        prcc_f=8,
    )
    tables = {
        "fundamentals": pl.concat([annual.with_columns(indfmt=pl.lit("FS"), lt=1.0), annual]),
        "prices": panel.prices.select(
            compact,
            PERMNO=number.cast(int) + 10_000,
            PRC=-pl.col("price"),
            RET=pl.col("price").pct_change().over("firm").cast(str).fill_null("C"),
        ),
        "links": annual.select(
            pl.col("gvkey").cast(int),
            LPERMNO=pl.col("gvkey").cast(int) + 10_000,
            LINKENDDT=pl.lit("E"),
        ).unique(),
        "market": panel.market.pivot("country", index="date", values="price"),
        "rates": panel.rates.with_columns(pl.col("rate") * 100),
    }
    for name, table in tables.items():
        table.write_csv(tmp_path / f"{name}.csv")
    inputs = {name: {"path": tmp_path / f"{name}.csv"} for name in tables}
    inputs["rates"]["percent"] = ["rate"]
    result = obligor.run("merton", inputs)
    found, expected = result.tables["firm_years"], plain.tables["firm_years"]
    found = found.sort_values(["firm", "date"])
    assert found[ESTIMATES].to_numpy() == pytest.approx(expected[ESTIMATES].to_numpy(), rel=1e-9)
    assert result.tables["exclusions"].set_index("reason").rows["second_format"] == len(expected)
