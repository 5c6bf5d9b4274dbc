"""The few numbers that stand for a result."""

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.kit.evidence import too_little
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report.comparison import book_totals, implied
from obligor_workers.studies.default_correlation.report.verdicts import objection

HEADLINES = (
    Headline(name="implied_correlation", label="Implied asset correlation", style="percent"),
    Headline(name="regulatory_correlation", label="Regulatory asset correlation", style="percent"),
    Headline(name="rwa_ratio", label="Implied over regulatory RWA", null=1),
    Headline(name="regulatory_rwa", label="Regulatory RWA", style="amount"),
    Headline(name="backtest_p", label="Back-test of assigned PDs, p-value", style="p_value"),
    Headline(name="auc", label="AUC", null=0.5, bounds=(0, 1)),
)


def headline(task: Task[DefaultCorrelationOptions]) -> dict[str, Estimate]:
    """Correlations are means over the book, and their intervals are the persistent ones."""
    basel, withheld = book_totals(task)["basel"], objection(task)
    found = {
        "implied_correlation": implied(task, "rho"),
        "regulatory_correlation": Estimate(basel["rho"]),
        "rwa_ratio": implied(task, "risk_weight", unit=basel["risk_weight"] or 1),
        "regulatory_rwa": Estimate(
            basel["rwa"], status=withheld if withheld == "vintages" else basel["status"]
        ),
    }
    if withheld:
        found |= dict.fromkeys(
            ("implied_correlation", "rwa_ratio"), Estimate(None, status=withheld)
        )
    if task.has_table("backtest_total") and withheld != "vintages":
        found["backtest_p"] = Estimate(task.table("backtest_total")["persistent_p"].item())
    if task.has_table("discrimination"):
        auc, lower, upper = task.table("discrimination")["auc", "lower", "upper"].row(0)
        lacking = too_little(defaults=int(task.table("classes")["defaults"].sum()))
        found["auc"] = (
            Estimate(auc, status=lacking.status) if lacking else Estimate(auc, lower, upper)
        )
    return found
