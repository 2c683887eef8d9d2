"""Fonts, pens, images and geometry for painting with Qt."""

import math
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QImage, QPainter, QPen, QPolygonF

from engine.base.arrays import Floats
from gui.views.common.raster import Argb
from resources.drawing.styles import OUTLINE


def small_font(bold: bool = False) -> QFont:
    font = QGuiApplication.font()
    if font.pointSizeF() > 0:
        font.setPointSizeF(max(0.9 * font.pointSizeF(), 8.0))
    font.setBold(bold)
    return font


def pen(colour: str | QColor, width: float = 1.0, dashed: bool = False) -> QPen:
    """A cached pen. Callers must not change it."""
    return _pen(colour if isinstance(colour, str) else colour.rgba(), width, dashed)


@cache
def _pen(colour: str | int, width: float, dashed: bool) -> QPen:
    qt_colour = QColor(colour) if isinstance(colour, str) else QColor.fromRgba(colour)
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(qt_colour, width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


EDGE = faded(OUTLINE, 0.75)
"""The dark edge that makes a mark visible on every colour of the field."""


def draw_outlined(
    painter: QPainter, outline: QPolygonF, colour: str, width: float, dashed: bool = False
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for line in (pen(EDGE, width + 1.4), pen(colour, width, dashed)):
        painter.setPen(line)
        painter.drawPolygon(outline)


def polygon(pixels: Floats) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in pixels.tolist()])


def image_of(pixels: Argb, pixel_ratio: float = 1.0) -> QImage:
    """An image that uses the memory of `pixels`: premultiplied colours, (rows, columns)."""
    height, width = pixels.shape
    data = np.ascontiguousarray(pixels).data
    image = QImage(data, width, height, 4 * width, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    return image


def blank_image(width: float, height: float, pixel_ratio: float) -> QImage:
    size = math.ceil(width * pixel_ratio), math.ceil(height * pixel_ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(0)
    return image


def edge_distances(corners: Floats, closed: bool) -> Floats:
    """The distance from the origin to each edge of a polyline with these corners (k, 2)."""
    edges = np.diff(corners, axis=0, append=corners[:1] if closed else corners[-1:])
    along = -(corners * edges).sum(axis=1) / np.maximum((edges**2).sum(axis=1), 1e-12)
    return np.hypot(*(corners + np.clip(along, 0, 1)[:, None] * edges).T)
