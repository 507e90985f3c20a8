"""A child process that runs scenarios, so that a crash in a solver costs one scenario only.

Parent and child exchange pickles: a Task down, then any number of paths up and contents down, and
then the Findings up.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import threading
import traceback
from contextlib import suppress
from typing import IO

from .. import children
from .inputs import Fetch
from .task import Findings, Task, perform

_IDLE_SECONDS = 30
"""After this long without a task the child exits, since a cluster outlives the sweep."""


class Worker:
    """The parent's handle on one child, for one thread at a time."""

    def __init__(self, scratch: str | None = None) -> None:
        self._environment = {"TMPDIR": scratch} if scratch else {}
        self._child: subprocess.Popen[bytes] | None = None
        self._stopped = False
        self._lock = threading.Lock()

    def run(self, task: Task, fetch: Fetch) -> Findings:
        """A child that dies is replaced once: it may have been idle, or killed from outside."""
        code = 0
        for _ in range(2):
            child = self._living_child()
            if child is None:
                break
            try:
                return _converse(child, task, fetch)
            except (EOFError, OSError, pickle.UnpicklingError):
                code = children.close(child)
        cause = children.cause(code)
        return Findings(error=f"error: the process that ran it died, with {cause} [worker-died]")

    def stop(self) -> None:
        """End the child now. Any thread may call this."""
        with self._lock:
            self._stopped = True
            if self._child:
                self._child.kill()
                children.close(self._child)

    def _living_child(self) -> subprocess.Popen[bytes] | None:
        with self._lock:
            if self._stopped:
                return None
            if self._child and self._child.poll() is not None:
                children.close(self._child)
                self._child = None
            if self._child is None:
                self._child = children.start(__name__, **self._environment)
            return self._child


def _converse(child: subprocess.Popen[bytes], task: Task, fetch: Fetch) -> Findings:
    assert child.stdin and child.stdout
    try:
        _send(child.stdin, task)
        while not isinstance(message := pickle.load(child.stdout), Findings):
            _send(child.stdin, fetch(message))
    except ValueError:  # `stop` has closed the pipes.
        raise EOFError from None
    return message


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The child's main loop."""
    requests, replies = children.take_pipes()

    def fetch(path: str) -> bytes | None:
        _send(replies, path)
        content: bytes | None = pickle.load(requests)
        return content

    with suppress(EOFError, BrokenPipeError):
        while True:
            idle = threading.Timer(_IDLE_SECONDS, os._exit, [0])
            idle.daemon = True
            idle.start()
            task = pickle.load(requests)
            idle.cancel()
            _send(replies, _guarded(task, fetch))


def _guarded(task: Task, fetch: Fetch) -> Findings:
    try:
        return perform(task, fetch)
    except MemoryError:
        return Findings(error="error: the scenario has used up the memory [memory]")
    except Exception:
        return Findings(error=f"error: a fault in gmskit [internal]\n{traceback.format_exc()}")
