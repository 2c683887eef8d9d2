"""The text on a chart: its legend, the names of its levels, and the values under the pointer.

It is painted as plain text, since pyqtgraph's labels and legend would read a name as markup.
"""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.charts.series import series_colour
from gui.views.common.drawing import faded, pen, small_font
from resources.drawing.curves import Series
from resources.drawing.label_placement import Rectangle, place_level_name

_SWATCH, _MARGIN = 14, 8
_MAX_ENTRY_WIDTH = 210


class ChartLegend:
    """The names of the series: beside the title if they fit, and otherwise below it."""

    def __init__(self, series: Sequence[Series], title: str, width: int) -> None:
        metrics = QFontMetrics(small_font())
        line = metrics.height()
        widths = [metrics.horizontalAdvance(_elided(each.label)) + _SWATCH + 14 for each in series]
        after_title = QFontMetrics(small_font(bold=True)).horizontalAdvance(title) + 20
        x, y = width - sum(widths), 5
        if series and x < after_title:
            x, y = _MARGIN, y + line
        self._entries: list[tuple[QRectF, Series]] = []
        for each, entry_width in zip(series, widths, strict=True):
            if x + entry_width > width and x > _MARGIN:
                x, y = _MARGIN, y + line
            self._entries.append((QRectF(x, y, entry_width, line), each))
            x += entry_width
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
    occupied: Sequence[Rectangle],
) -> Rectangle:
    """Draw a level and its name, avoiding `curves` and `occupied`. Returns the name's box."""
    metrics, muted = painter.fontMetrics(), theme.colours().muted
    painter.setPen(pen(faded(muted, 0.7), dashed=True))
    painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
    size = metrics.horizontalAdvance(label) + 2, metrics.height()
    area = Rectangle(frame.left(), frame.top(), frame.width(), frame.height())
    box = place_level_name(area, y, size, curves, occupied)
    painter.setPen(pen(muted))
    painter.drawText(QRectF(*box), Qt.AlignmentFlag.AlignCenter, label)
    return box


def draw_values(
    painter: QPainter,
    area: QRectF,
    anchor: QPointF,
    heading: str,
    entries: Sequence[tuple[Series, str]],
) -> None:
    """Draw a box of values on the side of `anchor` that has more space."""
    colours, metrics = theme.colours(), painter.fontMetrics()
    line, texts = metrics.height(), [heading, *(_elided(text) for _, text in entries)]
    width = max(map(metrics.horizontalAdvance, texts)) + _SWATCH + 18
    height = line * len(texts) + 8
    left = anchor.x() + _MARGIN if anchor.x() < area.center().x() else anchor.x() - _MARGIN - width
    left, top = min(left, area.right() - width - 1), min(anchor.y(), area.bottom() - height)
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
    painter.setPen(pen(series_colour(series), 1.5 if series.dashed else 2.0, series.dashed))
    painter.drawLine(start, start + QPointF(_SWATCH, 0))
    painter.setPen(pen(theme.colours().text))
    painter.drawText(
        box.adjusted(_SWATCH + 4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, _elided(text)
    )


def _elided(text: str) -> str:
    one_line = text.replace("\n", " ")
    return QFontMetrics(small_font()).elidedText(
        one_line, Qt.TextElideMode.ElideMiddle, _MAX_ENTRY_WIDTH
    )
