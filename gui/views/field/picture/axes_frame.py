"""What stands round the panels: axes, titles, the colour bar and the reference arrow."""

import numpy as np
from PySide6.QtCore import QMargins, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene

from engine.data.plane import Plane
from gui.support import theme
from gui.support.text import with_unit
from gui.views.common.axis import Axis, tick_text
from gui.views.common.drawing import image_of, pen, round_down, small_font
from gui.views.common.projection import STRIP_FRACTION, Projection, is_profile
from gui.views.common.scales import Scale
from gui.views.field.picture.arrangement import Arrangement
from gui.views.field.picture.arrows import draw_arrows, pixel_length
from gui.views.field.picture.fields import Legend
from gui.views.field.picture.panel import profile_range

_BAR_GAP, _BAR_WIDTH, _TICKS = 14, 12, 9
_MAX_PANELS = 3


class AxesFrame:
    """All text is painted plain, since pyqtgraph's labels would read a unit as markup."""

    def __init__(self, scene: QGraphicsScene) -> None:
        self._left = [Axis("left") for _ in range(_MAX_PANELS)]
        self._bottom = [Axis("bottom") for _ in range(_MAX_PANELS)]
        self._bar_axis = Axis("right")
        for axis in self._axes:
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            scene.addItem(axis)
        self._metrics = QFontMetrics(small_font())
        self._line = self._metrics.height()
        self._bar = QRect()
        self._left_width = self._bar_text_width = 0
        self._captions = ("", "")
        self.hide()

    @property
    def title_height(self) -> int:
        return self._line + 6

    def margins(self, y_range: tuple[float, float], legend: Legend) -> QMargins:
        """The room needed outside the panels. It grows only for long numbers, so seldom jumps."""
        left = self._beside(y_range, "−000")
        right = _BAR_GAP + _BAR_WIDTH + self._beside((legend.scale.low, legend.scale.high), "−0.00")
        return QMargins(left, self.title_height + 2, right, 2 * self._line + _TICKS + 4)

    def _beside(self, values: tuple[float, float], shortest: str) -> int:
        texts = [shortest, *map(tick_text, Scale().ticks(*values, 6))]
        return max(map(self._metrics.horizontalAdvance, texts)) + _TICKS + self._line + 10

    @property
    def _axes(self) -> list[Axis]:
        return [*self._left, *self._bottom, self._bar_axis]

    def hide(self) -> None:
        for axis in self._axes:
            axis.hide()

    def place(
        self, panels: Arrangement, plane: Plane, projection: Projection, legend: Legend
    ) -> None:
        self.hide()
        (left, top), (right, bottom) = projection.corners
        share, y_caption = 1.0, with_unit("y", plane.unit)
        if is_profile(plane):
            (bottom, top), share, y_caption = profile_range(legend.scale), 1 - STRIP_FRACTION, ""
        self._captions = with_unit("x", plane.unit), y_caption
        for k, frame in enumerate(panels.frames):
            if panels.starts_row(k):
                box = QRectF(
                    frame.left() - Axis.DEPTH, frame.top(), Axis.DEPTH, share * frame.height()
                )
                _put(self._left[k], box, bottom, top)
            if panels.ends_column(k):
                box = QRectF(frame.left(), frame.bottom() + 1, frame.width(), Axis.DEPTH)
                _put(self._bottom[k], box, left, right)
        whole = panels.whole
        self._bar = QRect(whole.right() + _BAR_GAP, whole.top(), _BAR_WIDTH, whole.height())
        box = QRectF(self._bar.right() + 1, whole.top(), Axis.DEPTH, whole.height())
        _put(self._bar_axis, box, legend.scale.low, legend.scale.high)
        self._left_width = self._left[0].text_width()
        self._bar_text_width = self._bar_axis.text_width()

    def draw(
        self, painter: QPainter, panels: Arrangement, titles: list[str], legend: Legend
    ) -> None:
        colours, whole, line = theme.colours(), panels.whole, self._line
        painter.drawImage(self._bar, image_of(legend.scale.ramp[::-1, None]))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colours.border))
        for frame in (*panels.frames, self._bar):
            painter.drawRect(QRectF(frame).adjusted(-0.5, -0.5, 0.5, 0.5))

        painter.setPen(pen(colours.text))
        painter.setFont(small_font(bold=True))
        for frame, title in zip(panels.frames, titles, strict=True):
            painter.drawText(QPointF(frame.left(), frame.top() - 6), title)
        painter.setFont(small_font())
        right = self._bar.right() + _TICKS + self._bar_text_width + 4 + line / 2
        self._caption(painter, legend.caption, QPointF(right, whole.center().y()), -90)
        painter.setPen(pen(colours.muted))
        for k, frame in enumerate(panels.frames):
            if panels.ends_column(k):
                below = QPointF(frame.center().x(), frame.bottom() + _TICKS + 1.5 * line)
                self._caption(painter, self._captions[0], below, 0)
        left = whole.left() - _TICKS - self._left_width - 2 - line / 2
        self._caption(painter, self._captions[1], QPointF(left, whole.center().y()), -90)

    def draw_reference_arrow(self, painter: QPainter, panels: Arrangement, legend: Legend) -> None:
        length = round_down(2 * legend.arrow_length)
        shaft = pixel_length(length, legend.arrow_length)
        text = self._elided(f"{tick_text(length)} {legend.arrow_unit or ''}".strip(), 120)
        start = self._bar.right() + 3 * self._line - self._metrics.horizontalAdvance(text)
        baseline = panels.whole.bottom() + _TICKS + self._line + self._metrics.ascent()
        painter.setPen(pen(theme.colours().text))
        painter.setFont(small_font())
        painter.drawText(QPointF(start, baseline), text)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        tail = np.array([(start - shaft - 6, baseline - 3.5)])
        draw_arrows(painter, tail, np.array([(shaft, 0.0)]))

    def _caption(self, painter: QPainter, text: str, centre: QPointF, angle: float) -> None:
        painter.save()
        painter.translate(centre)
        painter.rotate(angle if len(text) > 1 else 0)  # On its side, u is read as n.
        box = QRectF(-200, -self._line, 400, 2 * self._line)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self._elided(text, 300))
        painter.restore()

    def _elided(self, text: str, width: int) -> str:
        return self._metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)


def _put(axis: Axis, box: QRectF, start: float, end: float) -> None:
    axis.setGeometry(box)
    axis.setRange(float(start), float(end))
    axis.show()
