"""Selecting, moving, adding, pinning and removing sensors on the field."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.base.arrays import Floats, Position
from gui.views.common.projection import bounds_of
from gui.views.field.picture.canvas import FieldCanvas


class SensorEditor(QObject):
    """Requests edits through signals. The owner of the view applies them and sets the sensors."""

    selection_changed = Signal(tuple)
    moved = Signal(int, object)
    added = Signal(object)
    removed = Signal(tuple)
    pinned = Signal(tuple, bool)
    refused = Signal(str)

    def __init__(self, canvas: FieldCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas

    @property
    def selection(self) -> tuple[int, ...]:
        marks = self._canvas.marks
        return tuple(sorted(index for index in marks.selected if index < len(marks.sensors)))

    @property
    def selection_pinned(self) -> bool:
        return self._canvas.marks.pinned.issuperset(self.selection)

    def select(self, indices: Iterable[int]) -> None:
        before = self.selection
        self._canvas.mark(selected=frozenset(indices), selected_zone=None)
        if self.selection != before:
            self.selection_changed.emit(self.selection)

    def select_between(self, first: Position, second: Position) -> None:
        """Add the sensors in a box to the selection."""
        low, high = np.sort([first, second], axis=0)
        sensors = self._canvas.marks.sensors
        inside = np.flatnonzero(((sensors >= low) & (sensors <= high)).all(axis=1))
        self.select([*self.selection, *inside.tolist()])

    def select_next(self, step: int) -> None:
        sensors = self._canvas.marks.sensors
        if len(sensors):
            index = (self.selection[0] + step if self.selection else min(step, 0)) % len(sensors)
            self.select([index])
            self._canvas.reveal(sensors[index])

    def toggle_pins(self) -> None:
        if self.selection:
            self.pinned.emit(self.selection, not self.selection_pinned)

    def remove(self) -> None:
        if self.selection:
            self.removed.emit(self.selection)

    def preview(self, position: Position, moving: int | None = None) -> None:
        """Show the point that a new or moved sensor would get."""
        target, refusal = self._snap(position, moving)
        marks = self._canvas.marks
        if (target, refusal is None) != (marks.target, marks.target_allowed):
            self._canvas.mark(
                placing=True, moving=moving, target=target, target_allowed=not refusal
            )

    def place(self, position: Position, moving: int | None = None) -> None:
        """Ask for a new sensor, or a moved one, at the point nearest to `position`."""
        target, refusal = self._snap(position, moving)
        if refusal:
            self.refused.emit(refusal)
        elif moving is None:
            self.added.emit(target)
        elif moving != self._sensor_on(target):
            sensors = self._canvas.marks.sensors.copy()
            sensors[moving] = target
            self._canvas.mark(sensors=sensors)
            self.moved.emit(moving, target)

    def add_in_view(self) -> None:
        """Add a sensor without the mouse: at the free point nearest to the middle of the view."""
        points = self._free_points()
        if len(points):
            distances = np.hypot(*(points - self._canvas.projection.centre).T)
            self.place(_position(points[np.argmin(distances)]))
        else:
            self.refused.emit("There is no free point where a sensor may go.")

    def nudge(self, right: int, down: int) -> None:
        """Move the selected sensor to the next free point in a direction on the screen."""
        if len(self.selection) != 1:
            self.refused.emit("Select one sensor to move it with the arrow keys.")
            return
        index, points = self.selection[0], self._free_points()
        offsets = (points - self._canvas.marks.sensors[index]) * self._canvas.projection.scale
        ahead, aside = offsets @ (right, down), np.abs(offsets @ (down, right))
        reachable = np.flatnonzero(ahead > aside)
        if not len(reachable):
            self.refused.emit("There is no free point in that direction where a sensor may go.")
            return
        target = points[reachable[np.argmin((ahead + 4 * aside)[reachable])]]
        self._canvas.reveal(target)
        self.place(_position(target), index)

    def _snap(self, position: Position, moving: int | None) -> tuple[Position, str | None]:
        """The point nearest to a position, and the reason if a sensor cannot go there."""
        plane, candidates = self._canvas.plane, self._canvas.candidates
        assert plane is not None
        low, high = bounds_of(plane)
        if ((position < low) | (position > high)).any():
            return position, "A sensor cannot go outside the field."
        point = plane.nearest(position)
        target = _position(plane.points[point])
        existing = self._sensor_on(target)
        if existing is not None:
            return (
                target,
                None if existing == moving else f"Sensor {existing + 1} is already there.",
            )
        if candidates is not None and not candidates[point]:
            return target, (
                "A sensor cannot go there: the vectors are too often invalid, or a zone or the "
                "image's edge excludes it."
            )
        return target, None

    def _sensor_on(self, point: Position) -> int | None:
        plane, sensors = self._canvas.plane, self._canvas.marks.sensors
        assert plane is not None
        if not len(sensors):
            return None
        closest = int(np.argmin(np.hypot(*(sensors - point).T)))
        there = plane.nearest(_position(sensors[closest])) == plane.nearest(point)
        return closest if there else None

    def _free_points(self) -> Floats:
        plane, candidates = self._canvas.plane, self._canvas.candidates
        if plane is None:
            return np.empty((0, 2))
        free = np.ones(len(plane), dtype=bool) if candidates is None else candidates.copy()
        x, y = plane.points.T
        for sensor in self._canvas.marks.sensors:
            column = np.flatnonzero(x == sensor[0])
            same = column[y[column] == sensor[1]]
            # A layout from another export of the grid may differ from it by rounding.
            free[same if len(same) else plane.nearest(_position(sensor))] = False
        return plane.points[free]


def _position(point: Floats) -> Position:
    return float(point[0]), float(point[1])
