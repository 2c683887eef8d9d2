"""Paints the inside of a panel, and caches what is the same for every snapshot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from gui.support import theme
from gui.views.common.drawing import blank_image, image_of, pen
from gui.views.common.projection import STRIP_FRACTION, Projection, is_profile
from gui.views.common.raster import Argb, Raster
from gui.views.field.picture.arrows import Arrows
from gui.views.field.picture.colour_map import colours_of
from gui.views.field.picture.legend import Legend, Picture
from gui.views.field.picture.particle_image import ParticleImage
from resources.drawing.colour_scale import ColourScale
from resources.drawing.extent import is_image

# Dark grey at 60 % opacity, premultiplied.
_EXCLUDED = 0x99181A1E


@dataclass(frozen=True)
class Underlay:
    """A particle image under the field, with the rig that gives its position."""

    image: ParticleImage
    rig: Rig


class Panel:
    """One view of one plane. A new zoom, size, theme or underlay needs a new one."""

    def __init__(
        self, plane: Plane, projection: Projection, pixel_ratio: float, underlay: Underlay | None
    ) -> None:
        self._plane, self._projection = plane, projection
        self._pixel_ratio, self._underlay = pixel_ratio, underlay
        self._profile = is_profile(plane)
        self.raster = Raster(plane, projection, pixel_ratio)

    def draw(
        self, painter: QPainter, picture: Picture, legend: Legend, arrows: bool, opacity: float
    ) -> None:
        frame = QRect(0, 0, self._projection.width, self._projection.height)
        if picture.values is None:
            painter.fillRect(frame, QColor(theme.colours().panel))
            return
        colours = colours_of(picture.values, legend.scale, legend.colour_map)
        painter.drawImage(QPoint(), self._backdrop)
        painter.setOpacity(opacity if self._underlay else 1.0)
        painter.drawImage(QPoint(), image_of(self.raster.paint(colours), self._pixel_ratio))
        painter.setOpacity(1.0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._profile:
            self._draw_profile(painter, picture.values, legend.scale)
        elif arrows and picture.vectors is not None and legend.arrow_length:
            background = self._arrow_background(colours, opacity)
            self._arrows.draw(painter, picture.vectors, legend.arrow_length, background)

    def shade_excluded(self, painter: QPainter, candidates: Flags) -> None:
        colour_index = self.raster.paint(np.where(candidates, 0, _EXCLUDED).astype(np.uint32))
        painter.drawImage(QPoint(), image_of(colour_index, self._pixel_ratio))

    def _arrow_background(self, colours: Argb, opacity: float) -> Argb:
        """The colour behind the arrow of each point."""
        if self._underlay and opacity < 0.7:
            return np.zeros_like(colours)
        if self._sparse:
            return np.full_like(colours, QColor(theme.colours().panel).rgb())
        return colours

    @cached_property
    def _sparse(self) -> bool:
        return not is_image(self._plane) and self.raster.coverage < 0.5

    @cached_property
    def _arrows(self) -> Arrows:
        return Arrows(self._plane, self._projection)

    @cached_property
    def _backdrop(self) -> QImage:
        colours = theme.colours()
        image = blank_image(self._projection.width, self._projection.height, self._pixel_ratio)
        image.fill(QColor(colours.panel))
        with QPainter(image) as painter:
            if self._underlay:
                self._underlay.image.draw(painter, self._underlay.rig, self._projection)
            else:
                greys = (QColor(grey).rgb() for grey in (colours.border, *[colours.disabled] * 2))
                painter.drawImage(QPoint(), image_of(self.raster.hatch(*greys), self._pixel_ratio))
        return image

    @cached_property
    def _visible_profile(self) -> tuple[np.ndarray, Floats]:
        """A profile's points in view, from left to right, and their pixel columns."""
        order = np.argsort(self._plane.points[:, 0])
        columns = self._projection.to_pixels(self._plane.points[order])[:, 0]
        first, last = np.searchsorted(columns, (0, self._projection.width))
        visible = slice(max(first - 1, 0), last + 1)
        return order[visible], columns[visible]

    def _draw_profile(self, painter: QPainter, values: Floats, scale: ColourScale) -> None:
        points, columns = self._visible_profile
        low, high = profile_range(scale)
        graph = self._projection.height * (1 - STRIP_FRACTION)
        rows = np.clip((high - values[points]) / (high - low), -0.1, 1) * graph
        if len(points) > 4 * self._projection.width:
            # Only the extremes within each pixel column are visible.
            starts = np.flatnonzero(np.diff(np.floor(columns), prepend=-np.inf))
            extremes = np.fmin.reduceat(rows, starts), np.fmax.reduceat(rows, starts)
            columns, rows = np.repeat(columns[starts], 2), np.column_stack(extremes).ravel()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(theme.colours().accent, 1.5 if len(points) < 300 else 0))
        painter.drawPath(pg.arrayToQPath(columns, rows, connect="finite"))


def profile_range(scale: ColourScale) -> tuple[float, float]:
    """The values at the bottom and the top of a profile's graph."""
    margin = 0.15 * (scale.high - scale.low)
    return scale.low - margin, scale.high + margin
