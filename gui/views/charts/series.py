"""The pyqtgraph items that draw one series of a chart."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsItem

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.common.drawing import faded
from resources.drawing.axis_scales import Scale
from resources.drawing.curves import Series


def series_colour(series: Series) -> str:
    """The colour of a series in the current theme."""
    colours = theme.colours()
    return series.colour(colours.series, colours.muted)


class SeriesItems:
    """The line, dots and error bars of one series. They are reused, since making them is slow."""

    def __init__(self, view: pg.ViewBox) -> None:
        self._bars, self._line = pg.PlotCurveItem(), pg.PlotCurveItem()
        self._dots = pg.ScatterPlotItem(pen=None, size=5)
        for item in (self._bars, self._line, self._dots):
            view.addItem(item)
        # The line is slow to draw, and playback moves a marker behind it in every frame.
        self._line.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def hide(self) -> None:
        for item in (self._bars, self._line, self._dots):
            item.hide()

    def show(
        self, series: Series, scale: Scale, bars: tuple[Floats, Floats], pixel_ratio: float
    ) -> None:
        """Draw a series. `bars` is its entry from `error_bars`."""
        opacity = 0.3 if series.faint else 1.0
        colour, y = faded(series_colour(series), opacity), scale.forward(series.y)
        style = Qt.PenStyle.DashLine if series.dashed else Qt.PenStyle.SolidLine
        # A wide line through many points is slow to draw, and hides detail.
        width = 1.7 * pixel_ratio if len(series.x) < 300 else 1
        line = pg.mkPen(colour, width=width, style=style)
        self._line.setData(series.x, y, pen=line, connect="finite", antialias=True)
        dots = series.dots(scale)
        self._dots.setData(series.x[dots], y[dots], brush=colour, antialias=True)
        bar_x, bar_ends = bars
        bar = pg.mkPen(faded(series_colour(series), 0.55 * opacity), width=pixel_ratio)
        self._bars.setData(np.repeat(bar_x, 2), bar_ends.ravel(), pen=bar, connect="pairs")
        for item in (self._bars, self._line, self._dots):
            item.setZValue(-1 if series.faint or series.dashed else 0)
            item.show()
