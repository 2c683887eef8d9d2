"""Passes the field's mouse and key events to the active tool and to the editors."""

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from gui.views.field.editing.field_menu import field_menu
from gui.views.field.editing.sensor_editor import SensorEditor
from gui.views.field.editing.tools import (
    AddTool,
    Drag,
    Pointer,
    SelectTool,
    Tool,
    ZoneTool,
    panning,
)
from gui.views.field.editing.zone_editor import ZoneEditor
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.overlay import MARGIN

LOOK, SELECT, ADD = "look", "select", "add"
"""The names of the tools. Each kind of zone is also the name of the tool that draws it."""

_Key, _Event = Qt.Key, QEvent.Type
_DIRECTIONS = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_ZOOM_KEYS = {_Key.Key_Plus: 1.4, _Key.Key_Equal: 1.4, _Key.Key_Minus: 1 / 1.4}
_ZOOM_PER_NOTCH = 1.25
_PAN_STEP, _ZONE_STEP = 40, 3


class Gestures(QObject):
    tool_changed = Signal(str)
    hovered = Signal(object)
    """The pointer's position in a panel's pixels, or None if it is outside every panel."""
    clicked = Signal(object)
    """The position of a plain click with the selecting tool."""
    menu_opening = Signal(object, object)
    """The context menu, which may be added to, and the position under the pointer or None."""

    def __init__(self, canvas: FieldCanvas, tool: str = SELECT) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.sensors, self.zones = SensorEditor(canvas), ZoneEditor(canvas)
        self._press: Pointer | None = None
        self._drag: Drag | None = None
        self._panel = 0
        self.use(tool)
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)

    def use(self, name: str) -> None:
        parts = self._canvas, self.sensors, self.zones
        plain = {LOOK: Tool, SELECT: SelectTool, ADD: AddTool}
        self.tool = plain[name](*parts) if name in plain else ZoneTool(*parts, name)
        self.cancel_drag()
        if name != SELECT:
            self._canvas.mark(selected_zone=None)
        self._canvas.viewport().unsetCursor()
        self.tool_changed.emit(name)

    def cancel_drag(self) -> None:
        """End a drag without applying it, for example because the dragged item has changed."""
        self._press = self._drag = None
        adding = isinstance(self.tool, AddTool)
        self._canvas.mark(placing=adding, target=None, moving=None, selection_box=None, draft=None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.RightButton:
            event.ignore()  # Qt follows it with a context-menu event.
            return True
        if isinstance(event, QMouseEvent | QWheelEvent | QContextMenuEvent):
            used = self._canvas.plane is None or self._pointer_event(event)
        elif isinstance(event, QKeyEvent) and watched is self._canvas:
            used = self._canvas.plane is not None and self._key_event(event)
        else:
            if event.type() == _Event.Leave:
                self.hovered.emit(None)
            return False
        if self.tool.finished:
            self.use(SELECT)
        if used:
            event.accept()
        return used

    def _pointer_event(self, event: QMouseEvent | QWheelEvent | QContextMenuEvent) -> bool:
        if isinstance(event, QContextMenuEvent):
            self._open_menu(event)
            return True
        pointer = self._pointer(event.position(), event.modifiers())
        if isinstance(event, QWheelEvent):
            self._canvas.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), pointer.pixel)
        elif event.type() == _Event.MouseMove:
            self._move(pointer)
        elif event.type() == _Event.MouseButtonRelease:
            self._release(pointer)
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._press, self._drag = pointer, panning(self._canvas, pointer)
        elif event.type() == _Event.MouseButtonDblClick:
            self.tool.double_click(pointer)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._canvas.setFocus()
            self._press = pointer
        return True

    def _pointer(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> Pointer:
        if self._press is None or self._panel >= len(self._canvas.panels.frames):
            self._panel = self._canvas.panel_near(point)
        projection = self._canvas.projection
        # Limited to just outside the frame, where a zone's corner can still be seen and reached.
        overhang = MARGIN - 4
        limits = -overhang, np.array([projection.width, projection.height]) + overhang
        pixel = self._canvas.pixel_in(self._panel, point) + 0.5
        x, y = projection.to_positions(np.clip(pixel, *limits)).tolist()
        extending = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
        return Pointer(self._panel, pixel, (x, y), bool(modifiers & extending))

    def _move(self, pointer: Pointer) -> None:
        if self._press is not None and self._drag is None:
            travelled = np.abs(pointer.pixel - self._press.pixel).sum()
            if travelled >= QApplication.startDragDistance() / 2:
                self._drag = self.tool.drag(self._press)
        if self._drag is not None:
            self._drag.move(pointer)
        else:
            self._canvas.viewport().setCursor(self.tool.hover(pointer))
        self.hovered.emit(
            pointer.pixel if self._canvas.projection.contains(pointer.pixel) else None
        )

    def _release(self, pointer: Pointer) -> None:
        press, drag = self._press, self._drag
        self._press = None
        if drag is not None:
            self.cancel_drag()
            drag.drop(pointer)
        elif press is not None:
            self.tool.click(press)
            inside = self._canvas.projection.contains(press.pixel)
            if isinstance(self.tool, SelectTool) and inside and not press.extending:
                self.clicked.emit(press.position)

    def _open_menu(self, event: QContextMenuEvent) -> None:
        if isinstance(self.tool, ZoneTool):
            self.tool.close()
        elif type(self.tool) is not Tool and self._press is None:
            by_key = event.reason() == QContextMenuEvent.Reason.Keyboard
            pointer = None if by_key else self._pointer(QPointF(event.pos()), event.modifiers())
            menu = field_menu(self._canvas, self.sensors, self.zones, pointer)
            self.menu_opening.emit(menu, pointer and pointer.position)
            menu.popup(event.globalPos())

    def _key_event(self, event: QKeyEvent) -> bool:
        if type(self.tool) is Tool:
            return False
        key, select_all = _Key(event.key()), event.matches(QKeySequence.StandardKey.SelectAll)
        if event.type() == _Event.ShortcutOverride:
            # The window may have these as shortcuts of its own; here the field comes first.
            busy = self._press is not None or not isinstance(self.tool, SelectTool)
            return select_all or key == _Key.Key_Delete or (key == _Key.Key_Escape and busy)
        if event.type() != _Event.KeyPress:
            return False
        if key == _Key.Key_Escape:
            self._escape()
        elif select_all:
            self.sensors.select(range(len(self._canvas.marks.sensors)))
        elif key in _ZOOM_KEYS:
            self._canvas.zoom(_ZOOM_KEYS[key])
        elif key in _DIRECTIONS:
            self._step(*_DIRECTIONS[key])
        elif isinstance(self.tool, ZoneTool):
            return self._drawing_key(self.tool, key)
        else:
            return self._press is None and self._editing_key(key, event)
        return True

    def _escape(self) -> None:
        if self._press is not None:
            self.cancel_drag()
        elif isinstance(self.tool, SelectTool):
            self.sensors.select(())
        else:
            self.use(SELECT)

    def _step(self, right: int, down: int) -> None:
        direction = np.array([right, down], dtype=float)
        if self.zones.selected:
            offset = _ZONE_STEP * direction / self._canvas.projection.scale
            self.zones.reshape(self.zones.shifted(offset))
        elif self.sensors.selection:
            self.sensors.nudge(right, down)
        else:
            self._canvas.pan(-_PAN_STEP * direction)

    def _drawing_key(self, tool: ZoneTool, key: Qt.Key) -> bool:
        if key in (_Key.Key_Return, _Key.Key_Enter):
            tool.close()
        elif key in (_Key.Key_Backspace, _Key.Key_Delete):
            tool.remove_last_corner()
        else:
            return False
        return True

    def _editing_key(self, key: Qt.Key, event: QKeyEvent) -> bool:
        # By the character typed, since brackets need AltGr on many keyboards.
        typed = event.text().lower()
        if key in (_Key.Key_Delete, _Key.Key_Backspace):
            (self.zones if self.zones.selected else self.sensors).remove()
        elif key == _Key.Key_Insert or typed == "n":
            self.sensors.add_in_view()
        elif typed == "p":
            self.sensors.toggle_pins()
        elif typed in ("[", "]"):
            self.sensors.select_next(1 if typed == "]" else -1)
        elif typed == "z":
            zone = self.zones.selected
            self.sensors.select(())
            self._canvas.mark(selected_zone=zone)
            self.zones.select_next()
        else:
            return False
        return True
