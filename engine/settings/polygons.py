"""Points and rectangles against polygons. Edges count as inside."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.settings.settings import Polygon


def inside(polygons: Iterable[Polygon], points: Floats, tolerance: float | None = None) -> Flags:
    """Which points lie in any of the polygons, or within `tolerance` of an edge.

    By default, that is the rounding which the points' own coordinates show.
    """
    reach = Plane(points).tolerance if tolerance is None else tolerance
    return touching(polygons, points, np.full(2, reach))


def touching(polygons: Iterable[Polygon], centres: Floats, reach: Floats) -> Flags:
    """Which of the upright rectangles that extend by `reach` about `centres` meet any polygon."""
    met = np.zeros(len(centres), dtype=bool)
    for polygon in polygons:
        corners = np.asarray(polygon, dtype=np.float64)
        low, high = corners.min(axis=0) - reach, corners.max(axis=0) + reach
        near = np.flatnonzero(((centres >= low) & (centres <= high)).all(axis=1))
        x, y = centres[near].T
        enclosed, crossed = np.zeros((2, len(near)), dtype=bool)
        for (x0, y0), (x1, y1) in _edges(corners):
            side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            # The even-odd rule, for a ray from the centre towards +x.
            enclosed ^= ((y0 > y) != (y1 > y)) & ((side > 0) == (y1 > y0))
            # An edge meets a rectangle unless x, y or the edge's own normal separates them.
            crossed |= (
                (np.abs(x - (x0 + x1) / 2) <= reach[0] + abs(x1 - x0) / 2)
                & (np.abs(y - (y0 + y1) / 2) <= reach[1] + abs(y1 - y0) / 2)
                & (np.abs(side) <= abs(x1 - x0) * reach[1] + abs(y1 - y0) * reach[0])
            )
        met[near] |= enclosed | crossed
    return met


def _edges(corners: Floats) -> Iterator[tuple[Floats, Floats]]:
    return zip(corners, np.roll(corners, -1, axis=0), strict=True)
