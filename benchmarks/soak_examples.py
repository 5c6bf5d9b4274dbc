"""What the soak submits: each study's demo on its files, one on a query, and the chained demo."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

import obligor
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.service import Service
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.allowed import copied_files
from obligor_workers.jobs.chains import Chain, read_chain
from obligor_workers.jobs.pipeline_demo import PIPELINE
from obligor_workers.jobs.spec import InputSpec, read_job_file
from obligor_workers.studies import load_study, study_names
from tests.databases import Warehouse

# Two runs in five end their own session, somewhere among the rows.
DROPPING_QUERY = """
select * from statements
where case when random() < 0.5 / {rows} then pg_terminate_backend(pg_backend_pid()) else true end
"""


@dataclass(frozen=True)
class Example:
    jobs: list[Chain]
    """Each after those that it needs."""
    tables: dict[str, pl.DataFrame]
    """Those of the last job, when nothing disturbs it."""
    kind: str


def undisturbed_runs(scratch: Path, warehouse_url: str, kinds: Collection[str]) -> list[Example]:
    demos = {
        "files": [load_study(name).demos[0] for name in study_names()],
        "queries": [load_study("distance-to-default").demos[0]],
        "chains": [PIPELINE],
    }
    examples = []
    for kind, demo in [(each, demo) for each in kinds for demo in demos[each]]:
        (folder := scratch / kind / demo.name).mkdir(parents=True)
        demo.write(folder)
        result = obligor.run(folder / "job.toml", out=folder, formats="parquet", progress=False)
        tables = {n: pl.read_parquet(folder / "tables" / f"{n}.parquet") for n in result.tables}
        chain = read_chain(read_job_file(folder / "job.toml"), folder)
        chain = _on_a_query(chain, warehouse_url) if kind == "queries" else chain
        examples.append(Example(_in_order(chain), tables, kind))
    return examples


def resolved(job: Chain, ids: dict[Chain, int], service: Service, partitions: int) -> ResolvedJob:
    """Store the job's files and run its query. `ids` are those of the jobs before it."""
    inputs = {}
    for name, given in job.spec.inputs.items():
        if name in job.earlier:
            inputs[name] = given.model_copy(update={"job": ids[job.earlier[name]]})
        else:
            inputs[name] = (
                copied_files(given, [job.base], service.storage) if given.paths else given
            )
    stated = job.spec.model_dump(include={"study", "name", "options"})
    request = JobRequest(**stated, inputs=inputs, partitions=partitions)
    return service.jobs.preparer.prepare(request).job


def _in_order(chain: Chain) -> list[Chain]:
    before = (each for other in chain.earlier.values() for each in _in_order(other))
    return [*dict.fromkeys(before), chain]


def _on_a_query(job: Chain, url: str) -> Chain:
    """The same job with its statements in PostgreSQL, which must give the same tables."""
    statements = pl.read_csv(job.base / "statements.csv", try_parse_dates=True).to_pandas()
    statements.to_sql("statements", Warehouse("postgres", url).engine, index=False)
    os.environ["OBLIGOR_CONNECTION_WAREHOUSE"] = url
    query = InputSpec(connection="warehouse", query=DROPPING_QUERY.format(rows=len(statements)))
    spec = job.spec.model_copy(update={"inputs": job.spec.inputs | {"statements": query}})
    return replace(job, spec=spec)
