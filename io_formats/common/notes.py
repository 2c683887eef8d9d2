"""Collecting the warnings that arise while files are read."""

from collections.abc import Iterable, Iterator

from engine.base.notices import Notice, Remedy


class Notes:
    """Warnings in the order in which they arose, without repeats."""

    def __init__(self, notices: Iterable[Notice] = ()) -> None:
        self._notices = dict.fromkeys(notices)

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._notices)

    def add(self, code: str, text: str, remedy: Remedy | None = None) -> None:
        if text not in self._notices:
            self._notices[Notice(code, text, remedy)] = None

    def extend(self, notices: Iterable[Notice]) -> None:
        self._notices |= dict.fromkeys(notices)
