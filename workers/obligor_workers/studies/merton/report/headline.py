"""The few numbers that stand for a result."""

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.kit.evidence import EMPTY_SAMPLE
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.capital import QUINTILE, share_at_floor
from obligor_workers.studies.merton.stages.regress import FULL_MODEL, book_to_market_slope
from obligor_workers.studies.merton.stages.sample import sample_size

HEADLINES = (
    Headline(
        name="book_to_market_slope", label="Slope of correlation on ln(book-to-market)", null=0
    ),
    Headline(
        name="top_quintile_ratio",
        label="Adjusted over Basel risk weight, top book-to-market fifth",
        null=1,
    ),
    Headline(name="mean_asset_correlation", label="Mean asset correlation", style="percent"),
    Headline(name="median_distance_to_default", label="Median distance to default"),
    Headline(name="mean_pd", label="Mean PD", style="probability"),
    Headline(name="share_at_floor", label="PDs at Basel's floor", style="percent"),
)


def headline(task: Task[MertonOptions]) -> dict[str, Estimate]:
    summary = {row["variable"]: row for row in task.table("summary").to_dicts()}
    described = {
        "mean_asset_correlation": summary["asset_correlation"]["mean"],
        "median_distance_to_default": summary["distance_to_default"]["median"],
        "mean_pd": summary["pd"]["mean"],
        "share_at_floor": share_at_floor(task.table("capital")),
    }
    lacking = "nothing_solved" if described["mean_pd"] is None else "no_market"
    # With no sample, the summary describes all solved firm-years.
    status = "ok" if sample_size(task) else EMPTY_SAMPLE
    return _from_the_full_model(task) | {
        name: Estimate(value, status=lacking if value is None else status)
        for name, value in described.items()
    }


def _from_the_full_model(task: Task[MertonOptions]) -> dict[str, Estimate]:
    slope = book_to_market_slope(task)
    if slope is None or slope.model != FULL_MODEL:
        missing = Estimate(None, status="no_model_5")
        return {"book_to_market_slope": missing, "top_quintile_ratio": missing}
    ratios = task.table("capital").filter(cut=QUINTILE)
    ratio, lower, upper = (ratios[f"adjusted_ratio{end}"][-1] for end in ("", "_lower", "_upper"))
    if not slope.is_judged:
        return {
            "book_to_market_slope": Estimate(slope.estimate, status="few_firms"),
            "top_quintile_ratio": Estimate(ratio, status="few_firms"),
        }
    return {
        "book_to_market_slope": Estimate(slope.estimate, slope.lower, slope.upper),
        "top_quintile_ratio": Estimate(ratio, lower, upper),
    }
