"""What the left mouse button does on the field. One tool is active at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt

from engine.base.arrays import Floats, Position
from engine.settings.settings import Polygon
from gui.views.field.editing.sensor_editor import SensorEditor
from gui.views.field.editing.zone_editor import ZoneEditor
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.overlay import PICK_RADIUS


@dataclass(frozen=True, eq=False)
class Pointer:
    panel: int
    pixel: Floats
    position: Position
    extending: bool
    """Shift or Ctrl is held."""


@dataclass(frozen=True)
class Drag:
    """What to do as the pointer moves with the button held, and when the button is released."""

    move: Callable[[Pointer], None]
    drop: Callable[[Pointer], None] = lambda pointer: None


def panning(canvas: FieldCanvas, start: Pointer) -> Drag:
    def move(pointer: Pointer) -> None:
        canvas.pan(pointer.pixel - canvas.projection.to_pixels(np.array(start.position)))

    return Drag(move)


class Tool:
    """The base tool. It edits nothing: a drag pans the view."""

    hint = "Scroll to zoom, and drag to pan."

    def __init__(self, canvas: FieldCanvas, sensors: SensorEditor, zones: ZoneEditor) -> None:
        self.canvas, self.sensors, self.zones = canvas, sensors, zones
        self.finished = False

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        return Qt.CursorShape.ArrowCursor

    def click(self, pointer: Pointer) -> None:
        pass

    def double_click(self, pointer: Pointer) -> None:
        self.canvas.fit()

    def drag(self, start: Pointer) -> Drag:
        return panning(self.canvas, start)


class SelectTool(Tool):
    hint = "Scroll to zoom. Drag to pan or to move a sensor. Right-click for more."

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        if self.zones.corner_at(pointer.pixel) is not None:
            return Qt.CursorShape.CrossCursor
        if self.canvas.sensor_at(pointer.panel, pointer.pixel) is not None:
            return Qt.CursorShape.OpenHandCursor
        if self.zones.selected and self.zones.covers(self.zones.selected, pointer.pixel):
            return Qt.CursorShape.SizeAllCursor
        return Qt.CursorShape.ArrowCursor

    def click(self, pointer: Pointer) -> None:
        if self.zones.corner_at(pointer.pixel) is not None:
            return
        sensor = self.canvas.sensor_at(pointer.panel, pointer.pixel)
        if sensor is not None:
            others = set(self.sensors.selection) if pointer.extending else set()
            self.sensors.select(others ^ {sensor})
        elif not pointer.extending:
            self.sensors.select(())
            self.canvas.mark(selected_zone=self.zones.zone_at(pointer.pixel))

    def double_click(self, pointer: Pointer) -> None:
        if (corner := self.zones.corner_at(pointer.pixel)) is not None:
            self.zones.remove_corner(corner)
        elif (sensor := self.canvas.sensor_at(pointer.panel, pointer.pixel)) is not None:
            self.sensors.select([sensor])
            self.sensors.toggle_pins()
        elif (edge := self.zones.edge_at(pointer.pixel)) is not None:
            self.zones.insert_corner(edge, pointer.position)
        else:
            self.canvas.fit()

    def drag(self, start: Pointer) -> Drag:
        if (corner := self.zones.corner_at(start.pixel)) is not None:
            before, after = self.zones.corners[:corner], self.zones.corners[corner + 1 :]
            return self._reshaping(lambda pointer: (*before, pointer.position, *after))
        if (sensor := self.canvas.sensor_at(start.panel, start.pixel)) is not None:
            return self._moving(sensor, start)
        if start.extending:
            return Drag(
                lambda pointer: self.canvas.mark(selection_box=(start.position, pointer.position)),
                lambda pointer: self.sensors.select_between(start.position, pointer.position),
            )
        if self.zones.selected and self.zones.covers(self.zones.selected, start.pixel):
            origin = np.array(start.position)
            return self._reshaping(lambda pointer: self.zones.shifted(pointer.position - origin))
        return super().drag(start)

    def _moving(self, sensor: int, start: Pointer) -> Drag:
        self.sensors.select([sensor])
        # A sensor that is dragged by its number keeps its distance from the pointer.
        x_offset, y_offset = (self.canvas.marks.sensors[sensor] - start.position).tolist()

        def dragged_to(pointer: Pointer) -> Position:
            return pointer.position[0] + x_offset, pointer.position[1] + y_offset

        return Drag(
            lambda pointer: self.sensors.preview(dragged_to(pointer), sensor),
            lambda pointer: self.sensors.place(dragged_to(pointer), sensor),
        )

    def _reshaping(self, shape: Callable[[Pointer], Polygon]) -> Drag:
        assert self.zones.selected is not None
        kind = self.zones.selected.kind
        return Drag(
            lambda pointer: self.canvas.mark(draft=(kind, shape(pointer))),
            lambda pointer: self.zones.reshape(shape(pointer)),
        )


class AddTool(Tool):
    hint = "Click to add a sensor outside the shaded areas. Press Esc to finish."

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        self.sensors.preview(pointer.position)
        return Qt.CursorShape.CrossCursor

    def click(self, pointer: Pointer) -> None:
        self.sensors.place(pointer.position)

    def double_click(self, pointer: Pointer) -> None:
        pass


class ZoneTool(Tool):
    hint = "Drag a rectangle, or click each corner and double-click the last."

    def __init__(
        self, canvas: FieldCanvas, sensors: SensorEditor, zones: ZoneEditor, kind: str
    ) -> None:
        super().__init__(canvas, sensors, zones)
        self._kind = kind
        self._corners: Polygon = ()

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        if self._corners:
            self._show((*self._corners, pointer.position))
        return Qt.CursorShape.CrossCursor

    def click(self, pointer: Pointer) -> None:
        if len(self._corners) >= 3 and self._on_corner(0, pointer):
            self.close()
        elif not (self._corners and self._on_corner(-1, pointer)):
            self._corners += (pointer.position,)
            self._show(self._corners)

    def double_click(self, pointer: Pointer) -> None:
        # Two quick clicks far apart are two corners, though Qt may call them a double click.
        if self._corners and self._on_corner(-1, pointer):
            self.close()
        else:
            self.click(pointer)

    def drag(self, start: Pointer) -> Drag:
        if self._corners:
            return Drag(lambda pointer: self._show((*self._corners, pointer.position)), self.click)

        def box(pointer: Pointer) -> Polygon:
            (x0, y0), (x1, y1) = start.position, pointer.position
            return (x0, y0), (x1, y0), (x1, y1), (x0, y1)

        def drop(pointer: Pointer) -> None:
            self.finished = self.zones.add(self._kind, box(pointer))

        return Drag(lambda pointer: self._show(box(pointer)), drop)

    def close(self) -> None:
        self.finished = self.zones.add(self._kind, self._corners)

    def remove_last_corner(self) -> None:
        self._corners = self._corners[:-1]
        self._show(self._corners)

    def _on_corner(self, corner: int, pointer: Pointer) -> bool:
        pixel = self.canvas.projection.to_pixels(np.array(self._corners[corner]))
        return bool(np.hypot(*(pixel - pointer.pixel)) <= PICK_RADIUS / 2 + 1)

    def _show(self, corners: Polygon) -> None:
        self.canvas.mark(draft=(self._kind, corners) if corners else None)
