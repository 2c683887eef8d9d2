"""The stored layouts, compared in a table and a chart."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QStandardItem
from PySide6.QtWidgets import QPushButton, QWidget

from engine.layout import Layout
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.widgets.controls import ActionButton, row
from gui.panels.widgets.descriptions import describe_layout, is_edited
from gui.panels.widgets.tables import ItemTable, item
from gui.support.layouts import Grow, horizontal, vertical
from gui.views.charts.charts import CurvesChart
from io_formats.documents.project import StoredLayout
from resources.wording import target_facts

_HEADINGS = (
    ("Name", "Double-click to rename a layout. The layout that is shown is in bold.", False),
    ("Error", "The cross-validated error, if the layout has one.", True),
    ("Sensors", "", True),
    ("Modes", "", True),
    ("Method", "The method and the estimator.", False),
)


class StoredLayouts(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._document = session.document
        self.table = ItemTable("Stored layouts", _HEADINGS, wide=0)
        self.chart = CurvesChart()
        self.show_button, self.remove = QPushButton("Show"), QPushButton("Remove")
        self.store = ActionButton(commands.store, "Store the current layout")
        left = vertical(self.table, row(self.store, self.show_button, self.remove, stretch=True))
        self.setLayout(horizontal(Grow(left, 3), Grow(self.chart, 2)))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.show_button.clicked.connect(self._show_selected)
        self.remove.clicked.connect(self._remove_selected)
        self.chart.curve_clicked.connect(self._show_named)
        self.table.items.itemChanged.connect(self._rename)
        # Queued, because renaming rebuilds the table while its editor is closing.
        self._document.stored_changed.connect(self._fill, Qt.ConnectionType.QueuedConnection)
        self._document.layout_changed.connect(self._mark_shown)
        self._fill()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self._remove_selected()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._show_selected()
        else:
            super().keyPressEvent(event)

    def _fill(self) -> None:
        stored = self._listed = self._document.stored
        self.table.fill(_cells(entry, stored[-1].layout) for entry in stored)
        # Errors by area and by points cannot share an axis.
        alike = [e for e in stored if _is_by_area(e.layout) == _is_by_area(stored[-1].layout)]
        self.chart.set_curves({e.name: e.layout.curve for e in alike if e.layout.curve})
        self._mark_shown()
        self._enable()

    def _mark_shown(self) -> None:
        for index, entry in enumerate(self._listed):
            font = self.table.font()
            font.setBold(self._is_shown(entry.layout))
            self.table.items.item(index).setFont(font)

    def _is_shown(self, layout: Layout) -> bool:
        """Whether this is the document's layout, if perhaps under another rig."""
        shown = self._document.layout
        return shown is not None and shown.estimator is layout.estimator

    def _enable(self) -> None:
        selected = len(self.table.selected_rows())
        self.show_button.setEnabled(selected == 1)
        self.remove.setEnabled(selected > 0)

    def _show_selected(self) -> None:
        for index in self.table.selected_rows()[:1]:
            self._show_named(self._listed[index].name)

    def _show_named(self, name: str) -> None:
        document = self._document
        layout = next(entry.layout for entry in self._listed if entry.name == name)
        if not self._is_shown(layout) or document.stale:
            document.restore("Show stored layout", layout)

    def _remove_selected(self) -> None:
        if selected := self.table.selected_rows():
            remaining = (entry for index, entry in enumerate(self._listed) if index not in selected)
            self._document.set_stored("Remove stored layouts", tuple(remaining))

    def _rename(self, cell: QStandardItem) -> None:
        stored = list(self._listed)
        entry, name = stored[cell.row()], cell.text().strip()
        if not name:
            cell.setText(entry.name)
        elif name != entry.name:
            stored[cell.row()] = replace(entry, name=self._document.unused_name(name))
            self._document.set_stored("Rename stored layout", tuple(stored))


def _is_by_area(layout: Layout) -> bool:
    return layout.weights is not None


def _cells(entry: StoredLayout, latest: Layout) -> list[QStandardItem]:
    layout, quality = entry.layout, entry.layout.quality
    name = item(entry.name, describe_layout(layout))
    name.setEditable(True)
    error = item(quality.cv_error, f"The training error is {quality.training_error:.3f}.")
    if (by_area := quality.cv_error_by_area) is not None:
        by_points = "" if _is_by_area(layout) else f"{error.text()} by points, "
        error.setText(f"{by_points}{by_area:.3f} by area")
    method = f"{layout.method}{' edited' * is_edited(layout)}, {layout.estimator.name}"
    if latency := layout.estimator.latency:
        method += f", latency {latency}"
    method += ", on other data" * (layout.source.checksum != latest.source.checksum)
    tip = describe_layout(layout)
    for _, target in target_facts(layout):
        method += ", for signals" if layout.signals else ", for another field"
        tip += f". It estimates {target}."
    sizes = map(item, (len(layout.sensors), layout.mode_count))
    return [name, error, *sizes, item(method, tip)]
