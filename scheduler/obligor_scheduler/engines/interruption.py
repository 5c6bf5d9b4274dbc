"""A task in a thread cannot be killed as a process can, and so is interrupted."""

import ctypes
import threading
from contextlib import suppress

from obligor_workers.jobs.task_runner import CalledOff, Outcome, run_task

CALLED_OFF = Outcome(fault="machinery", error="The task was called off.", blameless=True)


class Interruptible:
    def __init__(self) -> None:
        self.ended = threading.Event()
        self.thread = threading.current_thread()
        self._leaving = threading.Lock()

    def run(self, message: str) -> str:
        with suppress(CalledOff):
            try:
                return run_task(message)
            finally:
                with self._leaving:
                    self.ended.set()
        self.ended.set()
        return CALLED_OFF.model_dump_json()

    def interrupt(self) -> None:
        """The task unwinds, dropping its drafts, as soon as it runs a line of Python."""
        with self._leaving:
            if not self.ended.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self.thread.ident or 0), ctypes.py_object(CalledOff)
                )
