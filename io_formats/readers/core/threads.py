"""How many threads read files, and how far they read ahead."""

import os

ITEMS_AHEAD_PER_THREAD = 3
# With more threads, the disk or the collecting thread limits the speed.
_MAX_THREADS = 4


def thread_count() -> int:
    """The number of threads for reading. Unlike numerical work, it does not follow BLAS."""
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MAX_THREADS)
