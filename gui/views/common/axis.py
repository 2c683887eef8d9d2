"""pyqtgraph's axis, in the theme's colours and with one even set of ticks."""

import math

import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from gui.support import theme
from gui.views.common.drawing import small_font
from gui.views.common.scales import Scale


class Axis(pg.AxisItem):
    DEPTH = 110
    """Across the axis. Generous, because pyqtgraph leaves out any number that does not fit."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=3)
        self._spread = Scale()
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

    def spread_by(self, scale: Scale) -> None:
        self._spread, self.picture = scale, None
        self.update()

    def restyle(self) -> None:
        colours = theme.colours()
        self.setPen(colours.border)
        self.setTickPen(colours.disabled)
        self.setTextPen(colours.muted)

    def marked(self) -> list[float]:
        """The places of the ticks."""
        size = self.geometry().size()
        length = size.width() if self.orientation == "bottom" else size.height()
        start, end = self.range
        return [place for _, places in self.tickValues(start, end, length) for place in places]

    def text_width(self) -> int:
        texts = self.tickStrings(self.marked(), 1.0, 1.0)
        return max(map(QFontMetrics(small_font()).horizontalAdvance, texts), default=0)

    def tickValues(self, start: float, end: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((start, end))
        if not (size > 0 and 1e-12 * abs(high) < high - low < math.inf):
            return []
        lines = 7.0 if self.orientation == "bottom" else 4.0
        room = lines * QFontMetrics(small_font()).height()
        return [(1.0, self._spread.ticks(low, high, max(size / room, 2.0)))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [tick_text(self._spread.value(place)) for place in values]


def tick_text(value: float) -> str:
    if value and not 0.999e-3 <= abs(value) < 0.999e6:
        mantissa, exponent = f"{value:.7e}".split("e")
        text = f"{float(mantissa):.8g}e{int(exponent)}"
    else:
        text = f"{value + 0.0:.8g}"
    return text.replace("-", "−")
