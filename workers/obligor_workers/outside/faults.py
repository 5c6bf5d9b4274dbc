"""An error in an outside study is its author's to mend, so it shows their own traceback."""

import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from obligor_workers.base.errors import ObligorError, StudyError
from obligor_workers.kit import Stage, Study
from obligor_workers.kit.declaration import single

Returned = TypeVar("Returned")


def guarded(study: Study) -> Study:
    """Return the same study, with each of its functions raising `StudyError` where it fails."""
    return replace(
        study,
        stages=tuple(map(_guarded_stage, study.stages)),
        report=_guarded(study.report),
        headline=_guarded(study.headline),
        aliases=_guarded(study.aliases),
        watch=_guarded(study.watch) if study.watch else None,
        check=_guarded(study.check) if study.check else None,
    )


def own_traceback(error: BaseException) -> str:
    """Format an error without the frames of Obligor that led to the author's code."""
    trace = error.__traceback__
    while trace and _is_ours(trace.tb_frame):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace)).rstrip()


def _is_ours(frame: Any) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("obligor_workers.")


def _guarded_stage(stage: Stage) -> Stage:
    run, is_only_part = _guarded(stage.run), stage.parts is single
    return replace(
        stage,
        run=lambda task: run(replace(task, _is_only_part=is_only_part)),
        parts=_guarded(stage.parts),
    )


def _guarded(function: Callable[..., Returned]) -> Callable[..., Returned]:
    def call(*arguments: Any) -> Returned:
        try:
            return function(*arguments)
        except (ObligorError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
            if isinstance(error, OSError) and any(map(_is_ours, frames[1:])):
                raise  # The storage failed under the task, which is worth another attempt.
            raise StudyError(own_traceback(error)) from error

    return call
