"""The few numbers that stand for a result."""

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.report.evidence import Evidence
from obligor_workers.studies.portfolio.stages.summarise.bridge import STANDARD_ERRORS

HEADLINES = (
    Headline(name="capital", label="Capital", style="amount"),
    Headline(name="capital_over_irb", label="Capital over Basel's IRB figure", null=1),
    Headline(name="expected_loss", label="Expected loss", style="amount"),
    Headline(name="var", label="Value at risk", style="amount"),
    Headline(name="expected_shortfall", label="Expected shortfall", style="amount"),
)


def headline(task: Task[PortfolioOptions]) -> dict[str, Estimate]:
    """The intervals hold the simulation's error alone, and not that of the PDs or correlations."""
    evidence = Evidence(task)
    risk, irb = evidence.risk, evidence.irb

    def simulated(value: float, error: float) -> Estimate:
        margin = STANDARD_ERRORS * error
        return Estimate(value, value - margin, value + margin, risk["status"])

    capital, error = risk["capital"], risk["var_std_error"]
    return {
        "capital": simulated(capital, error),
        "capital_over_irb": (
            simulated(capital / irb, error / irb)
            if irb
            else Estimate(None, status="no_irb_capital")
        ),
        "expected_loss": Estimate(risk["expected_loss"]),
        "var": simulated(risk["var"], error),
        "expected_shortfall": simulated(risk["expected_shortfall"], risk["shortfall_std_error"]),
    }
