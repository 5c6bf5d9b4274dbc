"""The default-hazard report: whether the PDs hold, what drives them, and who is at risk."""

from functools import partial
from typing import Any

import polars as pl

from obligor_models.regression import INTERCEPT
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, Report, Table, sections, tabulate
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.report import figures
from obligor_workers.studies.default_hazard.report.findings import (
    SCORES,
    findings,
    horizon,
    mean_curve,
    summary,
    two_digits,
)
from obligor_workers.studies.default_hazard.report.headline import riskiest
from obligor_workers.studies.default_hazard.stages.predictors import ALTMAN
from obligor_workers.studies.default_hazard.stages.prepare.rows import REASONS
from obligor_workers.studies.default_hazard.stages.vintages import vintages

LISTED_FIRMS, DRAWN_FIRMS, DRAWN_TERMS, SHOWN_STEPS = 10, 5, 15, 5


def build_report(task: Task[HazardOptions]) -> Report:
    parts = {
        "Can the PDs be relied on?": _test(task),
        "What drives the PDs": _drivers(task),
        "The riskiest firms": _firms(task),
        "The model": _model(task),
    }
    return Report(
        summary=summary(task),
        findings=findings(task),
        sections=sections(parts),
        counted_input="panel",
        reasons=REASONS,
    )


def _test(task: Task[HazardOptions]) -> Blocks:
    calibration = task.table("calibration")
    if calibration.is_empty():
        return
    yield (
        "Each year's PDs come from a model that was fitted on the data as they stood at the end "
        "of the year before, so the test shows what a user would have met at the time."
    )
    yield _ranking_table(task)
    draw = partial(figures.predicted_and_actual, calibration)
    caption = "Predicted and actual default rates, out of time, by year and by decile of PD"
    yield Figure(name="predicted_and_actual", caption=caption, draw=draw, height=3.0)
    note = (
        "The last column is the chance of at least so many defaults if the PDs are right and firms "
        "share a factor at Basel's corporate correlation. One year in twenty is below 0.05 by luck."
    )
    if vintages(task)[0].spacing < YEAR:
        note += " Firms have several rows a year, and a default counts in each row that it follows."
    yield tabulate(
        "Predicted and actual defaults within twelve months, by year of the forecast",
        calibration.filter(by="year"),
        {
            "year": ("Year", formats.text),
            "rows": ("Forecasts", formats.count),
            "predicted": ("Predicted", partial(formats.decimal, digits=1)),
            "defaults": ("Actual", formats.count),
            "predicted_over_actual": ("Predicted over actual", two_digits),
            "p": ("p-value", formats.p_value),
        },
        note=note,
        latex="calibration",
    )


def _ranking_table(task: Task[HazardOptions]) -> Table:
    tests = task.table("discrimination").filter(pl.col("rows") > 0)
    scores = tests["score"].unique(maintain_order=True)
    rows = []
    for own in tests.partition_by("months", maintain_order=True):
        cells = {row["score"]: _with_ends(row, "accuracy_ratio") for row in own.to_dicts()}
        counted = horizon(own["months"][0]), formats.count(own["defaulted_firms"][0])
        rows.append([*counted, *(cells.get(score, formats.EMPTY) for score in scores)])
    note = (
        "An accuracy ratio is 0 for a ranking by chance, and 1 if every default ranks riskiest. "
        f"Brackets hold {formats.exact_percent(task.options.confidence)} intervals."
    )
    if ALTMAN in scores:
        note += " Altman's Z has his 1968 weights, and takes EBIT and sales as a whole year's."
    names = (SCORES[score].removeprefix("the ") for score in scores)
    return Table(
        caption="Accuracy ratio by horizon, out of time",
        header=["Horizon", "Defaulted firms", *(name[0].upper() + name[1:] for name in names)],
        rows=rows,
        note=note,
        latex="discrimination",
    )


def _with_ends(row: dict[str, Any], name: str) -> str:
    if row["lower"] is None:
        return two_digits(row[name])
    return f"{two_digits(row[name])} ({two_digits(row['lower'])} to {two_digits(row['upper'])})"


