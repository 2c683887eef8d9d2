"""The selected sensors, and the edits that the user makes by hand."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.base.arrays import Position
from engine.base.errors import SettingsError
from engine.data.plane import Plane, describe_position
from engine.selection.constraints import Constraints
from engine.settings.settings import Settings, Zones
from gui.model import edits
from gui.model.designer import Designer
from gui.model.document import Document
from gui.model.edits import SensorPositions
from gui.model.plan import Plan
from gui.model.state import KeptSensors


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
            self.pin(selection, not self._designer.shown_sensors()[0].pins.issuperset(selection))

    def complete(self) -> None:
        """Let the method select all sensors except the pinned ones."""
        self._document.edit("Design afresh", replace(self._document.settings, kept=()))
        self._designer.run()

    def set_count(self, count: int, gesture: object = None) -> None:
        # The longer layout's settings still hold the kept sensors that a lower count dropped.
        document, ahead, text = self._document, self._designer.ahead, "Change sensor count"
        longer, recommendation = ahead.longer, ahead.recommendation
        settings = edits.with_count((longer or recommendation or document).settings, count)
        settings = replace(settings, rig=document.settings.rig)
        if recommendation and document.layout and count != document.settings.sensors:
            kept = document.kept or KeptSensors.of(document.layout)
            document.set_plan(text, recommendation.using(settings), gesture, kept)
        elif not recommendation:
            document.edit(text, settings, gesture)

    def set_zones(self, zones: Zones, text: str = "Edit zones") -> None:
        if self._has_data():
            self._document.edit(text, replace(self._document.settings, zones=zones))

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
        if _is_outside(snapshots.plane, near):
            self.declined.emit(f"{describe_position(near)} is outside the field.")
        elif candidates is not None and not candidates[point]:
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
            self._require_room(sensors, edited)
        except SettingsError as error:
            self.declined.emit(str(error))
            return False
        if edited != sensors:
            only_pins = edited.positions == sensors.positions and not document.stale
            change = document.set_pins if only_pins else document.set_plan
            change(text, self._plan_with(edited, current))
        return True

    def _require_room(self, before: SensorPositions, edited: SensorPositions) -> None:
        """Refuse a new position for which another sensor would have to move."""
        plane, rig = self._document.plane, self._document.rig
        new = [position for position in edited.positions if position not in before.positions]
        if not new or plane is None:
            return
        own = self._document.settings
        rules = Settings(min_spacing=own.min_spacing, no_overlap=own.no_overlap)
        index = edited.positions.index(new[0])
        # With the others pinned, the new one is the one that does not fit.
        settings = rules.fixing(edited.positions, set(range(len(edited))) - {index})
        everywhere = np.ones(len(plane), dtype=bool)
        if fault := Constraints(plane, rig, settings).misfits(everywhere, everywhere).get(index):
            raise SettingsError(f"A sensor at {describe_position(new[0])} {fault}.")
        if own.readout_rows and (limit := self._designer.row_limit):
            others = [plane.nearest(each) for each in edited.positions if each != new[0]]
            if not limit.beside(others)[plane.nearest(new[0])]:
                raise SettingsError(
                    f"A sensor at {describe_position(new[0])} needs more than {limit.rows:,} "
                    "rows of the camera. Allow more rows or bands."
                )

    def _plan_with(self, sensors: SensorPositions, current: bool) -> Plan:
        """Settings for exactly `sensors`, as an edit of the design whose sensors are shown."""
        document = self._document
        before = document.settings
        plan = document.plan_after(edits.with_sensors(before, sensors))
        if edits.by_hand(before):
            return plan
        if current and document.stale:
            return replace(plan, unfinished=document.plan.unfinished or document.plan)
        return plan.taking_over(document.editable_layout) if document.editable_layout else plan


def _is_outside(plane: Plane, position: Position) -> bool:
    """Whether a position lies more than a point's spacing beyond the field's edges."""
    low, high = plane.points.min(axis=0) - plane.spacing, plane.points.max(axis=0) + plane.spacing
    return bool(((position < low) | (position > high)).any())
