"""Tables in one style, whose rows can be copied into a spreadsheet."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import (
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QStandardItem,
    QStandardItemModel,
)
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView

from gui.panels.widgets.descriptions import format_value
from gui.support.text import plain_tip
from io_formats.writers.spreadsheet import safe_cell

Cell = str | int | float | None

VALUE = Qt.ItemDataRole.UserRole
"""The role under which a cell holds what is copied, where that is not its text."""

RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class CopyableTable(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAccessibleName(name)
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed)
        self.setTabKeyNavigation(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setDefaultAlignment(RIGHT)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def cells(self, rows: Iterable[int]) -> list[Sequence[Cell]]:
        """A header, and the values of these rows for copying."""
        model = self.model()
        columns = range(model.columnCount())
        header = [model.headerData(column, Qt.Orientation.Horizontal) for column in columns]
        return [header, *([model.index(row, c).data(VALUE) for c in columns] for row in rows)]

    def copy(self) -> None:
        """Put the selected rows, or else all, on the clipboard."""
        rows = self.cells(self.selected_rows() or range(self.model().rowCount()))
        lines = ("\t".join(map(_spreadsheet_text, row)) + "\n" for row in rows)
        QGuiApplication.clipboard().setText("".join(lines))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


class ItemTable(CopyableTable):
    """A table of `item`s, whose `wide` column takes the spare width."""

    def __init__(self, name: str, headings: Sequence[tuple[str, str, bool]], wide: int) -> None:
        """Each heading is a title, a tooltip, and whether it stands over numbers."""
        super().__init__(name)
        self._measured = [column for column in range(len(headings)) if column != wide]
        self.items = QStandardItemModel(self)
        for column, (title, tip, numeric) in enumerate(headings):
            heading = item(title, tip)
            heading.setTextAlignment(RIGHT if numeric else Qt.AlignmentFlag.AlignVCenter)
            self.items.setHorizontalHeaderItem(column, heading)
        self.setModel(self.items)
        self.horizontalHeader().setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        self.setStyleSheet("QTableView::item { padding: 0 5px; }")

    def fill(self, rows: Iterable[Sequence[QStandardItem]]) -> None:
        self.items.setRowCount(0)
        for cells in rows:
            self.items.appendRow(cells)
        # Qt does not measure new rows by itself, and would cut off a longer value.
        for column in self._measured:
            self.resizeColumnToContents(column)


def item(value: Cell, tip: str = "") -> QStandardItem:
    """A read-only cell: text to the left, numbers to the right."""
    is_text = isinstance(value, str)
    cell = QStandardItem(str(value) if isinstance(value, str | int) else format_value(value))
    cell.setData(value, VALUE)
    cell.setEditable(False)
    cell.setToolTip(plain_tip(tip))
    cell.setTextAlignment(Qt.AlignmentFlag.AlignVCenter if is_text else RIGHT)
    return cell


def _spreadsheet_text(value: Cell) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        # A spreadsheet drops the quotes around a pasted cell, which would expose a formula.
        return safe_cell(value.replace('"', "'"))
    # A spreadsheet reads pasted numbers by the system's convention.
    return f"{value:.10g}".replace(".", QLocale().decimalPoint())
