"""Finds the layout's held-out estimates and a point's time trace, while something shows them."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal

from engine.base.errors import FewpointError
from engine.design.estimates import Estimates, Trace
from engine.design.results import Survey
from engine.layout import Layout
from gui.model.designer import Designer
from gui.model.document import Document
from gui.support.jobs import Jobs

_ESTIMATES, _POINT = "held-out estimates", "point trace"


class Tracer(QObject):
    changed = Signal()

    def __init__(self, document: Document, designer: Designer, jobs: Jobs) -> None:
        super().__init__(document)
        self._document, self._designer, self._jobs = document, designer, jobs
        self.estimates: Estimates | None = None
        """Those of the document's layout, or None until they have been computed."""
        self.point: int | None = None
        self.point_trace: Trace | None = None
        self.problem = ""
        """Why the estimates or the trace will not come."""
        self._viewers: set[str] = set()
        self._asked: Layout | None = None
        self._stopped = False
        document.data_changed.connect(self._forget_data)
        designer.changed.connect(self._follow)
        jobs.changed.connect(self._resume, Qt.ConnectionType.QueuedConnection)

    def set_wanted(self, viewer: str, wanted: bool) -> None:
        """Say whether a viewer is on the screen. The work is done only while any is."""
        self._viewers = self._viewers | {viewer} if wanted else self._viewers - {viewer}
        if wanted and self.problem:
            self._forget()
        self._follow()

    def choose_point(self, point: int) -> None:
        if point != self.point or self.point_trace is None:
            self.point, self.point_trace = point, None
            self._read_point()
            self.changed.emit()

    def stop(self) -> None:
        """Withdraw the unfinished work. It starts again once the other jobs have ended."""
        if self._jobs.active(_ESTIMATES) or self._jobs.active(_POINT):
            self._stopped = True
            self._forget()

    def _resume(self) -> None:
        if self._stopped and not self._jobs.busy:
            self._stopped = False
            self._follow()

    def _follow(self) -> None:
        document = self._document
        data, layout = document.data, self._designer.shown_layout
        wanted = bool(self._viewers) and not document.stale
        if self._asked and (self._asked is not layout or not (wanted or self.estimates)):
            self._forget()
        if wanted and data and layout and not self._asked:
            self._asked = layout
            self._jobs.submit(
                _ESTIMATES,
                "Estimating unseen snapshots",
                partial(data.study.estimates, layout),
                self._take_estimates,
                failed=self._fail,
                cancelled=self._note_cancelling,
            )

    def _read_point(self) -> None:
        if self.estimates and self.point is not None:
            self.problem = ""
            self._jobs.submit(
                _POINT,
                "Reading the time trace",
                partial(self.estimates.at_point, self.point),
                self._take_trace,
                failed=self._fail,
                cancelled=self._note_cancelling,
            )

    def _take_estimates(self, estimates: Estimates) -> None:
        self.estimates = estimates
        if self.point is None or self.point >= len(estimates.layout.estimated.plane):
            self.point = _first_point(estimates.layout, self._designer.survey)
        self._read_point()
        self.changed.emit()

    def _take_trace(self, trace: Trace) -> None:
        self.point_trace = trace
        self.changed.emit()

    def _fail(self, error: FewpointError) -> None:
        self.problem = str(error)
        self.changed.emit()

    def _note_cancelling(self) -> None:
        self.problem = "Cancelled. Open this tab again to compute the traces."
        self.changed.emit()

    def _forget_data(self) -> None:
        self.point = None
        self._forget()

    def _forget(self) -> None:
        self.estimates = self.point_trace = self._asked = None
        self.problem = ""
        self._jobs.withdraw(_ESTIMATES, _POINT)
        self.changed.emit()


def _first_point(layout: Layout, survey: Survey | None) -> int:
    """A point that fluctuates much and has few gaps, away from the sensors, which flatter it."""
    from scipy.spatial import KDTree

    points = layout.field_points
    if layout.signals:
        return int(points[0])
    variances = np.einsum("nsr,nsr,r->n", layout.modes, layout.modes, layout.singular_values**2)
    if layout.target:
        return int(points[np.argmax(variances)])
    distances, _ = KDTree(layout.sensor_points).query(layout.plane.points[points])
    reliable = survey.reliable[points] if survey else 1
    return int(points[np.argmax(variances * distances * reliable)])
