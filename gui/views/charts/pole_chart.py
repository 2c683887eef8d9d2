"""The poles of a plant, with the unit circle."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.common.drawing import pen, small_font
from resources.drawing.plant import POLES_TITLE, pole_reach

_CROSS = QPointF(3, 3), QPointF(3, -3)


class PoleChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.poles: Floats = np.zeros(0)
        self.setAccessibleName(POLES_TITLE)
        self.setMinimumSize(110, 120)
        theme.on_change(self.update)

    def set_poles(self, poles: Floats) -> None:
        self.poles = poles
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.colours().base))
            painter.setFont(small_font(bold=True))
            painter.setPen(pen(theme.colours().text))
            line = painter.fontMetrics().height()
            painter.drawText(QPointF(8, line + 2), POLES_TITLE)
            if len(self.poles):
                self._draw(painter, QRectF(self.rect()).adjusted(6, line + 4, -14, -4))

    def _draw(self, painter: QPainter, frame: QRectF) -> None:
        colours, centre = theme.colours(), frame.center()
        half = min(frame.width(), frame.height()) / 2
        radius = half / pole_reach(self.poles)
        painter.setPen(pen(colours.border))
        for arm in (QPointF(half, 0), QPointF(0, half)):
            painter.drawLine(centre - arm, centre + arm)
        painter.setPen(pen(colours.muted, dashed=True))
        painter.drawEllipse(centre, radius, radius)
        painter.setFont(small_font())
        painter.drawText(
            QRectF(centre.x() + radius + 6, centre.y(), 20, 20), Qt.AlignmentFlag.AlignLeft, "1"
        )
        for pole in self.poles:
            at = centre + QPointF(radius * pole.real, -radius * pole.imag)
            colour = colours.series[int(abs(pole) >= 1)] if self.isEnabled() else colours.disabled
            painter.setPen(pen(colour, 1.4))
            for arm in _CROSS:
                painter.drawLine(at - arm, at + arm)
