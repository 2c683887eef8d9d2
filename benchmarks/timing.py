"""Timing side by side, and the row in which a result is reported."""

import gc
import math
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

_SETTLING = 0.2


@dataclass(frozen=True)
class Row:
    """One measurement. Times are in seconds, and `peak` in bytes."""

    work: str
    ours: float
    peer: float | None = None
    peer_name: str = ""
    target: float | None = None
    """We should be at least this many times faster than the peer."""
    peak: int | None = None
    limit: float | None = None
    """We should take at most this many times the peer's time, or with no peer, seconds."""


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of several times, which is the one least disturbed by the rest of the machine."""
    best = math.inf
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        seconds = time.perf_counter() - start
        best = min(best, seconds)
        # BLAS threads spin for a while after a call, and would slow whatever is timed next.
        time.sleep(min(2 * seconds, _SETTLING))
    return best


def best_times(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The same for rivals, which take turns so that a slow spell of the machine hits all alike."""
    rounds = [[best_time(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and numpy hold during the work, beyond what they held before it."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
