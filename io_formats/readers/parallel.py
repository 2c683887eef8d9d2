"""Work on several threads, with results in order.

Parsing and hashing are array operations that release the interpreter lock, so threads do as well
as processes here, and need no copy of the data, no start-up time and no care when frozen.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from engine.progress import Cancelled

T = TypeVar("T")
R = TypeVar("R")

# With more, the threads mostly wait for each other's turn with the interpreter.
_MOST_THREADS = 3
_TICK_SECONDS = 0.1


def in_order(
    work: Callable[[T, Callable[[], None]], R], items: Iterable[T], tick: Callable[[], None]
) -> Generator[R, None, None]:
    """Close the generator to stop early. `work` gets a tick of its own, which raises after that."""
    stopped = threading.Event()

    def worker_tick() -> None:
        if stopped.is_set():
            raise Cancelled

    def result(future: Future[R]) -> R:
        while not future.done() and not wait([future], _TICK_SECONDS).done:
            tick()
        return future.result()

    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    pool = ThreadPoolExecutor(threads, thread_name_prefix="reader")
    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item, worker_tick))
            if len(pending) > 2 * threads:
                yield result(pending.popleft())
        while pending:
            yield result(pending.popleft())
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
