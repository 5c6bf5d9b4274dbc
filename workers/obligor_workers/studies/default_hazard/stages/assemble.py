"""The stage that puts a range of firms' rows and curves in order of firm."""

from obligor_workers.kit import Task
from obligor_workers.kit.exchange import receive
from obligor_workers.studies.default_hazard.options import HazardOptions


def assemble(task: Task[HazardOptions]) -> None:
    task.write("firm_dates", receive(task, "predict", "rows").sort("firm", "date"))
    task.write("pd_curves", receive(task, "predict", "curves").sort("firm", "months"))
