"""The studies that can go on from a finished job's tables."""

from collections.abc import Mapping
from dataclasses import dataclass

from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.records import JobDetail
from obligor_workers.jobs.spec import InputSpec


@dataclass(frozen=True, kw_only=True)
class Offer:
    words: str
    after: str
    """The study of the finished job."""
    study: str
    tables: Mapping[str, str]
    """For each input of `study`, the finished job's table that goes into it."""
    options: Mapping[str, str] | None = None
    same_inputs: tuple[str, ...] = ()
    """The inputs that both studies take, and that are carried over."""

    def request(self, job: JobDetail) -> JobRequest:
        """What the form of `study` starts with."""
        same = {name: each for name, each in job.job.inputs.items() if name in self.same_inputs}
        tables = {name: InputSpec(job=job.id, table=table) for name, table in self.tables.items()}
        options = dict(self.options or {})
        return JobRequest(study=self.study, inputs={**same, **tables}, options=options)


def _correlations(after: str, table: str, source: str) -> Offer:
    return Offer(
        words="Price a loan book with these correlations",
        after=after,
        study="portfolio",
        tables={f"{source}_correlations": table},
        options={"correlation": source},
    )


OFFERS = (
    _correlations("merton", "firm_years", "equity"),
    _correlations("default-correlation", "correlations", "default"),
    _correlations("diversification", "portfolios", "loss"),
    Offer(
        words="Estimate PDs from these distances",
        after="distance-to-default",
        study="default-hazard",
        tables={"panel": "firm_dates"},
        same_inputs=("defaults",),
    ),
    Offer(
        words="Price a loan book with these PDs",
        after="distance-to-default",
        study="portfolio",
        tables={"pds": "firm_dates"},
    ),
    Offer(
        words="Price a loan book with these PDs",
        after="default-hazard",
        study="portfolio",
        tables={"pds": "firm_dates", "pd_curves": "pd_curves"},
    ),
)


def offers_after(study: str, tables: Mapping[str, Mapping[str, int]]) -> list[Offer]:
    """Those for which a result, with the `tables` of its manifest, has rows."""
    filled = {name for name, about in tables.items() if about["rows"]}
    return [
        offer
        for offer in OFFERS
        if offer.after == study and all(table in filled for table in offer.tables.values())
    ]
