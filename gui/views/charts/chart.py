"""A small line chart with a legend and the values under the pointer."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QMouseEvent, QPainter

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.charts.annotations import ChartLegend, draw_level, draw_values
from gui.views.charts.series import SeriesItems
from gui.views.common.axis import Axis
from gui.views.common.drawing import edge_distances, faded, pen, small_font
from gui.views.common.plot import Plot
from resources.drawing.axis_scales import Scale
from resources.drawing.curves import Level, Series, error_bars, x_range, y_range
from resources.drawing.label_placement import Rectangle

_CLICK_DISTANCE = 12


class Chart(Plot):
    x_clicked = Signal(int)
    series_clicked = Signal(int)

    def __init__(
        self, title: str, x_label: str, placeholder: str, with_legend: bool = True
    ) -> None:
        super().__init__(title)
        self.title, self.note, self.series = title, "", tuple[Series, ...]()
        self._x_label, self.placeholder, self.with_legend = x_label, placeholder, with_legend
        self._levels: Sequence[Level] = ()
        self._scale = Scale()
        self._items: list[SeriesItems] = []
        self._marker: int | None = None
        self._hovered: float | None = None
        self._stale = False
        self._metrics = QFontMetrics(small_font())
        self._left, self._bottom = Axis("left"), Axis("bottom")
        self._bottom.use_scale(Scale(integer=True))
        self._view = pg.ViewBox(enableMenu=False, enableMouse=False, defaultPadding=0)
        self._view.disableAutoRange()
        for item in (self._view, self._left, self._bottom):
            self.scene().addItem(item)
        self.setMinimumSize(220, 120)
        self._redraw()
        theme.on_change(self._redraw)

    def sizeHint(self) -> QSize:
        return QSize(320, 180)

    def plot(
        self, series: Sequence[Series], scale: Scale | None = None, levels: Sequence[Level] = ()
    ) -> None:
        """Replace the series. A chart with levels shows errors, and its y axis starts from zero."""
        self._scale, self._levels = scale or Scale(), levels
        self.series = tuple(series)
        self._redraw()

    def set_x_axis(self, label: str, integer: bool) -> None:
        self._x_label = label
        self._bottom.use_scale(Scale(integer=integer))

    def x_range(self) -> tuple[float, float]:
        return x_range(self.series)

    def mark(self, x: int | None) -> None:
        if x != self._marker:
            self._marker = x
            self.viewport().update()

    def set_placeholder(self, text: str) -> None:
        """Set the text that stands in the place of series without values."""
        if text != self.placeholder:
            self.placeholder = text
            self.viewport().update()

    def set_stale(self, stale: bool) -> None:
        if stale != self._stale:
            self._stale = stale
            self.viewport().update()

    def point_of(self, x: float, y: float) -> QPointF:
        """Where a point of the data is drawn in the widget."""
        return self._point(x, float(self._scale.forward(np.array([y]))[0]))

    def values_at(self, x: float) -> list[tuple[Series, str]]:
        lines = []
        for series in self.series:
            for k in np.flatnonzero((series.x == x) & np.isfinite(series.y)):
                spread = np.nan if series.spread is None else series.spread[k]
                uncertainty = f" ± {_format_value(spread, 2)}" if np.isfinite(spread) else ""
                lines.append(
                    (series, f"{series.label}  {_format_value(series.y[k], 3)}{uncertainty}")
                )
        return lines

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hovered = self._x_at(event.position())
        self.viewport().update()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        series, x = self._series_at(event.position()), self._x_at(event.position())
        if series is not None:
            self.series_clicked.emit(series)
        if x is not None:
            self.x_clicked.emit(round(x))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if step and self._marker is not None and self.values_at(self._marker + step):
            self.x_clicked.emit(self._marker + step)
        else:
            event.ignore()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        colours, frame = theme.colours(), self._frame
        painter.fillRect(exposed, QColor(colours.base))
        if not self._has_data:
            return
        painter.setPen(pen(faded(colours.border, 0.45)))
        for tick in self._left.tick_coordinates():
            y = self._point(0, tick).y()
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
        if self._marker is not None and self.values_at(self._marker):
            band = QRectF(self._point(self._marker, 0).x() - 4, frame.top(), 8, frame.height())
            painter.fillRect(band, QColor(colours.accent_tint))
        painter.setFont(small_font())
        names: list[Rectangle] = []
        for level in self._levels:
            y = self.point_of(0, level.y).y()
            names.append(draw_level(painter, frame, y, level.label, self._curves(), names))

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        colours, frame, line = theme.colours(), self._frame, self._metrics.height()
        painter.setFont(small_font(bold=True))
        painter.setPen(pen(colours.text))
        painter.drawText(QPointF(8, line + 2), self.title)
        painter.setFont(small_font())
        painter.setPen(pen(colours.muted))
        centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        if not self._has_data:
            painter.drawText(self.rect().adjusted(12, line, -12, 0), centred, self.placeholder)
            return
        below = QRectF(frame.left(), frame.bottom() + line + 5, frame.width(), line)
        painter.drawText(below, centred, self._x_label)
        corner = QPointF(frame.right() - self._metrics.horizontalAdvance(self.note), line + 2)
        painter.drawText(corner, self.note)
        self._legend.draw(painter)
        if self._stale:
            painter.fillRect(frame.adjusted(1, 0, 0, -1), faded(colours.base, 0.7))
            painter.setPen(pen(colours.warning))
            painter.drawText(frame, centred, "Stale")
        elif self._hovered is not None:
            self._draw_values(painter, self._hovered)

    def _draw_values(self, painter: QPainter, x: float) -> None:
        top = QPointF(self._point(x, 0).x(), self._frame.top())
        painter.setPen(pen(theme.colours().disabled))
        painter.drawLine(top, QPointF(top.x(), self._frame.bottom()))
        heading = f"{self._x_label}: {x:.10g}"
        draw_values(painter, QRectF(self.rect()), top, heading, self.values_at(x))

    def _redraw(self) -> None:
        self._items += [SeriesItems(self._view) for _ in self.series[len(self._items) :]]
        for items in self._items:
            items.hide()
        all_bars = error_bars(self.series, self._scale)
        for items, series, bars in zip(self._items, self.series, all_bars, strict=False):
            items.show(series, self._scale, bars, self.devicePixelRatioF())
        for axis in (self._left, self._bottom):
            axis.setVisible(self._has_data)
        if self._has_data:
            self._bottom.setRange(*self.x_range())
            self._left.use_scale(self._scale)
            self._left.setRange(*y_range(self.series, self._scale, self._levels))
            self._view.setRange(xRange=self._bottom.range, yRange=self._left.range, padding=0)
        self.arrange()

    def arrange(self) -> None:
        line = self._metrics.height()
        named = self.series if self.with_legend and len(self.series) > 1 else ()
        self._legend = ChartLegend(named, self.title, self.width())
        top = self._legend.bottom + 6
        height = max(self.height() - top - 2 * line - 8, 10)
        self._left.setGeometry(QRectF(0, top, Axis.DEPTH, height))
        left = max(self._left.text_width(), 2 * line) + 14
        frame = QRectF(left, top, max(self.width() - left - 12, 10), height)
        self._view.setGeometry(frame)
        self._left.setPos(left - Axis.DEPTH, top)
        self._bottom.setGeometry(QRectF(left, frame.bottom(), frame.width(), Axis.DEPTH))
        self.viewport().update()

    @property
    def _has_data(self) -> bool:
        return any(np.isfinite(self._scale.forward(series.y)).any() for series in self.series)

    @property
    def _frame(self) -> QRectF:
        frame: QRectF = self._view.geometry()
        return frame

    def _pixels(self, x: Floats, coordinates: Floats) -> Floats:
        (left, right), (low, high), frame = self._bottom.range, self._left.range, self._frame
        columns = frame.left() + frame.width() * (x - left) / (right - left)
        rows = frame.bottom() - frame.height() * (coordinates - low) / (high - low)
        return np.column_stack([columns, rows])

    def _point(self, x: float, coordinate: float) -> QPointF:
        return QPointF(*self._pixels(np.array([x]), np.array([coordinate]))[0])

    def _curves(self) -> list[Floats]:
        """The pixels of each series' known points."""
        curves = (self._pixels(each.x, self._scale.forward(each.y)) for each in self.series)
        return [curve[np.isfinite(curve[:, 1])] for curve in curves]

    def _x_at(self, point: QPointF) -> float | None:
        if not (self._has_data and self._frame.contains(point)):
            return None
        left, right = self._bottom.range
        wanted = left + (right - left) * (point.x() - self._frame.left()) / self._frame.width()
        x = np.concatenate([series.x for series in self.series])
        return float(x[np.argmin(np.abs(x - wanted))])

    def _series_at(self, point: QPointF) -> int | None:
        """The series whose entry in the legend, or whose line, is under the pointer."""
        if (entry := self._legend.entry_at(point)) is not None:
            return entry
        offsets = (curve - (point.x(), point.y()) for curve in self._curves())
        distances = [edge_distances(each, closed=False).min(initial=np.inf) for each in offsets]
        return (
            int(np.argmin(distances)) if min(distances, default=np.inf) <= _CLICK_DISTANCE else None
        )


def _format_value(value: float, digits: int) -> str:
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"
