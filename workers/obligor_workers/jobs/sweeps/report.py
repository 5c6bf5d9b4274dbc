"""The report of a sweep. It describes all variants, and picks none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from obligor_workers.jobs.sweeps.agreement import usable
from obligor_workers.jobs.sweeps.curve import curve_height, draw_curve
from obligor_workers.kit import Headline
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, Report, Table, sections, tabulate
from obligor_workers.reports.labels import choice_label

MOST_FINDINGS = 4
MOST_LISTED_VARIANTS = 40
SHARED_DATA = "The variants share their data, so agreement among them is not further evidence."


@dataclass(frozen=True)
class Outcome:
    """What the variants give for one headline number."""

    headline: Headline
    unit: Mapping[str, Any] | None
    estimates: pl.DataFrame
    """It has the rows of `sweep` that hold a value."""
    agreed: Mapping[str, Any]
    moves: pl.DataFrame

    def show(self, value: float | None) -> str:
        return formats.styled(self.headline.style, self.unit)(value)

    def change(self, value: float | None) -> str:
        return formats.difference(value, self.headline.style, unit=self.unit)

    @property
    def varies(self) -> bool:
        return bool(self.agreed["lowest"] != self.agreed["highest"])


def sweep_report(
    headlines: Sequence[Headline],
    titles: Mapping[str, str],
    tables: Mapping[str, pl.DataFrame],
    units: Mapping[str, Any],
) -> Report:
    """`titles` has the form's title of each swept option, and `units` those of the amounts."""
    agreed = {row["metric"]: row for row in tables["agreement"].drop_nulls("median").to_dicts()}
    outcomes = [
        Outcome(
            each,
            units.get(each.name),
            usable(tables["sweep"], each.name),
            agreed[each.name],
            tables["sensitivity"].filter(metric=each.name),
        )
        for each in headlines
        if each.name in agreed
    ]
    # A number that no choice moves is the least news, so the summary is about one that moves.
    outcomes.sort(key=lambda outcome: not outcome.varies)
    variants = tables["variants"]
    told = [list(_finding(each, titles, variants.height)) for each in outcomes[:MOST_FINDINGS]]
    scope = _scope(variants, titles, has_numbers=bool(outcomes))
    parts = {
        each.headline.label: _blocks(each, titles, tables["sweep"])
        for each in outcomes
        if each.varies
    }
    return Report(
        summary=[*told[0], SHARED_DATA] if told else [],
        findings=[*map(" ".join, told[1:]), scope],
        sections=sections(
            {
                **parts,
                "Every variant": _variants(outcomes[:MOST_FINDINGS], titles, tables),
                "Variants that could not run": _failures(variants),
            }
        ),
    )


def _finding(outcome: Outcome, titles: Mapping[str, str], total: int) -> Iterator[str]:
    """Yield up to four sentences: the range, the sign, the caveats and the choice that matters."""
    row, show = outcome.agreed, outcome.show
    variants = formats.plural(row["variants"], "variant")
    if row["variants"] < total:
        variants = f"the {formats.count(row['variants'])} of {total:,} variants that give it"
    if outcome.varies:
        yield (
            f"{outcome.headline.label}: from {show(row['lowest'])} to {show(row['highest'])} over "
            f"{variants}, with a median of {show(row['median'])}."
        )
    else:
        yield f"{outcome.headline.label}: {show(row['median'])}, with no change over {variants}."
    if row["same_sign"]:
        sides = ("above", "below") if row["median"] >= row["null"] else ("below", "above")
        same, other = (f"{side} {row['null']:g}" for side in sides)
        tested = ""
        if row["same_significance"] is not None:
            tested = (
                f"; its interval lies wholly {same} in {_fraction(row['significant_same_sign'])}, "
                f"and wholly {other} in {_fraction(row['significant_other_sign'])}"
            )
        yield f"It is {same} in {_fraction(row['same_sign'])} of them{tested}."
    if row["with_caveat"]:
        flagged = outcome.estimates.filter(pl.col("status") != "ok")["status"]
        caveats = formats.listing(list(map(formats.status, flagged.unique(maintain_order=True))))
        among = _fraction(row["with_caveat"] / row["variants"])
        yield f"In {among} of them it comes with a caveat: {caveats}."
    if (moving := outcome.moves.filter(pl.col("mean_change") > 0)).height:
        most = moving.row(0, named=True)
        yield (
            f"The choice that moves it most is '{titles[most['option']]}', by "
            f"{outcome.change(most['mean_change'])} on average."
        )


