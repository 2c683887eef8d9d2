"""The page on which a layout is designed: the arrangement and connections of its panels."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from gui.actions.field_output import FieldOutput
from gui.commands import Commands
from gui.model.session import Session
from gui.panels.data_banner import DataBanner
from gui.panels.field_link import FieldLink
from gui.panels.results import drawer
from gui.panels.results.results_column import ResultsColumn
from gui.panels.results.verdict_bar import VerdictBar
from gui.panels.steps.steps import Steps
from gui.support.preferences import recall_state, remember_state
from gui.views.field.field_view import FieldView

_DRAWER_FRACTION = 0.38


class Workbench(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self.verdict = VerdictBar(session, commands)
        self.banner = DataBanner(session, commands)
        self.steps = Steps(session, commands)
        self.field = FieldView()
        self.drawer = drawer.Drawer(session, commands)
        self.results = ResultsColumn(session, commands)
        FieldLink(self.field, session, commands, self.drawer.traces.tracer)
        FieldOutput(self.field, session)
        self._arrange()
        self._connect(commands)
        self._connect_traces()
        session.document.opened.connect(self.field.setFocus, Qt.ConnectionType.QueuedConnection)

    def _arrange(self) -> None:
        self._middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._middle.addWidget(self.field)
        self._middle.addWidget(self.drawer)
        self._middle.setStretchFactor(0, 1)
        self._columns = QSplitter(childrenCollapsible=False)
        for column in (self.steps, self._middle, self.results):
            self._columns.addWidget(column)
        self._columns.setStretchFactor(1, 1)
        self._columns.setSizes([1, 10_000, 1])
        self._columns.restoreState(recall_state("columns"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.verdict)
        layout.addWidget(self.banner)
        layout.addWidget(self._columns, 1)

    def _connect(self, commands: Commands) -> None:
        self.verdict.warnings_requested.connect(partial(self.drawer.open, drawer.WARNINGS))
        self.steps.sensors.constraints.zone_requested.connect(self.field.draw_zone)
        self.results.spectrum.mode_clicked.connect(self.field.show_mode)
        self.drawer.method_tried.connect(partial(self.field.show_comparison, True))
        self.drawer.toggled.connect(self._divide_height)
        commands.store.triggered.connect(lambda: self.drawer.open(drawer.STORED))
        commands.compare.triggered.connect(lambda: self.drawer.open(drawer.METHODS))
        commands.quality.triggered.connect(lambda: self.drawer.open(drawer.QUALITY))
        commands.copy_sensors.triggered.connect(self.results.table.copy)
        commands.edit_rig.triggered.connect(self.steps.open_rig)
        commands.show_results.toggled.connect(self.results.setVisible)
        for index, action in enumerate(commands.steps):
            action.triggered.connect(lambda _=False, index=index: self.steps.go_to(index))

    def _connect_traces(self) -> None:
        field, traces = self.field, self.drawer.traces
        field.frame_shown.connect(traces.chart.set_snapshot)
        traces.chart.snapshot_clicked.connect(field.show_snapshot)
        traces.point_shown.connect(field.set_traced_point)
        field.point_clicked.connect(traces.show_point)
        field.trace_requested.connect(lambda _: self.drawer.open(drawer.TRACES))
        field.trace_requested.connect(traces.show_point)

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
