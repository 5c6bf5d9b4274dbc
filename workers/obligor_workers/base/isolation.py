"""Calling a function in another process, for work that may crash, stall or fill the memory.

The child processes are started afresh and kept for later calls. They are not made by
`multiprocessing`, which would import the caller's script again and refuses to work in the
daemonic workers of Celery and Dask.
"""

import atexit
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

Value = TypeVar("Value")

WATCH_SECONDS = 0.1
KEPT_BYTES = 500 << 20
"""A child that a call has left larger than this is not kept, so that its memory is freed."""
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from obligor_workers.base.isolation import serve; serve()"
)
_idle: list[psutil.Popen] = []
_living: set[psutil.Popen] = set()


class Crashed(Exception):
    """The child process died during a call. The message says how, as in "it crashed"."""


class Stopped(Crashed):
    """The child process was killed, because it passed a limit or was no longer wanted."""


def isolated(
    function: Callable[..., Value],
    *arguments: Any,
    seconds: float,
    most_bytes: float = math.inf,
    is_wanted: Callable[[], bool] = lambda: True,
) -> Value:
    """Return `function(*arguments)`, or raise what it raises. All of these must pickle."""
    setting = sys.path, dict(os.environ), Path.cwd()
    call = pickle.dumps((setting, pickle.dumps((function, arguments))))
    child = _living_child()
    watch = _Watch(child, seconds, most_bytes, is_wanted)
    try:
        child.stdin.write(call)
        child.stdin.flush()
        raised, value = pickle.load(child.stdout)
    except BaseException as fault:
        _end(child)
        if isinstance(fault, EOFError | BrokenPipeError | pickle.UnpicklingError):
            raise Stopped(watch.reason) if watch.reason else Crashed("it crashed") from None
        raise
    finally:
        watch.end()
    if watch.reason or _resident_bytes([child]) > KEPT_BYTES:
        _end(child)
    else:
        _idle.append(child)
    if raised:
        # An error is put together by hand, as pickle would call its constructor wrongly.
        kind, error_arguments, attributes = raised
        error = kind.__new__(kind, *error_arguments)
        error.args, error.__dict__ = error_arguments, attributes
        raise error
    return value


class _Watch(threading.Thread):
    """Kills a child that passes a limit, and keeps the reason."""

    def __init__(
        self, child: psutil.Popen, seconds: float, most_bytes: float, is_wanted: Callable[[], bool]
    ) -> None:
        super().__init__(name="obligor-watch", daemon=True)
        self._child, self._is_wanted = child, is_wanted
        self._seconds, self._most_bytes = seconds, most_bytes
        self._ended = threading.Event()
        self.reason: str | None = None
        self.start()

    def run(self) -> None:
        deadline = time.monotonic() + self._seconds
        while not self.reason and not self._ended.wait(WATCH_SECONDS):
            if time.monotonic() > deadline:
                self.reason = f"it took more than {self._seconds:,.0f} seconds"
            elif _resident_bytes(_family(self._child)) > self._most_bytes:
                self.reason = f"it needed more than {self._most_bytes / 1e6:,.0f} MB of memory"
            elif not self._is_wanted():
                self.reason = "nobody was waiting for it"
        if self.reason:
            _kill(self._child)

    def end(self) -> None:
        self._ended.set()
        self.join()


def serve() -> None:
    """Answer calls until the parent closes the pipe or dies. This is all that a child does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_without, args=(os.getppid(),), daemon=True).start()
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            (sys.path[:], environment, folder), call = pickle.load(sys.stdin.buffer)
            os.environ.clear()
            os.environ.update(environment)
            os.chdir(folder)
            answers.write(_answer(call))
            answers.flush()


def _exit_without(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _answer(call: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(call)
        return pickle.dumps((None, function(*arguments)))
    except Exception as error:
        trace = traceback.format_exc()
        raised = type(error), error.args, vars(error) | {"__notes__": [f"In the child: {trace}"]}
    with suppress(Exception):
        return pickle.dumps((raised, None))
    return pickle.dumps(((RuntimeError, (trace,), {}), None))


def _living_child() -> psutil.Popen:
    with suppress(IndexError):
        while (child := _idle.pop()).poll() is not None:
            _end(child)
        return child
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    pipe = subprocess.PIPE
    _living.add(child := psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL))
    return child


def _family(child: psutil.Popen) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [child, *child.children(recursive=True)]
    return []


def _resident_bytes(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def _kill(child: psutil.Popen) -> None:
    for process in _family(child):
        with suppress(psutil.Error):
            process.kill()


def _end(child: psutil.Popen) -> None:
    _living.discard(child)
    with suppress(BrokenPipeError), child:
        _kill(child)


@atexit.register
def _end_children() -> None:
    for child in list(_living):
        _kill(child)


def _forget_children() -> None:
    """A forked process must not write to its parent's pipes."""
    _idle.clear()
    _living.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_children)
