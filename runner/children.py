"""A child process that answers one pickled message after another.

It is started afresh and not forked, which is unsafe once solvers have threads. Nor does it import
the caller's main module, as `multiprocessing` would.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any


class ChildDied(Exception):
    pass


class Child:
    """Runs `serve()` of a module, from the first question on. One thread may ask; any may kill."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._process: subprocess.Popen[bytes] | None = None
        self._is_killed = False
        self._lock = threading.Lock()

    def ask(self, message: object) -> Any:
        """After `ChildDied`, the next question starts another process."""
        process = self._running()
        assert process.stdin and process.stdout
        try:
            pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise ChildDied(f"its process died, with {cause(self.end())}") from None
        except BaseException:
            self.end()  # Half a message would garble the next.
            raise

    def kill(self) -> None:
        with self._lock:
            self._is_killed = True
            if self._process:
                self._process.kill()

    def end(self) -> int:
        with self._lock:
            process, self._process = self._process, None
        return 0 if process is None else close(process)

    def _running(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_killed:
                raise ChildDied("its process was ended")
            if self._process is None:
                self._process = start(self._module)
            return self._process


def start(module: str, **environment: str) -> subprocess.Popen[bytes]:
    """A process that runs `serve()` of the module."""
    return subprocess.Popen(
        # -P keeps the model's folder off the module path.
        [sys.executable, "-P", "-c", f"from {module} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # The children are what runs in parallel, so each needs no pool of threads.
        env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ, **environment},
        start_new_session=True,  # Ctrl-C is the parent's to handle.
    )


def close(process: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def cause(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In a child: its ends of the conversation, away from what a solver reads or prints."""
    questions, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return questions, replies


def serve_parent(answer: Callable[[Any], object]) -> None:
    """The child's main loop. It ends as soon as the parent has gone, even in mid-answer."""
    questions, replies = take_pipes()
    received: SimpleQueue[object] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                received.put(pickle.load(questions))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            pickle.dump(answer(received.get()), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
