"""The column beside the field: the sensor table, the error chart and the energy spectrum."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from gui.commands import Commands
from gui.model.session import Session
from gui.panels.results.sensor_table import SensorTable
from gui.views.charts.charts import ErrorChart, SpectrumChart


class ResultsColumn(QSplitter):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._session = session
        self.table = SensorTable(session, commands)
        self.errors = ErrorChart()
        self.spectrum = SpectrumChart()
        for widget in (self.table, self.errors, self.spectrum):
            self.addWidget(widget)
        self.setSizes([2900, 1900, 1700])
        self._errors_drawn: object = None
        self.errors.x_clicked.connect(self._set_count)
        session.designer.changed.connect(self._show)
        self._show()

    def _set_count(self, count: int) -> None:
        if self._session.document.data:
            self._session.editor.set_count(count)

    def _show(self) -> None:
        document, designer = self._session.document, self._session.designer
        layout, longer = designer.shown_layout, designer.ahead.longer
        if longer and (current := document.current_layout) and current.checksum != longer.checksum:
            longer = None  # its errors are of other runs or other commands
        charted = layout if designer.has_other_target else longer or layout
        if charted is not self._errors_drawn:
            self._errors_drawn = charted
            projection_error = (
                charted.quality.projection_error if charted and not charted.signals else None
            )
            self.errors.set_curve(charted.curve if charted else None, projection_error)
        self.errors.set_missing(designer.missing)
        self.errors.set_stale(document.stale and longer is None)
        self.errors.mark(document.settings.sensors if charted else None)
        modes = layout.mode_count if layout and not layout.target else None
        self.spectrum.set_spectrum(designer.spectrum, modes)
