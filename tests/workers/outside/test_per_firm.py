import datetime as dt
import gc
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import obligor
from obligor import kit
from obligor.testing import check_study
from obligor_workers.outside.per_firm import gathering

FIRMS = [f"F{number:02}" for number in range(12)]


def prices(days=30):
    dates = pd.bdate_range("2024-01-01", periods=days)
    steps = np.random.default_rng(0).normal(0, 0.02, (len(FIRMS), days))
    return pd.DataFrame(
        {
            "firm": np.repeat(FIRMS, days),
            "date": np.tile(dates, len(FIRMS)),
            "price": 50 * np.exp(steps.cumsum(axis=1)).ravel(),
        }
    )


def drawdown(prices, window: int = 252):
    """Measures the largest fall from a peak."""
    last = prices.price.tail(window)
    return {"drawdown": 1 - (last / last.cummax()).min()}


def study(function, **inputs):
    return kit.per_firm("mine", function, **(inputs or {"prices": ["date", "price"]}))


def results(function, **arguments):
    return obligor.run(study(function), {"prices": prices()}, **arguments).tables.results


def test_it_gives_what_a_loop_over_the_firms_gives():
    vendor = prices().rename(columns={"firm": "Ticker", "price": "Adj Close"})
    result = obligor.run(study(drawdown), {"prices": vendor.sample(frac=1)}, {"window": 10})
    expected = [drawdown(rows, 10)["drawdown"] for _, rows in prices().groupby("firm")]
    table = result.tables.results
    assert list(table) == ["firm", "status", "drawdown", "message"]
    assert (list(table.firm), set(table.status)) == (FIRMS, {"ok"})
    assert list(table.drawdown) == expected
    assert result.headline["median"]["value"] == pytest.approx(np.median(expected))
    assert result.manifest["job"]["study"] == "mine"


def test_a_firm_that_raises_gets_the_error_and_the_authors_traceback_is_shown():
    def fragile(prices):
        return {"ratio": 1 / (prices.firm[0] not in ("F03", "F07"))}

    result = obligor.run(study(fragile), {"prices": prices()})
    failed = result.tables.results.query("status != 'ok'")
    assert (list(failed.firm), set(failed.status)) == (["F03", "F07"], {"error"})
    assert set(failed.message) == {"ZeroDivisionError: division by zero"}
    count, traceback = result.warnings
    assert "2 of 12 firms" in count
    assert "firm F03" in traceback and "1 / (prices.firm[0]" in traceback
    assert "obligor_workers" not in traceback
    assert result.headline["coverage"]["value"] == 10 / 12


def test_whatever_firms_return_makes_one_table_on_any_partitions(monkeypatch):
    monkeypatch.setattr(gathering, "ROWS_PER_TASK", 8)
    day = pd.Timestamp("2024-01-31")
    returned = {
        "F00": None,
        "F01": {"x": 1, "when": day.date(), "label": np.nan},
        "F02": {"x": np.float32(0.5), "label": "a", "flag": np.True_, "status": "no_rows"},
        "F03": pd.DataFrame({"x": [3, 2]}, index=pd.Index([day, day], name="when")),
        "F04": pd.Series({"x": 4.0}),
        "F05": pd.DataFrame({"x": []}),
        "F06": 0.5,
        "F07": {"x": [1, 2]},
    }

    def anything(prices):
        return returned.get(prices.firm[0], prices.head(3).assign(x=np.nan, label=pd.NA))

    table = check_study(study(anything), {"prices": prices()}, partitions=16).tables.results
    assert " ".join(table) == "firm status x when label flag date price message"
    assert list(table.firm) == sorted(table.firm) and len(table) == 9 + 4 * 3
    assert " ".join(table.status[:9]) == "no_result ok no_rows ok ok ok no_result error error"
    assert list(table.x[1:6]) == [1, 0.5, 3, 2, 4]
    assert (table.label[2], table.flag[2], table.when[1]) == ("a", True, day)
    assert "returned a float. Return a dict" in table.message[7]
    assert "'x' holds a list" in table.message[8]


