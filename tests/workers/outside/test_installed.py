import io
import json
import runpy
import sys

import numpy as np
import pytest

import obligor
from obligor.testing import check_study
from obligor_workers.studies import installed, load_study, study_names
from tests.packages import example_inputs, install, install_example
from tests.support import ROOT, obligor_command
from tests.webui.support import coordinating, open_service, serving, web_client

SCALED = """
from pathlib import Path
from obligor import kit

def scaled(loans):
    return {"x": loans.ead.sum() * float(Path(__file__).with_name("factor.txt").read_text())}

STUDY = kit.per_firm("scaled", scaled, loans=["ead"])
"""


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return install_example(tmp_path_factory.mktemp("example") / "site")


def test_the_barrier_pd_is_the_share_of_simulated_paths_that_touch_it():
    module = ROOT / "examples" / "black_cox" / "obligor_black_cox" / "__init__.py"
    barrier_pd, paths, steps = runpy.run_path(str(module))["barrier_pd"], 40_000, 50
    drift, vol, horizon, step = 0.1, 0.3, 2, 2 / steps
    moves = np.random.default_rng(0).normal(
        (drift - vol**2 / 2) * step, vol * step**0.5, (paths, steps)
    )
    gaps = np.maximum(np.log(100 / 70) + np.cumulative_sum(moves, axis=1, include_initial=True), 0)
    # Between two steps, a Brownian bridge stays above the barrier with this probability.
    survival = -np.expm1(-2 * gaps[:, :-1] * gaps[:, 1:] / (vol**2 * step))
    expected = 1 - survival.prod(axis=1).mean()
    assert barrier_pd(100, 70, drift, vol, horizon) == pytest.approx(expected, abs=0.007)
    assert barrier_pd(60, 70, drift, vol, horizon) == pytest.approx(1)


def test_the_example_passes_its_check(example, monkeypatch):
    monkeypatch.syspath_prepend(example)
    results = check_study("black-cox", example_inputs()).tables.results
    assert results.status.value_counts().to_dict() == {"ok": 7 * 7, "no_result": 1}


def test_an_installed_study_works_on_the_server_and_its_results_outlast_it(example, tmp_path):
    files = {
        f"inputs.{name}.upload": (io.BytesIO(frame.to_csv(index=False).encode()), f"{name}.csv")
        for name, frame in example_inputs().items()
    }
    with open_service(tmp_path) as service, serving(service) as url, obligor.Client(url) as client:
        web = web_client(service)
        with pytest.MonkeyPatch.context() as patch, coordinating(service):
            patch.syspath_prepend(example)
            assert "barrier PD" in web.get("/new").text
            assert "The horizon in years." in web.get("/new/black-cox").text
            assert web.post("/new/black-cox", data=files | {"do": "submit"}).location == "/jobs/1"
            first = client.job(1).wait().result()
            assert first.manifest["versions"]["study"].startswith("obligor-black-cox 1.0.0+")
            assert "Asset vol" in web.get("/jobs/1/firm?firm=F1").text
            assert web.get("/jobs/1/firm?firm=F7", follow_redirects=True).status_code == 200

            timed = {"cron": "0 6 1 1 *", "alert_above": {"median": 0.5}, "upload": True}
            schedule = client.schedule("black-cox", example_inputs(), {"horizon": 2}, **timed)
            longer = schedule.run_now().wait().result()
            swept = client.submit("black-cox", example_inputs(), sweep={"horizon": [1, 2]})
            medians = swept.wait().result().tables.sweep.query("metric == 'median'").value
            assert list(medians) == [each.headline["median"]["value"] for each in (first, longer)]
            assert medians.is_monotonic_increasing and medians.is_unique
            assert client.job(1).lock().rerun().reproduction()["same"]

            # The command's process lacks the package.
            for name, frame in example_inputs().items():
                frame.to_csv(tmp_path / f"{name}.csv", index=False)
            paths = (f"inputs.{name} = '{name}.csv'" for name in example_inputs())
            (tmp_path / "job.toml").write_text("\n".join(["study = 'black-cox'", *paths]))
            sent = obligor_command("submit", tmp_path / "job.toml", "--url", url)
            assert sent.returncode == 0, sent.stderr
            assert client.job(5).wait().result().tables.results.equals(first.tables.results)

        assert "black-cox" not in study_names()
        assert client.job(1).result().tables.results.equals(first.tables.results)
        for page in ("", "1", "1/tables/results", "3"):
            assert web.get(f"/jobs/{page}".rstrip("/"), follow_redirects=True).status_code == 200
        assert "barrier PD" in client.job(1).result().report
        assert "49 moved" in web.get("/compare?job=1&job=2").text
        for page in ("/schedules", "/schedules/1", "/api/v1/openapi.json"):
            assert web.get(page).status_code == 200


def test_an_edit_to_a_package_is_never_served_from_the_cache(tmp_path, monkeypatch):
    site = install(tmp_path / "site", "scaling", SCALED, scaled="STUDY")
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=":")
    (tmp_path / "loans.csv").write_text("firm,ead\nOAK,5\n")
    (tmp_path / "job.toml").write_text("study = 'scaled'\ninputs.loans = 'loans.csv'")

    def answer_and_version():
        ran = obligor_command("run", "job.toml", cwd=tmp_path)
        assert ran.returncode == 0, ran.stderr
        manifest = json.loads((tmp_path / "out" / "manifest.json").read_text())
        return manifest["headline"]["median"]["value"], manifest["versions"]["study"]

    (site / "scaling" / "factor.txt").write_text("2")
    answer, version = answer_and_version()
    (site / "scaling" / "factor.txt").write_text("3")
    later_answer, later_version = answer_and_version()
    assert (answer, later_answer) == (10, 15)
    assert version != later_version


def test_a_plug_in_that_cannot_be_used_is_listed_and_harms_nothing(tmp_path, monkeypatch):
    site = install(tmp_path / "site", "fails", "import no_such_library", broken="STUDY")
    install(site, "exits", "raise SystemExit(3)", exiting="STUDY", twice="STUDY")
    entries = {"merton": "STUDY", "other": "STUDY", "plain": "scaled", "twice": "STUDY"}
    monkeypatch.syspath_prepend(install(site, "mixed", SCALED, scaled="STUDY", **entries))
    assert load_study("merton").title != "Scaled"
    assert "mixed" not in sys.modules
    errors = {each.name: each.error for each in installed()}
    assert errors.pop("scaled") is None
    causes = {
        "broken": "ModuleNotFoundError: No module named 'no_such_library'",
        "exiting": "raised SystemExit",
        "merton": "A built-in study has that name",
        "other": "Its study is named 'scaled'",
        "plain": "is a function, and should be a Study",
        "twice": "has a study of that name too",
    }
    assert [name for name in errors if causes[name] in errors[name]] == list(causes)
    assert study_names()[-1] == "scaled" and study_names().count("merton") == 1
    with pytest.raises(obligor.InputError, match=r"'broken' of fails 1\.0 .* 'no_such_library'"):
        obligor.run("broken")
    with open_service(tmp_path) as service:
        assert "no_such_library" in web_client(service).get("/new").text
        assert web_client(service).get("/api/v1/openapi.json").status_code == 200
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=":")
    assert "no_such_library" in obligor_command("studies").stdout
