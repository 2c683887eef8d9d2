"""Long tasks on several cores, with progress and cancellation kept in the calling thread."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from engine.parallel import worker_count
from engine.progress import Cancelled, Progress, Step

Item = TypeVar("Item")
Result = TypeVar("Result")

_SECONDS_BETWEEN_REPORTS = 0.05


def side_by_side(
    task: Callable[[Item, Progress], Result], items: Sequence[Item], report: Callable[[], None]
) -> list[Result]:
    """`task` of each item. `report` is called often, and stops the tasks by raising."""
    workers = min(worker_count(), len(items))
    report()
    if workers <= 1:
        return [task(item, lambda step: report()) for item in items]

    from threadpoolctl import threadpool_limits

    abandoned = Event()

    def check(step: Step) -> None:
        if abandoned.is_set():
            raise Cancelled

    with threadpool_limits(1, "blas"), ThreadPoolExecutor(workers, "fewpoint-fold") as pool:
        try:
            futures = [pool.submit(task, item, check) for item in items]
            while wait(futures, _SECONDS_BETWEEN_REPORTS).not_done:
                report()
            return [future.result() for future in futures]
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
