"""Worker processes that share the parsing of a long series.

Parsing is many short array operations, so threads would mostly wait for the interpreter lock. A
worker gets items only after it has started. If it fails, the main process does the item again, so
reading never depends on a worker.
"""

import contextlib
import multiprocessing
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Any, Generic, TypeVar

from io_formats.readers.core.context import never_cancel

T = TypeVar("T")
R = TypeVar("R")


class WorkerProcesses(Generic[T, R]):
    """A callable for `count + 1` threads. Each call runs `work` here or in a free worker."""

    def __init__(self, work: Callable[[T, Callable[[], None]], R], count: int) -> None:
        self._work = work
        # None stands for this process.
        self._free: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._free.put(None)
        self._started: list[tuple[Any, Connection, threading.Thread]] = []
        pickled_work = pickle.dumps(work)
        with contextlib.suppress(OSError, AssertionError), _interrupts_blocked(), _script_hidden():
            for _ in range(count):
                self._start(pickled_work)

    def _start(self, pickled_work: bytes) -> None:
        # Forking a process that has threads, as the window does, is not safe.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
        starter = threading.Thread(target=self._send_work, args=(ours, pickled_work))
        starter.start()
        self._started.append((process, ours, starter))

    def _send_work(self, connection: Connection, pickled_work: bytes) -> None:
        with contextlib.suppress(OSError, EOFError):
            connection.send_bytes(pickled_work)
            connection.recv()
            self._free.put(connection)

    def __call__(self, item: T, tick: Callable[[], None]) -> R:
        while (connection := self._free.get()) is not None:
            with contextlib.suppress(OSError, EOFError):
                connection.send(item)
                result: R = connection.recv()
                self._free.put(connection)
                return result
        try:
            tick()
            return self._work(item, tick)
        finally:
            self._free.put(None)

    def close(self) -> None:
        for process, connection, starter in self._started:
            process.kill()
            process.join()
            starter.join()
            connection.close()


@contextlib.contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Block SIGINT. New processes inherit this, so Ctrl+C cannot make them print a traceback."""
    set_mask = getattr(signal, "pthread_sigmask", None)
    if set_mask is None:
        yield
        return
    from multiprocessing import resource_tracker

    # Starting the tracker unblocks the signal, so it must come first.
    resource_tracker.ensure_running()
    before = set_mask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        set_mask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _script_hidden() -> Iterator[None]:
    """Hide the main script, which each new process would otherwise run again."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On any error the worker exits. The main process repeats the item and reports the error.
    with contextlib.suppress(Exception):
        work = pickle.loads(connection.recv_bytes())
        connection.send("ready")
        while True:
            connection.send(work(connection.recv(), never_cancel))
