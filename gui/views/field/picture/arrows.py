"""Velocity arrows, thinned to suit the zoom."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainter

from engine.base.arrays import Floats, Indices
from engine.data.plane import Plane
from gui.views.common.drawing import faded, pen
from gui.views.common.projection import Projection
from gui.views.common.raster import Argb
from gui.views.field.picture.colour_map import is_dark
from resources.drawing.extent import is_image

_SPACING = 19
"""The distance between arrows in pixels, which is also the length of the reference vector."""
_MAX_LENGTH = 2.5 * _SPACING
_MAX_CANDIDATES = 30_000


class Arrows:
    """The points that carry an arrow in one view."""

    def __init__(self, plane: Plane, projection: Projection) -> None:
        pixels = projection.to_pixels(plane.points)
        chosen = _thinned(plane, projection, pixels)
        self._points = chosen[projection.contains(pixels[chosen])]
        self._tails = pixels[self._points]
        self._direction = np.sign(projection.scale)

    def draw(self, painter: QPainter, vectors: Floats, reference: float, background: Argb) -> None:
        """Draw white arrows on dark colours and black arrows on light colours."""
        shafts = vectors[self._points] * self._direction * pixel_length(1.0, reference)
        lengths = np.hypot(*shafts.T)
        # An outlier would cross the whole picture.
        shafts *= (_MAX_LENGTH / np.maximum(lengths, _MAX_LENGTH))[:, None]
        # Hairlines draw fastest. On a high-DPI screen they are thinner, so they are more opaque.
        opacity = min(0.72 * painter.device().devicePixelRatioF(), 1.0)
        dark = is_dark(background[self._points])
        for colour, chosen in (("#ffffff", dark), ("#000000", ~dark)):
            shown = chosen & (lengths > 1)
            painter.setPen(pen(faded(colour, opacity), 0))
            draw_arrows(painter, self._tails[shown], shafts[shown])


def pixel_length(length: float, reference: float) -> float:
    return _SPACING * length / reference


def draw_arrows(painter: QPainter, tails: Floats, shafts: Floats) -> None:
    if not len(tails):
        return
    tips = tails + shafts
    back = -shafts * np.minimum(0.4, 4 / np.hypot(*shafts.T))[:, None]
    side = 0.5 * back[:, ::-1] * (1, -1)
    ends = np.stack([tails, tips, tips + back + side, tips, tips + back - side, tips], axis=1)
    x, y = ends.reshape(-1, 2).T
    painter.strokePath(pg.arrayToQPath(x, y, connect="pairs", finiteCheck=False), painter.pen())


def _thinned(plane: Plane, projection: Projection, pixels: Floats) -> Indices:
    if plane.grid is not None and is_image(plane):
        columns = _spaced(plane.grid.x * abs(projection.scale[0]))
        rows = _spaced(plane.grid.y * abs(projection.scale[1]))
        return (rows[:, None] * len(plane.grid.x) + columns).ravel()
    visible = np.flatnonzero(projection.contains(pixels))
    visible = visible[:: len(visible) // _MAX_CANDIDATES + 1]
    # Cells are tied to the field, not the panel, so that panning does not change the choice.
    cells, offsets = np.divmod(plane.points[visible] * projection.scale, _SPACING)
    central_first = np.argsort(np.abs(offsets - _SPACING / 2).sum(axis=1))
    keys = cells[central_first] @ (1.0, 2.0**20)
    return visible[central_first[np.unique(keys, return_index=True)[1]]]


def _spaced(axis: Floats) -> Indices:
    """Indices of ascending pixel coordinates that lie about `_SPACING` apart."""
    chosen = []
    index = (
        int(np.searchsorted(axis, axis[0] + min(0.25 * _SPACING, np.ptp(axis) / 2), "right")) - 1
    )
    while index < len(axis):
        chosen.append(index)
        index = max(int(np.searchsorted(axis, axis[index] + 0.85 * _SPACING)), index + 1)
    return np.array(chosen, dtype=np.intp)
