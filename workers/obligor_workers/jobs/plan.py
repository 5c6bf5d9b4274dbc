"""The steps of a job, each keyed by all that its output depends on."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from obligor_workers.base.frozen import digest
from obligor_workers.base.storage import Storage
from obligor_workers.base.version import code_version
from obligor_workers.cache.outputs import StepOutput
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.identities import verify_rows
from obligor_workers.jobs.ingest import ingest_stages
from obligor_workers.jobs.results.index import INDEXES
from obligor_workers.jobs.results.index_tasks import index_chunks, index_tasks
from obligor_workers.jobs.results.publish import publish_study
from obligor_workers.jobs.step_task import StepTask, Work
from obligor_workers.jobs.sweeps.gathering import Route, end_variant, publish_sweep
from obligor_workers.jobs.sweeps.variants import variants
from obligor_workers.kit import Options
from obligor_workers.kit.task import input_step
from obligor_workers.studies import load_study, study_version

REPORT = "report"
HEADLINE = "headline"


@dataclass(frozen=True)
class Step:
    """A step is a stage of one job. `earlier`, `inputs` and `options` reach back to the start."""

    name: str
    """It is the stage's name, numbered if a sweep has that stage under several keys."""
    stage: Work
    job: ResolvedJob
    """In a sweep, this is the first variant that needs the step."""
    key: str
    after: tuple[str, ...]
    earlier: Mapping[str, str]
    """The steps before it are in order, each with the name under which its tasks know it."""
    inputs: frozenset[str]
    options: frozenset[str]
    optional: bool = False
    """If only some variants need a step, its failure ends them and not the job."""

    @property
    def heading(self) -> str:
        """Users see one heading for the steps that do one thing to several inputs."""
        return self.stage.name.partition(":")[0]


# The steps of one job or variant, by the names of their stages.
Chain = dict[str, Step]


class Plan:
    """A plan follows from the job and the code alone, so workers and coordinators agree on it."""

    def __init__(self, job: ResolvedJob) -> None:
        self.job = job
        self.study = load_study(job.study)
        self.study_version = study_version(job.study)
        self.steps: dict[str, Step] = {}
        self._names: dict[str, str] = {}
        self._keys_of_stage: Counter[str] = Counter()
        reading: Chain = {}
        for name in job.inputs:
            for stage, content in ingest_stages(self.study.input(name), job):
                self._add(reading, job, stage, content)
        if job.sweep:
            routes = self._add_variants(reading)
            publish = partial(publish_sweep, self.study, routes)
        else:
            self._add_stages(reading, job)
            indexing = self._closing(INDEXES, partial(index_chunks, self.study), reading)
            self._add(dict(reading), job, replace(indexing, parts=index_tasks))
            publish = partial(publish_study, self.study)
        self._add(dict(self.steps), job, self._closing(REPORT, publish, self.steps), job.key)

    def task(self, name: str, part: int, parts: Mapping[str, int], storage: Storage) -> StepTask:
        """Make one task of a step, given the `parts` of each earlier step that did not fail."""
        step = self.steps[name]
        is_the_studys = any(stage.name == step.stage.name for stage in self.study.stages)
        earlier = {
            known_as: StepOutput(storage, self.steps[other].key, parts[other])
            for other, known_as in step.earlier.items()
            if other in parts and not (is_the_studys and self.steps[other].stage.prepares_input)
        }
        options = self._visible_options(step)
        return StepTask(
            job=step.job,
            options=options,
            part=part,
            partitions=step.job.partitions,
            _declared={declared.name: declared for declared in self.study.inputs},
            _sources={name: step.job.inputs.get(name) for name in step.inputs},
            _earlier=earlier,
            _storage=storage,
            _key=step.key,
            _verify=partial(verify_rows, self.study.tables, options),
        )

    def _add_variants(self, reading: Chain) -> list[Route]:
        routes: list[Route] = []
        for variant in variants(self.job):
            chain: Chain = {}
            if not variant.refusal:
                self._add_stages(chain := dict(reading), variant.job)
                end = self._closing(HEADLINE, partial(end_variant, self.study), chain)
                self._add(chain, variant.job, end)
            routes.append((variant, [step.name for step in chain.values()]))
        needed_by = Counter(name for _, names in routes for name in names)
        runnable = sum(not variant.refusal for variant, _ in routes)
        for name, count in needed_by.items():
            self.steps[name] = replace(self.steps[name], optional=count < runnable)
        return routes

    def _add_stages(self, chain: Chain, job: ResolvedJob) -> None:
        for stage in self.study.stages:
            self._add(chain, job, Work.of(stage))

    def _closing(self, name: str, run: Callable[[StepTask], None], after: Iterable[str]) -> Work:
        """Declare work that sees every input, every option and all the steps before it."""
        inputs = tuple(declared.name for declared in self.study.inputs)
        return Work(name, run, after=tuple(after), inputs=inputs, options=tuple(self.job.options))

    def _add(self, chain: Chain, job: ResolvedJob, stage: Work, content: object = None) -> None:
        """Add a step, unless one has its key. Any `content` is keyed in place of its name."""
        read = (input_step(name) for name in stage.inputs if name in job.inputs)
        before = [chain[name] for name in dict.fromkeys((*read, *stage.after))]
        options = {name: job.options[name] for name in stage.options}
        upstream = [step.key for step in before]
        # Every stage can see the number of partitions, whether or not its inputs are split.
        work = content or [stage.name, job.partitions]
        code = code_version(), job.study, self.study_version
        key = digest([*code, job.salt, work, options, upstream])
        if key not in self._names:
            self._keys_of_stage[stage.name] += 1
            number = self._keys_of_stage[stage.name]
            name = self._names[key] = stage.name if number == 1 else f"{stage.name}@{number}"
            behind = {other for step in before for other in (step.name, *step.earlier)}
            self.steps[name] = Step(
                name,
                stage,
                job,
                key,
                after=tuple(step.name for step in before),
                earlier={step.name: known for known, step in chain.items() if step.name in behind},
                inputs=frozenset(stage.inputs).union(*(step.inputs for step in before)),
                options=frozenset(stage.options).union(*(step.options for step in before)),
            )
        chain[stage.name] = self.steps[self._names[key]]

    def _visible_options(self, step: Step) -> Options:
        """Leave out the options that are outside the step's key, so that to use one raises."""
        options = self.study.options.model_validate(step.job.options)
        for name in options.__dict__.keys() - step.options:
            del options.__dict__[name]
        return options
