"""A setting of the C library's allocator, for the program. A user's own script keeps its own."""

import contextlib
import sys

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Let every thread reuse the memory that the others have freed.

    By default glibc gives each thread a heap of its own, and each heap keeps tens of megabytes.
    """
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
