"""Draws the outline of the camera's image on the field, and marks its top-left pixel."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from engine.base.arrays import Floats
from engine.data.rig import Rig
from gui.views.common.drawing import draw_outlined, pen, polygon
from gui.views.common.projection import Projection
from resources.drawing.camera import TOP_LEFT_PIXEL
from resources.drawing.styles import CAMERA, OUTLINE

_MARK = 5.0  # pixels from the middle of the mark to its edge
_SQUARE = np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])


def draw_camera(painter: QPainter, rig: Rig, projection: Projection, labelled: bool) -> None:
    """If the top-left pixel is out of view, an arrowhead at the panel's edge points to it."""
    size = np.array([projection.width, projection.height], dtype=float)
    corners = projection.to_pixels(rig.image_corners())
    painter.save()
    painter.setClipRect(QRectF(-2, -2, *size + 4))
    # The sides are level or upright, so cutting them short outside the view changes nothing.
    draw_outlined(painter, polygon(corners.clip(-10, size + 10)), CAMERA, 1.4)
    painter.restore()

    nearest = corners[0].clip(0, size)
    beyond = corners[0] - nearest
    in_view = np.hypot(*beyond) <= _MARK
    painter.setPen(pen(OUTLINE, 1.2))
    painter.setBrush(QColor(CAMERA))
    painter.drawPolygon(polygon(nearest + _MARK * (0.8 * _SQUARE if in_view else _arrow(beyond))))
    if labelled:
        text = TOP_LEFT_PIXEL if in_view else f"to {TOP_LEFT_PIXEL}"
        _draw_label(painter, text, nearest, size)


def _arrow(direction: Floats) -> Floats:
    """The corners of an arrowhead about the origin."""
    x, y = direction / np.hypot(*direction)
    return np.array([(1.6, 0.0), (-1, 1.1), (-1, -1.1)]) @ np.array([(x, y), (-y, x)])


def _draw_label(painter: QPainter, text: str, mark: Floats, panel_size: Floats) -> None:
    """Write beside the mark, towards the middle of the panel, and above it if there is room."""
    metrics = painter.fontMetrics()
    size = np.array([metrics.horizontalAdvance(text) + 8, metrics.height()])
    before = np.array([mark[0] > panel_size[0] / 2, mark[1] > size[1]])
    corner = np.where(before, mark - _MARK - size, mark + _MARK)
    box = QRectF(*corner, *size)
    painter.setPen(pen(OUTLINE))
    painter.drawRoundedRect(box, 3, 3)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
