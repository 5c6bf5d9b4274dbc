"""Whom a row is about may stand in a column, a folder, a title or a file's name, or nowhere."""

from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import Column
from obligor_workers.tables.layout import candidates
from obligor_workers.tables.layout.aliases import plain
from obligor_workers.tables.layout.margins import JUDGED_WIDTH
from obligor_workers.tables.layout.roles import use_column
from obligor_workers.tables.layout.shape import QUOTE_FIELDS, Shape


def settle_subject(shape: Shape) -> None:
    subject, period = shape.declared.subject, shape.declared.period
    if not subject:
        return
    if shape.is_open(subject):
        _find_subject(shape, subject, period)
    elif subject.name not in shape.found and not subject.required:
        shape.numbered = shape.declared.partition_by
    elif subject.name == shape.declared.partition_by and not subject.required:
        _prefer_loan_number(shape, subject, period)
    if shape.numbered:
        shape.assume(f"Took each row as a {shape.numbered} of its own, as none is named.")


def _prefer_loan_number(shape: Shape, subject: Column, period: Column | None) -> None:
    """Names recur, and a borrower's further loans would pass for copies of the first."""
    when = shape.positions.get(period.name) if period else None
    number = candidates.loan_number(shape.sample, shape.unused(), when)
    if number is None or subject.name in shape.settings.columns:
        return
    taken, other = shape.positions[subject.name], number
    if candidates.holds_names(shape.sample, taken):
        taken, other = other, taken
    shape.take(subject, taken, other)


def _find_subject(shape: Shape, subject: Column, period: Column | None) -> None:
    if (at := _unnamed_subject(shape, subject, period)) is not None:
        shape.positions[subject.name] = at
    elif shape.across:
        return
    elif subject.name in shape.declared.never_empty and not subject.required:
        _number_rows(shape, subject)
    elif _is_named_by_file(shape, subject, period):
        shape.named_by_file = subject.name
        example = shape.file_labels.example
        origin = f"the file's name, as in {quoted(example)}" if example else "the file's name"
        origin = "the title of each table" if shape.title else origin
        shape.assume(f"Took the {subject.name} from {origin}.", "constants")


def _unnamed_subject(shape: Shape, subject: Column, period: Column | None) -> int | None:
    """Find a subject with no known header: in a folder, an index or a wide table's labels."""
    unused = shape.unused()
    in_folders = [at for at in unused if at >= shape.sample.body.width]
    if subject.name in shape.declared.never_empty and len(in_folders) == 1:
        return in_folders[0]
    if not subject.required:
        return None
    is_named = not shape.sample.holds_numbers(0) or not period or not period.required
    if shape.is_index(0) and 0 not in shape.positions.values() and (is_named or shape.across):
        return 0
    words = [at for at in unused if not shape.sample.holds_numbers(at)] if shape.across else []
    return words[0] if len(words) == 1 else None


def _is_named_by_file(shape: Shape, subject: Column, period: Column | None) -> bool:
    several = shape.file_labels.are_several
    if subject.required:
        return shape.is_one_series(period) and (several or _is_one_firm(shape))
    return several and shape.file_labels.are_words


def _number_rows(shape: Shape, subject: Column) -> None:
    """Number the rows, unless a column looks like an identifier and would pass for a ratio."""
    for at, header in list(shape.unused().items())[:JUDGED_WIDTH]:
        if candidates.could_identify(shape.sample, at):
            numbering = Remedy("Number the rows", "columns", {subject.name: ""})
            raise Problem(
                f"no column '{subject.name}', but {quoted(header)} looks like one.",
                remedies=[use_column(subject.name, header), numbering],
            )
    shape.numbered = subject.name


def _is_one_firm(shape: Shape) -> bool:
    """Tell whether a lone file is named after its firm, and has it under no odd header."""
    if len(QUOTE_FIELDS & set(map(plain, shape.sample.headers))) > 2:
        return True
    unused, first_known = shape.unused(), min(shape.positions.values())
    is_named = plain(shape.declared.name) not in plain(shape.file_labels.own[0])
    # An item that stays the same, such as a statement's currency, is no firm.
    hiding = (
        at < first_known or (shape.could_be_subject(at) and not shape.sample.is_transposed)
        for at in unused
    )
    return is_named and not any(hiding)
