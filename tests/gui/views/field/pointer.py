"""A simulated user of a field view. Events are sent to the window, as the system sends them."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from gui.views.field.picture.colour_map import colours_of

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class FieldUser:
    """A `place` is a position in the field or a `QPoint`. `emitted` lists the view's signals."""

    def __init__(self, view):
        self.view, self.canvas, self.emitted = view, view.canvas, []
        self.hover(QPoint(1, 1))  # Qt drops a move to where an earlier test left the pointer.
        sensors = view.gestures.sensors
        edits = {
            "selection_changed": sensors.selection_changed,
            "sensor_moved": sensors.moved,
            "sensor_added": sensors.added,
            "sensors_removed": sensors.removed,
            "pins_changed": sensors.pinned,
            "zones_edited": view.gestures.zones.edited,
            "status_message": view.status_message,
        }
        for name, signal in edits.items():
            signal.connect(lambda *what, name=name: self.emitted.append((name, *what)))

    def last(self, name):
        """The arguments of the last such signal, or None."""
        return next((what[1:] for what in reversed(self.emitted) if what[0] == name), None)

    def click(self, place, keys=NO_KEY, panel=0):
        QTest.mouseClick(self._window, LEFT, keys, self._point(place, panel))

    def double_click(self, place):
        QTest.mouseDClick(self._window, LEFT, NO_KEY, self._point(place))

    def hover(self, place, panel=0):
        QTest.mouseMove(self._window, self._point(place, panel))

    def press(self, place):
        QTest.mousePress(self._window, LEFT, NO_KEY, self._point(place))

    def release(self, place):
        QTest.mouseRelease(self._window, LEFT, NO_KEY, self._point(place))

    def drag(self, start, end, keys=NO_KEY, panel=0, button=LEFT):
        start, end = self._point(start, panel), self._point(end, panel)
        QTest.mousePress(self._window, button, keys, start)
        QTest.mouseMove(self._window, (start + end) / 2)
        QTest.mouseMove(self._window, end)
        QTest.mouseRelease(self._window, button, keys, end)

    def scroll(self, place, notches, panel=0):
        point = QPointF(self.canvas.point_of(place, panel))
        turn, still = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            point, point, QPoint(), turn, Qt.MouseButton.NoButton, NO_KEY, still, False
        )
        QApplication.sendEvent(self.canvas.viewport(), event)

    def key(self, key, keys=NO_KEY):
        QTest.keyClick(self._window, key, keys)

    def right_click(self, place):
        self.hover(place)  # Qt gives the menu to the widget that the pointer last entered.
        QTest.mouseClick(self._window, Qt.MouseButton.RightButton, NO_KEY, self._point(place))

    def menu_key(self):
        event = QContextMenuEvent(QContextMenuEvent.Reason.Keyboard, QPoint(), QPoint())
        QApplication.sendEvent(self.canvas, event)

    def choose(self, text):
        """Click the entry of the open menu that starts with `text`."""
        menu = QApplication.activePopupWidget()
        assert isinstance(menu, QMenu)
        (entry,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(text))
        QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(entry).center())

    def push(self, action):
        QTest.mouseClick(self.view.toolbar.widgetForAction(action), LEFT)

    def colour(self, place, panel=0):
        """The colour on the screen there, as 0xAARRGGBB."""
        image = self.canvas.viewport().grab().toImage()
        return image.pixel(self.canvas.point_of(place, panel) * image.devicePixelRatio())

    def colour_of(self, value, panel=0):
        legend = self.canvas.legend.of_panel(panel)
        return int(colours_of(np.array([value], dtype=float), legend.scale, legend.colour_map)[0])

    @property
    def _window(self):
        return self.view.window().windowHandle()

    def _point(self, place, panel=0):
        inside = place if isinstance(place, QPoint) else self.canvas.point_of(place, panel)
        return self.canvas.viewport().mapTo(self.view.window(), inside)


def pick(box, text):
    """Choose from a combo box's list."""
    box.showPopup()
    entries = box.view()
    place = entries.visualRect(box.model().index(box.findText(text), 0)).center()
    entries.setCurrentIndex(entries.indexAt(place))
    QTest.keyClick(entries, Qt.Key.Key_Return)
    assert box.currentText() == text
