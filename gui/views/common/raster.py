"""The point that each pixel of a panel shows. It is computed once per zoom, not per snapshot."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from engine.data.plane import Plane
from gui.views.common.projection import STRIP_FRACTION, Projection, is_profile
from resources.drawing.extent import cell_edges, is_image

Argb: TypeAlias = NDArray[np.uint32]

_NO_POINT, _OUTLINE = -1, -2
_DOT_RADII = (2.0, 8.0)


class Raster:
    """Draws grid points as cells, evenly spaced or not, and scattered points as dots."""

    def __init__(self, plane: Plane, projection: Projection, pixel_ratio: float) -> None:
        self._pixel_ratio = pixel_ratio
        self._count = len(plane)
        self._shape = round(projection.height * pixel_ratio), round(projection.width * pixel_ratio)
        if plane.grid is not None and is_image(plane):
            x, y = self._pixel_positions(projection)
            rows, columns = _cells(plane.grid.y, y), _cells(plane.grid.x, x)
            self._points = rows[:, None] * len(plane.grid.x) + columns
            self._points[rows < 0] = self._points[:, columns < 0] = _NO_POINT
        elif is_profile(plane):
            order = np.argsort(plane.points[:, 0])
            cells = _cells(plane.points[order, 0], self._pixel_positions(projection)[0])
            self._points = np.full(self._shape, _NO_POINT, dtype=np.intp)
            strip = round(self._shape[0] * (1 - STRIP_FRACTION))
            self._points[strip:] = np.where(cells < 0, _NO_POINT, order[cells])
        else:
            self._points = self._dots(projection.to_pixels(plane.points) * pixel_ratio)

    def paint(self, colours: Argb, outline: int = 0) -> Argb:
        """An image from a colour for each point, transparent where there is none."""
        table = np.concatenate([colours, np.array([outline, 0], dtype=np.uint32)])
        return table.take(self._points, mode="wrap")

    def hatch(self, background: int, line: int, outline: int) -> Argb:
        """A background of stripes under every point. It is visible where a value is missing."""
        height, width = self._shape
        period = round(7 * self._pixel_ratio)
        stripes = np.where(np.arange(height + width) % period < self._pixel_ratio, line, background)
        diagonal = np.lib.stride_tricks.sliding_window_view(stripes.astype(np.uint32), width)
        outlines = self.paint(np.zeros(self._count, dtype=np.uint32), outline)
        return np.where(self._points >= 0, diagonal[:height], outlines)

    @property
    def coverage(self) -> float:
        """The fraction of the pixels that show a point."""
        return float(np.mean(self._points >= 0))

    def point_at(self, pixel: Floats) -> int | None:
        column, row = np.floor(pixel * self._pixel_ratio).astype(int)
        inside = 0 <= row < self._shape[0] and 0 <= column < self._shape[1]
        return int(self._points[row, column]) if inside and self._points[row, column] >= 0 else None

    def _pixel_positions(self, projection: Projection) -> tuple[Floats, Floats]:
        (left, top), (right, bottom) = projection.corners
        height, width = self._shape
        return (
            left + (right - left) * (np.arange(width) + 0.5) / width,
            top + (bottom - top) * (np.arange(height) + 0.5) / height,
        )

    def _dots(self, pixels: Floats) -> Indices:
        (height, width), (x, y) = self._shape, pixels.T
        visible = np.flatnonzero((x >= 0) & (x < width) & (y >= 0) & (y < height))
        if not len(visible):
            return np.full(self._shape, _NO_POINT, dtype=np.intp)
        narrow, wide = sorted((np.ptp(x[visible]), np.ptp(y[visible])))
        spacing = max(np.sqrt(narrow * wide / len(visible)), wide / len(visible)) or np.inf
        radius = np.clip(1.4 * spacing, *np.multiply(_DOT_RADII, self._pixel_ratio))
        padding = int(radius + self._pixel_ratio) + 1
        image = np.full((height + 2 * padding, width + 2 * padding), _NO_POINT, dtype=np.intp)
        columns, rows = pixels[visible].astype(np.intp).T + padding
        # Where points share a pixel, only one of them need be drawn.
        image[rows, columns] = visible
        centres = np.flatnonzero(image != _NO_POINT)
        visible = image.ravel()[centres]
        down, across = np.mgrid[-padding : padding + 1, -padding : padding + 1].reshape(2, -1)
        distances = np.hypot(down, across)
        # The farthest offsets go first, so each pixel ends with its nearest point.
        for k in np.argsort(-distances):
            if distances[k] <= radius + self._pixel_ratio:
                offset = down[k] * image.shape[1] + across[k]
                image.ravel()[centres + offset] = visible if distances[k] <= radius else _OUTLINE
        return np.ascontiguousarray(image[padding:-padding, padding:-padding])


def _cells(axis: Floats, positions: Floats) -> Indices:
    cells = np.searchsorted(cell_edges(axis), positions) - 1
    return np.where(cells < len(axis), cells, _NO_POINT)