def _drivers(task: Task[HazardOptions]) -> Blocks:
    effects = task.table("effects").drop_nulls("multiplier")
    if effects.is_empty():
        return
    effects = effects.sort(-pl.col("multiplier").log().abs(), "term").head(DRAWN_TERMS)
    ahead = horizon(task.options.step_months)
    yield Figure(
        name="effects",
        caption=f"The effect of a typical rise in each predictor on the PD over {ahead}",
        draw=partial(figures.multipliers, effects),
        height=0.9 + 0.36 * effects.height,
    )
    yield Table(
        caption="Typical changes in the predictors, and their effects, the strongest first",
        header=["Predictor", "Typical rise", "Multiplies the PD by"],
        rows=[
            [row["term"], formats.significant(row["typical_change"]), _with_ends(row, "multiplier")]
            for row in effects.to_dicts()
        ],
        note="A typical rise is one standard deviation, or from 0 to 1 in a dummy. The other "
        "predictors are held fixed. Brackets hold "
        f"{formats.exact_percent(task.options.confidence)} intervals.",
    )


def _firms(task: Task[HazardOptions]) -> Blocks:
    top = riskiest(task).head(LISTED_FIRMS)
    if top.is_empty():
        return
    curves = top.select("firm").join(task.table("pd_curves"), "firm", maintain_order="left_right")
    shown = _spread([months for months in curves["months"].unique().sort() if not months % YEAR])
    table = curves.pivot("months", index=["firm", "date"], values="pd")
    yield tabulate(
        "Cumulative PDs of the firms with the highest one-year PD",
        table,
        {
            "firm": ("Firm", formats.text),
            "date": ("Last row", formats.text),
            **{str(months): (horizon(months), formats.probability) for months in shown},
        },
        text_columns=2,
    )
    drawn = curves.filter(pl.col("firm").is_in(top["firm"].head(DRAWN_FIRMS).to_list()))
    draw = partial(figures.curves, drawn, mean_curve(task))
    yield Figure(name="curves", caption="PD curves of the firms that are alive", draw=draw)


def _model(task: Task[HazardOptions]) -> Blocks:
    options, coefficients = task.options, task.table("coefficients")
    form = "a logit" if options.link == "logit" else "1 − exp(−exp(x′β))"
    text = (
        f"For each step of {horizon(options.step_months)} ahead, the chance of default is {form}, "
        "fitted on the firms that are alive when the step starts. A second fit gives the chance "
        "of leaving for another reason. A firm leaves when its next row was due, unless it "
        "defaults"
        + (f" within {options.max_gap} months of its last." if task.has_input("defaults") else ".")
    )
    if options.winsorise:
        tail = formats.exact_percent(options.winsorise)
        text += f" Firms' predictors are clipped at their lowest and highest {tail}."
    yield text
    for event, name in (("default", "default"), ("exit", "leaving for another reason")):
        rows = coefficients.filter(event=event)
        if rows["estimate"].count():
            yield _journal_table(f"Coefficients of the hazard of {name}", rows, options.step_months)


def _journal_table(caption: str, coefficients: pl.DataFrame, step_months: int) -> Table:
    """A column for each step, with the standard errors under the estimates."""
    steps = _spread(coefficients["step"].unique().sort().to_list())
    fits = [coefficients.filter(step=step).to_dicts() for step in steps]
    body = []
    for cells in sorted(zip(*fits, strict=True), key=lambda cells: cells[0]["term"] == INTERCEPT):
        term = cells[0]["term"]
        estimates = (formats.significant(c["estimate"]) + formats.stars(c["p"]) for c in cells)
        errors = (c["std_error_firm_year"] for c in cells)
        body.append(["Intercept" if term == INTERCEPT else term, *estimates])
        body.append(["", *(f"({formats.significant(e)})" if e else "" for e in errors)])
    for label, name in (("Observations", "n"), ("Events", "events")):
        body.append([label, *(formats.count(fit[0][name]) for fit in fits)])
    unit = "Year" if step_months == YEAR else "Month" if step_months == 1 else "Step"
    event = coefficients["event"][0]
    return Table(
        caption=caption,
        header=["", *(f"{unit} {step}" for step in steps)],
        rows=body,
        note=f"Standard errors, clustered by firm and year, are in brackets. {formats.STARS_NOTE}.",
        latex="coefficients" if event == "default" else "exit_coefficients",
    )


def _spread(steps: list[int]) -> list[int]:
    """As many as fit across a page, from the first to the last."""
    places = {round(at * (len(steps) - 1) / (SHOWN_STEPS - 1)) for at in range(SHOWN_STEPS)}
    return [steps[place] for place in sorted(places)]
