"""Calibration by clicking two points of known position on a camera image."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.data.plane import Plane, describe_position
from engine.data.rig import Rig
from engine.data.rig_advice import coverage_advice
from engine.sppiv.calibration.two_points import rig_from_two_points
from gui.support.dialog import Dialog
from gui.support.layouts import Grow, vertical
from gui.support.numbers import parse_number
from gui.support.text import SteadyLabel, named, plain_label
from gui.views.common.plot import Plot
from gui.views.field.picture.particle_image import contrast_limits
from resources.wording import with_unit

_PURPOSE = (
    "Click two points that are far apart, and type their positions. The wheel zooms, and a "
    "further click moves the nearer point."
)
_MARK_COLOURS = ("#ff5252", "#40c4ff")


class _Picture(Plot):
    """An image in pixel coordinates, with a numbered mark for each point."""

    def __init__(self, image: Floats) -> None:
        super().__init__("Camera image")
        self.box = pg.ViewBox(lockAspect=True, invertY=True, enableMenu=False)
        self.setCentralItem(self.box)
        self.box.addItem(pg.ImageItem(image, axisOrder="row-major", levels=contrast_limits(image)))
        self.marks = [
            pg.TargetItem(pen=colour, movable=False, label=str(number), labelOpts={"color": colour})
            for number, colour in enumerate(_MARK_COLOURS, start=1)
        ]
        for mark in self.marks:
            self.box.addItem(mark, ignoreBounds=True)

    def arrange(self) -> None:
        """The view box fills the widget by itself."""


class TwoPointDialog(Dialog):
    def __init__(self, image: Floats, plane: Plane, parent: QWidget | None = None) -> None:
        super().__init__("Calibrate by two points", parent, cancel=True)
        self._plane, self._size = plane, (image.shape[1], image.shape[0])
        self.rig = Rig()
        """The image size, origin and scale, once the dialog is accepted."""
        self.picture = _Picture(image)
        self.boxes: list[list[QLineEdit]] = []
        """For each point: its column, row, x and y."""
        self.y_direction = named(
            QComboBox(), "Direction of y", "It counts only if both points are on one row."
        )
        self.y_direction.addItems(["y points up the image", "y points down the image"])
        self.y_direction.setCurrentIndex(plane.y_down)
        self.message = SteadyLabel(lines=2)
        self.use = self.add_main_button("&Use this rig")
        purpose, points = plain_label(_PURPOSE, "muted"), self._point_grid()
        self.setLayout(vertical(purpose, Grow(self.picture), points, self.message, self.buttons))
        self.resize(820, 640)
        self.picture.scene().sigMouseClicked.connect(self._click)
        self.y_direction.activated.connect(self._calibrate)
        self._calibrate()

    def _point_grid(self) -> QGridLayout:
        grid, unit = QGridLayout(), self._plane.unit
        titles = ("Column (px)", "Row (px)", with_unit("x", unit), with_unit("y", unit))
        for place, title in enumerate(titles, start=1):
            grid.addWidget(plain_label(title, "muted", wrap=False), 0, place)
        for number in (1, 2):
            grid.addWidget(plain_label(f"Point {number}", wrap=False), number, 0)
            self.boxes.append([named(QLineEdit(), f"Point {number}, {title}") for title in titles])
            for place, box in enumerate(self.boxes[-1], start=1):
                grid.addWidget(box, number, place)
                box.textChanged.connect(self._calibrate)
        grid.addWidget(self.y_direction, 2, len(titles) + 1)
        return grid

    def _values(self) -> Floats:
        """(2, 4), with NaN for a box that holds no number."""
        numbers = [[parse_number(box.text().strip()) for box in point] for point in self.boxes]
        return np.array(numbers, dtype=np.float64)

    def _click(self, event: MouseClickEvent) -> None:
        at = self.picture.box.mapSceneToView(event.scenePos())
        pixel = np.array([at.x(), at.y()])
        if (
            event.button() != Qt.MouseButton.LeftButton
            or (pixel != pixel.clip(0, self._size)).any()
        ):
            return
        distances = np.hypot(*(self._values()[:, :2] - pixel).T)
        boxes = self.boxes[np.nan_to_num(distances, nan=-1).argmin()]
        for box, value in zip(boxes, pixel, strict=False):
            box.setText(f"{value:.1f}")
        boxes[2].setFocus()

    def _calibrate(self) -> None:
        values = self._values()
        for mark, pixel in zip(self.picture.marks, values[:, :2], strict=True):
            mark.setVisible(bool(np.isfinite(pixel).all()))
            mark.setPos(*np.nan_to_num(pixel))
        self.use.setEnabled(False)
        if np.isnan(values).any():
            self.message.show_text("Both points need a pixel and a position.", "muted")
            return
        try:
            y_down = bool(self.y_direction.currentIndex())
            rig = rig_from_two_points(values[:, :2], values[:, 2:], y_down)
        except SettingsError as error:
            self.message.show_text(str(error), "error")
            return
        assert rig.origin and rig.scale
        self.rig = replace(rig, image_size=self._size)
        self.y_direction.setCurrentIndex(rig.scale[1] > 0)
        self.use.setEnabled(True)
        found = f"Origin {describe_position(rig.origin)}, scale {describe_position(rig.scale)}."
        advice = coverage_advice(self.rig, self._plane)
        self.message.show_text(f"{found} {advice}", "warning" if advice else None)
