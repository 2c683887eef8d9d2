"""Work on several threads, with results in order, progress and cancellation.

For numerical work, each thread runs single-threaded BLAS on its own block. That also keeps the
cores busy in element-wise steps, and unlike threaded BLAS it stays fast on a busy machine.
"""

import contextlib
import functools
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event, Lock, local
from typing import Any, TypeAlias, TypeVar

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Cancelled, Progress, Step, part

Block = TypeVar("Block")
Result = TypeVar("Result")
Tick: TypeAlias = Callable[[], None]
"""Called often during long work. It cancels the work by raising an exception."""

# With more threads than this, memory bandwidth limits the speed of a pass over the data.
_MAX_WORKERS = 8
# Short, because tasks side by side pause for the window only from the next tick on.
_SECONDS_BETWEEN_TICKS = 0.005


class _Share(local):
    """How many threads the present thread may keep busy. Tasks side by side divide the cores."""

    def __init__(self) -> None:
        self.threads: Callable[[], int] = lambda: worker_count()


_share = _Share()


@contextlib.contextmanager
def thread_map(
    work: Callable[[Block, Tick], Result],
    items: Iterable[Block],
    tick: Tick,
    threads: int,
    ahead: int,
) -> Iterator[Iterator[Result]]:
    """Give an iterator over `work(item, its_tick)` for each item, in the order of the items.

    At most `ahead` items are started beyond the one that the caller waits for, which limits the
    memory. `tick` is called in the caller's thread while it waits. Leaving the `with` block drops
    the items that have not started, makes `its_tick` raise `Cancelled`, and joins the threads.
    """
    stopped = Event()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="fewpoint")

    def raise_if_stopped() -> None:
        if stopped.is_set():
            raise Cancelled

    def wait_for(future: Future[Result]) -> Result:
        while not future.done() and not wait([future], _SECONDS_BETWEEN_TICKS).done:
            tick()
        return future.result()

    def results() -> Generator[Result, None, None]:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(work, item, raise_if_stopped))
            if len(pending) > ahead:
                yield wait_for(pending.popleft())
        while pending:
            yield wait_for(pending.popleft())

    try:
        with contextlib.closing(results()) as in_order:
            yield in_order
    finally:
        # Drop the waiting items first, so that a thread that stops does not take another.
        pool.shutdown(wait=False, cancel_futures=True)
        stopped.set()
        pool.shutdown()


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@functools.cache
def worker_count() -> int:
    """The number of threads for numerical work. It follows BLAS, and so OPENBLAS_NUM_THREADS."""
    threads = [library["num_threads"] for library in _blas().info()]
    return min(max(threads, default=os.cpu_count() or 1), _MAX_WORKERS)


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread inside a `with` block."""
    worker_count()  # Cache the count before the limit hides it.
    with _blas().limit(limits=1):
        yield


def for_blocks(
    work: Callable[[Block], Result],
    blocks: Sequence[Block],
    progress: Progress,
    stage: str,
    collect: Callable[[Result], object] = lambda result: None,
) -> None:
    """Run `work` on each block, and `collect` on each result, in order, in the calling thread."""
    workers = min(_share.threads(), len(blocks))
    if workers <= 1:
        for done, block in enumerate(blocks):
            progress(Step(stage, done, len(blocks)))
            collect(work(block))
        return
    mapped = thread_map(lambda block, tick: work(block), blocks, lambda: None, workers, workers)
    with one_blas_thread(), mapped as results:
        for done in range(len(blocks)):
            progress(Step(stage, done, len(blocks)))
            collect(next(results))


def sum_blocks(
    work: Callable[[Block], Floats],
    blocks: Sequence[Block],
    shape: tuple[int, ...],
    progress: Progress,
    stage: str,
) -> Floats:
    """The sum of `work` over the blocks, in float64 and in a fixed order."""
    total = np.zeros(shape)
    for_blocks(work, blocks, progress, stage, lambda term: np.add(total, term, out=total))
    return total


def side_by_side(
    task: Callable[[Block, Progress], Result],
    items: Sequence[Block],
    progress: Progress,
    stage: str,
    at_once: int = _MAX_WORKERS,
) -> list[Result]:
    """Run `task` on each item, for long tasks that report progress and can be cancelled.

    `progress` is called in the calling thread only, and while it waits, so do the tasks. Work
    inside a task gets that task's share of the cores, which grows as the other tasks end.
    """
    threads = _share.threads()
    workers = min(threads, at_once, len(items))
    progress(Step(stage, 0, len(items)))
    if workers <= 1:
        return [task(item, part(progress, stage, k, len(items))) for k, item in enumerate(items)]
    fractions, unfinished = [0.0] * len(items), set(range(len(items)))
    reporting = Lock()

    def work(index: int, tick: Tick) -> Result:
        def note(step: Step) -> None:
            with reporting:
                fractions[index] = max(fractions[index], step.fraction)
            tick()

        _share.threads = lambda: threads // min(workers, len(unfinished))
        result = task(items[index], note)
        fractions[index] = 1.0
        unfinished.remove(index)
        return result

    def report() -> None:
        with reporting:
            progress(Step(stage, sum(fractions), len(items)))

    mapped = thread_map(work, range(len(items)), report, workers, len(items))
    with one_blas_thread(), mapped as results:
        return list(results)


def slices(length: int, step: int) -> list[slice]:
    """Consecutive slices of at most `step` items that cover `length` items."""
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
