"""The few numbers that stand for a result."""

from typing import Any

import polars as pl

from obligor_workers.kit import Estimate, Headline, Task, Watch
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.screen.panel import last_date
from obligor_workers.studies.default_hazard.stages.validate import MODEL

HEADLINES = (
    Headline(name="accuracy_ratio", label="Accuracy ratio, out of time", null=0, bounds=(-1, 1)),
    Headline(name="predicted_over_actual", label="Predicted over actual defaults", null=1),
    Headline(name="mean_pd", label="Mean one-year PD, firms alive", style="probability"),
    Headline(name="expected_defaults", label="Defaults expected in a year"),
)


def headline(task: Task[HazardOptions]) -> dict[str, Estimate]:
    """The last two describe all the firms that are alive, and so have no interval."""
    test, level = one_year_test(task), overall_calibration(task)
    numbers = {
        name: Estimate(row.get(name), row.get("lower"), row.get("upper"), test["status"])
        for name, row in (("accuracy_ratio", test), ("predicted_over_actual", level))
    }
    pds = one_year_pds(task)["pd"].to_numpy()
    if not pds.size:
        return numbers | dict.fromkeys(
            ("mean_pd", "expected_defaults"), Estimate(None, status="no_pds")
        )
    mean, total = float(pds.mean()), float(pds.sum())
    return numbers | {"mean_pd": Estimate(mean), "expected_defaults": Estimate(total)}


def watch(task: Task[HazardOptions]) -> Watch:
    """An alert on the mean PD names the firms with the highest."""
    behind = dict(riskiest(task)["firm", "pd"].iter_rows())
    return Watch(data_date=last_date(task), behind={"mean_pd": behind})


def one_year_test(task: Task[HazardOptions]) -> dict[str, Any]:
    return task.table("discrimination").filter(months=YEAR, score=MODEL).row(0, named=True)


def overall_calibration(task: Task[HazardOptions]) -> dict[str, Any]:
    """Empty if no row was tested."""
    return next(task.table("calibration").filter(by="all").iter_rows(named=True), {})


def one_year_pds(task: Task[HazardOptions]) -> pl.DataFrame:
    """Those of the firms that are alive."""
    return task.table("pd_curves", ["firm", "date", "months", "pd"]).filter(months=YEAR)


def riskiest(task: Task[HazardOptions]) -> pl.DataFrame:
    return one_year_pds(task).sort(-pl.col("pd"), "firm")
