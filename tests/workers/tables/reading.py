"""Reading one input through the real ingest steps, without the rest of its study."""

from dataclasses import dataclass, replace
from tempfile import mkdtemp

import polars as pl

from obligor_workers.base.storage import open_storage
from obligor_workers.cache.outputs import StepOutput, finished_parts, write_receipt
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.input_files import describe_files, find_files, keep_file
from obligor_workers.jobs.plan import Plan
from obligor_workers.kit.task import input_step
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.source import ReadSettings, Source

STUDY_OF = {each.name: study for study in study_names() for each in load_study(study).inputs}


@dataclass
class Read:
    rows: Rows
    reading: Reading
    tasks: int

    @property
    def frame(self):
        """The study's columns alone."""
        return self.rows.frame.select(list(self.reading.kinds))

    @property
    def values(self):
        return self.frame.with_columns(pl.col(pl.Date).cast(pl.String)).rows()

    def __getitem__(self, column):
        return self.frame[column].to_list()

    def says(self, words):
        assumed = (each.text for each in self.reading.assumptions)
        texts = (*self.reading.choices, *assumed, *self.reading.warnings)
        return any(words in text for text in texts)


def declared_input(name):
    return load_study(STUDY_OF[name]).input(name)


def source_at(path, **settings):
    paths = find_files(str(path), path.parent)
    files = tuple(describe_files(paths))
    return Source(files=files, settings=ReadSettings(**settings))


def ingest(name, path, scratch, *, partitions=3, links=None, storage=None, **settings):
    sources = {name: source_at(path, **settings)} | ({"links": source_at(links)} if links else {})
    if storage:
        kept = tuple(keep_file(file, storage) for file in sources[name].files)
        sources[name] = sources[name].model_copy(update={"files": kept})
    storage = storage or open_storage(mkdtemp(prefix=".storage", dir=scratch))
    study = load_study(STUDY_OF[name])
    options = study.options().model_dump(mode="json")
    job = ResolvedJob(
        study=study.name, name="", inputs=sources, options=options, partitions=partitions
    )
    plan, parts, last = Plan(job), {}, input_step(name)
    for step in (*plan.steps[last].earlier, last):
        stage = plan.steps[step].stage
        parts[step] = stage.parts(plan.task(step, 0, parts, storage))
        for part in set(range(parts[step])) - finished_parts(storage, plan.steps[step].key):
            task = plan.task(step, part, parts, storage)
            stage.run(task)
            write_receipt(storage, task.key, part, task.receipt)
    task = plan.task(last, 0, parts, storage)
    done = {last: StepOutput(storage, task.key, parts[last])}
    task = replace(task, _earlier=done, _sources=sources)
    return Read(task.input(name), task.reading(name), parts[last])
