"""A sweep stands for its variants run alone, and does their shared work once."""

import dataclasses
import json

import polars as pl
import pytest

import obligor
from obligor_workers.cache import outputs
from obligor_workers.jobs.plan import Plan
from obligor_workers.studies import load_study
from obligor_workers.studies.merton import declaration
from obligor_workers.studies.merton.demo.simulator import simulate
from tests.support import obligor_command
from tests.workers.studies.diversification.cases import QUICK, simulated
from tests.workers.studies.support import without_figures

ESTIMATE = ["value", "lower", "upper", "status"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panel")
    for name, table in vars(simulate(firms=48, years=6, seed=1)).items():
        table.drop("debt_short", "debt_long", strict=False).write_csv(folder / f"{name}.csv")
    return {path.stem: path for path in folder.iterdir()}


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """The step of each task that runs, from an empty storage."""
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    steps, write_receipt = [], outputs.write_receipt

    def record(storage, key, *rest):
        steps.append(planned[key])
        write_receipt(storage, key, *rest)

    def remember(plan, job):
        make_plan(plan, job)
        planned.update({step.key: step for step in plan.steps.values()})

    planned, make_plan = {}, Plan.__init__
    monkeypatch.setattr(Plan, "__init__", remember)
    monkeypatch.setattr(outputs, "write_receipt", record)
    return steps


def sweep(inputs, options=None, **values):
    with without_figures():
        return obligor.run("merton", inputs, options, sweep=values, partitions=1)


def table(result, name):
    return pl.from_pandas(result.tables[name])


def test_every_variant_has_the_numbers_of_the_job_run_alone(inputs):
    result = sweep(inputs, method=["two_equation", "naive"], winsorise=[0, 0.05])
    rows = table(result, "sweep")
    assert rows.columns == ["method", "winsorise", "metric", *ESTIMATE]
    assert rows.filter(metric="book_to_market_slope")["value"].n_unique() == 4
    for (method, winsorise), own in rows.group_by("method", "winsorise"):
        options = {"method": method, "winsorise": winsorise}
        with without_figures():
            alone = obligor.run("merton", inputs, options, partitions=3, fresh=True).headline
        expected = [(name, *map(number.get, ESTIMATE)) for name, number in alone.items()]
        assert own.select("metric", *ESTIMATE).rows() == expected


def test_variants_hold_their_results_and_one_with_no_sample_has_no_mean(inputs):
    result = sweep(inputs, min_consecutive_years=[1, 20])
    means = table(result, "sweep").filter(metric="mean_pd")
    assert means["status"].to_list() == ["ok", "empty_sample"]
    assert means["value"].is_null().to_list() == [False, True]
    assert table(result, "variants")["mean_pd"].to_list() == means["value"].to_list()


def test_variants_share_stages_and_a_new_value_computes_only_its_own(inputs, computed):
    def counts():
        names = [step.heading for step in computed]
        computed.clear()
        return [names.count(name) for name in ("measure", "estimate", "sample", "report")]

    sweep(inputs, horizon=[1, 2], min_consecutive_years=[1, 3])
    assert counts() == [1, 2, 4, 1]
    sweep(inputs, horizon=[1, 2], min_consecutive_years=[1, 3, 5])
    assert counts() == [0, 0, 2, 1]
    with without_figures():
        obligor.run("merton", inputs, {"horizon": 2, "min_consecutive_years": 3}, partitions=1)
    assert [step.name for step in computed] == ["report"]


def test_a_variant_that_cannot_run_stops_nothing(inputs):
    result = sweep(inputs, default_point=["kmv", "liabilities"], models=[[], ["pd ~ nothing"]])
    variants = table(result, "variants")
    assert variants["status"].to_list() == ["refused", "refused", "ok", "refused"]
    assert "debt_" in variants["reason"][0]
    assert "no column 'nothing'" in variants["reason"][3]
    rows = table(result, "sweep").filter(metric="book_to_market_slope")
    assert rows["value"].is_not_null().to_list() == [False, False, True, False]
    assert rows["status"].to_list() == variants["status"].to_list()
    assert "of which 3 could not run" in result.findings[-1]
    with pytest.raises(obligor.InputError, match="debt_"):
        obligor.run("merton", inputs, {"default_point": "kmv"}, partitions=1)


def test_options_that_the_inputs_rule_out_and_a_defect_get_a_status(inputs, monkeypatch):
    def headline(task):
        return {} if task.options.horizon == 7 else 1 / 0

    broken = dataclasses.replace(load_study("merton"), headline=headline)
    monkeypatch.setattr(declaration, "STUDY", broken)
    firms = pl.read_csv(inputs["fundamentals"]).with_columns(equity_vol=0.3)
    result = sweep(
        {"fundamentals": firms}, {"risk_free": 0.02}, method=["naive", "mle"], horizon=[7, 8]
    )
    variants = table(result, "variants")
    assert variants["status"].to_list() == ["ok", "defect", "refused", "refused"]
    assert variants["reason"][1] == "ZeroDivisionError: division by zero"
    assert result.findings[-1].endswith("None gives a headline number.")


def test_a_problem_that_all_variants_share_fails_the_job(inputs):
    with pytest.raises(obligor.InputError, match="debt_"):
        sweep(inputs, {"default_point": "kmv"}, horizon=[1, 2])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"metod": ["naive"]}, "Did you mean 'method'"),
        ({"method": ["naive", "niave"]}, "sweep.method: it should be .* not 'niave'"),
        ({"horizon": [1, -1]}, "sweep.horizon: it should be greater than 0"),
        ({"horizon": []}, "sweep.horizon"),
        ({"horizon": 2}, "sweep.horizon"),
        ({"horizon": [1, 1.0]}, "1 is listed twice"),
        ({"horizon": range(1, 30), "min_returns": range(50, 150)}, "29 × 100 = 2,900 variants"),
    ],
)
def test_a_slip_is_refused_before_any_file_is_read(inputs, values, words):
    with pytest.raises(obligor.InputError, match=words):
        sweep(dict.fromkeys(inputs, "absent.csv"), **values)


def test_confidential_names_stay_out_of_a_sweep():
    losses = simulated(("Ruritania", "Freedonia", "Genovia"))
    weights = [{"Ruritania": 1, "Freedonia": share, "Genovia": 1} for share in (1, 2)]
    with without_figures():
        result = obligor.run(
            "diversification",
            {"losses": losses},
            QUICK | {"anonymise": True},
            sweep={"weights": weights},
        )
    tables = "".join(frame.to_csv() for frame in result.tables.values())
    assert table(result, "sweep").filter(metric="capital_ratio")["value"].n_unique() == 2
    assert "Ruritania" not in result.report + json.dumps(result.manifest) + tables


def test_the_bundled_sweep_runs_from_its_file(demos, tmp_path):
    done = obligor_command("run", demos / "merton" / "sweep.toml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    slopes = pl.read_csv(tmp_path / "tables" / "sweep.csv").filter(metric="book_to_market_slope")
    assert slopes["status"].to_list() == ["ok"] * 36
    curve = (tmp_path / "figures" / "specification_curve_book_to_market_slope.svg").read_text(
        "utf-8"
    )
    assert "Method: Iterative" in curve
    assert "over 36 variants" in " ".join(done.stdout.split())
