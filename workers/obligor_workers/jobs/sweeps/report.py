"""The report of a sweep. It describes all variants, and picks none."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import polars as pl

from obligor_workers.jobs.sweeps.agreement import usable
from obligor_workers.jobs.sweeps.curve import curve_height, draw_curve
from obligor_workers.kit import Headline
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, Report, Table, sections, tabulate

Row = Mapping[str, Any]


def sweep_report(
    headlines: Sequence[Headline], options: Sequence[str], tables: Mapping[str, pl.DataFrame]
) -> Report:
    agreed = {row["metric"]: row for row in tables["agreement"].filter(status="ok").to_dicts()}
    shown = [each for each in headlines if each.name in agreed]
    moves = {each.name: tables["sensitivity"].filter(metric=each.name) for each in shown}
    findings = [" ".join(_finding(each, agreed[each.name], moves[each.name])) for each in shown[:4]]
    parts = {
        each.label: _blocks(each, options, tables["sweep"], moves[each.name]) for each in shown
    }
    return Report(
        findings=[*findings, _scope(tables["variants"], options, has_numbers=bool(shown))],
        sections=sections({**parts, "Variants that could not run": _failures(tables["variants"])}),
    )


def _finding(headline: Headline, row: Row, moves: pl.DataFrame) -> Iterator[str]:
    show = formats.STYLES[headline.style]
    if row["lowest"] == row["highest"]:
        variants = formats.plural(row["variants"], "variant")
        yield f"{headline.label}: {show(row['median'])}, with no change over {variants}."
    else:
        yield (
            f"{headline.label}: from {show(row['lowest'])} to {show(row['highest'])} over "
            f"{formats.plural(row['variants'], 'variant')}, with a median of {show(row['median'])}."
        )
    if row["same_sign"]:
        sides = ("above", "below") if row["median"] >= row["null"] else ("below", "above")
        same, other = (f"{side} {row['null']:g}" for side in sides)
        yield f"It is {same} in {_share(row['same_sign'])} of them."
        if row["same_significance"] is not None:
            yield (
                f"Its interval lies wholly {same} in {_share(row['significant_same_sign'])}, and "
                f"wholly {other} in {_share(row['significant_other_sign'])}."
            )
    if (moving := moves.filter(pl.col("mean_change") > 0)).height:
        most = moving.row(0, named=True)
        yield (
            f"The choice that moves it most is `{most['option']}`, by "
            f"{formats.difference(most['mean_change'], headline.style)} on average."
        )


def _share(share: float) -> str:
    """Rounding must not turn nearly all into all."""
    return {0: "none", 1: "all"}.get(share) or formats.percent(share, int(not 0.01 < share < 0.99))  # type: ignore[call-overload]


def _scope(variants: pl.DataFrame, options: Sequence[str], *, has_numbers: bool) -> str:
    swept = formats.listing([f"`{name}`" for name in options])
    text = f"The sweep has {formats.plural(variants.height, 'variant')} of {swept}"
    if failed := variants.filter(pl.col("status") != "ok").height:
        text += f", of which {formats.count(failed)} could not run"
    if not has_numbers:
        return f"{text}. None gives a headline number."
    return (
        f"{text}. They share their data, so agreement among them is not further evidence, and "
        "none is the best for giving the strongest result."
    )


def _blocks(
    headline: Headline, options: Sequence[str], sweep: pl.DataFrame, moves: pl.DataFrame
) -> Blocks:
    levels = {name: sweep[name].unique(maintain_order=True).to_list() for name in options}
    yield Figure(
        name=f"specification_curve_{headline.name}",
        caption=f"{headline.label} under every combination of the choices, in ascending order",
        draw=partial(draw_curve, headline, levels, usable(sweep, headline.name)),
        height=curve_height(levels),
    )
    change = partial(formats.difference, style=headline.style)
    yield tabulate(
        "How far each choice moves it, with the others held",
        moves,
        {
            "option": ("Option", formats.text),
            "mean_change": ("On average", change),
            "largest_change": ("At most", change),
            "comparisons": ("Comparisons", formats.count),
        },
    )


def _failures(variants: pl.DataFrame) -> Blocks:
    failed = variants.filter(pl.col("status") != "ok")
    groups = failed.group_by("status", "reason", maintain_order=True).agg("variant")
    rows = [
        [status, reason, formats.listing([str(number) for number in numbers], most=6)]
        for status, reason, numbers in groups.rows()
    ]
    if rows:
        note = "The table `variants` gives the choices of each."
        yield Table(
            caption="What stopped them",
            header=["Status", "Reason", "Variants"],
            rows=rows,
            note=note,
            text_columns=3,
        )
