"""The part of a document that undo and redo restore, and the step that exchanges it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtGui import QUndoCommand

from engine.base.arrays import Position
from engine.layout import Layout
from engine.settings.settings import AUTO
from gui.model.edits import with_sensors_of
from gui.model.targets import tuning_for_target
from gui.model.tuning import Tuning
from io_formats.documents.project import StoredLayout


@dataclass(frozen=True)
class Hold:
    """The window keeps the sensors in place through a new rig, constraint or count."""

    home: tuple[Position, ...]
    """Where they were at first. A sensor that was replaced returns when it fits again."""
    by_hand: bool
    """Whether the user had placed them. If not, other modes or snapshots select them afresh."""
    exchange: bool | None
    """That setting at first. A new count turns it off for as long as the hold lasts."""

    @classmethod
    def on(cls, layout: Layout) -> "Hold":
        settings = layout.settings
        home = with_sensors_of(settings, layout).fixed
        exchange = layout.hyperparameters.exchange if settings.method == AUTO else settings.exchange
        return cls(home, settings.fixes_sensors, exchange)


@dataclass(frozen=True)
class State:
    tuning: Tuning
    stored: tuple[StoredLayout, ...] = ()
    adopted: Layout | None = None
    """A finished layout to show unchanged, instead of one designed from the settings."""
    data_version: int = 0
    """The version of the data when this state was made. Undo does not restore older data."""
    hold: Hold | None = None
    moves: str | None = None
    """Which sensors the last new rig or constraint moved: "" for none, None after other edits."""

    def released(self) -> Tuning:
        """The tuning with which the method selects all sensors except the pinned ones."""
        settings = replace(self.tuning.settings, kept=())
        if self.hold and settings.selection_lags:
            settings = replace(settings, exchange=self.hold.exchange)
        return self.tuning._replace(settings=settings).without_unused_origin()

    def for_data(self, version: int, target_since: int | None = None) -> "State":
        """This state without what was found on any other version of the data.

        `target_since` is the first version with a target. Earlier settings are made to serve it.
        """
        if version == self.data_version:
            return self
        tuning = self.released() if self.hold and not self.hold.by_hand else self.tuning
        tuning = tuning.searching_again()
        if target_since is not None and self.data_version < target_since:
            tuning = tuning_for_target(tuning)
        return State(tuning, self.stored, None, version)


class Swap(QUndoCommand):
    """An undo step. Both undo and redo exchange its state with the state of the document."""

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
