"""Draws the camera, zones, windows and sensors once, for every panel and snapshot to reuse."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QImage, QPainter, QPolygonF

from engine.base.arrays import Floats
from engine.settings.settings import Polygon
from gui.views.common.drawing import (
    EDGE,
    blank_image,
    draw_outlined,
    faded,
    pen,
    polygon,
    small_font,
)
from gui.views.common.projection import Projection
from gui.views.field.picture.camera_outline import draw_camera
from gui.views.field.picture.marks import Marks
from resources.drawing.label_placement import number_sizes, place_labels
from resources.drawing.styles import CAMERA, OUTLINE, PINNED_SENSOR, SENSOR, ZONE_KINDS

MARGIN = 9
"""How far marks may reach past a panel's frame, in pixels."""
PICK_RADIUS = 8
"""The maximum distance in pixels at which the pointer can pick a mark."""
SMALL_PANEL = 360
"""Up to this width in pixels, marks of the usual size would hide the field."""

_SELECTED, _STALE, _REFUSED = "#3de0ff", "#a7afba", "#ff4d4d"


class Overlay:
    def __init__(self, marks: Marks, projection: Projection, pixel_ratio: float) -> None:
        self._marks, self._projection = marks, projection
        self._pixels = projection.to_pixels(marks.sensors)
        visible = projection.contains(self._pixels) & marks.show_sensors
        self._shown = sorted(
            np.flatnonzero(visible).tolist(), key=lambda i: i not in marks.selected
        )
        self._labels = self._place_labels() if marks.show_numbers else {}
        self._pixel_ratio = pixel_ratio
        self._images: dict[bool, QImage] = {}

    def image(self, numbered: bool) -> QImage:
        """The marks of one panel, in an image that is larger by `MARGIN` on each side."""
        if numbered not in self._images:
            self._images[numbered] = self._render(numbered)
        return self._images[numbered]

    def _render(self, numbered: bool) -> QImage:
        frame = QRectF(0, 0, self._projection.width, self._projection.height)
        size = frame.width() + 2 * MARGIN, frame.height() + 2 * MARGIN
        image = blank_image(*size, self._pixel_ratio)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font(bold=True))
            painter.translate(MARGIN, MARGIN)
            painter.setClipRect(frame)
            self._draw_zones(painter)
            self._draw_windows(painter)
            painter.setClipping(False)
            if self._marks.show_camera:
                draw_camera(painter, self._marks.rig, self._projection, labelled=numbered)
            self._draw_traced_point(painter)
            self._draw_sensors(painter, self._labels if numbered else {})
            self._draw_gesture(painter)
        return image

    def sensor_at(self, pixel: Floats, numbered: bool) -> int | None:
        """The sensor whose marker, or else whose number, is under the pointer."""
        if not self._shown:
            return None
        distances = np.hypot(*(self._pixels[self._shown] - pixel).T)
        if distances.min() <= PICK_RADIUS:
            return int(self._shown[np.argmin(distances)])
        under = (index for index, box in self._labels.items() if box.contains(QPointF(*pixel)))
        return next(under, None) if numbered else None

    def _place_labels(self) -> dict[int, QRectF]:
        metrics = QFontMetricsF(small_font(bold=True))
        digit = metrics.horizontalAdvance("0"), metrics.capHeight()
        sizes = number_sizes(len(self._pixels), *digit)
        panel_size = self._projection.width, self._projection.height
        boxes = place_labels(self._pixels, sizes, self._shown, *panel_size)
        return {index: QRectF(*box) for index, box in boxes.items()}

    def _draw_zones(self, painter: QPainter) -> None:
        marks = self._marks
        for key in marks.zone_keys():
            selected = key == marks.selected_zone
            if not (selected and marks.draft):
                self._draw_zone(painter, key.kind, marks.zone(key), selected)
        if marks.draft:
            self._draw_zone(painter, *marks.draft, selected=True)

    def _draw_zone(self, painter: QPainter, kind: str, corners: Polygon, selected: bool) -> None:
        style, outline = ZONE_KINDS[kind], self._outline(corners)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(style.colour, style.fill_opacity))
        painter.drawPolygon(outline)
        if style.hatched:
            painter.setBrush(QBrush(faded(style.colour, 0.8), Qt.BrushStyle.FDiagPattern))
            painter.drawPolygon(outline)
        draw_outlined(painter, outline, style.colour, 2.2 if selected else 1.4, style.dashed)

    def _draw_windows(self, painter: QPainter) -> None:
        marks, rig = self._marks, self._marks.rig
        if not (marks.show_windows and marks.show_sensors and rig.places_windows):
            return
        for corners in () if marks.stale else self._projection.to_pixels(marks.readout):
            draw_outlined(painter, polygon(corners), CAMERA, 1.0, dashed=True)
        for index, outline in enumerate(self._windows(marks.sensors)):
            draw_outlined(painter, outline, self._colour(index), 1.0, dashed=marks.stale)
        if marks.target is not None:
            draw_outlined(
                painter, self._windows(np.array([marks.target]))[0], _SELECTED, 1.0, dashed=True
            )

    def _windows(self, centres: Floats) -> list[QPolygonF]:
        rig = self._marks.rig
        box = np.array([(0.0, 0.0), (1, 0), (1, 1), (0, 1)]) * np.asarray(rig.window)
        corners = rig.to_positions(rig.window_corners(centres)[:, None] + box)
        return [polygon(pixels) for pixels in self._projection.to_pixels(corners)]

    def _draw_traced_point(self, painter: QPainter) -> None:
        if self._marks.traced is None:
            return
        centre = self._projection.to_pixels(np.array(self._marks.traced))
        if self._projection.contains(centre):
            for direction in np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]):
                arm = polygon(centre + np.outer((3, MARGIN - 1), direction))
                draw_outlined(painter, arm, _SELECTED, 1.6)

    def _draw_sensors(self, painter: QPainter, labels: dict[int, QRectF]) -> None:
        for index, box in labels.items():
            anchor = QPointF(*self._pixels[index])
            for line in (pen(EDGE, 2.6), pen(self._colour(index), 1.0)):
                painter.setPen(line)
                painter.drawLine(anchor, box.center())
        for index in reversed(self._shown):
            self._draw_marker(painter, index)
        for index, box in labels.items():
            painter.setPen(pen(OUTLINE))
            painter.setBrush(QColor(self._colour(index)))
            painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
            painter.drawText(
                box.adjusted(-4, -4, 4, 4), Qt.AlignmentFlag.AlignCenter, f"{index + 1}"
            )

    def _draw_marker(self, painter: QPainter, index: int) -> None:
        """Draw a sensor as a dot, or as a diamond if it is pinned."""
        centre = self._pixels[index]
        radius = 3.8 if self._projection.width > SMALL_PANEL else 2.8
        if index in self._marks.selected:
            _draw_ring(painter, centre, _SELECTED)
        painter.setPen(pen(OUTLINE, 1.3))
        if index in self._marks.pinned:
            painter.setBrush(QColor(PINNED_SENSOR))
            painter.drawPolygon(
                polygon(centre + 1.45 * radius * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]))
            )
        else:
            painter.setBrush(QColor(self._colour(index)))
            painter.drawEllipse(QPointF(*centre), radius, radius)

    def _colour(self, index: int) -> str:
        if index in self._marks.selected:
            return _SELECTED
        if index in self._marks.pinned:
            return PINNED_SENSOR
        return _STALE if self._marks.stale else SENSOR

    def _draw_gesture(self, painter: QPainter) -> None:
        marks = self._marks
        if marks.target is not None:
            target = self._projection.to_pixels(np.array(marks.target))
            colour = _SELECTED if marks.target_allowed else _REFUSED
            if marks.moving is not None:
                path = polygon(np.array([self._pixels[marks.moving], target]))
                draw_outlined(painter, path, colour, 1.0)
            _draw_ring(painter, target, colour)
        if marks.selection_box:
            (x0, y0), (x1, y1) = marks.selection_box
            box = self._outline(((x0, y0), (x1, y0), (x1, y1), (x0, y1)))
            draw_outlined(painter, box, _SELECTED, 1.0, dashed=True)
        if marks.draft:
            self._draw_handles(painter, marks.draft[1])
        elif marks.selected_zone:
            self._draw_handles(painter, marks.zone(marks.selected_zone))

    def _draw_handles(self, painter: QPainter, corners: Polygon) -> None:
        painter.setPen(pen(OUTLINE))
        painter.setBrush(QColor(SENSOR))
        for x, y in self._projection.to_pixels(np.array(corners)):
            painter.drawRect(QRectF(x - 3.5, y - 3.5, 7, 7))

    def _outline(self, corners: Polygon) -> QPolygonF:
        return polygon(self._projection.to_pixels(np.array(corners)))


def _draw_ring(painter: QPainter, centre: Floats, colour: str) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for line in (pen(EDGE, 3.6), pen(colour, 2.0)):
        painter.setPen(line)
        painter.drawEllipse(QPointF(*centre), 7.0, 7.0)
