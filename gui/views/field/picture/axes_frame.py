"""The axes, titles, colour bars and reference arrow around the panels."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QMargins, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene

from engine.data.plane import Plane
from gui.support import theme
from gui.views.common.axis import Axis
from gui.views.common.drawing import image_of, pen, small_font
from gui.views.common.projection import STRIP_FRACTION, Projection, is_profile
from gui.views.field.picture.arrangement import Arrangement
from gui.views.field.picture.arrows import draw_arrows, pixel_length
from gui.views.field.picture.colour_map import colour_table
from gui.views.field.picture.legend import DIFFERENCE_PANEL, Legend
from gui.views.field.picture.panel import profile_range
from resources.drawing.axis_scales import Scale, round_down, tick_text
from resources.wording import with_unit

_BAR_GAP, _BAR_WIDTH, _TICKS = 14, 12, 9
_MAX_PANELS = 3


class _Bar(NamedTuple):
    box: QRect
    legend: Legend
    text_width: int


class AxesFrame:
    """Paints its labels as plain text, since pyqtgraph's labels would read a unit as markup."""

    def __init__(self, scene: QGraphicsScene) -> None:
        self._left = [Axis("left") for _ in range(_MAX_PANELS)]
        self._bottom = [Axis("bottom") for _ in range(_MAX_PANELS)]
        self._bar_axes = [Axis("right"), Axis("right")]
        for axis in self._axes:
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            scene.addItem(axis)
        self._metrics = QFontMetrics(small_font())
        self._line_height = self._metrics.height()
        self._bars: list[_Bar] = []
        self._left_width = 0
        self._captions = ("", "")
        self.hide()

    @property
    def title_height(self) -> int:
        return self._line_height + 6

    def margins(self, y_range: tuple[float, float], legend: Legend) -> QMargins:
        """The space needed outside the panels. It grows only for long tick labels."""
        left = self._axis_width(y_range, "−000")
        scales = legend.scale, legend.difference_scale or legend.scale
        right = _BAR_GAP + _BAR_WIDTH
        right += max(self._axis_width((scale.low, scale.high), "−0.00") for scale in scales)
        return QMargins(left, self.title_height + 2, right, 2 * self._line_height + _TICKS + 4)

    def _axis_width(self, values: tuple[float, float], shortest: str) -> int:
        texts = [shortest, *map(tick_text, Scale().ticks(*values, 6))]
        return max(map(self._metrics.horizontalAdvance, texts)) + _TICKS + self._line_height + 10

    @property
    def _axes(self) -> list[Axis]:
        return [*self._left, *self._bottom, *self._bar_axes]

    def hide(self) -> None:
        for axis in self._axes:
            axis.hide()

    def place(
        self, panels: Arrangement, plane: Plane, projection: Projection, legend: Legend
    ) -> None:
        self.hide()
        (left, top), (right, bottom) = projection.corners
        fraction, y_caption = 1.0, with_unit("y", plane.unit)
        if is_profile(plane):
            (bottom, top), fraction, y_caption = profile_range(legend.scale), 1 - STRIP_FRACTION, ""
        self._captions = with_unit("x", plane.unit), y_caption
        for k, frame in enumerate(panels.frames):
            if panels.starts_row(k):
                box = QRectF(
                    frame.left() - Axis.DEPTH, frame.top(), Axis.DEPTH, fraction * frame.height()
                )
                _show_axis(self._left[k], box, bottom, top)
            if panels.ends_column(k):
                box = QRectF(frame.left(), frame.bottom() + 1, frame.width(), Axis.DEPTH)
                _show_axis(self._bottom[k], box, left, right)
        self._left_width = self._left[0].text_width()
        self._place_bars(panels, legend)

    def _place_bars(self, panels: Arrangement, legend: Legend) -> None:
        """Put one colour bar beside the panels that share a scale, and one beside a difference."""
        self._bars = []
        firsts = range(0, len(panels.frames), DIFFERENCE_PANEL)
        for axis, first in zip(self._bar_axes, firsts, strict=False):
            frames, own = panels.frames[first : first + DIFFERENCE_PANEL], legend.of_panel(first)
            beside = frames[0].united(frames[-1])
            bar = QRect(beside.right() + _BAR_GAP, beside.top(), _BAR_WIDTH, beside.height())
            box = QRectF(bar.right() + 1, bar.top(), Axis.DEPTH, bar.height())
            _show_axis(axis, box, own.scale.low, own.scale.high)
            self._bars.append(_Bar(bar, own, axis.text_width()))

    def draw(self, painter: QPainter, panels: Arrangement, titles: list[str]) -> None:
        colours, bounds, line = theme.colours(), panels.bounds, self._line_height
        for box, legend, _ in self._bars:
            table = colour_table(legend.scale.diverging, legend.colour_map)
            painter.drawImage(box, image_of(table[::-1, None]))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colours.border))
        for frame in (*panels.frames, *(bar.box for bar in self._bars)):
            painter.drawRect(QRectF(frame).adjusted(-0.5, -0.5, 0.5, 0.5))

        painter.setPen(pen(colours.text))
        painter.setFont(small_font(bold=True))
        for frame, title in zip(panels.frames, titles, strict=True):
            painter.drawText(QPointF(frame.left(), frame.top() - 6), title)
        painter.setFont(small_font())
        for box, legend, text_width in self._bars:
            right = box.right() + _TICKS + text_width + 4 + line / 2
            self._caption(painter, legend.caption, QPointF(right, box.center().y()), -90)
        painter.setPen(pen(colours.muted))
        for k, frame in enumerate(panels.frames):
            if panels.ends_column(k):
                below = QPointF(frame.center().x(), frame.bottom() + _TICKS + 1.5 * line)
                self._caption(painter, self._captions[0], below, 0)
        left = bounds.left() - _TICKS - self._left_width - 2 - line / 2
        self._caption(painter, self._captions[1], QPointF(left, bounds.center().y()), -90)

    def draw_reference_arrow(self, painter: QPainter, panels: Arrangement, legend: Legend) -> None:
        length = round_down(2 * legend.arrow_length)
        shaft = pixel_length(length, legend.arrow_length)
        text = self._elided(f"{tick_text(length)} {legend.arrow_unit or ''}".strip(), 120)
        end = max(bar.box.right() for bar in self._bars) + 3 * self._line_height
        start = end - self._metrics.horizontalAdvance(text)
        baseline = panels.bounds.bottom() + _TICKS + self._line_height + self._metrics.ascent()
        painter.setPen(pen(theme.colours().text))
        painter.setFont(small_font())
        painter.drawText(QPointF(start, baseline), text)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        tail = np.array([(start - shaft - 6, baseline - 3.5)])
        draw_arrows(painter, tail, np.array([(shaft, 0.0)]))

    def _caption(self, painter: QPainter, text: str, centre: QPointF, angle: float) -> None:
        painter.save()
        painter.translate(centre)
        painter.rotate(angle if len(text) > 1 else 0)  # A rotated u looks like n.
        box = QRectF(-200, -self._line_height, 400, 2 * self._line_height)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._elided(text, 300))
        painter.restore()

    def _elided(self, text: str, width: int) -> str:
        return self._metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)


def _show_axis(axis: Axis, box: QRectF, start: float, end: float) -> None:
    axis.setGeometry(box)
    axis.setRange(float(start), float(end))
    axis.show()
