"""What a chart shows, and the pyqtgraph items that draw one series."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from engine.base.arrays import Floats
from gui.support import theme
from gui.views.common.drawing import faded
from gui.views.common.scales import Scale

_MAX_DOTS = 30


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Floats
    y: Floats
    """NaN where there is no figure."""
    spread: Floats | None = None
    """Half the length of each error bar."""
    shade: int | None = 0
    """Which of the theme's series colours. None is the grey of a secondary series."""
    dashed: bool = False
    faint: bool = False

    @property
    def colour(self) -> str:
        colours = theme.colours()
        return colours.muted if self.shade is None else shade_colour(self.shade)


@dataclass(frozen=True)
class Level:
    """A named horizontal line."""

    label: str
    y: float


def shade_colour(shade: int) -> str:
    colours = theme.colours().series
    return colours[shade % len(colours)]


class Trace:
    """The items of one series. They are used again, since making them is slow."""

    def __init__(self, view: pg.ViewBox) -> None:
        self._bars, self._line = pg.PlotCurveItem(), pg.PlotCurveItem()
        self._dots = pg.ScatterPlotItem(pen=None, size=5)
        for item in (self._bars, self._line, self._dots):
            view.addItem(item)

    def hide(self) -> None:
        for item in (self._bars, self._line, self._dots):
            item.hide()

    def show(self, series: Series, scale: Scale, offset: float, pixel_ratio: float) -> None:
        """`offset` moves the error bars aside from those of other series."""
        opacity = 0.3 if series.faint else 1.0
        colour, places = faded(series.colour, opacity), scale.places(series.y)
        style = Qt.PenStyle.DashLine if series.dashed else Qt.PenStyle.SolidLine
        # A wide line is slow to draw, and too heavy, through many points.
        width = 1.7 * pixel_ratio if len(series.x) < 300 else 1
        line = pg.mkPen(colour, width=width, style=style)
        self._line.setData(series.x, places, pen=line, connect="finite", antialias=True)

        known = np.isfinite(places)
        alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
        dotted = known if len(series.x) <= _MAX_DOTS and not series.dashed else alone
        self._dots.setData(series.x[dotted], places[dotted], brush=colour, antialias=True)
        for item in (self._bars, self._line, self._dots):
            item.setZValue(-1 if series.faint or series.dashed else 0)
            item.show()
        if series.spread is None:
            self._bars.hide()
            return
        barred = known & np.isfinite(series.spread)
        ends = np.column_stack([np.maximum(series.y - series.spread, 0), series.y + series.spread])
        bar = pg.mkPen(faded(series.colour, 0.55 * opacity), width=pixel_ratio)
        x = np.repeat(series.x[barred] + offset, 2)
        self._bars.setData(x, scale.places(ends[barred].ravel()), pen=bar, connect="pairs")