def test_text_and_numbers_in_one_column_are_refused():
    with pytest.raises(obligor.ObligorError, match="returns numbers and text under 'x'"):
        results(lambda prices: {"x": "none" if prices.firm[0] == "F01" else 0.5})


def test_further_inputs_are_sliced_by_firm_or_given_whole_and_each_call_has_its_own():
    columns = (
        kit.Column(name="date", kind="date", help=""),
        kit.Column(name="x", kind="number", help=""),
    )
    whole = kit.Input(name="macro", help="", columns=columns, key=("date",))

    def count(prices, loans, macro, absent=None):
        macro.loc[0, "x"] += 1
        return {
            "loans": len(loans),
            "first": loans.ead.head(1).sum(),
            "x": macro.x[0],
            "no": absent,
        }

    inputs = {
        "prices": prices(),
        "loans": pd.DataFrame({"firm": ["f01", "F01", "GONE"], "ead": [7.0, 5, 1]}),
        "macro": pd.DataFrame({"date": ["2024-01-31"], "x": [1.0]}),
    }
    counting = study(count, prices=["date", "price"], loans=["ead"], macro=whole, absent=["ead"])
    table = check_study(counting, inputs).tables.results.set_index("firm")
    assert table.loc["F01", ["loans", "first"]].tolist() == [2, 5]
    assert (table.loans["F02"], table.status["GONE"]) == (0, "no_rows")
    assert set(table.x.dropna()) == {2}


def test_an_edited_function_is_run_anew_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path))
    factor = 1
    mine = study(lambda prices: {"x": factor})
    assert set(obligor.run(mine, {"prices": prices()}).tables.results.x) == {1}
    factor = 2
    result = obligor.run(mine, {"prices": prices()})
    assert set(result.tables.results.x) == {2}
    folder = Path(result._source.storage.url)
    del result
    gc.collect()
    assert not folder.exists() and not list(tmp_path.rglob("outputs"))


def test_a_run_never_touches_the_callers_switch_interval(monkeypatch):
    monkeypatch.delattr(sys, "setswitchinterval")
    assert set(results(drawdown).status) == {"ok"}


def test_a_sweep_varies_an_argument():
    swept = obligor.run(study(drawdown), {"prices": prices()}, sweep={"window": [1, 30]})
    medians = swept.tables.sweep.query("metric == 'median'").value.tolist()
    assert medians == [0, pytest.approx(results(drawdown).drawdown.median())]


def test_a_study_that_is_not_installed_is_kept_from_clusters():
    with pytest.raises(obligor.InputError, match="installed code only"):
        results(drawdown, engine="tcp://127.0.0.1:1")


def test_arguments_with_defaults_are_options():
    def model(prices, a=1, b=0.5, c="x", d=None, e=(1, 2), f: "dt.date | None" = None, g=False): ...

    options = study(model).options
    given = options(d="0.5", f="2024-01-31", e=["3"]).model_dump()
    assert list(given.values()) == [1, 0.5, "x", 0.5, (3,), dt.date(2024, 1, 31), False]
    assert study(drawdown).summary == "Measures the largest fall from a peak."
    with pytest.raises(obligor.InputError, match=r"options\.windw.*Did you mean 'window'"):
        results(drawdown, options={"windw": 3})


@pytest.mark.parametrize(
    ("function", "inputs", "message"),
    [
        (lambda df: 0, {"prices": ["price"]}, r"input 'prices', but its function takes \(df\)"),
        (lambda prices, n: 0, {"prices": ["price"]}, "cannot fill its function's argument 'n'"),
        (lambda prices, f=np.mean: 0, {"prices": ["price"]}, "cannot make an option"),
        (lambda prices, cap=np.inf: 0, {"prices": ["price"]}, "argument `cap=inf`"),
        (lambda prices=None: 0, {"prices": ["price"]}, "whose argument has no default"),
        (drawdown, {"prices": "price"}, "list the columns of 'prices'"),
        (drawdown, {}, "has no input"),
        ("drawdown", {"prices": ["price"]}, "should be a function"),
    ],
)
def test_a_mistake_is_refused_at_once(function, inputs, message):
    with pytest.raises(obligor.InputError, match=message):
        kit.per_firm("mine", function, **inputs)
