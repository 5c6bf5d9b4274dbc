"""The rule for remedies, which is held against every refusal that the tests provoke."""

from contextlib import contextmanager

from obligor_workers.base.errors import InputError


@contextmanager
def following_remedies(problems_after):
    """Follow each remedy of a refusal. The job must then run, or ask something new.

    `problems_after` tries the job again with one remedy, and returns the problems that are left.
    """
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            for remedy in problem.remedies:
                left = [each.message for each in problems_after(remedy)]
                assert problem.message not in left, f"{remedy} does not settle: {problem.message}"
        raise
