import json
import shutil
import tomllib

import polars as pl
import pytest
from typer.testing import CliRunner

import obligor
from obligor.cli import app
from tests.workers.studies.diversification.cases import QUICK, simulated
from tests.workers.studies.support import without_figures

NAMES = ("Ruritania", "Freedonia", "Genovia")


@pytest.fixture(autouse=True, scope="module")
def no_figures():
    with without_figures():
        yield


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A bundle of a folder of files, with a setting, whose originals are gone."""
    desk = tmp_path_factory.mktemp("makers-desk")
    (desk / "data").mkdir()
    for (name,), rows in simulated(NAMES).rename({"portfolio": "who"}).group_by("who"):
        rows.write_csv(desk / "data" / f"{name} [1].csv")
    losses = {"path": desk / "data", "columns": {"portfolio": "who"}}
    obligor.run("diversification", {"losses": losses}, QUICK, out=desk / "out", bundle=True)
    shutil.rmtree(desk / "data")
    return desk / "out"


@pytest.fixture
def bundle(made, tmp_path):
    return shutil.copytree(made, tmp_path / "elsewhere")


def test_it_runs_again_elsewhere_and_holds_no_path_of_its_maker(bundle):
    before = {path: path.read_bytes() for path in bundle.rglob("*") if path.is_file()}
    assert not any(b"makers-desk" in content for content in before.values())
    found = obligor.rerun(bundle)
    assert (found["same"], found["differences"]) == (True, {})
    assert found["statement"].endswith("to the last bit. The versions are the same.")
    assert {path: path.read_bytes() for path in bundle.rglob("*") if path.is_file()} == before


def test_the_command_names_each_edited_table_and_version_and_exits_with_1(bundle):
    table = pl.read_csv(bundle / "tables" / "portfolios.csv")
    nudged = table.with_columns(pl.col("weight") * (1 + 2.0**-52))
    nudged.write_csv(bundle / "tables" / "portfolios.csv")
    (bundle / "tables" / "capital.csv").unlink()
    manifest = json.loads((bundle / "manifest.json").read_text("utf-8"))
    manifest["versions"]["numpy"] = "1.0"
    (bundle / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    done = CliRunner().invoke(app, ["rerun", str(bundle)])
    assert done.exit_code == 1
    assert "2 differ from the bundle's" in done.stdout
    assert "portfolios: Columns that changed: weight" in done.stdout
    assert "capital: Only the rerun has it." in done.stdout
    assert "numpy 1.0 to " in done.stdout


def test_an_edited_input_is_named(bundle):
    file = next((bundle / "inputs" / "losses").iterdir())
    file.write_text("".join(file.read_text().splitlines(True)[:-4]))
    found = obligor.rerun(bundle)
    assert not found["same"]
    assert "The files of 'losses' are not those" in found["statement"]


def test_what_is_not_a_whole_bundle_is_refused(bundle, tmp_path):
    job = (bundle / "job.toml").read_text("utf-8")
    (bundle / "job.toml").write_text(job.replace("inputs/losses", "../other"), "utf-8")
    with pytest.raises(obligor.InputError, match="'losses' from outside the bundle"):
        obligor.rerun(bundle)
    obligor.load(bundle).save(tmp_path / "plain")
    with pytest.raises(obligor.InputError, match="without its inputs"):
        obligor.rerun(tmp_path / "plain")


def test_no_job_file_or_input_of_the_user_is_lost(bundle, tmp_path):
    (tmp_path / "job.toml").write_text("mine")
    with pytest.raises(obligor.InputError, match="would replace"):
        obligor.run(bundle / "job.toml", out=tmp_path, bundle=True)
    obligor.run(bundle / "job.toml", out=bundle)
    assert len(list((bundle / "inputs" / "losses").iterdir())) == len(NAMES)
    obligor.run(bundle / "job.toml", out=bundle, bundle=True)
    assert len(list((bundle / "inputs" / "losses").iterdir())) == len(NAMES)


def test_an_anonymised_sweep_of_a_dataframe_warns_and_runs_again(tmp_path):
    options = QUICK | {"anonymise": True, "weights": dict.fromkeys(NAMES, 1)}
    with pytest.warns(UserWarning, match="holds the real names"):
        obligor.run(
            "diversification",
            {"losses": simulated(NAMES)},
            options,
            sweep={"lgd": [0.4, 0.5]},
            out=tmp_path,
            bundle=True,
        )
    job = (tmp_path / "job.toml").read_text("utf-8")
    assert "holds the real names" in job
    assert tomllib.loads(job)["sweep"] == {"lgd": [0.4, 0.5]}
    assert obligor.rerun(tmp_path)["same"]
