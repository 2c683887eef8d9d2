"""Worker processes that share the parsing of a long series.

Parsing is many short array operations, so threads would mostly wait for the interpreter lock. A
worker gets items only after it has started. If it fails, the main process does the item again, so
reading never depends on a worker.

Workers are plain subprocesses that exchange pickles with us over their standard streams.
`multiprocessing` would run the user's script again in each, and on Windows its pipes do not break
when a worker is killed before it has started.
"""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Generic, TypeVar

T = TypeVar("T")
R = TypeVar("R")

WORKER_FLAG = "--reading-worker"
"""The argument with which the packaged program runs `serve`."""

_PROGRAMS = ("fewpoint", "fewpoint-window")
_SCRIPT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY = b"ready"
# What a dead worker causes. ValueError is for a stream that `close` has closed.
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class WorkerProcesses(Generic[T, R]):
    """A callable for `count + 1` threads. Each call runs `work` here or in a free worker."""

    def __init__(self, work: Callable[[T, Callable[[], None]], R], count: int) -> None:
        self._work = work
        # None stands for this process.
        self._free: queue.SimpleQueue[_Worker | None] = queue.SimpleQueue()
        self._free.put(None)
        self._workers: list[_Worker] = []
        if command := _worker_command():
            pickled_work = pickle.dumps(work)
            with contextlib.suppress(OSError):
                for _ in range(count):
                    self._workers.append(_Worker(command, pickled_work, self._free.put))

    def __call__(self, item: T, tick: Callable[[], None]) -> R:
        while (worker := self._free.get()) is not None:
            with contextlib.suppress(*_LOST):
                _send(worker.requests, pickle.dumps(item))
                result: R = pickle.load(worker.replies)
                self._free.put(worker)
                return result
        try:
            tick()
            return self._work(item, tick)
        finally:
            self._free.put(None)

    def close(self) -> None:
        """End the workers at once. Calls that wait for them go on in this process."""
        while self._workers:
            self._workers.pop().close()


class _Worker:
    """One process, which is passed to `when_ready` once it has started and has its work."""

    def __init__(
        self, command: list[str], pickled_work: bytes, when_ready: Callable[["_Worker"], None]
    ) -> None:
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Ctrl+C reaches a worker too, and its traceback is not for the user.
            stderr=subprocess.DEVNULL,
        )
        assert self._process.stdin and self._process.stdout
        self.requests, self.replies = self._process.stdin, self._process.stdout

        def start() -> None:
            with contextlib.suppress(*_LOST):
                _send(self.requests, pickled_work)
                if self.replies.read(len(_READY)) == _READY:
                    when_ready(self)

        self._starter = threading.Thread(target=start, daemon=True)
        self._starter.start()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._starter.join()
        self.replies.close()
        with contextlib.suppress(OSError):  # it may hold bytes that nobody will read
            self.requests.close()


def _worker_command() -> list[str] | None:
    """None if this interpreter is part of another application, which must not be started again."""
    program = Path(sys.executable or "").stem.lower()
    if getattr(sys, "frozen", False):
        return [sys.executable, WORKER_FLAG] if program in _PROGRAMS else None
    if not program.startswith("python"):
        return None
    return [sys.executable, f"-Xutf8={sys.flags.utf8_mode}", "-c", _SCRIPT, *map(str, sys.path)]


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(message)
    stream.flush()


def serve() -> None:
    """A worker's whole life: take the work, and then do it on items until the input ends."""
    # On any error the worker exits. The main process repeats the item and reports the error.
    with contextlib.suppress(Exception):
        requests, replies = sys.stdin.buffer, sys.stdout.buffer
        with contextlib.redirect_stdout(None):
            work = pickle.load(requests)
            _send(replies, _READY)
            while True:
                _send(replies, pickle.dumps(work(pickle.load(requests), lambda: None)))
