"""The selected sensors, and the edits that the user makes by hand."""

from collections.abc import Callable, Collection
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from engine.base.arrays import Position
from engine.base.errors import SettingsError
from engine.settings.settings import Zones
from gui.model import edits
from gui.model.designer import Designer
from gui.model.document import Document
from gui.model.edits import SensorPositions
from gui.model.tuning import Tuning


class HandEditor(QObject):
    selection_changed = Signal()
    declined = Signal(str)
    """Why an edit was not made."""

    def __init__(self, document: Document, designer: Designer) -> None:
        super().__init__(document)
        self._document, self._designer = document, designer
        # By position, so that the selection follows a sensor whose rank changes.
        self._selected: set[Position] = set()
        document.opened.connect(self._selected.clear)

    @property
    def selection(self) -> tuple[int, ...]:
        positions = self._designer.shown_sensors()[0].positions if self._selected else ()
        return tuple(
            index for index, position in enumerate(positions) if position in self._selected
        )

    def select(self, indices: Collection[int]) -> None:
        positions = self._designer.shown_sensors()[0].positions
        self._select({positions[index] for index in indices if index < len(positions)})

    def move(self, index: int, position: Position) -> None:
        self._place("Move sensor", position, lambda sensors, at: sensors.moved(index, at))

    def add(self, position: Position) -> None:
        self._place("Add sensor", position, SensorPositions.added)

    def remove(self, indices: Collection[int]) -> None:
        if indices:
            self._apply("Remove sensors", lambda sensors: sensors.without(indices))

    def pin(self, indices: Collection[int], pinned: bool) -> None:
        if indices:
            text = "Pin sensors" if pinned else "Unpin sensors"
            self._apply(text, lambda sensors: sensors.with_pins(indices, pinned))

    def toggle_pins(self) -> None:
        """Pin the selected sensors, or unpin them if all of them are pinned."""
        if selection := self.selection:
            self.pin(selection, max(selection) >= self._designer.shown_sensors()[0].pinned)

    def complete(self) -> None:
        """Let the method select all sensors except the pinned ones."""
        self._document.edit("Complete around pins", replace(self._document.settings, kept=()))
        self._designer.run()

    def set_count(self, count: int, gesture: object = None) -> None:
        # The longer layout's settings still hold the kept sensors that a lower count dropped.
        longer = self._designer.ahead.longer
        settings = longer.settings if longer else self._document.settings
        self._document.edit("Change sensor count", edits.with_count(settings, count), gesture)

    def set_zones(self, zones: Zones, text: str = "Edit zones") -> None:
        if self._has_data():
            self._document.edit(text, edits.with_zones(self._document.settings, zones))

    def _select(self, positions: set[Position]) -> None:
        if positions != self._selected:
            self._selected.clear()
            self._selected |= positions
            self.selection_changed.emit()

    def _has_data(self) -> bool:
        if self._document.data is None:
            self.declined.emit("The layout cannot be edited without its data.")
        return self._document.data is not None

    def _place(
        self,
        text: str,
        near: Position,
        edit: Callable[[SensorPositions, Position], SensorPositions],
    ) -> None:
        snapshots, candidates = self._document.snapshots, self._designer.candidates
        if not self._has_data() or snapshots is None:
            return
        point = snapshots.plane.nearest(near)
        x, y = snapshots.plane.points[point].tolist()
        if candidates is not None and not candidates[point]:
            self.declined.emit(f"No sensor may go at ({x:.6g}, {y:.6g}).")
        elif self._apply(text, lambda sensors: edit(sensors, (x, y))):
            self._select({(x, y)})

    def _apply(self, text: str, edit: Callable[[SensorPositions], SensorPositions]) -> bool:
        if not self._has_data():
            return False
        document = self._document
        sensors, current = self._designer.shown_sensors()
        if current and len(sensors) < document.settings.sensors:
            self.declined.emit("The sensors are still being chosen.")
            return False
        try:
            edited = edit(sensors)
        except SettingsError as error:
            self.declined.emit(str(error))
            return False
        if edited != sensors:
            document.set_tuning(text, self._tuning_with(edited, current))
        return True

    def _tuning_with(self, sensors: SensorPositions, current: bool) -> Tuning:
        """Settings for exactly `sensors`, as an edit of the design whose sensors are shown."""
        document = self._document
        before = document.settings
        tuning = document.tuning_after(edits.with_sensors(before, sensors))
        if edits.by_hand(before):
            return tuning
        if current and document.stale:
            return tuning._replace(awaited=document.tuning.awaited or before)
        return tuning.taking_over(document.own_layout) if document.own_layout else tuning
