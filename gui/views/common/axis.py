"""pyqtgraph's axis, in the theme's colours and with major ticks only."""

import math

import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from gui.support import theme
from gui.views.common.drawing import small_font
from resources.drawing.axis_scales import Scale, tick_text


class Axis(pg.AxisItem):
    DEPTH = 110
    """The size across the axis. It is large, as pyqtgraph omits tick labels that do not fit."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=3)
        self._axis_scale = Scale()
        self.setStyle(
            tickFont=small_font(),
            tickTextOffset=3,
            tickAlpha=255,
            hideOverlappingLabels=False,
            textFillLimits=[],
        )
        (self.setHeight if side == "bottom" else self.setWidth)(self.DEPTH)
        self.restyle()
        theme.on_change(self.restyle)

    def use_scale(self, scale: Scale) -> None:
        self._axis_scale, self.picture = scale, None
        self.update()

    def restyle(self) -> None:
        colours = theme.colours()
        self.setPen(colours.border)
        self.setTickPen(colours.disabled)
        self.setTextPen(colours.muted)

    def tick_coordinates(self) -> list[float]:
        """The axis coordinates of the ticks."""
        size = self.geometry().size()
        length = size.width() if self.orientation == "bottom" else size.height()
        start, end = self.range
        return [tick for _, ticks in self.tickValues(start, end, length) for tick in ticks]

    def text_width(self) -> int:
        texts = self.tickStrings(self.tick_coordinates(), 1.0, 1.0)
        return max(map(QFontMetrics(small_font()).horizontalAdvance, texts), default=0)

    def tickValues(self, start: float, end: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((start, end))
        if not (size > 0 and 1e-12 * abs(high) < high - low < math.inf):
            return []
        lines = 7.0 if self.orientation == "bottom" else 4.0
        spacing = lines * QFontMetrics(small_font()).height()
        return [(1.0, self._axis_scale.ticks(low, high, max(size / spacing, 2.0)))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [tick_text(self._axis_scale.inverse(tick)) for tick in values]