def _fraction(fraction: float) -> str:
    """Rounding must not turn nearly all into all."""
    if fraction in (0, 1):
        return "all" if fraction else "none"
    return formats.percent(fraction, 0 if 0.01 < fraction < 0.99 else 1)


def _scope(variants: pl.DataFrame, titles: Mapping[str, str], *, has_numbers: bool) -> str:
    swept = formats.quoted(titles.values())
    text = f"The sweep has {formats.plural(variants.height, 'variant')} of {swept}"
    if failed := variants.filter(pl.col("status") != "ok").height:
        text += f", of which {formats.count(failed)} could not run"
    if not has_numbers:
        return f"{text}. None gives a headline number."
    return f"{text}. None of them is the best for giving the strongest result."


def _blocks(outcome: Outcome, titles: Mapping[str, str], sweep: pl.DataFrame) -> Blocks:
    headline = outcome.headline
    levels = {name: sweep[name].unique(maintain_order=True).to_list() for name in titles}
    hollow = " (hollow: with a caveat)" if outcome.agreed["with_caveat"] else ""
    yield Figure(
        name=f"specification_curve_{headline.name}",
        caption=f"{headline.label} under every combination of the choices, lowest first{hollow}",
        draw=partial(draw_curve, headline, outcome.show, levels, titles, outcome.estimates),
        height=curve_height(levels),
    )
    if len(titles) > 1:
        yield tabulate(
            "How far each choice moves it, with the others held fixed",
            outcome.moves,
            {
                "option": ("Choice", titles.__getitem__),
                "mean_change": ("On average", outcome.change),
                "largest_change": ("At most", outcome.change),
                "comparisons": ("Comparisons", formats.count),
            },
        )


def _variants(
    outcomes: Sequence[Outcome], titles: Mapping[str, str], tables: Mapping[str, pl.DataFrame]
) -> Blocks:
    variants = tables["variants"]
    if not outcomes or variants.height > MOST_LISTED_VARIANTS:
        return
    columns = [map(str, variants["variant"]), *(map(choice_label, variants[n]) for n in titles)]
    for each in outcomes:
        estimates = tables["sweep"].filter(metric=each.headline.name)["value", "status"].rows()
        columns.append(map(partial(_with_caveat, each), estimates))
    yield Table(
        caption="The choices and the main results of each variant",
        header=["Variant", *titles.values(), *(each.headline.label for each in outcomes)],
        rows=list(zip(*columns, strict=True)),
        text_columns=1 + len(titles),
    )


def _with_caveat(outcome: Outcome, estimate: tuple[float | None, str]) -> str:
    value, status = estimate
    return outcome.show(value) + ("" if status == "ok" else f" ({formats.status(status)})")


def _failures(variants: pl.DataFrame) -> Blocks:
    failed = variants.filter(pl.col("status") != "ok")
    groups = failed.group_by("status", "reason", maintain_order=True).agg("variant")
    rows = [
        [status, reason, formats.listing([str(number) for number in numbers], most=6)]
        for status, reason, numbers in groups.rows()
    ]
    if rows:
        yield Table(
            caption="What stopped them",
            header=["Status", "Reason", "Variants"],
            rows=rows,
            note="The table `variants` gives the choices of each.",
            text_columns=3,
        )
