import json

import polars as pl
import pytest
from typer.testing import CliRunner

from obligor import InputError
from obligor.cli import app
from obligor_scheduler.intake.check import check_resolved
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import JobSpec, read_job_file, with_remedy
from obligor_workers.kit.demos import write_job
from obligor_workers.studies.merton.demo.example import JOB
from obligor_workers.studies.merton.demo.simulator import simulate
from tests.support import obligor_command


@pytest.fixture
def folder(tmp_path):
    write_job(tmp_path, JOB, vars(simulate(firms=6, years=2, seed=1)))
    return tmp_path


def rewrite(path, change, **form):
    change(pl.read_csv(path)).write_csv(path, **form)


def test_check_shows_columns_rows_dates_coverage_and_warnings(folder):
    def awkward(frame):
        frame = frame.with_columns(pl.col("liabilities") / 1000, sales=pl.Series([None, 1.5] * 6))
        return pl.concat([frame, frame.head(1)]).rename({"firm": "Ticker"})

    rewrite(folder / "fundamentals.csv", awkward, separator=";", decimal_comma=True)
    rewrite(folder / "prices.csv", lambda frame: frame.with_columns(Volume=1))
    done = obligor_command("check", folder / "job.toml")
    shown = " ".join(done.stdout.split())
    expected = [
        "13 rows read, 6 firms, 2012-12-31 to 2013-12-31",
        "firm Ticker 100.0%",
        "sales sales 50.0%",
        "Not read: Volume.",
        "Read numbers with a decimal comma.",
        "Dropped 1 row: repeated row.",
        "Their units probably differ by 1,000",
    ]
    assert (done.returncode, [words for words in expected if words not in shown]) == (0, [])


def test_check_reports_every_faulty_input_and_still_shows_the_others(folder):
    rewrite(folder / "prices.csv", lambda frame: frame.with_columns(price=pl.lit("x1")))
    rewrite(folder / "rates.csv", lambda frame: frame.drop("date"))
    done = CliRunner().invoke(app, ["check", str(folder / "job.toml")])
    assert isinstance(done.exception, InputError)
    assert [line.split(":")[0] for line in str(done.exception).splitlines()] == [
        "prices.csv, line 2",
        "rates.csv",
    ]
    assert "12 rows read" in done.stdout


def test_check_runs_the_studys_own_refusals(folder):
    rewrite(folder / "rates.csv", lambda frame: frame.with_columns(rate=5))
    done = CliRunner().invoke(app, ["check", str(folder / "job.toml")])
    assert "looks like percent" in str(done.exception)


def test_check_lists_every_problem_with_its_remedy_in_toml(folder):
    def spoilt(frame):
        cap = frame["market_cap"].cast(pl.String).scatter(1, "tbd")
        return pl.concat([frame, frame.head(1).with_columns(sales=1.0)]).with_columns(
            pl.concat([cap, cap.head(1)]), equity_vol=35
        )

    rewrite(folder / "fundamentals.csv", spoilt)
    rewrite(folder / "rates.csv", lambda frame: frame.with_columns(rate=5))
    done = obligor_command("check", folder / "job.toml")
    expected = ['missing = ["tbd"]', 'percent = ["equity_vol"]', "disagree", 'percent = ["rate"]']
    assert (done.returncode, [words for words in expected if words not in done.stderr]) == (2, [])


def test_freds_rates_reach_a_good_job_by_remedies_alone(shared, tmp_path):
    spec = read_job_file(shared / "us_firms" / "job.toml")
    inputs = {**spec.inputs, "rates": "../as_downloaded/fred_DGS1.csv"}
    storage = open_storage(str(tmp_path))
    job = resolve_spec(
        JobSpec(study="merton", inputs=inputs), shared / "us_firms", storage, keep=False
    )
    (problem,) = check_resolved(job, storage).problems
    assert (problem.field, problem.remedies[0].label) == ("inputs.rates", "Treat as percent")
    checked = check_resolved(with_remedy(job, problem.remedies[0]), storage)
    # The one warning is about a real slip in these statements.
    assert ["'HST'" in each.message for each in checked.warnings] == [True]
    assert checked.problems == []
    assert checked.inputs["rates"].reading.units["rate"].conversion == "÷ 100"


def test_check_names_all_the_inputs_that_nothing_stands_in_for(folder):
    (folder / "job.toml").write_text('study = "merton"\ninputs.fundamentals = "fundamentals.csv"')
    done = CliRunner().invoke(app, ["check", str(folder / "job.toml")])
    assert [each.field for each in done.exception.problems] == ["inputs.prices", "inputs.rates"]


def test_what_was_assumed_is_in_the_check_the_manifest_and_the_report(folder):
    rewrite(
        folder / "fundamentals.csv",
        lambda frame: frame.with_columns(pl.col("date").str.slice(0, 4)),
    )
    entry = {"text": "Read each year as its 31 December.", "setting": "inputs.fundamentals.columns"}
    shown = CliRunner().invoke(app, ["check", str(folder / "job.toml")]).stdout
    assert f"{entry['text']} [{entry['setting']}]" in shown.partition("What was assumed")[2]
    CliRunner().invoke(app, ["run", str(folder / "job.toml"), "--out", str(folder / "out")])
    assert entry in json.loads((folder / "out" / "manifest.json").read_text())["assumptions"]
    assert entry["text"] in (folder / "out" / "report.html").read_text().partition("was assumed")[2]
