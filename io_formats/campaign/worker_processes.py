"""Other processes that share the parsing of a long series.

Parsing is many short array operations, between which threads only queue for the interpreter. A
helper joins in once it has started, and whatever it fails at is done here instead, so nothing waits
for one or depends on one.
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

from io_formats.readers.core.context import carry_on

T = TypeVar("T")
R = TypeVar("R")


class WorkerProcesses(Generic[T, R]):
    """Call it from `count + 1` threads. Each call runs `work`, here or in a free helper."""

    def __init__(self, work: Callable[[T, Callable[[], None]], R], count: int) -> None:
        self._work = work
        # None stands for this process.
        self._free: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._free.put(None)
        self._started: list[tuple[Any, Connection, threading.Thread]] = []
        briefing = pickle.dumps(work)
        with contextlib.suppress(OSError, AssertionError), _interrupts_held(), _script_hidden():
            for _ in range(count):
                self._start(briefing)

    def _start(self, briefing: bytes) -> None:
        # Forking a process that has threads, as the window does, is not safe.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
        greeter = threading.Thread(target=self._greet, args=(ours, briefing))
        greeter.start()
        self._started.append((process, ours, greeter))

    def _greet(self, connection: Connection, briefing: bytes) -> None:
        with contextlib.suppress(OSError, EOFError):
            connection.send_bytes(briefing)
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
        for process, connection, greeter in self._started:
            process.kill()
            process.join()
            greeter.join()
            connection.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new process inherits the hold, so that Ctrl+C cannot make it print a traceback."""
    hold = getattr(signal, "pthread_sigmask", None)
    if hold is None:
        yield
        return
    from multiprocessing import resource_tracker

    # Starting the tracker lifts the hold, so it must come first.
    resource_tracker.ensure_running()
    before = hold(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        hold(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _script_hidden() -> Iterator[None]:
    """A new process would run the main script again, and a user's own may not expect that."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On any fault the helper just leaves. The item is then done again where it can be reported.
    with contextlib.suppress(Exception):
        work = pickle.loads(connection.recv_bytes())
        connection.send("ready")
        while True:
            connection.send(work(connection.recv(), carry_on))
