"""The sensors in rank order. It shares its selection with the field."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QMenu

from engine.interrogation import interrogation
from engine.layout import Layout
from engine.plane import Plane
from gui import theme
from gui.commands import Commands
from gui.model.edits import Placement
from gui.model.session import Session
from gui.panels.controls import parse_number
from gui.panels.tables import RIGHT, Cell, Table
from gui.views.text import plain_tip, with_unit

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

RANK, X, Y, VALID, FAILURE, PIN = range(6)
_COLUMNS = (
    ("#", "The rank: the order in which the sensors were chosen."),
    ("x", "Double-click to type a position."),
    ("y", "Double-click to type a position."),
    ("Valid", "The share of snapshots in which this vector was valid."),
    ("If lost", "How much the training error rises if this window fails in every frame."),
    ("Pin", "A pinned sensor stays, and the selector places the others around it."),
)
_SHORT_UNIT = 3  # characters; a longer one does not fit the heading
_ROOT = QModelIndex()


class _Sensors(QAbstractTableModel):
    def __init__(self, session: Session, parent: Table) -> None:
        super().__init__(parent)
        self._session = session
        self.placement, self.current, self.decimals = Placement(), False, 0
        self.unit: str | None = None
        self.layout: Layout | None = None
        """The layout whose figures go with the placement, if there is one yet."""

    def refresh(self) -> bool:
        """Catch up with the session, and say whether anything had changed."""
        document = self._session.document
        placement, current = self._session.designer.placement()
        layout = document.layout
        if layout and placement != Placement.of(layout.sensor_points, layout.settings):
            layout = None
        if (placement, current, layout) == (self.placement, self.current, self.layout):
            return False
        if document.plane:
            self.decimals, self.unit = _decimals(document.plane), document.plane.unit
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, X, Y)
        # Rows come and go at the end, so that the table keeps its place and its cursor.
        before, after = len(self.placement), len(placement)
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
        self.placement, self.current, self.layout = placement, current, layout
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        if after:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, PIN))
        return True

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.placement)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        title, tip = _COLUMNS[section]
        if section in (X, Y):
            tip = plain_tip(f"{with_unit(title, self.unit)}. {tip}")
            title = with_unit(title, self.unit) if len(self.unit or "") <= _SHORT_UNIT else title
        return title if role == Role.DisplayRole else tip if role == Role.ToolTipRole else None

    def values(self, row: int) -> list[Any]:
        layout = self.layout
        failures = layout.quality.failure_errors if layout else ()
        valid = float(layout.valid_share[row]) if layout else None
        lost = failures[row] - layout.quality.training_error if layout and failures else None
        return [row + 1, *self.placement.positions[row], valid, lost, row < self.placement.pinned]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role in (Role.DisplayRole, Role.EditRole) and column != PIN:
            return self._text(column, self.values(row)[column])
        if role == Role.CheckStateRole and column == PIN:
            return Qt.CheckState.Checked if row < self.placement.pinned else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole:
            return RIGHT
        if role == Role.ForegroundRole and not self.current:
            return QColor(theme.colours().disabled)
        if role == Role.ToolTipRole and (window := self.window(row)):
            return plain_tip("Window: left {}, top {}, {} × {} pixels".format(*window))
        return None

    def _text(self, column: int, value: Any) -> str:
        if value is None:
            return ""
        if column in (X, Y):
            return f"{value:z.{self.decimals}f}"
        if column == VALID:
            return f"{100 * value:.0f} %"
        return f"{value:+z.3f}" if column == FAILURE else str(value)

    def window(self, row: int) -> list[int]:
        windows = interrogation(self.layout).windows if self.layout else None
        return [] if windows is None else windows[row].tolist()

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.column() == PIN:
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in (X, Y) else flags

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        editor, row = self._session.editor, index.row()
        if role == Role.CheckStateRole:
            editor.pin([row], Qt.CheckState(value) == Qt.CheckState.Checked)
        elif (number := parse_number(value)) is None:
            self._session.notice.emit(f"'{value}' is not a number.")
        elif value != self.data(index):
            x, y = self.placement.positions[row]
            editor.move(row, (number, y) if index.column() == X else (x, number))
        return True


def _decimals(plane: Plane) -> int:
    """Enough to tell neighbouring points apart, and the same all down a column."""
    return max(0, 1 - math.floor(math.log10(plane.spacing)))


class SensorTable(Table):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session, self._commands = session, commands
        self._sensors = _Sensors(session, self)
        self._following = False
        self.setModel(self._sensors)
        self.setAccessibleName("Sensors")
        self.setStyleSheet("QTableView::indicator { left: 7px; }")
        self.setEditTriggers(Table.EditTrigger.DoubleClicked | Table.EditTrigger.EditKeyPressed)
        header, digit = self.horizontalHeader(), self.fontMetrics().horizontalAdvance("0")
        header.setMinimumSectionSize(1)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for column, digits in {RANK: 3, VALID: 5, FAILURE: 6, PIN: 3}.items():
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(column, digits * digit + 12)
        self.setMinimumWidth(31 * digit + 80)
        self.selectionModel().selectionChanged.connect(self._share_selection)
        session.designer.changed.connect(self._follow_sensors)
        session.editor.selection_changed.connect(self._follow_selection)
        self._follow_sensors()

    def cells(self, rows: Iterable[int]) -> list[Sequence[Cell]]:
        sensors, unit = self._sensors, self._sensors.unit
        header = ["Rank", with_unit("x", unit), with_unit("y", unit)]
        header += ["Valid share", "Rise in error if lost", "Pinned"]
        if sensors.window(0):
            header += [f"Window {side} (px)" for side in ("left", "top", "width", "height")]
        return [header, *(sensors.values(row) + sensors.window(row) for row in rows)]

    def copy(self) -> None:
        if self._sensors.current:
            super().copy()
            self._session.notice.emit("Copied the sensors. Paste them into a spreadsheet.")
        else:
            self._session.notice.emit("The layout is stale, so its sensors were not copied.")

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
        if changed:
            self._follow_selection()

    def _follow_selection(self) -> None:
        rows = self._session.editor.selection
        if list(rows) == self.selected_rows():
            return
        selection = QItemSelection()
        for row in rows:
            selection.select(self._sensors.index(row, 0), self._sensors.index(row, PIN))
        self._following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            first = self._sensors.index(rows[0], 0)
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(first)
        self._following = False

    def _share_selection(self) -> None:
        if not self._following:
            self._session.editor.select(self.selected_rows())
