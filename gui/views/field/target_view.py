"""The field that is estimated, where that is another than the sensors read."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QMenu

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.design.estimates import Estimates
from engine.layout import Layout
from engine.settings.settings import Polygon, Zones
from gui.support.item_lists import offer
from gui.support.layouts import SPACE, Grow, horizontal, vertical
from gui.support.text import named, plain_label
from gui.views.field.editing.editable_field import EditableField
from gui.views.field.readout import ReadoutLine
from resources.drawing.quantities import Quantity

_KINDS = {
    "fluctuation": "Reconstruction",
    "snapshot": "Snapshot",
    "expected_error": "Expected error",
    "mean": "Mean",
}


class TargetView(EditableField):
    """It has no time bar, and shows the snapshot that it is given."""

    def __init__(self) -> None:
        super().__init__("target", Quantity("fluctuation"))
        self._index = 0
        self.kind = named(QComboBox(), "What is drawn of the target")
        self.variable = named(QComboBox(), "Variable of the target")
        self.canvas.setAccessibleName("Target field")
        hint = "Scroll to zoom. Right-click for more."
        self.readout = ReadoutLine(self.canvas, self.gestures, hint)
        self._lay_out()
        self.kind.activated.connect(lambda: self._choose(kind=self.kind.currentData()))
        self.variable.activated.connect(lambda: self._choose(variable=self.variable.currentText()))
        self.gestures.menu_opening.connect(self._fill_menu)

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
        self._update(layout=drawn, amplitudes=amplitudes, estimates=estimates, missing=missing)

    def set_interest(self, polygons: tuple[Polygon, ...]) -> None:
        self.canvas.mark(zones=Zones(interest=polygons), selected_zone=None)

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

    def _fill_menu(self, menu: QMenu) -> None:
        menu.clear()  # it offers to edit sensors, and there are none here
        menu.addAction("&Fit", self.canvas.fit)
        menu.addAction("Draw a region of &interest", lambda: self.use_tool("interest"))

    def _show_fields(self, before: Plane | None) -> None:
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
        offer(self.kind, {kind: _KINDS[kind] for kind in kinds})
        self.variable.clear()
        if kinds:
            wanted = wanted if wanted.kind in kinds else replace(wanted, kind=kinds[0])
            self._shown = fields.nearest_to(wanted, wanted.kind == "fluctuation")
            self._legend = fields.legend(self._shown, self._comparing)
            self.kind.setCurrentIndex(kinds.index(self._shown.kind))
            self.variable.addItems(fields.variables(self._shown.kind, self._comparing))
            self.variable.setCurrentText(self._shown.variable or "")
        self.variable.setVisible(self.variable.count() > 1)
        self._show_frame()

    def _show_frame(self) -> None:
        self._draw(min(self._index, max(self._fields.frame_count - 1, 0)), self._comparing)
        self.readout.show_values()
