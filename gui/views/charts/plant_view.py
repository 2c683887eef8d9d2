"""The plant of a layout: its poles, its response to each command, and its errors."""

from PySide6.QtWidgets import QWidget

from engine.layout import Layout
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import plain_label, plain_tip
from gui.views.charts.chart import Chart
from gui.views.charts.charts import plot_errors
from gui.views.charts.pole_chart import PoleChart
from resources.drawing.plant import (
    ERRORS_AXIS,
    ERRORS_TITLE,
    PLANT_MEANING,
    plant_error_series,
    pulse_responses,
)
from resources.wording import plant_facts


class PlantView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: Layout | None = None
        self.poles = PoleChart()
        self.responses = Chart("Response to a pulse", "", "")
        self.errors = Chart(ERRORS_TITLE, ERRORS_AXIS, "")
        self.facts = plain_label("", "muted", selectable=True)
        # Narrower than other charts, so that three of them do not widen the window.
        for part in (self.responses, self.errors, self.facts):
            part.setMinimumWidth(130)
        for explained in (self.poles, self.facts):
            explained.setToolTip(plain_tip(PLANT_MEANING))
        charts = horizontal(
            Grow(self.poles, 2), Grow(self.responses, 4), Grow(self.errors, 2), spacing=2
        )
        facts = horizontal(self.facts, margins=(8, 2, 8, 4))
        self.setLayout(vertical(Grow(charts), facts, margins=0, spacing=0))

    def set_layout(self, layout: Layout, missing: str) -> None:
        """`missing` stands for the cross-validated values of a first layout."""
        self.errors.set_placeholder(
            f"It is {missing}." if missing else "It needs validation folds."
        )
        if layout is self._shown or (plant := layout.estimator.plant) is None:
            return
        self._shown = layout
        self.poles.set_poles(plant.poles)
        self.responses.title, x_label, series = pulse_responses(layout, plant)
        self.responses.set_x_axis(x_label, integer=True)
        self.responses.plot(series)
        plot_errors(self.errors, plant_error_series(layout))
        self.facts.setText(" ".join(f"{name}: {text}." for name, text in plant_facts(layout)))

    def set_stale(self, stale: bool) -> None:
        for chart in (self.responses, self.errors):
            chart.set_stale(stale)
        for part in (self.poles, self.facts):
            part.setEnabled(not stale)
