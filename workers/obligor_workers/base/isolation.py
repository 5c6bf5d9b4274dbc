"""Calling a function in another process, for libraries that a damaged file can crash.

The child processes are started afresh and kept for later calls. They are not made by
`multiprocessing`, which would import the caller's script again and refuses to work in the
daemonic workers of Celery and Dask.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Value = TypeVar("Value")

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from obligor_workers.base.isolation import serve; serve()"
)
_idle: list["subprocess.Popen[bytes]"] = []


class Crashed(Exception):
    """The child process died during a call, or was killed because its time was up."""


def isolated(function: Callable[..., Value], *arguments: Any, seconds: float) -> Value:
    """Return `function(*arguments)`, or raise what it raises. All of these must pickle."""
    child = _living_child()
    assert child.stdin and child.stdout
    timer = threading.Timer(seconds, child.kill)
    timer.start()
    try:
        pickle.dump((function, arguments), child.stdin)
        child.stdin.flush()
        error, value = pickle.load(child.stdout)
    except BaseException as fault:
        _end(child)
        if isinstance(fault, EOFError | BrokenPipeError | pickle.UnpicklingError):
            raise Crashed from None
        raise
    finally:
        timer.cancel()
    _idle.append(child)
    if error:
        raise error
    return value


def serve() -> None:
    """Answer calls until the parent closes the pipe or dies. This is all that a child does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            answers.write(pickle.dumps(_answer(*pickle.load(sys.stdin.buffer))))
            answers.flush()


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    try:
        return None, function(*arguments)
    except Exception as error:
        return error, None


def _living_child() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (child := _idle.pop()).poll() is not None:
            _end(child)
        return child
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)


def _end(child: "subprocess.Popen[bytes]") -> None:
    with suppress(BrokenPipeError), child:
        child.kill()


@atexit.register
def _end_idle_children() -> None:
    while _idle:
        _end(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
