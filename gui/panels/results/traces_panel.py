"""The tab that charts measured against estimated values over time."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSpinBox, QWidget

from engine.base.arrays import Floats
from engine.design.estimates import Estimates, Origin, Trace
from engine.evaluation.quality import forecast
from engine.pod.errors import average
from engine.settings.settings import AUTO
from gui.model.session import Session
from gui.panels.widgets.descriptions import format_value
from gui.support.item_lists import combo_box, offer
from gui.support.layouts import Grow, horizontal, vertical
from gui.support.text import named, plain_label, plain_tip
from gui.views.charts.trace_chart import TraceChart, trace_series
from resources.drawing.curves import Series
from resources.wording import with_unit

POINT, MODE, ERROR = "Point", "Mode", "Error"

_FIELD_SUBJECTS = {POINT: POINT, MODE: MODE, ERROR: ERROR}
_SIGNAL_SUBJECTS = {POINT: "Signal", ERROR: ERROR}
_SPANS = {200: "200 snapshots", 2000: "2,000 snapshots", 0: "All snapshots"}
_VIEWER = "traces"
_ORIGINS = {
    Origin.TRAINING: (
        "Training snapshots: too good",
        "The layout was trained on some or all of these snapshots, so it will do worse on others. "
        "To hold snapshots out, design with validation folds.",
    ),
    Origin.HELD_OUT: (
        "Held-out snapshots",
        "Each fold is estimated by the design repeated without it, which may have other sensors.",
    ),
    Origin.UNSEEN: (
        "Snapshots not in the design",
        "The layout itself estimates the snapshots that it was not trained on.",
    ),
}


class TracesPanel(QWidget):
    point_shown = Signal(object)
    """The position of the point whose trace is on the screen, or None."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._document = session.document
        self.tracer = session.tracer
        tip = "Click the field to choose the point"
        self.subject = named(combo_box(_FIELD_SUBJECTS), "Trace", tip)
        self.subject.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.component = named(combo_box({}, max_width=170), "Component of the trace")
        self.mode = named(QSpinBox(minimum=1), "Mode of the trace")
        self.mode.setKeyboardTracking(False)
        self.origin = plain_label(wrap=False)
        self.origin.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        tip = "How many snapshots are charted"
        self.span = named(combo_box(_SPANS), "Length of the trace", tip)
        self.chart = TraceChart()
        self.chart.set_span(self.span.currentData())
        controls = horizontal(self.subject, self.component, self.mode, Grow(self.origin), self.span)
        self.setLayout(vertical(controls, Grow(self.chart), margins=4, spacing=4))

        for signal in (self.subject.currentIndexChanged, self.component.activated):
            signal.connect(self._show)
        self.component.activated.connect(self._choose_signal)
        self.mode.valueChanged.connect(self._show)
        self.span.activated.connect(lambda: self.chart.set_span(self.span.currentData()))
        self.tracer.changed.connect(self._show)
        self._document.changed.connect(self._show_state)
        self._show()

    def show_point(self, point: int) -> None:
        """Chart a point of the plane, if the tab is open."""
        if self.isVisible():
            self.tracer.choose_point(point)
            self.subject.setCurrentIndex(self.subject.findData(POINT))

    def showEvent(self, event: QShowEvent) -> None:
        self.tracer.set_wanted(_VIEWER, True)
        self._show()

    def hideEvent(self, event: QHideEvent) -> None:
        self.tracer.set_wanted(_VIEWER, False)
        self.point_shown.emit(None)

    def _choose_signal(self, index: int) -> None:
        if self.tracer.estimates and self.tracer.estimates.layout.signals:
            self.tracer.choose_point(index)

    def _show(self) -> None:
        if not self.isVisible():
            return
        estimates, point = self.tracer.estimates, self.tracer.point
        if estimates:
            self._offer_choices(estimates)
        subject, layout = self.subject.currentData(), self._document.layout
        self.component.setVisible(subject == POINT and self.component.count() > 1)
        self.mode.setVisible(subject == MODE)
        self._show_origin(estimates)
        title, series = self._trace(estimates, subject) if estimates else ("", [])
        self.chart.set_series(title, series, errors=subject == ERROR)
        self._show_state()
        position = None
        if subject == POINT and layout and not layout.signals and point is not None:
            points = layout.estimated.plane.points
            position = tuple(points[point].tolist()) if point < len(points) else None
        self.point_shown.emit(position)

    def _offer_choices(self, estimates: Estimates) -> None:
        layout, box = estimates.layout, self.component
        names = tuple(signal.name for signal in layout.signals) or layout.estimated.components
        offer(self.subject, _SIGNAL_SUBJECTS if layout.signals else _FIELD_SUBJECTS)
        offer(box, dict(enumerate(names)))
        if layout.signals:
            box.setCurrentIndex(self.tracer.point or 0)
        with QSignalBlocker(self.mode):
            self.mode.setMaximum(estimates.layout.mode_count)

    def _trace(self, estimates: Estimates, subject: str) -> tuple[str, list[Series]]:
        layout, point, trace = estimates.layout, self.tracer.point, self.tracer.point_trace

        def series(label: str, values: Floats, colour_index: int | None = 1) -> Series:
            return trace_series(label, estimates.rows, estimates.run_lengths, values, colour_index)

        def pair(trace: Trace, column: int) -> list[Series]:
            name = "forecast" if layout.estimator.latency else "estimated"
            measured = series("measured", trace.measured[:, column], None)
            return [measured, series(name, trace.estimated[:, column])]

        if subject == ERROR:
            mean = format_value(float(average(estimates.errors)))
            return f"Error of each snapshot; mean {mean}", [series("error", estimates.errors)]
        if subject == MODE:
            title = with_unit(f"Amplitude of mode {self.mode.value()}", layout.estimated.unit)
            return title, pair(estimates.amplitudes, self.mode.value() - 1)
        if point is None or trace is None:
            return "", []
        if layout.signals:
            signal = layout.signals[point]
            return with_unit(signal.name, signal.unit), pair(trace, 0)
        x, y = layout.estimated.plane.points[point]
        name = with_unit(self.component.currentText(), layout.estimated.unit)
        title = f"{name} at ({x:.5g}, {y:.5g})"
        if np.isnan(trace.estimated).all():
            title += ", which is not estimated"
        elif not layout.target and point in layout.sensors:
            title += ", a sensor"
        return title, pair(trace, self.component.currentIndex())

    def _show_origin(self, estimates: Estimates | None) -> None:
        text, tip = _describe(estimates) if estimates else ("", "")
        trained = estimates and Origin.TRAINING in estimates.origins
        self.origin.show_text(text, "warning" if trained else "muted")
        self.origin.setToolTip(plain_tip(tip))

    def _show_state(self) -> None:
        document, tracer = self._document, self.tracer
        if document.data is None:
            reason = "Time traces need the data."
        elif document.stale:
            reason = "Time traces will appear when the design has finished."
        elif tracer.point_trace is None:
            reason = tracer.problem or "Computing…"
        else:
            reason = "There are no values here."
        self.chart.set_placeholder(reason)
        self.chart.set_stale(document.stale)


def _describe(estimates: Estimates) -> tuple[str, str]:
    """A few words on which snapshots are charted, and a fuller explanation."""
    layout = estimates.layout
    titles, sentences = zip(
        *(v for k, v in _ORIGINS.items() if k in estimates.origins), strict=True
    )
    text, tip = titles[0], " ".join(sentences)
    if Origin.HELD_OUT in estimates.origins and (
        layout.settings.method == AUTO or layout.predecessor
    ):
        text += ": may be too good"
        tip += (
            " The tuned values or the kept sensors were chosen on all snapshots. The error at the "
            "top of the window allows for that, and these traces do not."
        )
    if latency := layout.estimator.latency:
        text += f" · {forecast(latency)}"
        tip += " Each forecast is drawn at the snapshot that it is for."
    return text, tip
