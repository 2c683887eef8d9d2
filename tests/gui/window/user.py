"""Drives the window as a person does: through mouse and key events alone."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QStyle,
    QStyleOptionSlider,
)

from gui.panels.widgets.form import Collapsible

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
TIMEOUT = 60_000


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.session = window.session
        self.document, self.designer = self.session.document, self.session.designer

    @property
    def bench(self):
        return self.window.workbench

    @property
    def canvas(self):
        return self.bench.field.canvas

    @property
    def table(self):
        return self.bench.results.table

    @property
    def verdict(self):
        return self.bench.verdict.headline.text()

    @property
    def status(self):
        return self.window.status.currentMessage()

    @property
    def drawn(self):
        """The sensors on the field."""
        return [tuple(position) for position in self.canvas.marks.sensors.tolist()]

    @property
    def designed(self):
        assert not self.document.stale
        return [tuple(position) for position in self.document.layout.sensor_points.tolist()]

    def wait_until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=TIMEOUT)

    def wait(self):
        """Wait until the window has nothing left to do."""
        QApplication.processEvents()
        self.wait_until(
            lambda: self.designer.settled and self.session.jobs.idle and self.session.files.idle
        )
        QApplication.processEvents()

    def click(self, widget, modifier=PLAIN):
        assert widget.isVisible() and widget.isEnabled()
        tick_box = QPoint(8, widget.height() // 2)
        at = tick_box if isinstance(widget, QCheckBox) else widget.rect().center()
        QTest.mouseClick(widget, LEFT, modifier, at)

    def type(self, widget, text):
        assert widget.isVisible() and widget.isEnabled()
        widget.setFocus()
        QTest.keySequence(widget, QKeySequence.StandardKey.SelectAll)
        QTest.keyClick(widget, Qt.Key.Key_Delete)
        QTest.keyClicks(widget, str(text))
        QTest.keyClick(widget, Qt.Key.Key_Return)

    def pick(self, combo, start):
        """Choose the item whose text begins so."""
        row = combo.findText(start, Qt.MatchFlag.MatchStartsWith)
        assert row >= 0
        self.click(combo)
        QTest.keyClick(combo.view(), Qt.Key.Key_Home)
        for _ in range(row):
            if combo.view().currentIndex().row() < row:  # the keys skip disabled items
                QTest.keyClick(combo.view(), Qt.Key.Key_Down)
        assert combo.view().currentIndex().row() == row
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)

    def press(self, keys, widget=None):
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)
        if widget is not None:
            widget.setFocus()
        QTest.keySequence(self.window.windowHandle(), QKeySequence(keys))

    def menu(self, *titles):
        holder = self.window.menuBar()
        for title in titles:
            (action,) = (a for a in holder.actions() if a.iconText().startswith(title))
            assert action.isEnabled()
            QTest.mouseClick(holder, LEFT, PLAIN, holder.actionGeometry(action).center())
            menus = self.window.findChildren(QMenu)
            holder = next((menu for menu in menus if menu.menuAction() is action), None)
            if holder is not None:
                self.wait_until(holder.isVisible)

    def step(self, name, section=None):
        """Open a step, and one of its collapsed sections."""
        steps = self.bench.steps
        (header,) = (header for header in steps.headers if header.text() == name)
        if not header.isChecked():
            self.click(header)
        form = getattr(steps, name.lower())
        for found in form.findChildren(Collapsible) if section else ():
            if found.button.text().startswith(section) and not found.button.isChecked():
                self.click(found.button)
        QApplication.processEvents()
        return form

    def will_choose(self, path):
        """Type a path into the next file dialog, or with None dismiss it."""

        def answer():
            dialog = QApplication.activeModalWidget()
            if not isinstance(dialog, QFileDialog):
                QTimer.singleShot(5, self.window, answer)
            elif path is None:
                QTest.keyClick(dialog, Qt.Key.Key_Escape)
            else:
                # A dialog that will not take the path must fail the test, not hang it.
                QTimer.singleShot(10_000, dialog, dialog.reject)
                for view in dialog.findChildren(QAbstractItemView):
                    view.clearSelection()
                name = dialog.findChild(QLineEdit, "fileNameEdit")
                name.setText(str(path))
                QTest.keyClick(name, Qt.Key.Key_Return)

        QTimer.singleShot(0, self.window, answer)

    def dialog(self, kind):
        self.wait_until(lambda: isinstance(QApplication.activeModalWidget(), kind))
        return QApplication.activeModalWidget()

    def answer(self, label="OK"):
        """Press a button of the message box, and return the box's text."""
        box = self.dialog(QMessageBox)
        assert box.textFormat() == Qt.TextFormat.PlainText
        said = box.text()
        (button,) = (b for b in box.buttons() if b.text().replace("&", "").startswith(label))
        self.click(button)
        QApplication.processEvents()
        return said

    def drop(self, *paths):
        dropped = QMimeData()
        dropped.setUrls([QUrl.fromLocalFile(path) for path in paths])
        at, offered = self.window.rect().center(), Qt.DropAction.CopyAction
        try:
            entering = QDragEnterEvent(QPointF(at), offered, dropped, LEFT, PLAIN)
        except TypeError:  # older versions of Qt take only whole pixels
            entering = QDragEnterEvent(at, offered, dropped, LEFT, PLAIN)
        QApplication.sendEvent(self.window.windowHandle(), entering)
        dropping = QDropEvent(QPointF(at), offered, dropped, LEFT, PLAIN)
        QApplication.sendEvent(self.window.windowHandle(), dropping)
        QApplication.processEvents()

    def open(self, *paths):
        self.drop(*paths)
        self.wait()

    def save_as(self, path):
        self.will_choose(path)
        self.press("Ctrl+Shift+S")
        self.wait()

    def click_field(self, position, modifier=PLAIN):
        at = self.canvas.point_of(np.array(position))
        QTest.mouseClick(self.canvas.viewport(), LEFT, modifier, at)

    def drag_on_field(self, start, end):
        _drag(self.canvas.viewport(), [self.canvas.point_of(np.array(p)) for p in (start, end)])

    def draw(self, corners):
        for corner in (*corners, corners[0]):
            self.click_field(corner)

    def click_cell(self, table, row, column, modifier=PLAIN):
        cell = table.visualRect(table.model().index(row, column))
        QTest.mouseClick(table.viewport(), LEFT, modifier, cell.center())

    def type_in_cell(self, table, row, column, text):
        self.click_cell(table, row, column)
        cell = table.visualRect(table.model().index(row, column))
        QTest.mouseDClick(table.viewport(), LEFT, PLAIN, cell.center())
        (editor,) = (box for box in table.viewport().findChildren(QLineEdit) if box.isVisible())
        self.type(editor, text)
        QApplication.processEvents()

    def slide(self, slider, *values):
        """Drag a slider's handle through these values."""
        _drag(slider, [_handle_at(slider, value) for value in (slider.value(), *values)])


def _handle_at(slider, value):
    option = QStyleOptionSlider()
    slider.initStyleOption(option)
    option.sliderPosition = value
    parts = QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle
    return slider.style().subControlRect(*parts, slider).center()


def _drag(widget, points):
    QTest.mousePress(widget, LEFT, PLAIN, points[0])
    for point in points[1:]:
        QTest.mouseMove(widget, point)
    QTest.mouseRelease(widget, LEFT, PLAIN, points[-1])
