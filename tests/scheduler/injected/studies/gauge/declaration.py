"""A study for tests with one headline number, which can be made not to reproduce."""

import os
from dataclasses import replace

import polars as pl
from obligor_workers.studies.drill.declaration import STUDY as DRILL

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit.declaration import Estimate, Headline, Options, Stage
from obligor_workers.kit.exclusions import count_exclusions


class GaugeOptions(Options):
    factor: float = 1


def total(task):
    values = task.input("numbers").frame["value"]
    if (values.sum() * task.options.factor) < 0:
        flip = Remedy("Change the sign", "factor", -task.options.factor)
        raise InputError("The sum is negative.", field="inputs.numbers", remedies=[flip])
    drift = float(os.environ.get("GAUGE_DRIFT", "0"))
    task.write("totals", pl.DataFrame({"sum": [values.sum() * task.options.factor + drift]}))
    reading = task.reading("numbers")
    used = pl.Series([None] * reading.rows, dtype=pl.String)
    task.write("exclusions", count_exclusions(reading, used))


def headline(task):
    found = task.table("totals")["sum"][0]
    return {"sum": Estimate(found, found - 1, found + 1) if found else Estimate(None, status="nil")}


STUDY = replace(
    DRILL,
    name="gauge",
    title="Gauge",
    options=GaugeOptions,
    stages=(Stage(name="total", run=total, inputs=("numbers",), options=("factor",)),),
    headlines=(Headline(name="sum", label="The sum"),),
    headline=headline,
)
