"""The chart of the error against the camera's rows. A click on a point sets that limit."""

import numpy as np
from PySide6.QtWidgets import QPushButton, QWidget

from gui.model.session import Session
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import plain_label
from gui.views.charts.chart import Chart
from gui.views.charts.charts import plot_errors
from resources.drawing.curves import error_series

_HINT = (
    "A quarter of the rows gives up to four times the frame rate. Click a point to design for "
    "that limit."
)


class RowsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._document, self._sweep = session.document, session.row_sweep
        self.chart = Chart("Error", "rows that the camera reads", "")
        self.chart.setAccessibleName("Error against the camera's rows")
        self.start = QPushButton("Try fewer rows")
        bar = horizontal(self.start, Grow(plain_label(_HINT, "muted")), margins=(8, 2, 8, 4))
        self.setLayout(vertical(Grow(self.chart), bar, margins=0, spacing=0))
        self._drawn: object = None
        self.start.clicked.connect(self._sweep.start)
        self.chart.x_clicked.connect(self._sweep.use)
        self._sweep.changed.connect(self._show)
        self._document.settings_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        sweep, errors = self._sweep, self._sweep.errors
        self.start.setEnabled(self._document.data is not None and not sweep.working)
        state = "is pending" if sweep.working else "will appear here"
        self.chart.set_placeholder(f"The error for each limit on the rows {state}.")
        self.chart.mark(self._document.settings.readout_rows)
        if errors is not self._drawn:
            self._drawn = errors
            values = [(q.training_error, q.cv_error, q.cv_error_std) for q in errors.values()]
            training, unseen, spread = np.array(values, np.float64).reshape(-1, 3).T
            validated = unseen if np.isfinite(unseen).any() else None
            rows = np.array(list(errors), np.float64)
            plot_errors(
                self.chart, error_series(rows, training, validated, spread) if errors else []
            )
