"""The line under the field: the values under the pointer, and what the camera covers."""

import math

import numpy as np
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.base.arrays import Floats
from gui.support.layouts import Grow, horizontal
from gui.support.text import plain_label, plain_tip
from gui.views.common.projection import is_profile
from gui.views.field.editing.gestures import Gestures
from gui.views.field.editing.tools import SelectTool
from gui.views.field.picture.canvas import FieldCanvas
from resources.drawing.camera import TOP_LEFT_PIXEL, coverage_text, misses_field
from resources.wording import printable

_PANEL_NAMES = ("measured", "reconstructed", "difference")


class ReadoutLine(QWidget):
    def __init__(self, canvas: FieldCanvas, gestures: Gestures, idle_hint: str = "") -> None:
        """`idle_hint` replaces the hint of the select tool, which speaks of sensors."""
        super().__init__()
        self._idle_hint = idle_hint
        self._canvas, self._gestures = canvas, gestures
        self._hovered: Floats | None = None
        self.values = plain_label(role="muted", wrap=False)
        self.values.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.coverage = plain_label(wrap=False)
        self.setLayout(horizontal(Grow(self.values), self.coverage, margins=(10, 0, 8, 4)))
        gestures.hovered.connect(self._on_hover)
        gestures.tool_changed.connect(self.show_values)

    def show_values(self) -> None:
        """Show the values under the pointer or, if it is elsewhere, a hint."""
        canvas, tool = self._canvas, self._gestures.tool
        editing = not isinstance(tool, SelectTool)
        hint = tool.hint if editing else self._idle_hint or tool.hint
        hint = hint if canvas.plane is not None else ""
        if self._hovered is None:
            self.values.setText(hint if editing else canvas.image_mismatch or hint)
        else:
            self.values.setText(_describe(canvas, self._hovered, hint if editing else None))

    def show_coverage(self) -> None:
        canvas = self._canvas
        plane, rig = canvas.plane, canvas.marks.rig
        self.coverage.setVisible(canvas.has_camera)
        if plane is None or not canvas.has_camera:
            return
        role = "warning" if misses_field(plane, rig) else "muted"
        self.coverage.show_text(coverage_text(plane, rig), role)
        start, _, end, _ = (f"({x:.4g}, {y:.4g})" for x, y in rig.image_corners())
        tip = (
            f"The camera's image runs from {TOP_LEFT_PIXEL} at {start} to {end} {plane.unit or ''}"
        )
        self.coverage.setToolTip(plain_tip(f"{tip.strip()}."))

    def _on_hover(self, pixel: Floats | None) -> None:
        self._hovered = pixel
        self.show_values()


def _describe(canvas: FieldCanvas, pixel: Floats, hint: str | None) -> str:
    """The position at a pixel, followed by the values there or else by `hint`."""
    plane = canvas.plane
    if plane is None:
        return ""
    profile = is_profile(plane)
    # In the graph of a profile, use the point in the colour strip below the pointer.
    probe = np.array([pixel[0], canvas.projection.height - 1]) if profile else pixel
    point = canvas.panel.raster.point_at(probe)
    position = canvas.projection.to_positions(pixel) if point is None else plane.points[point]
    # Enough digits to tell neighbouring points apart.
    digits = 2 + int(math.log10(max(np.abs(position).max() / plane.spacing, 100)))
    axes = zip("x" if profile else "xy", position, strict=False)
    parts = [f"{name} {_number(value, digits, plane.unit)}" for name, value in axes]
    if point is not None:
        parts[:0] = [printable(name, 40) for name in plane.channels_at([point]) if name]
    if hint:
        parts.append(hint)
    elif point is not None:
        names = _PANEL_NAMES if len(canvas.pictures) > 1 else ("value",)
        for name, picture in zip(names, canvas.pictures, strict=True):
            if picture.values is not None:
                parts.append(f"{name} {_number(picture.values[point], 4, canvas.legend.unit)}")
    return "     ".join(parts)


def _number(value: float, digits: int, unit: str | None) -> str:
    if math.isnan(value):
        return "missing"
    return " ".join([f"{value:.{digits}g}", *(unit or "").split()])
