"""Work on several threads, with results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from engine.base.progress import Cancelled

T = TypeVar("T")
R = TypeVar("R")

# With more, the disk or the collecting thread sets the pace.
_MAX_THREADS = 4
_TICK_SECONDS = 0.1


def thread_count() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MAX_THREADS)


def in_order(
    work: Callable[[T, Callable[[], None]], R],
    items: Iterable[T],
    tick: Callable[[], None],
    threads: int,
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

    pool = ThreadPoolExecutor(threads, thread_name_prefix="reader")
    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item, worker_tick))
            if len(pending) > 3 * threads:
                yield result(pending.popleft())
        while pending:
            yield result(pending.popleft())
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
