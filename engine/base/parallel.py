"""Blocks of work spread over the cores, with progress and cancellation between them.

Each worker runs single-threaded BLAS on a block of its own. That keeps every core busy through
the element-wise steps too, and does not collapse, as threaded BLAS does, on a busy machine.
"""

import contextlib
import functools
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Any, TypeVar

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Cancelled, Progress, Step

Block = TypeVar("Block")
Result = TypeVar("Result")

# Passes over the data are bound by memory traffic well before they use more cores than this.
_MAX_WORKERS = 8
_SECONDS_BETWEEN_REPORTS = 0.05


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@functools.cache
def worker_count() -> int:
    """As many as BLAS would use, so that OPENBLAS_NUM_THREADS and its like limit us too."""
    threads = [library["num_threads"] for library in _blas().info()]
    return min(max(threads, default=os.cpu_count() or 1), _MAX_WORKERS)


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    worker_count()  # Taken while BLAS still shows how many threads it would use.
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
    workers = min(worker_count(), len(blocks))
    if workers <= 1:
        for done, block in enumerate(blocks):
            progress(Step(stage, done, len(blocks)))
            collect(work(block))
        return
    running: deque[Future[Result]] = deque()
    with one_blas_thread():
        pool = ThreadPoolExecutor(workers, thread_name_prefix="fewpoint-block")
        try:
            for done in range(len(blocks)):
                progress(Step(stage, done, len(blocks)))
                for block in blocks[done + len(running) : done + workers + 1]:
                    running.append(pool.submit(work, block))
                collect(running.popleft().result())
        finally:
            pool.shutdown(cancel_futures=True)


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
    task: Callable[[Block, Progress], Result], items: Sequence[Block], report: Callable[[], None]
) -> list[Result]:
    """`task` of each item, for tasks so long that they must be stopped midway.

    `report` is called often, in the calling thread, and stops them by raising.
    """
    workers = min(worker_count(), len(items))
    report()
    if workers <= 1:
        return [task(item, lambda step: report()) for item in items]

    abandoned = Event()

    def check(step: Step) -> None:
        if abandoned.is_set():
            raise Cancelled

    with one_blas_thread(), ThreadPoolExecutor(workers, "fewpoint-fold") as pool:
        try:
            futures = [pool.submit(task, item, check) for item in items]
            while wait(futures, _SECONDS_BETWEEN_REPORTS).not_done:
                report()
            return [future.result() for future in futures]
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)


def slices(length: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
