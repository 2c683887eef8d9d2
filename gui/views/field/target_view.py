"""The field that is estimated, where that is another than the sensors read."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QMenu, QWidget

from engine.base.arrays import Floats, Position
from engine.base.errors import FewpointError
from engine.data.snapshots import Snapshots
from engine.design.estimates import Estimates
from engine.layout import Layout
from engine.settings.settings import Polygon, Zones
from gui.support.layouts import SPACE, Grow, horizontal, vertical
from gui.support.text import named, plain_label
from gui.views.field.editing.gestures import Gestures
from gui.views.field.picture.canvas import FieldCanvas
from gui.views.field.picture.fields import Fields
from gui.views.field.picture.frames import sample_frames
from gui.views.field.readout import ReadoutLine
from resources.drawing.quantities import Quantity

_KINDS = {
    "fluctuation": "Reconstruction",
    "snapshot": "Snapshot",
    "expected_error": "Expected error",
    "mean": "Mean",
}


class TargetView(QWidget):
    """It has no time bar, and shows the snapshot that it is given."""

    interest_edited = Signal(tuple)
    point_clicked = Signal(int)
    status_message = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._given = self._fields = Fields()
        self._requested = self._shown = Quantity("fluctuation")
        self._index = 0
        self.kind = named(QComboBox(), "What is drawn of the target")
        self.variable = named(QComboBox(), "Variable of the target")
        self.canvas = FieldCanvas()
        self.canvas.setAccessibleName("Target field")
        self._legend = self.canvas.legend
        self._gestures = Gestures(self.canvas)
        self.readout = ReadoutLine(
            self.canvas, self._gestures, "Scroll to zoom. Right-click for more."
        )
        self._lay_out()
        self.kind.activated.connect(lambda: self._choose(kind=self.kind.currentData()))
        self.variable.activated.connect(lambda: self._choose(variable=self.variable.currentText()))
        self._gestures.zones.edited.connect(lambda zones: self.interest_edited.emit(zones.interest))
        self._gestures.zones.refused.connect(self.status_message)
        self._gestures.clicked.connect(self._report_click)
        self._gestures.menu_opening.connect(self._fill_menu)

    def set_snapshots(self, snapshots: Snapshots | None) -> None:
        try:
            samples = () if snapshots is None else sample_frames(snapshots)
        except (FewpointError, OSError) as error:
            self.status_message.emit(f"The target cannot be shown. {error}")
            snapshots, samples = None, ()
        self._update(replace(self._given, snapshots=snapshots, samples=samples))

    def set_layout(
        self,
        layout: Layout | None,
        amplitudes: Floats | None,
        estimates: Estimates | None,
        missing: str,
    ) -> None:
        """Show a layout's estimates. One that does not estimate another field is left out."""
        drawn = None
        if layout and (target := layout.target) and not target.signals:
            # To be drawn, it is a layout of the target's field.
            plane, names = target.plane, target.components
            drawn = replace(layout, plane=plane, components=names, unit=target.unit, target=None)
        given = replace(self._given, layout=drawn, amplitudes=amplitudes, estimates=estimates)
        self._update(replace(given, missing=missing))

    def set_interest(self, polygons: tuple[Polygon, ...]) -> None:
        self.canvas.mark(zones=Zones(interest=polygons), selected_zone=None)

    def set_traced_point(self, position: Position | None) -> None:
        self.canvas.mark(traced=position)

    def draw_interest(self) -> None:
        self._gestures.use("interest")
        self.canvas.setFocus()

    def show_snapshot(self, index: int) -> None:
        if index != self._index:
            self._index = index
            self._show_frame()

    def _lay_out(self) -> None:
        choosers = plain_label("Target", wrap=False), self.kind, self.variable
        controls = horizontal(*choosers, SPACE, margins=(10, 4, 8, 4), spacing=6)
        self.kind.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.variable.setMinimumContentsLength(7)
        self.variable.setMaximumWidth(120)
        self.setLayout(vertical(controls, Grow(self.canvas), self.readout, margins=0, spacing=0))
        self.readout.show_coverage()

    def _report_click(self, position: Position) -> None:
        if self.canvas.plane is not None:
            self.point_clicked.emit(self.canvas.plane.nearest(position))

    def _fill_menu(self, menu: QMenu) -> None:
        menu.clear()  # it offers to edit sensors, and there are none here
        menu.addAction("&Fit", self.canvas.fit)
        menu.addAction("Draw a region of &interest", self.draw_interest)

    def _update(self, given: Fields) -> None:
        before = self._fields.plane
        self._given, self._fields = given, given.consistent()
        if (plane := self._fields.plane) is not None and plane is not before:
            self.canvas.set_y_down(plane.y_down)
        self._refresh()

    def _choose(self, kind: str | None = None, variable: str | None = None) -> None:
        self._requested = Quantity(kind or self._shown.kind, variable or self._shown.variable)
        self._refresh()

    @property
    def _comparing(self) -> bool:
        return self._shown.kind == "fluctuation"

    def _refresh(self) -> None:
        fields, wanted = self._fields, self._requested
        kinds = [kind for kind in _KINDS if kind in fields.kinds]
        self.kind.clear()
        self.variable.clear()
        if kinds:
            wanted = wanted if wanted.kind in kinds else replace(wanted, kind=kinds[0])
            self._shown = fields.nearest_to(wanted, wanted.kind == "fluctuation")
            self._legend = fields.legend(self._shown, self._comparing)
            for kind in kinds:
                self.kind.addItem(_KINDS[kind], kind)
            self.kind.setCurrentIndex(kinds.index(self._shown.kind))
            self.variable.addItems(fields.variables(self._shown.kind, self._comparing))
            self.variable.setCurrentText(self._shown.variable or "")
        self.variable.setVisible(self.variable.count() > 1)
        self._show_frame()

    def _show_frame(self) -> None:
        fields, shown = self._fields, self._shown
        if not fields.kinds:
            self.canvas.show_pictures(None, (), self._legend)
            return
        index = min(self._index, max(fields.frame_count - 1, 0))
        frame = self._read_frame(index) if shown.varies_in_time else None
        pictures = fields.pictures(shown, self._comparing, self._legend.scale, index, frame)
        self.canvas.show_pictures(fields.plane, pictures, self._legend)
        self.readout.show_values()

    def _read_frame(self, index: int) -> Floats:
        assert self._fields.snapshots is not None
        try:
            return self._fields.snapshots.frame(index)
        except (FewpointError, OSError) as error:
            self.status_message.emit(f"Snapshot {index + 1} of the target cannot be read. {error}")
            return np.full_like(self._fields.samples[0], np.nan)
