"""The steps of undo. Both undo and redo exchange what a step holds with the document's own."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtGui import QUndoCommand

from gui.model.data import DataFiles, OpenData
from gui.model.state import State


class Swap(QUndoCommand):
    def __init__(
        self, swap: Callable[[State], State], text: str, state: State, gesture: object
    ) -> None:
        super().__init__(text)
        self._swap, self._state, self._gesture = swap, state, gesture

    def redo(self) -> None:
        self._state = self._swap(self._state)

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        same = isinstance(other, Swap) and other._gesture is self._gesture
        return same and self._gesture is not None


class OtherRuns(NamedTuple):
    """The document before or after a run was added or removed. It holds no snapshots."""

    state: State
    files: DataFiles
    run_count: int


class RunSwap(QUndoCommand):
    """Adds or removes runs. Its files must be read, and given as `data`, before each use."""

    def __init__(
        self, swap: Callable[[State, OpenData], OtherRuns], text: str, state: State, data: OpenData
    ) -> None:
        super().__init__(text)
        self._swap = swap
        self.other = OtherRuns(state, data.files, len(data.snapshots.run_lengths))
        self.data: OpenData | None = data

    def redo(self) -> None:
        data, self.data = self.data, None
        assert data is not None, "use Document.travel"
        self.other = self._swap(self.other.state, data)

    def undo(self) -> None:
        self.redo()
