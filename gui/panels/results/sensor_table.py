"""The sensors in rank order. The table and the field have the same selection."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QMenu

from gui.commands import Commands
from gui.model.session import Session
from gui.panels.results.sensor_rows import CHANNEL, FAILURE, PIN, RANK, VALID, SensorRows
from gui.panels.widgets.tables import Cell, CopyableTable
from gui.support import theme


class SensorTable(CopyableTable):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__("Sensors")
        self._session, self._commands = session, commands
        self._sensors = SensorRows(session, self)
        self._following = False
        self.setModel(self._sensors)
        self.setStyleSheet("QTableView::indicator { left: 7px; }")
        header, digit = self.horizontalHeader(), self.fontMetrics().horizontalAdvance("0")
        header.setMinimumSectionSize(1)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for column, digits in {RANK: 3, VALID: 5, FAILURE: 6, PIN: 3}.items():
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(column, digits * digit + 12)
        header.moveSection(CHANNEL, RANK + 1)
        self.setMinimumWidth(31 * digit + 80)
        self.selectionModel().selectionChanged.connect(self._report_selection)
        session.designer.changed.connect(self._follow_sensors)
        theme.on_change(self._follow_sensors)
        session.editor.selection_changed.connect(self._follow_selection)
        self._follow_sensors()

    def cells(self, rows: Iterable[int]) -> list[Sequence[Cell]]:
        header, *sensors = self._sensors.spreadsheet()
        return [header, *(sensors[row] for row in rows)]

    def copy(self) -> None:
        if self._sensors.current:
            super().copy()
            self._session.status_message.emit("Copied the sensors. Paste them into a spreadsheet.")
        else:
            self._session.status_message.emit(
                "The layout is stale, so its sensors were not copied."
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._commands.remove.trigger()
        elif event.key() in (Qt.Key.Key_P, Qt.Key.Key_Space):
            self._commands.pin.trigger()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self._commands.pin, self._commands.remove, self._commands.copy_sensors])
        menu.popup(event.globalPos())

    def _follow_sensors(self) -> None:
        self._following = True
        changed = self._sensors.refresh()
        self._following = False
        # Taps are known by their names, and nearly always valid.
        self.setColumnHidden(CHANNEL, not self._sensors.has_channels)
        self.setColumnHidden(VALID, self._sensors.has_channels)
        if changed:
            self._follow_selection()

    def _follow_selection(self) -> None:
        rows = self._session.editor.selection
        if list(rows) == self.selected_rows():
            return
        selection = QItemSelection()
        for row in rows:
            selection.select(self._sensors.index(row, 0), self._sensors.index(row, CHANNEL))
        self._following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            first = self._sensors.index(rows[0], 0)
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(first)
        self._following = False

    def _report_selection(self) -> None:
        if not self._following:
            self._session.editor.select(self.selected_rows())
