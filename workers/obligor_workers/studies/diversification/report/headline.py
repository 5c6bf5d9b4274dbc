"""The few numbers that stand for a result."""

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.stages.capital import MISFIT
from obligor_workers.studies.diversification.stages.summarise.metrics import load_metrics

HEADLINES = (
    Headline(name="capital_ratio", label="Pooled over stand-alone capital", null=1),
    Headline(
        name="capital_ratio_fixed_weights",
        label="Pooled over stand-alone capital, at fixed weights",
        null=1,
    ),
    Headline(
        name="pooled_rho_annual", label="The pool's annual asset correlation", style="percent"
    ),
)


def headline(task: Task[DiversificationOptions]) -> dict[str, Estimate]:
    metrics = load_metrics(task)
    *resampled, rho = (metrics[each.name] for each in HEADLINES)
    quoted = None if rho.status == MISFIT else rho.value
    return {
        **{
            each.metric: Estimate(each.value, each.lower, each.upper, each.status)
            for each in resampled
        },
        rho.metric: Estimate(quoted, rho.lower_persistent, rho.upper_persistent, rho.status),
    }
