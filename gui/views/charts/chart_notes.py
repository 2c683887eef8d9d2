"""The writing on a chart: its key, the names of its levels, and the values under the pointer.

All of it is painted plain, since pyqtgraph's labels and legend would read a name as markup.
"""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.charts.series import Series
from gui.views.common.drawing import faded, pen, small_font

_SWATCH, _MARGIN = 14, 8
_LONGEST_ENTRY = 210


class Key:
    """Beside the title if it fits there, and otherwise on lines of its own."""

    def __init__(self, series: Sequence[Series], title: str, width: int) -> None:
        metrics = QFontMetrics(small_font())
        line = metrics.height()
        widths = [metrics.horizontalAdvance(_elided(each.label)) + _SWATCH + 14 for each in series]
        after_title = QFontMetrics(small_font(bold=True)).horizontalAdvance(title) + 20
        x, y = width - sum(widths), 5
        if series and x < after_title:
            x, y = _MARGIN, y + line
        self._entries: list[tuple[QRectF, Series]] = []
        for each, across in zip(series, widths, strict=True):
            if x + across > width and x > _MARGIN:
                x, y = _MARGIN, y + line
            self._entries.append((QRectF(x, y, across, line), each))
            x += across
        self.bottom = y + line if title or series else 0

    def entry_at(self, point: QPointF) -> int | None:
        return next((k for k, (box, _) in enumerate(self._entries) if box.contains(point)), None)

    def draw(self, painter: QPainter) -> None:
        for box, series in self._entries:
            _draw_entry(painter, box, series.label, series)


def draw_level(
    painter: QPainter,
    frame: QRectF,
    y: float,
    label: str,
    curves: Sequence[Floats],
    taken: Sequence[QRectF],
) -> QRectF:
    """A dashed line, named clear of `taken` where the `curves` (k, 2) leave most room."""
    metrics, muted = painter.fontMetrics(), theme.colours().muted
    painter.setPen(pen(faded(muted, 0.7), dashed=True))
    painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
    width, line = metrics.horizontalAdvance(label) + 2, metrics.height()
    boxes = [
        QRectF(left, top, width, line)
        for top in (y - line, y)
        for left in (frame.right() - width, frame.left() + 5)
    ]
    inside = [box for box in boxes if frame.adjusted(0, -6, 0, 0).contains(box)] or boxes
    painter.setPen(pen(muted))
    clearest = min(
        inside, key=lambda box: (any(map(box.intersects, taken)), _crossings(box, curves))
    )
    painter.drawText(clearest, Qt.AlignmentFlag.AlignCenter, label)
    return clearest


def draw_values(
    painter: QPainter,
    room: QRectF,
    anchor: QPointF,
    heading: str,
    entries: Sequence[tuple[Series, str]],
) -> None:
    """A box of figures, on the roomier side of `anchor`."""
    colours, metrics = theme.colours(), painter.fontMetrics()
    line, texts = metrics.height(), [heading, *(_elided(text) for _, text in entries)]
    width = max(map(metrics.horizontalAdvance, texts)) + _SWATCH + 18
    height = line * len(texts) + 8
    left = anchor.x() + _MARGIN if anchor.x() < room.center().x() else anchor.x() - _MARGIN - width
    left, top = min(left, room.right() - width - 1), min(anchor.y(), room.bottom() - height)
    box = QRectF(max(left, 0), max(top, 0), width, height)
    painter.setBrush(faded(colours.panel, 0.95))
    painter.setPen(pen(colours.border))
    painter.drawRoundedRect(box, 3, 3)
    row = QRectF(box.left() + 6, box.top() + 4, width - 6, line)
    painter.setPen(pen(colours.muted))
    painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, heading)
    for number, (series, text) in enumerate(entries, start=1):
        _draw_entry(painter, row.translated(0, number * line), text, series)


def _draw_entry(painter: QPainter, box: QRectF, text: str, series: Series) -> None:
    start = QPointF(box.left(), box.center().y())
    painter.setPen(pen(series.colour, 1.5 if series.dashed else 2.0, series.dashed))
    painter.drawLine(start, start + QPointF(_SWATCH, 0))
    painter.setPen(pen(theme.colours().text))
    painter.drawText(
        box.adjusted(_SWATCH + 4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, _elided(text)
    )


def _crossings(box: QRectF, curves: Sequence[Floats]) -> int:
    across = np.linspace(box.left(), box.right(), 24)
    heights = (np.interp(across, xy[:, 0], xy[:, 1], np.inf, np.inf) for xy in curves if len(xy))
    return sum(int((np.abs(y - box.center().y()) < 0.6 * box.height()).sum()) for y in heights)


def _elided(text: str) -> str:
    one_line = text.replace("\n", " ")
    return QFontMetrics(small_font()).elidedText(
        one_line, Qt.TextElideMode.ElideMiddle, _LONGEST_ENTRY
    )
