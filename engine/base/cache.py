"""The one way in which the engine keeps results for later."""

from collections.abc import Callable, Hashable
from threading import RLock
from typing import Any, TypeVar

Result = TypeVar("Result")


class Cache:
    """The `size` results that were used last, by key.

    A key must hold everything that its result depends on. A cache then saves time, and never
    changes an answer. Threads that ask at the same time wait for one of them to make the result.
    """

    def __init__(self, size: int = 1) -> None:
        self._size = size
        self._results: dict[Hashable, Any] = {}
        self._lock = RLock()

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        with self._lock:
            if key in self._results:
                result: Result = self._results.pop(key)
            else:
                if len(self._results) == self._size:
                    # Dropped first, so that the old result and the new are not both in memory.
                    del self._results[next(iter(self._results))]
                result = make()
            self._results[key] = result
            return result
