"""The tabs under the field. They stay closed until one is clicked."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from gui.commands import Commands
from gui.model.session import Session
from gui.panels.results.quality_table import QualityTable
from gui.panels.results.rows_panel import RowsPanel
from gui.panels.results.stored_layouts import StoredLayouts
from gui.panels.results.traces_panel import TracesPanel
from gui.panels.results.warning_list import WarningList
from gui.panels.widgets.controls import row, toggle
from gui.support.layouts import Grow, vertical
from gui.views.charts.comparison_view import ComparisonView
from gui.views.charts.plant_view import PlantView

QUALITY, TRACES, METHODS, STORED, ROWS, PLANT, WARNINGS = range(7)

_TITLES = (
    "Quality",
    "Time traces",
    "Compare methods",
    "Stored layouts",
    "Camera rows",
    "Plant",
    "Warnings",
)
_UNLIMITED = 2**24 - 1


class Drawer(QWidget):
    toggled = Signal(bool)
    """True when the drawer opens, False when it closes."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.quality = QualityTable(session)
        self.traces = TracesPanel(session)
        self.comparison = ComparisonView()
        self.stored = StoredLayouts(session, commands)
        self.rows, self.plant = RowsPanel(session), PlantView()
        self.warnings = WarningList(session, commands)
        self.tabs = [toggle(title) for title in _TITLES]
        self._pages = QStackedWidget()
        pages = self.quality, self.traces, self.comparison, self.stored, self.rows, self.plant
        for index, page in enumerate((*pages, self.warnings)):
            self._pages.addWidget(page)
            self.tabs[index].clicked.connect(lambda on, i=index: self.open(i if on else None))
        self._bar = row(*self.tabs, stretch=True, spacing=2)
        self._bar.setContentsMargins(4, 2, 4, 2)
        self.setLayout(vertical(self._bar, Grow(self._pages), margins=0, spacing=0))
        self.comparison.compare_requested.connect(session.analyses.compare)
        self.comparison.method_clicked.connect(session.analyses.try_method)
        self.comparison.export_requested.connect(commands.export_comparison.trigger)
        session.analyses.changed.connect(self._show_comparison)
        session.designer.changed.connect(self._show_counts)
        session.designer.changed.connect(self._show_optional)
        self.open(None)
        self._show_optional()
        self._show_comparison()
        self._show_counts()

    def open(self, chosen: int | None) -> None:
        was_closed = self._pages.isHidden()
        for index, tab in enumerate(self.tabs):
            tab.setChecked(index == chosen)
        self._pages.setVisible(chosen is not None)
        self.setMaximumHeight(self._bar.sizeHint().height() if chosen is None else _UNLIMITED)
        if chosen is not None:
            self._pages.setCurrentIndex(chosen)
        if was_closed != (chosen is None):
            self.toggled.emit(was_closed)

    def _show_comparison(self) -> None:
        analyses, document = self._session.analyses, self._session.document
        self.comparison.set_comparison(analyses.comparison)
        self.comparison.set_stale(analyses.comparison_stale)
        self.comparison.set_busy(analyses.comparing)
        self.comparison.set_current(document.settings.method)
        self.comparison.setEnabled(document.data is not None)

    def _show_optional(self) -> None:
        designer = self._session.designer
        layout = designer.shown_layout
        self._offer(PLANT, bool(layout and layout.estimator.plant))
        self._offer(ROWS, self._session.document.rig.places_windows)
        if layout and layout.estimator.plant:
            self.plant.set_layout(layout, designer.missing)
            self.plant.set_stale(self._session.document.stale and not designer.first)

    def _offer(self, page: int, applies: bool) -> None:
        self.tabs[page].setVisible(applies)
        if self.tabs[page].isChecked() and not applies:
            self.open(None)

    def _show_counts(self) -> None:
        listed = {STORED: self._session.document.stored, WARNINGS: self._session.designer.warnings}
        for index, entries in listed.items():
            self.tabs[index].setText(_TITLES[index] + (f" ({len(entries)})" if entries else ""))
