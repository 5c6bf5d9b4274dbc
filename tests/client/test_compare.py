import json

import polars as pl
import pytest

import obligor
from obligor_workers.studies.merton.demo.simulator import simulate
from tests.support import obligor_command
from tests.workers.studies.support import without_figures

GONE, NEW, SHAKEN, EMPTIED = "007", "-new", "F000003", "F000004"


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Between the two, one firm goes, one comes, one's debt doubles and one's is lost."""
    panel, firm = simulate(firms=12, years=6, seed=1), pl.col("firm")
    firms = panel.fundamentals.with_columns(equity_vol=0.4)
    factor = firm.replace_strict({SHAKEN: 2.0, EMPTIED: None}, default=1.0)
    before = firms.with_columns(firm.replace("F000001", GONE))
    after = firms.with_columns(pl.col("liabilities") * factor, firm.replace("F000001", NEW))
    folder = tmp_path_factory.mktemp("results")
    with without_figures():
        results = [
            obligor.run(
                "merton", {"fundamentals": rows}, {"risk_free": 0.02, "lgd": lgd}, out=folder / name
            )
            for name, rows, lgd in (("a", before, 0.45), ("b", after, 0.4))
        ]
    return *results, folder


def test_it_names_the_settings_and_gives_each_headline_change(pair):
    a, b, _ = pair
    compared = obligor.compare(a, b)
    assert compared.differences[["kind", "name"]].values.tolist() == [
        ["option", "lgd"],
        ["input", "fundamentals"],
    ]
    assert compared.differences.iloc[0][["a", "b"]].tolist() == ["0.45", "0.4"]
    changes = compared.headline["change"].dropna()
    assert changes.any()
    for name, change in changes.items():
        assert change == b.headline[name]["value"] - a.headline[name]["value"]


@pytest.mark.parametrize("saved", [False, True])
def test_rows_moved_came_or_went(pair, saved):
    a, b, folder = pair
    compared = obligor.compare(folder / "a", folder / "b") if saved else obligor.compare(a, b)
    rows = compared.rows("firm_years", "distance_to_default")
    events = rows.groupby("event", sort=False)["firm"].agg(set).to_dict()
    assert events == {"moved": {SHAKEN}, "lost": {EMPTIED}, "came": {NEW}, "went": {GONE}}
    old, new = (r.tables.firm_years.query("firm == @SHAKEN").distance_to_default for r in (a, b))
    moves = sorted(new.to_numpy() - old.to_numpy(), key=abs, reverse=True)
    assert rows["change"].dropna().tolist() == moves


def test_movers_are_firms_at_the_latest_date(pair):
    a, _, folder = pair
    compared = obligor.compare(a, folder / "b")
    assert compared.tables[0] == "movers"
    events = compared.rows("movers")[["firm", "event"]].values.tolist()
    assert events == [[SHAKEN, "moved"], [EMPTIED, "lost"], [NEW, "came"], [GONE, "went"]]
    assert "Of 13 firms at " in compared.text()


def test_a_result_differs_in_nothing_from_its_saved_copy(pair):
    a, _, folder = pair
    compared = obligor.compare(a, folder / "a")
    assert compared.differences.empty
    assert len(compared.tables) > 2
    assert all(compared.rows(name).empty for name in compared.tables)


def test_a_result_of_the_first_release_has_no_headline_and_fewer_options(pair, tmp_path):
    a = pair[0]
    a.save(tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text("utf-8"))
    del manifest["headline"], manifest["job"]["options"]["horizon"]
    (tmp_path / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    compared = obligor.compare(tmp_path, a)
    assert compared.differences.empty
    assert compared.headline["a"].isna().all()
    assert compared.headline["b"].notna().any()


def test_the_command_prints_it(pair):
    folder = pair[2]
    done = obligor_command("compare", folder / "a", folder / "b", "--column", "pd", "--rows", 1)
    assert (
        "pd in firm_years: Of 78 rows, 6 moved, 6 lost the value, 6 came and 6 went." in done.stdout
    )
    assert done.stdout.count(SHAKEN) == 1


def test_mistakes_are_named(pair, demos, tmp_path):
    a, b, _ = pair
    with pytest.raises(obligor.InputError, match="different studies, merton and statement-var"):
        obligor.compare(a, demos / "statement-var")
    with pytest.raises(obligor.InputError, match="holds no whole result"):
        obligor.compare(a, tmp_path)
    with pytest.raises(obligor.InputError, match="Did you mean 'firm_years'"):
        obligor.compare(a, b).rows("firm_year")
    with pytest.raises(obligor.InputError, match="no number 'status'"):
        obligor.compare(a, b).rows("firm_years", "status")
    a.save(tmp_path)
    rows = tmp_path / "tables" / "firm_years.csv"
    rows.write_text("".join(rows.read_text("utf-8").splitlines(True)[:-1]), "utf-8")
    with pytest.raises(obligor.InputError, match="has 71 of its 72 rows"):
        obligor.compare(a, tmp_path).rows("firm_years")


def test_names_complete_on_tab_and_figures_draw_themselves(demos):
    result = obligor.run(demos / "diversification" / "job.toml")
    assert "portfolios" in dir(result.tables)
    assert result.tables._ipython_key_completions_() == list(result.manifest["tables"])
    assert result.tables.portfolios is result.tables["portfolios"]
    assert not hasattr(result.tables, "portfolio")
    assert result.figures._repr_html_().count("<img") == len(result.manifest["figures"]) > 1
    assert "<svg" in result.figures.loss_rates.svg


def test_a_difference_in_rounding_is_no_move():
    firms = simulate(firms=12, years=6, seed=1).fundamentals.with_columns(equity_vol=0.4)
    factor = pl.col("firm").replace_strict({SHAKEN: 1 + 1e-8}, default=1 + 1e-14)
    with without_figures():
        a, b = (
            obligor.run("merton", {"fundamentals": rows}, {"risk_free": 0.02})
            for rows in (firms, firms.with_columns(pl.col("liabilities") * factor))
        )
    distances = [each.tables.firm_years["distance_to_default"] for each in (a, b)]
    assert (distances[0] != distances[1]).mean() > 0.5
    moved = obligor.compare(a, b).rows("firm_years", "distance_to_default")
    assert set(moved["firm"]) == {SHAKEN}
