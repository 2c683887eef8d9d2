"""The page on which a layout is designed: the arrangement and connections of its panels."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from engine.base.arrays import Position
from gui.actions.field_output import FieldOutput
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.data_banner import DataBanner
from gui.panels.field_link import FieldLink
from gui.panels.results import drawer
from gui.panels.results.results_column import ResultsColumn
from gui.panels.results.verdict_bar import VerdictBar
from gui.panels.steps.steps import Steps
from gui.support.layouts import Grow, holding, vertical
from gui.support.preferences import recall_state, remember_state
from gui.views.field.field_view import FieldView
from gui.views.field.target_view import TargetView

_DRAWER_FRACTION = 0.38


class Workbench(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._document, self._designer = session.document, session.designer
        self._signals_shown = False
        self.verdict = VerdictBar(session, commands)
        self.banner = DataBanner(session, commands)
        self.steps = Steps(session, commands)
        self.field = FieldView()
        self.target = TargetView()
        self._fields = QSplitter(childrenCollapsible=False)
        for view in (self.field, self.target):
            self._fields.addWidget(view)
        self._fields.setSizes([10_000, 10_000])
        self.drawer = drawer.Drawer(session, commands)
        self.results = ResultsColumn(session, commands)
        FieldLink(self.field, self.target, session, commands)
        FieldOutput(self.field, session)
        self._arrange()
        self._connect(commands)
        self._connect_traces()
        session.document.opened.connect(self.field.setFocus, Qt.ConnectionType.QueuedConnection)

    def _arrange(self) -> None:
        self._middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        # The toolbar spans both fields, because beside a target its own field is too narrow.
        fields = vertical(self.field.toolbar, Grow(self._fields), margins=0, spacing=0)
        self._middle.addWidget(holding(fields))
        self._middle.addWidget(self.drawer)
        self._middle.setStretchFactor(0, 1)
        self._columns = QSplitter(childrenCollapsible=False)
        for column in (self.steps, self._middle, self.results):
            self._columns.addWidget(column)
        self._columns.setStretchFactor(1, 1)
        self._columns.setSizes([1, 10_000, 1])
        self._columns.restoreState(recall_state("columns"))
        parts = self.verdict, self.banner, Grow(self._columns)
        self.setLayout(vertical(*parts, margins=0, spacing=0))

    def _connect(self, commands: Commands) -> None:
        self.verdict.warnings.clicked.connect(lambda: self.drawer.open(drawer.WARNINGS))
        self.steps.sensors.constraints.zone_requested.connect(self._draw_zone)
        self.results.spectrum.x_clicked.connect(self.field.show_mode)
        self.drawer.comparison.method_clicked.connect(lambda: self.field.show_comparison(True))
        self.drawer.toggled.connect(self._divide_height)
        commands.store.triggered.connect(lambda: self.drawer.open(drawer.STORED))
        commands.compare.triggered.connect(lambda: self.drawer.open(drawer.METHODS))
        commands.quality.triggered.connect(lambda: self.drawer.open(drawer.QUALITY))
        commands.copy_sensors.triggered.connect(self.results.table.copy)
        commands.edit_rate.triggered.connect(self.steps.open_rate)
        commands.edit_rig.triggered.connect(self.steps.open_rig)
        commands.show_results.toggled.connect(self.results.setVisible)
        for index, action in enumerate(commands.steps):
            action.triggered.connect(lambda _=False, index=index: self.steps.go_to(index))

    def _connect_traces(self) -> None:
        field, traces = self.field, self.drawer.traces
        field.frame_shown.connect(traces.chart.set_snapshot)
        traces.chart.snapshot_clicked.connect(field.show_snapshot)
        traces.point_shown.connect(self._mark_traced_point)
        field.point_clicked.connect(self._trace_own_point)
        self.target.point_clicked.connect(traces.show_point)
        self._document.changed.connect(self._reveal_signals)
        field.trace_requested.connect(lambda _: self.drawer.open(drawer.TRACES))
        field.trace_requested.connect(traces.show_point)

    @property
    def _has_target(self) -> bool:
        layout = self._designer.shown_layout
        return bool(layout and layout.target)

    def _draw_zone(self, kind: str) -> None:
        on_target = kind == "interest" and self.target.isVisible()
        (self.target if on_target else self.field).use_tool(kind)

    def _mark_traced_point(self, position: Position | None) -> None:
        self.field.canvas.mark(traced=None if self._has_target else position)
        self.target.canvas.mark(traced=position if self._has_target else None)

    def _trace_own_point(self, point: int) -> None:
        if not self._has_target:
            self.drawer.traces.show_point(point)

    def _reveal_signals(self) -> None:
        """Open the time traces for the first layout of signals, since no field shows those."""
        layout = self._document.layout
        shown = bool(self._document.data and layout and layout.signals)
        was_shown, self._signals_shown = self._signals_shown, shown
        if shown and not was_shown and not any(tab.isChecked() for tab in self.drawer.tabs):
            self.drawer.open(drawer.TRACES)

    def _divide_height(self, drawer_open: bool) -> None:
        height = self._middle.height()
        drawer_height = (
            round(_DRAWER_FRACTION * height) if drawer_open else self.drawer.maximumHeight()
        )
        self._middle.setSizes([height - drawer_height, drawer_height])

    def shut_down(self) -> None:
        self.field.stop()
        if self.isVisible() and self.results.isVisible():
            remember_state("columns", self._columns.saveState())
