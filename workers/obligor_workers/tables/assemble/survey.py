"""A survey carries the inspection of a batch of files to the tasks that read them."""

from collections.abc import Iterator, Sequence

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Notice
from obligor_workers.base.storage import Storage
from obligor_workers.tables.assemble.pieces import Piece, PieceReader
from obligor_workers.tables.assemble.preview import problems_beside
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.assemble.whole import load_rows, whole_reading
from obligor_workers.tables.declared.problems import (
    LackingColumns,
    NoRows,
    Problem,
    located,
    notice,
)
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout.agreement import agreed
from obligor_workers.tables.layout.inspection import Inspection, Inspector
from obligor_workers.tables.layout.model import Layout
from obligor_workers.tables.layout.roles import absent_header, as_far_as_present, unmet

MOST_PROBLEMS = 10


class Survey(Frozen):
    layouts: list[Layout]
    examples: list[str]
    """This is the name of the first file that has each layout."""
    assignments: list[list[Piece]]
    """These are the pieces that each task reads."""
    empty_files: list[str]
    warnings: list[str]


def survey_files(inspector: Inspector, storage: Storage) -> Survey:
    survey = Survey(layouts=[], examples=[], assignments=[[]], empty_files=[], warnings=[])
    problems: list[Notice] = []
    for index, file in enumerate(inspector.source.files):
        try:
            with file.opened(storage) as stream:
                tables = inspector.inspect(stream, file.name)
        except Problem as problem:
            if isinstance(problem, NoRows) and inspector.source.labels.are_several:
                survey.empty_files.append(file.name)
                continue
            is_first = not problems
            problems += problem.at(file.name, inspector.declared.name)
            if is_first and isinstance(problem, LackingColumns):
                problems += problems_beside(problem, inspector, file, storage)
            if len(problems) >= MOST_PROBLEMS:
                break
        else:
            _add_file(survey, index, tables, inspector)
    if problems:
        raise InputError.of(problems)
    return survey.model_copy(update={"assignments": list(filter(None, survey.assignments))})


def _add_file(
    survey: Survey, index: int, tables: Sequence[Inspection], inspector: Inspector
) -> None:
    """The first assignment takes all small tables, and a large one is divided among others."""
    name, step = inspector.source.files[index].name, inspector.pieces_per_task
    for found in tables:
        if found.layout not in survey.layouts:
            survey.layouts.append(found.layout)
            survey.examples.append(found.layout.place(name))
            survey.warnings.extend(f"{name}: {warning}" for warning in found.warnings)
        layout = survey.layouts.index(found.layout)
        pieces = [Piece(index, layout, found.body, span) for span in found.spans]
        if len(pieces) > 1:
            survey.assignments.extend(pieces[at : at + step] for at in range(0, len(pieces), step))
        else:
            survey.assignments[0].extend(pieces)


def input_warnings(declared: Input, source: Source, surveys: Sequence[Survey]) -> Reading:
    """Raise what is wrong with an input's files together, or return the warnings about them."""
    empty = [name for survey in surveys for name in survey.empty_files]
    if len(empty) == len(source.files):
        raise InputError(
            f"{empty[0]}: this file and all the others are without rows. Export them again.",
            field=f"inputs.{declared.name}",
        )
    _refuse_absent_headers(declared, source, surveys)
    warnings = [warning for survey in surveys for warning in survey.warnings][:10]
    if empty:
        count = f"{len(empty):,} of the files of '{declared.name}'"
        warnings.append(f"{count} had no rows, such as {empty[0]}.")
    warnings += _uneven_columns(declared, surveys)
    return Reading().warning(*(located(notice(text), None, declared.name) for text in warnings))


def _refuse_absent_headers(declared: Input, source: Source, surveys: Sequence[Survey]) -> None:
    layouts = [each for survey in surveys for each in survey.layouts]
    for wanted in filter(None, source.settings.columns.values()):
        if not any(
            as_far_as_present({"": wanted}, [*each.headers, each.title]) for each in layouts
        ):
            problem = absent_header(layouts[0].headers, wanted, "columns")
            raise InputError.of(problem.at(source.label, declared.name))


def _uneven_columns(declared: Input, surveys: Sequence[Survey]) -> Iterator[str]:
    examples = {
        frozenset(layout.kinds): name
        for survey in reversed(surveys)
        for layout, name in zip(survey.layouts[::-1], survey.examples[::-1], strict=True)
    }
    parts = [columns for columns in examples if unmet(declared, columns)]
    for columns in parts:
        # A file that adds no column to another's is no part of a join, but lacks something.
        is_idle = any(columns < other for other in examples)
        for group in unmet(declared, columns if is_idle else frozenset().union(*examples)):
            wanted = " or ".join(f"'{name}'" for name in group)
            elsewhere = "" if is_idle else ", here or in the other files"
            raise InputError(
                f"{examples[columns]}: no column {wanted}{elsewhere}. Add it, or name its header "
                "under `columns`.",
                field=f"inputs.{declared.name}",
            )
    for column in () if parts else declared.columns:
        having = [name for columns, name in examples.items() if column.name in columns]
        lacking = [name for columns, name in examples.items() if column.name not in columns]
        if having and lacking:
            yield (
                f"{having[0]} has a column for '{column.name}' and {lacking[0]} has none, so it "
                "is empty in the rows of that file, unless another has the same row."
            )


def read_whole(inspector: Inspector, storage: Storage) -> Rows:
    """Read a small input in one go, with no tasks."""
    declared, source = inspector.declared, inspector.source
    survey = survey_files(inspector, storage)
    input_warnings(declared, source, [survey])
    reader = PieceReader(inspector, storage)
    layouts = agreed(survey.layouts, declared, source.settings)
    pieces = sorted(
        (piece for assignment in survey.assignments for piece in assignment), key=lambda p: p.file
    )
    frames = [rows for piece in pieces for rows in reader.read(piece, layouts[piece.layout])]
    return load_rows(frames, whole_reading([reader.reading()], declared, source), declared, source)
