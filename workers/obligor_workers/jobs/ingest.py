"""The steps that open every job: each input is inspected, then typed and split into partitions.

Where an input's files make several batches, each batch is read ahead by steps of its own, keyed by
its files alone. A folder that gains a file so keeps the rest of its reading. The input's last step
then settles what its files can only settle together, such as the order of day and month. It adopts
each batch that was read that way already, and reads the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, groupby
from typing import NamedTuple

import polars as pl

from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.cache.shards import Shard, ShardWriter, shards_of
from obligor_workers.cache.stored_input import READING_FILE, readings_of
from obligor_workers.jobs.step_task import StepTask, Work
from obligor_workers.kit.task import input_step
from obligor_workers.tables.assemble.pieces import Piece, PieceReader
from obligor_workers.tables.assemble.reading import Reading, combine
from obligor_workers.tables.assemble.survey import Survey, input_warnings, read_whole, survey_files
from obligor_workers.tables.convert.links import sums_securities, with_secondary
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.files.table import Tally
from obligor_workers.tables.files.tallies import tally_pieces
from obligor_workers.tables.layout.agreement import agreed
from obligor_workers.tables.layout.batches import Batch, batches, one_batch
from obligor_workers.tables.layout.inspection import Inspector
from obligor_workers.tables.layout.model import Layout

_ANYWHERE = {"files": {"__all__": {"path", "modified_ns"}}}


@dataclass(frozen=True)
class _Batch:
    declared: Input
    source: Batch
    number: int
    first_file: int

    @property
    def inspection(self) -> str:
        return f"inspect:{self.declared.name}" + f":{self.number}" * bool(self.number)

    @property
    def tallying(self) -> str:
        return f"{self.inspection}:lines"

    @cached_property
    def tally_marks(self) -> list[range]:
        return Inspector(self.declared, self.source).tally_marks

    @property
    def reading_ahead(self) -> str:
        return f"{input_step(self.declared.name)}:{self.number}"

    def inspector(self, task: StepTask) -> Inspector:
        link = self.declared.linked_by if self.declared.linked_by in task.job.inputs else None
        return Inspector(self.declared, self.source, task.declared[link] if link else None)

    def survey(self, task: StepTask) -> Survey:
        return Survey.model_validate(task.facts(self.inspection)[0])


class _Terms(NamedTuple):
    """These say how a batch is to be read, given the files that had a say."""

    layouts: list[Layout]
    sums_securities: bool


class _Assignment(NamedTuple):
    """One task reads these pieces of a batch."""

    batch: _Batch
    terms: _Terms
    pieces: list[Piece]


def ingest_stages(declared: Input, job: ResolvedJob) -> Iterator[tuple[Work, object]]:
    """Yield the work of reading an input, each step with what it depends on but earlier steps.

    The last step is named `input_step`.
    """
    sources = batches(job.inputs[declared.name])
    firsts = accumulate((len(source.files) for source in sources), initial=0)
    every = [_Batch(declared, source, n, next(firsts)) for n, source in enumerate(sources)]
    links = job.inputs.get(declared.linked_by or "")
    split = [job.partitions if declared.partition_by else 1, links and _content(links)]
    before, preparing = [], partial(Work, prepares_input=True)
    for batch in every:
        content = [declared.name, bool(links), _content(batch.source)]
        tallied = (batch.tallying,) if batch.tally_marks else ()
        if tallied:
            run, parts = partial(_tally, batch), partial(_tally_count, batch)
            yield preparing(batch.tallying, run, parts), ["lines", *content]
        yield preparing(batch.inspection, partial(_inspect, batch), after=tallied), content
        before.append(batch.inspection)
        if len(every) > 1:
            run, parts = partial(_read_ahead, batch), partial(_assignment_count, batch)
            yield preparing(batch.reading_ahead, run, parts, (batch.inspection,)), split
            before.append(batch.reading_ahead)
    run, parts = partial(_partition, every), partial(_part_count, every)
    yield Work(input_step(declared.name), run, parts, tuple(before)), ["whole", *split]


def _content(source: Source) -> object:
    """Describe the files and their settings, leaving out where the files lie."""
    return source.model_copy(update={"origin": None}).model_dump(mode="json", exclude=_ANYWHERE)


def _tally_count(batch: _Batch, task: StepTask) -> int:
    return len(batch.tally_marks)


def _tally(batch: _Batch, task: StepTask) -> None:
    (file,) = batch.source.files
    with file.opened(task.storage) as stream:
        task.note(tallies=list(tally_pieces(stream, batch.tally_marks[task.part], file.size)))


def _inspect(batch: _Batch, task: StepTask) -> None:
    noted = task.facts(batch.tallying) if batch.tally_marks else []
    tallies = [Tally(*each) for facts in noted for each in facts["tallies"]]
    inspector = replace(batch.inspector(task), tallies=tallies)
    task.note(**survey_files(inspector, task.storage).model_dump(mode="json"))


def _assignment_count(batch: _Batch, task: StepTask) -> int:
    return len(task.facts(batch.inspection)[0]["assignments"])


def _read_ahead(batch: _Batch, task: StepTask) -> None:
    survey = batch.survey(task)
    (terms,) = _terms(batch, [survey])
    _leave(task, *_read(_Assignment(batch, terms, survey.assignments[task.part]), task))


def _leave(task: StepTask, shards: Sequence[Shard], reading: Reading) -> None:
    task.note(shards=shards)
    task.attach(READING_FILE, reading.model_dump_json().encode())


def _part_count(every: Sequence[_Batch], task: StepTask) -> int:
    return len(_parts(every, [batch.survey(task) for batch in every]))


def _partition(every: Sequence[_Batch], task: StepTask) -> None:
    declared, surveys = every[0].declared, [batch.survey(task) for batch in every]
    readings: list[Reading] = []
    if task.part == 0:
        readings.append(input_warnings(declared, task.job.inputs[declared.name], surveys))
    part = _parts(every, surveys)[task.part]
    if isinstance(part, _Assignment):
        shards, reading = _read(part, task)
        found, readings = [(part.batch, shards)], [*readings, reading]
    else:
        steps = [(batch, task.earlier[batch.reading_ahead]) for batch in part]
        found = [(batch, shards_of(step)) for batch, step in steps]
        readings += [reading for _, step in steps for reading in readings_of(step)]
    renumbered: list[Shard] = [
        {**shard, "first_file": batch.first_file + shard["first_file"]}
        for batch, shards in found
        for shard in shards
    ]
    _leave(task, renumbered, combine(readings))


def _parts(every: Sequence[_Batch], surveys: Sequence[Survey]) -> list[_Assignment | list[_Batch]]:
    """Give each task, in the order of the files, pieces to read, or a run of batches to adopt.

    There is at least one, so that an input with no rows at all has a task to refuse it.
    """
    settled = zip(every, surveys, _terms(every[0], surveys), strict=True)
    parts: list[_Assignment | list[_Batch]] = []
    for stands, run in groupby(settled, lambda each: len(every) > 1 and _is_own(*each)):
        if stands:
            parts.append([batch for batch, _, _ in run])
        else:
            parts += [
                _Assignment(b, terms, each) for b, found, terms in run for each in found.assignments
            ]
    return parts or [[]]


def _is_own(batch: _Batch, survey: Survey, terms: _Terms) -> bool:
    return _terms(batch, [survey]) == [terms]


def _terms(batch: _Batch, surveys: Sequence[Survey]) -> list[_Terms]:
    found = [layout for survey in surveys for layout in survey.layouts]
    layouts = iter(agreed(found, batch.declared, batch.source.settings))
    sums = all(sums_securities(batch.declared, layout.kinds) for layout in found)
    return [_Terms([next(layouts) for _ in survey.layouts], sums) for survey in surveys]


def _read(assignment: _Assignment, task: StepTask) -> tuple[list[Shard], Reading]:
    inspector, (layouts, sums) = assignment.batch.inspector(task), assignment.terms
    links = _links(inspector.link, task, secondary=sums) if inspector.link else None
    partition_by = inspector.declared.partition_by
    writer = ShardWriter(task.storage, task.key, task.part, partition_by, task.partitions)
    reader = PieceReader(inspector, task.storage, links, writer.subject_type)
    for piece in assignment.pieces:
        for rows in reader.read(piece, layouts[piece.layout]):
            writer.add(rows)
    return writer.finish(), reader.reading()


def _links(link: Input, task: StepTask, *, secondary: bool) -> pl.DataFrame:
    source = one_batch(task.job.inputs[link.name])
    primary = read_whole(Inspector(link, source), task.storage).frame
    if not secondary:
        return primary
    every = read_whole(Inspector(link, source, spared=("secondary_link",)), task.storage)
    return with_secondary(primary, every.frame)
